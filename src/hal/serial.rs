//! SPI and I2C, through linux-embedded-hal.

use std::io;
use std::path::{Path, PathBuf};

use embedded_hal::i2c::{Error as _, ErrorKind, I2c as _};
use embedded_hal::spi::SpiDevice;
use linux_embedded_hal::spidev::{SpiModeFlags, SpidevOptions};
use linux_embedded_hal::{I2CError, I2cdev, SPIError, SpidevDevice};
use nix::errno::Errno;

use super::{cannot_open, with_device};

pub trait Spi: Send {
    /// Sends the bytes in mode 0, and replaces them with those received.
    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()>;

    /// Up to 4,096 bytes, which is spidev's limit.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(&mut bytes.to_vec())
    }
}

/// One chip on a bus. The error is [`io::ErrorKind::NotConnected`] if it does not answer, and
/// [`io::ErrorKind::InvalidInput`] if the adapter refuses the message, as some do a long one.
pub trait I2c: Send {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()>;

    fn write_read(&mut self, bytes: &[u8], answer: &mut [u8]) -> io::Result<()> {
        self.write(bytes)?;
        self.read(answer)
    }
}

pub struct Spidev {
    path: PathBuf,
    hertz: u32,
    open: Option<SpidevDevice>,
}

impl Spidev {
    pub fn new(path: &Path, hertz: u32) -> Self {
        Self { path: path.into(), hertz, open: None }
    }

    fn run(
        &mut self,
        job: impl FnOnce(&mut SpidevDevice) -> Result<(), SPIError>,
    ) -> io::Result<()> {
        let (path, hertz) = (&self.path, self.hertz);
        let unusable = |cause: &io::Error| {
            cannot_open(path, cause, "switch SPI on (`dtparam=spi=on` in config.txt)")
        };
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
        self.run(|device| device.transfer_in_place(bytes))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.run(|device| SpiDevice::write(device, bytes))
    }
}

pub struct I2cDev {
    path: PathBuf,
    address: u8,
    open: Option<I2cdev>,
}

impl I2cDev {
    pub fn new(path: &Path, address: u8) -> Self {
        Self { path: path.into(), address, open: None }
    }

    fn run(&mut self, job: impl FnOnce(&mut I2cdev, u8) -> Result<(), I2CError>) -> io::Result<()> {
        let (path, address) = (&self.path, self.address);
        let mend = "switch I2C on (`dtparam=i2c_arm=on` in config.txt) and load the module i2c-dev";
        let open = || I2cdev::new(path).map_err(|error| cannot_open(path, &error.into(), mend));
        with_device(&mut self.open, open, |device| {
            job(device, address).map_err(|error| {
                let place = format!("{address:#04x} on {}", path.display());
                match kind_of(&error) {
                    kind @ io::ErrorKind::NotConnected => {
                        io::Error::new(kind, format!("no answer at {place}"))
                    }
                    kind => io::Error::new(kind, format!("{place}: {error}")),
                }
            })
        })
    }
}

fn kind_of(error: &I2CError) -> io::ErrorKind {
    use linux_embedded_hal::i2cdev::linux::LinuxI2CError;
    let errno = match error.inner() {
        LinuxI2CError::Errno(errno) => Some(*errno),
        LinuxI2CError::Io(error) => error.raw_os_error(),
    };
    match errno.map(Errno::from_raw) {
        // The kernel's convention is ENXIO, but the Pi's adapters say EREMOTEIO.
        _ if matches!(error.kind(), ErrorKind::NoAcknowledge(_)) => io::ErrorKind::NotConnected,
        Some(Errno::EREMOTEIO) => io::ErrorKind::NotConnected,
        // A CP2112 says the first, and the kernel the second for a driver that declares a limit.
        Some(Errno::EINVAL | Errno::EOPNOTSUPP | Errno::EMSGSIZE) => io::ErrorKind::InvalidInput,
        _ => io::ErrorKind::Other,
    }
}

impl I2c for I2cDev {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.run(|device, address| device.write(address, bytes))
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.run(|device, address| device.read(address, bytes))
    }

    /// In one call, so that nothing else on the bus comes between the two.
    fn write_read(&mut self, bytes: &[u8], answer: &mut [u8]) -> io::Result<()> {
        self.run(|device, address| device.write_read(address, bytes, answer))
    }
}
