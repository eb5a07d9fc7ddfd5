//! What every driver does, and the parts that several of them share.

use std::io;
use std::ops::Range;

use super::shadow::ShadowRam;
use crate::bus::Link;
use crate::screen::bitmap::Bitmap;
use crate::screen::frame::{Brightness, Frame};

/// The reason for an initialisation, which decides what it may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InitKind {
    /// It is the first, or the first after a failure. It may blank the display.
    Start,
    /// It begins a periodic repair. The display is probably healthy and someone may be looking at
    /// it, so nothing may be seen to change.
    Repair,
}

/// The driver of one family of controllers.
pub trait Driver: Send {
    /// Brings every register of the controller from any state to the right value.
    fn init(&mut self, link: &mut dyn Link, kind: InitKind) -> io::Result<()>;

    /// Wipes what the module's last user left, where that is quicker than writing over it.
    fn clear(&mut self, _link: &mut dyn Link) -> io::Result<()> {
        Ok(())
    }

    /// Works out the RAM contents and the display mode for a frame. Nothing is sent.
    ///
    /// The display mode is whether the display is on, and any cursor.
    fn set_frame(&mut self, frame: &Frame);

    /// Sends whatever differs between the last frame and what the controller is believed to hold.
    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()>;

    fn shadow(&mut self) -> &mut ShadowRam;

    /// Makes the next [`Driver::flush`] send the display mode, even if that has not changed.
    fn invalidate_mode(&mut self);

    /// Reads the controller's real RAM at these addresses of the shadow.
    ///
    /// A driver needs this only if its family has a `busy_time`, which allows reads.
    fn read_ram(&mut self, _link: &mut dyn Link, _addresses: Range<usize>) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Says which waits and settings the driver has chosen, for the debug log.
    fn describe(&self) -> String;
}

/// Whether a display shows its RAM or is blank.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum DisplayPower {
    #[default]
    Off,
    On,
}

/// The shadow of a controller's display on/off setting.
///
/// A driver switches off before it changes RAM, and on after it, so that the old picture is never
/// seen.
#[derive(Default)]
pub struct ShadowPower {
    target: DisplayPower,
    /// The setting that was last sent, or `None` if the controller's is not known.
    pub current: Option<DisplayPower>,
}

impl ShadowPower {
    pub fn set_target(&mut self, is_on: bool) {
        self.target = if is_on { DisplayPower::On } else { DisplayPower::Off };
    }

    /// Returns whether the display should be in this state and is not known to be.
    pub fn must_switch_to(&self, power: DisplayPower) -> bool {
        self.target == power && self.current != Some(power)
    }
}

/// Returns an OLED's contrast for a brightness, given the contrast for full brightness.
pub fn oled_contrast(brightness: Brightness, full: u8) -> u8 {
    let contrast = brightness.share_of_light() * f64::from(full);
    // Some panels are dark at a contrast of 0.
    (contrast.round() as u8).max(1)
}

/// Returns the columns of a picture of up to 64 rows, from the left. Bit 0 is the top pixel.
pub fn pixel_columns(pixels: &Bitmap) -> impl ExactSizeIterator<Item = u64> {
    let column =
        |x| (0..pixels.height()).rfold(0, |bits, y| bits << 1 | u64::from(pixels.get(x, y)));
    (0..pixels.width()).map(column)
}
