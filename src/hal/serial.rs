//! SPI and I2C, through linux-embedded-hal.

use std::io;
use std::path::{Path, PathBuf};

use embedded_hal::i2c::I2c as _;
use embedded_hal::spi::SpiDevice;
use linux_embedded_hal::i2cdev::linux::LinuxI2CError;
use linux_embedded_hal::spidev::{SpiModeFlags, SpidevOptions};
use linux_embedded_hal::{I2CError, I2cdev, SPIError, SpidevDevice};
use nix::errno::Errno;

use super::buses::{self, BusKind};
use super::device::{open_error, with_device};

/// One chip on an SPI bus.
pub trait Spi: Send {
    /// Sends the bytes in mode 0, and replaces them with those received.
    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()>;

    /// Sends the bytes and receives nothing. spidev takes at most 4,096 in one call.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(&mut bytes.to_vec())
    }
}

/// One chip on an I2C bus.
///
/// A call fails with [`io::ErrorKind::NotConnected`] if the chip does not answer. It fails with
/// [`io::ErrorKind::InvalidInput`] if the adapter refuses the message, as some refuse long ones.
pub trait I2c: Send {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()>;

    fn write_read(&mut self, bytes: &[u8], answer: &mut [u8]) -> io::Result<()> {
        self.write(bytes)?;
        self.read(answer)
    }
}

/// A /dev/spidev* file, which is opened on demand.
pub struct Spidev {
    path: PathBuf,
    hertz: u32,
    open: Option<SpidevDevice>,
}

impl Spidev {
    pub fn new(path: &Path, hertz: u32) -> Self {
        Self { path: path.into(), hertz, open: None }
    }

    /// Runs `job` on the open device, and puts the path into any error.
    fn call(
        &mut self,
        job: impl FnOnce(&mut SpidevDevice) -> Result<(), SPIError>,
    ) -> io::Result<()> {
        let path = &self.path;
        let hertz = self.hertz;
        let unusable =
            |cause: &io::Error| open_error(path, cause, &buses::advice(BusKind::Spi, path));
        let open = || {
            let mut device = SpidevDevice::open(path).map_err(|error| unusable(error.inner()))?;
            let options =
                SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_0).max_speed_hz(hertz).build();
            device.configure(&options).map_err(|error| unusable(&error))?;
            Ok(device)
        };
        with_device(&mut self.open, open, |device| {
            job(device).map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
        })
    }
}

impl Spi for Spidev {
    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.call(|device| device.transfer_in_place(bytes))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.call(|device| SpiDevice::write(device, bytes))
    }
}

/// One address on a /dev/i2c-* file, which is opened on demand.
pub struct I2cDev {
    path: PathBuf,
    address: u8,
    open: Option<I2cdev>,
}

impl I2cDev {
    pub fn new(path: &Path, address: u8) -> Self {
        Self { path: path.into(), address, open: None }
    }

    /// Runs `job` on the open device, and puts the address and the path into any error.
    fn call(
        &mut self,
        job: impl FnOnce(&mut I2cdev, u8) -> Result<(), I2CError>,
    ) -> io::Result<()> {
        let path = &self.path;
        let address = self.address;
        let unusable = |cause| open_error(path, &cause, &buses::advice(BusKind::I2c, path));
        let open = || I2cdev::new(path).map_err(|error| unusable(error.into()));
        with_device(&mut self.open, open, |device| {
            job(device, address).map_err(|error| i2c_error(path, address, errno_of(&error)))
        })
    }
}

fn errno_of(error: &I2CError) -> Errno {
    let errno = match error.inner() {
        LinuxI2CError::Errno(errno) => Some(*errno),
        LinuxI2CError::Io(error) => error.raw_os_error(),
    };
    errno.map_or(Errno::UnknownErrno, Errno::from_raw)
}

/// Turns an adapter's errno into an error of the kinds that [`I2c`] promises.
pub fn i2c_error(device: &Path, address: u8, errno: Errno) -> io::Error {
    let chip = format!("{address:#04x} on {}", device.display());
    let kind = match errno {
        // The kernel's convention for no answer is ENXIO, but the Pi's adapters say EREMOTEIO. Up
        // to the Pi 4, Raspberry Pi OS says EIO for a read, and for a write of over 16 bytes.
        Errno::ENXIO | Errno::EREMOTEIO | Errno::EIO => {
            return io::Error::new(io::ErrorKind::NotConnected, format!("no answer at {chip}"));
        }
        // A CP2112 says EINVAL. The kernel says EOPNOTSUPP for a driver that declares a limit.
        Errno::EINVAL | Errno::EOPNOTSUPP | Errno::EMSGSIZE => io::ErrorKind::InvalidInput,
        _ => io::ErrorKind::Other,
    };
    io::Error::new(kind, format!("{chip}: {}", io::Error::from(errno)))
}

impl I2c for I2cDev {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.call(|device, address| device.write(address, bytes))
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.call(|device, address| device.read(address, bytes))
    }

    /// Writes and reads in one call, so that nothing else on the bus comes between the two.
    fn write_read(&mut self, bytes: &[u8], answer: &mut [u8]) -> io::Result<()> {
        self.call(|device, address| device.write_read(address, bytes, answer))
    }
}
