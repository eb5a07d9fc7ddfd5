//! `lcdfs calibrate`.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::mounted::Mounted;
use super::page::{Drawing, LeasedPage};
use crate::coords::{Point, Size};
use crate::input::RawPoint;
use crate::input::calibration::Calibration;
use crate::screen::bitmap::Bitmap;
use crate::screen::rotation::Rotation;

const ARM: usize = 4;

/// `print` gets what the user is to read.
pub fn run(path: &Path, print: impl Fn(&str) -> Result<()>) -> Result<()> {
    let display = Mounted::open(path)?;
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

    display.end_if_it_freezes()?;
    if let Some(reason) = display.what_hides_pages() {
        log::warn!("{reason}");
    }
    let calibration = measure(&display, &print).context("the calibration is unchanged")?;
    let written = display.write("calibration", format!("{calibration}\n").as_bytes());
    if let Err(error) = written.and_then(|()| display.sync("calibration")) {
        let reason: Option<String> = Mounted::open(path)?.status("last_error");
        return Err(error.context(reason.unwrap_or_default()));
    }
    print(&format!("Calibrated: {calibration}\n"))
}

fn measure(display: &Mounted, print: impl Fn(&str) -> Result<()>) -> Result<Calibration> {
    let (width, height) =
        display.status("width").zip(display.status("height")).context("`status` gives no size")?;
    let size = Size::new(width, height);
    let rotation = display.status("rotate").and_then(Rotation::from_degrees).unwrap_or_default();
    // Far apart for the sake of precision, but off the edge, where panels are least linear.
    let (left, top) = (width / 8, height / 8);
    let (right, bottom) = (width - 1 - left, height - 1 - top);
    let targets =
        [(left, top), (right, top), (right, bottom), (left, bottom), (width / 2, height / 2)];

    let mut page = LeasedPage::interrupting(display, "calibrate", 9)?;
    let mut events = BufReader::new(File::open(page.file("touch_raw"))?).lines();
    let mut touches = Vec::new();
    for (number, (x, y)) in (1..).zip(targets) {
        let mut cross = Bitmap::new(width, height);
        cross.fill(x.saturating_sub(ARM)..x + ARM + 1, y..y + 1);
        cross.fill(x..x + 1, y.saturating_sub(ARM)..y + ARM + 1);
        page.draw(Drawing::Pixels(cross))?;
        display.sync("status")?;
        print(&format!("Touch cross {number} of 5, at {x} {y}\n"))?;
        touches.push((next_press(&mut events)?, rotation.point(Point::new(x, y), size)));
    }
    Ok(Calibration::fit(&touches, rotation.size(size))?)
}

/// Where a press ends, since a finger that lands beside the cross can still slide onto it.
fn next_press(events: &mut impl Iterator<Item = std::io::Result<String>>) -> Result<RawPoint> {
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
