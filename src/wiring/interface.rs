//! The buses through which a module and its touch panel are reached.

use std::fmt;
use std::path::{Path, PathBuf};

use super::backpack::BackpackBoard;

/// An I2C bus, and the address of one chip on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct I2cAddress {
    pub device: PathBuf,
    pub address: u8,
}

impl fmt::Display for I2cAddress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#04x} on {}", self.address, self.device.display())
    }
}

/// An SPI device, and the clock that a module on it may be given.
#[derive(Clone, Debug)]
pub struct SpiPort {
    pub device: PathBuf,
    /// The fastest clock to use. A controller that needs time for each byte gets a slower one.
    pub hertz: u32,
}

/// The bus on which a module is.
#[derive(Clone, Debug)]
pub enum Interface {
    /// GPIO lines drive the module's parallel bus.
    Parallel,
    /// A port expander on I2C drives the module's parallel bus.
    Backpack(I2cAddress, &'static BackpackBoard),
    /// The controller's own I2C port is used.
    I2c(I2cAddress),
    /// The controller's own SPI port is used.
    Spi(SpiPort),
}

impl Interface {
    /// Returns the address of the module or of its backpack, if it is on I2C.
    pub fn i2c(&self) -> Option<&I2cAddress> {
        match self {
            Self::Backpack(address, _) | Self::I2c(address) => Some(address),
            Self::Parallel | Self::Spi(_) => None,
        }
    }

    /// Returns the names of the keys on the module's backpack, if it has any.
    pub fn keys(&self) -> &'static [&'static str] {
        match self {
            Self::Backpack(_, board) => board.keys,
            Self::Parallel | Self::I2c(_) | Self::Spi(_) => &[],
        }
    }

    /// Returns the module's SPI device, if it is on SPI.
    pub fn spi(&self) -> Option<&Path> {
        match self {
            Self::Spi(port) => Some(&port.device),
            Self::Parallel | Self::Backpack(..) | Self::I2c(_) => None,
        }
    }

    /// Returns the module's I2C or SPI device, if it has one.
    pub fn device(&self) -> Option<&Path> {
        self.i2c().map(|address| address.device.as_path()).or(self.spi())
    }
}

/// The converter through which a resistive touch panel is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TouchSource {
    /// An ADS7846 or an XPT2046 on this SPI device.
    Ads7846(PathBuf),
    Tsc2007(I2cAddress),
    /// A converter that the kernel drives, with its event device.
    Evdev(PathBuf),
}

impl fmt::Display for TouchSource {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Ads7846(device) => write!(f, "ADS7846 or XPT2046 on {}", device.display()),
            Self::Tsc2007(address) => write!(f, "TSC2007, {address}"),
            Self::Evdev(device) => write!(f, "the kernel's driver, at {}", device.display()),
        }
    }
}
