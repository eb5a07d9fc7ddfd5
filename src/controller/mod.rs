//! From the difference between two frames to a controller's instructions.

mod hd44780;
mod ks0108;
mod lc7981;
mod mirror;
mod oled;
pub mod panel;
mod slots;
mod st7920;
#[cfg(test)]
pub(crate) mod tests;

use std::io;
use std::ops::Range;
use std::time::Duration;

use crate::bus::Link;
use crate::model::{Family, Module};
use crate::screen::bitmap::Bitmap;
use crate::screen::frame::Frame;
use mirror::Mirror;
use oled::{Chip, Oled};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occasion {
    /// At first, and after a failure.
    Start,
    /// The glass is probably healthy, and someone may be looking at it.
    Repair,
}

trait Controller: Send {
    /// Puts every register right from any state, and changes nothing on a healthy glass.
    fn set_up(&mut self, link: &mut dyn Link, occasion: Occasion) -> io::Result<()>;

    /// Wipes what the last user left, where that is quicker than writing over it.
    fn clear(&mut self, _link: &mut dyn Link) -> io::Result<()> {
        Ok(())
    }

    /// Works out what RAM and the display mode should be. Nothing is sent.
    fn want(&mut self, frame: &Frame);

    /// Sends whatever differs from what the controller is believed to have.
    fn send(&mut self, link: &mut dyn Link) -> io::Result<()>;

    fn mirror(&mut self) -> &mut Mirror;

    /// Makes the next `send` set the display mode afresh.
    fn doubt_mode(&mut self);

    /// Reads these places of the mirror from the real RAM.
    fn fetch(&mut self, _link: &mut dyn Link, _places: Range<usize>) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

fn controller_for(module: &Module) -> Box<dyn Controller> {
    match module.model.family {
        Family::Hd44780 => Box::new(hd44780::Hd44780::new(module.size)),
        Family::Ks0108 => Box::new(ks0108::Ks0108::new(module.size)),
        Family::Lc7981 => Box::new(lc7981::Lc7981::new(module.size)),
        Family::St7920 => Box::new(st7920::St7920::new()),
        Family::Ssd1306 => Box::new(Oled::new(Chip::Ssd1306, module.size)),
        Family::Ssd1309 => Box::new(Oled::new(Chip::Ssd1309, module.size)),
        Family::Sh1106 => Box::new(Oled::new(Chip::Sh1106, module.size)),
    }
}

/// Of a glass of up to 64 rows, from the left. Bit 0 is the top dot.
fn columns(pixels: &Bitmap) -> impl ExactSizeIterator<Item = u64> {
    let column =
        |x| (0..pixels.height()).rfold(0, |bits, y| bits << 1 | u64::from(pixels.get(x, y)));
    (0..pixels.width()).map(column)
}

fn read(link: &mut dyn Link, chip: usize, busy: Duration) -> io::Result<u8> {
    link.read_data(chip, busy)
}

/// Whether the display is on: as wanted, and as last sent.
#[derive(Default)]
struct Power {
    wanted: bool,
    sent: Option<bool>,
}

impl Power {
    /// Switching off comes before a change to RAM and switching on after it, so that the old
    /// picture is never seen. This says whether it is time to switch to `on`.
    fn is_due(&self, on: bool) -> bool {
        self.wanted == on && self.sent != Some(on)
    }
}
