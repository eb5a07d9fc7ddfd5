//! The ways in which real I2C adapters differ, in front of any simulated chip.

use std::io;

use nix::errno::Errno;

use crate::hal::serial::{I2c, i2c_error};
use crate::wiring::I2cAddress;

/// The length of the BCM2835's FIFO.
const BCM2835_FIFO_BYTES: usize = 16;

/// The kinds of adapter that are simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AdapterKind {
    /// That of a Pi 0 to 4, with the driver of Raspberry Pi OS.
    #[default]
    Bcm2835,
    /// That of a Pi 5.
    Rp1,
    /// That of a BeagleBone, which refuses a write of no bytes.
    Omap,
}

/// An adapter with one chip behind it. It fails with the errno that the real driver gives.
pub struct SimAdapter {
    pub kind: AdapterKind,
    pub address: I2cAddress,
    pub chip: Box<dyn I2c>,
}

impl SimAdapter {
    fn error(&self, errno: Errno) -> io::Error {
        i2c_error(&self.address.device, self.address.address, errno)
    }

    /// Turns the chip's silence into this errno. Other errors stay as they are.
    fn report(&self, outcome: io::Result<()>, if_silent: Errno) -> io::Result<()> {
        match outcome {
            Err(error) if error.kind() == io::ErrorKind::NotConnected => Err(self.error(if_silent)),
            outcome => outcome,
        }
    }
}

impl I2c for SimAdapter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.kind == AdapterKind::Omap && bytes.is_empty() {
            return Err(self.error(Errno::EOPNOTSUPP));
        }
        let overflows = self.kind == AdapterKind::Bcm2835 && bytes.len() > BCM2835_FIFO_BYTES;
        let outcome = self.chip.write(bytes);
        self.report(outcome, if overflows { Errno::EIO } else { Errno::EREMOTEIO })
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        let outcome = self.chip.read(bytes);
        self.report(
            outcome,
            if self.kind == AdapterKind::Bcm2835 { Errno::EIO } else { Errno::EREMOTEIO },
        )
    }
}
