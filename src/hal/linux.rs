//! The real hardware.

use std::path::Path;
use std::sync::Arc;

use super::clock::{Clock, RealClock};
use super::evdev::{EventDevice, KernelEventDevice};
use super::gpio::Gpio;
use super::gpio::cdev::CdevGpio;
use super::platform::Platform;
use super::pwm::{Pwm, SysfsPwm};
use super::serial::{I2c, I2cDev, Spi, Spidev};
use super::system::SystemInfo;

/// The machine that lcdfs runs on, reached through /dev and /sys.
pub struct Linux {
    clock: Arc<RealClock>,
}

impl Default for Linux {
    fn default() -> Self {
        Self { clock: Arc::new(RealClock::measured()) }
    }
}

impl Platform for Linux {
    fn clock(&self) -> Arc<dyn Clock> {
        self.clock.clone()
    }

    fn system(&self) -> SystemInfo {
        SystemInfo::of_this_machine()
    }

    fn gpio(&self) -> Arc<dyn Gpio> {
        Arc::new(CdevGpio)
    }

    fn spi(&self, device: &Path, hertz: u32) -> Box<dyn Spi> {
        Box::new(Spidev::new(device, hertz))
    }

    fn i2c(&self, device: &Path, address: u8) -> Box<dyn I2c> {
        Box::new(I2cDev::new(device, address))
    }

    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn Pwm> {
        Box::new(SysfsPwm::new(chip, channel, self.clock()))
    }

    fn evdev(&self, device: &Path) -> Box<dyn EventDevice> {
        Box::new(KernelEventDevice::new(device))
    }
}
