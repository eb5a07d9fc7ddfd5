//! The kernel's devices and the clock, behind traits that the simulator implements too.

pub mod clock;
pub mod evdev;
pub mod gpio;
pub mod lines;
pub mod memory;
pub mod mounts;
pub mod network;
pub mod pi;
pub mod pwm;
pub mod serial;
pub mod system;

use std::io;
use std::path::Path;
use std::sync::Arc;

use clock::{Clock, RealClock};

/// All the hardware there is. But for output lines, a device is opened when it is used and again
/// after a failure, so that one that comes late is a passing fault.
pub trait Platform {
    fn clock(&self) -> Arc<dyn Clock>;
    fn system(&self) -> system::System;
    fn gpio(&self) -> Arc<dyn gpio::Gpio>;
    fn spi(&self, device: &Path, hertz: u32) -> Box<dyn serial::Spi>;
    fn i2c(&self, device: &Path, address: u8) -> Box<dyn serial::I2c>;
    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn pwm::Pwm>;
    fn evdev(&self, device: &Path) -> Box<dyn evdev::EventDevice>;
}

pub struct Linux(Arc<RealClock>);

impl Default for Linux {
    fn default() -> Self {
        Self(Arc::new(RealClock::measured()))
    }
}

impl Platform for Linux {
    fn clock(&self) -> Arc<dyn Clock> {
        self.0.clone()
    }

    fn system(&self) -> system::System {
        system::System { root: Some("/".into()) }
    }

    fn gpio(&self) -> Arc<dyn gpio::Gpio> {
        Arc::new(gpio::cdev::CharacterDevices)
    }

    fn spi(&self, device: &Path, hertz: u32) -> Box<dyn serial::Spi> {
        Box::new(serial::Spidev::new(device, hertz))
    }

    fn i2c(&self, device: &Path, address: u8) -> Box<dyn serial::I2c> {
        Box::new(serial::I2cDev::new(device, address))
    }

    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn pwm::Pwm> {
        Box::new(pwm::SysfsPwm::new(chip, channel, self.clock()))
    }

    fn evdev(&self, device: &Path) -> Box<dyn evdev::EventDevice> {
        Box::new(evdev::KernelDevice::new(device))
    }
}

/// Why a device did not open, with the mend. `if_missing` says how to make it exist.
fn cannot_open(path: &Path, cause: &io::Error, if_missing: &str) -> io::Error {
    let mend = match cause.kind() {
        io::ErrorKind::NotFound => if_missing,
        io::ErrorKind::PermissionDenied => "run as root, or join the group that owns it",
        _ => "check that it is the right device",
    };
    io::Error::new(cause.kind(), format!("cannot open {}: {cause}; {mend}", path.display()))
}

/// Runs `job` on a device that is opened if need be, and closed if the job fails.
fn with_device<D, T>(
    slot: &mut Option<D>,
    open: impl FnOnce() -> io::Result<D>,
    job: impl FnOnce(&mut D) -> io::Result<T>,
) -> io::Result<T> {
    let mut device = slot.take().map_or_else(open, Ok)?;
    let result = job(&mut device)?;
    *slot = Some(device);
    Ok(result)
}
