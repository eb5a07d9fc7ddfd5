//! The drivers, which turn the difference between two frames into a controller's instructions.
//!
//! The painter uses a [`panel::Panel`]. That holds the driver of the module's family, which keeps
//! a shadow of the controller's RAM and sends only the dirty bytes through a link.

mod cgram;
mod driver;
mod hd44780;
mod ks0108;
mod lc7981;
mod oled;
pub mod panel;
mod shadow;
mod ssd1322;
mod st7920;
#[cfg(test)]
pub(crate) mod tests;

use crate::model::{Family, Module};
use driver::Driver;

/// Creates the driver for a module.
fn driver_for(module: &Module) -> Box<dyn Driver> {
    match module.model.family {
        Family::Hd44780 => Box::new(hd44780::Hd44780Driver::new(module.size)),
        Family::Ks0108 => Box::new(ks0108::Ks0108Driver::new(module.size)),
        Family::Lc7981 => Box::new(lc7981::Lc7981Driver::new(module.size)),
        Family::St7920 => Box::new(st7920::St7920Driver::new()),
        Family::Ssd1305 => Box::new(oled::OledDriver::new(&oled::SSD1305, module)),
        Family::Ssd1306 => Box::new(oled::OledDriver::new(&oled::SSD1306, module)),
        Family::Ssd1309 => Box::new(oled::OledDriver::new(&oled::SSD1309, module)),
        Family::Ssd1322 => Box::new(ssd1322::Ssd1322Driver::new(module)),
        Family::Sh1106 => Box::new(oled::OledDriver::new(&oled::SH1106, module)),
    }
}
