//! `lcdfs calibrate`: has the user touch five crosses, and stores the calibration that fits them.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::mounted::MountedDisplay;
use super::page::{Drawing, LeasedPage};
use crate::coords::{Point, Size};
use crate::input::RawPoint;
use crate::input::calibration::Calibration;
use crate::screen::bitmap::Bitmap;
use crate::screen::rotation::Rotation;

/// The length of each arm of a cross, in pixels.
const ARM_LENGTH: usize = 4;
/// The priority of the page with the crosses. It is the highest, so the page covers all others.
const PRIORITY: u8 = 9;

/// Calibrates the touch panel of the display at `path`. The prompts and the result go to `print`.
pub fn run(path: &Path, print: impl Fn(&str) -> Result<()>) -> Result<()> {
    let display = MountedDisplay::open(path)?;
    ensure!(
        display.file("touch_raw").exists(),
        "{} has no touch panel; add `touch` to its configuration",
        path.display()
    );
    let is_working = display.status::<String>("touch").is_some_and(|state| state == "ok");
    ensure!(
        is_working,
        "the touch panel is not working: {}",
        display.status::<String>("last_error").unwrap_or_default()
    );

    display.exit_if_daemon_hangs()?;
    if let Some(reason) = display.what_hides_pages() {
        log::warn!("{reason}");
    }
    let calibration = measure(&display, &print).context("the calibration is unchanged")?;
    let written = display.write("calibration", format!("{calibration}\n").as_bytes());
    if let Err(error) = written.and_then(|()| display.sync("calibration")) {
        let reason: Option<String> = MountedDisplay::open(path)?.status("last_error");
        return Err(error.context(reason.unwrap_or_default()));
    }
    print(&format!("Calibrated: {calibration}\n"))
}

/// Shows each cross in turn, and fits a calibration to the raw positions of the touches.
fn measure(display: &MountedDisplay, print: impl Fn(&str) -> Result<()>) -> Result<Calibration> {
    let size = display.pixel_size().context("`status` gives no size")?;
    let rotation = display.status("rotate").and_then(Rotation::from_degrees).unwrap_or_default();
    let mut page = LeasedPage::interrupting(display, "calibrate", PRIORITY)?;
    let mut events = BufReader::new(File::open(page.file("touch_raw"))?).lines();
    let mut touches = Vec::new();
    for (number, centre) in (1..).zip(cross_centres(size)) {
        page.draw(Drawing::Pixels(draw_cross(centre, size)))?;
        display.sync("status")?;
        print(&format!("Touch cross {number} of 5, at {} {}\n", centre.x, centre.y))?;
        touches.push((next_release(&mut events)?, rotation.point(centre, size)));
    }
    Ok(Calibration::fit(&touches, rotation.size(size))?)
}

/// Returns a point near each corner, and the middle of the display. The points are far apart for
/// precision, but they keep off the edges, where touch panels are least linear.
fn cross_centres(Size { width, height }: Size) -> [Point; 5] {
    let left = width / 8;
    let top = height / 8;
    let right = width - 1 - left;
    let bottom = height - 1 - top;
    [
        Point::new(left, top),
        Point::new(right, top),
        Point::new(right, bottom),
        Point::new(left, bottom),
        Point::new(width / 2, height / 2),
    ]
}

fn draw_cross(Point { x, y }: Point, display_size: Size) -> Bitmap {
    let mut cross = Bitmap::new(display_size.width, display_size.height);
    cross.fill(x.saturating_sub(ARM_LENGTH)..x + ARM_LENGTH + 1, y..y + 1);
    cross.fill(x..x + 1, y.saturating_sub(ARM_LENGTH)..y + ARM_LENGTH + 1);
    cross
}

/// Reads `touch_raw` until a touch has begun and ended, and returns where it ended. The end counts,
/// because a finger that lands beside the cross can still slide onto it.
fn next_release(events: &mut impl Iterator<Item = std::io::Result<String>>) -> Result<RawPoint> {
    let mut has_begun = false;
    loop {
        let event = events.next().context("lcdfs has stopped, or the page was removed")??;
        match event.split(' ').collect::<Vec<_>>()[..] {
            [_, _, "down"] => has_begun = true,
            [x, y, "up"] if has_begun => return Ok(RawPoint { x: x.parse()?, y: y.parse()? }),
            _ => {}
        }
    }
}
