//! The interface through which the rest of the program reaches hardware.

use std::path::Path;
use std::sync::Arc;

use super::clock::Clock;
use super::evdev::EventDevice;
use super::gpio::{Gpio, InputLines, LineAddress};
use super::pwm::Pwm;
use super::serial::{I2c, Spi};
use super::system::SystemInfo;

/// Gives access to all the hardware of one machine, real or simulated.
///
/// Getting a device cannot fail. It is opened at its first use, and again after a failure, so a
/// device that appears late is only a temporary fault. GPIO outputs are the exception: they are
/// claimed at start.
pub trait Platform {
    fn clock(&self) -> Arc<dyn Clock>;
    fn system(&self) -> SystemInfo;
    fn gpio(&self) -> Arc<dyn Gpio>;
    fn spi(&self, device: &Path, hertz: u32) -> Box<dyn Spi>;
    fn i2c(&self, device: &Path, address: u8) -> Box<dyn I2c>;
    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn Pwm>;
    fn evdev(&self, device: &Path) -> Box<dyn EventDevice>;

    /// Returns a group of GPIO inputs, which are numbered in the order of `addresses`.
    fn input_lines(&self, addresses: Vec<LineAddress>) -> InputLines {
        InputLines::new(self.gpio(), self.clock(), addresses)
    }
}
