//! The drivers of the two touch converters.
//!
//! Their command bytes are those that Linux's ads7846 and tsc2007 drivers send.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use crate::hal::clock::Clock;
use crate::hal::serial::{I2c, Spi};

/// What a converter can measure on a resistive panel.
#[derive(Clone, Copy, Debug)]
pub enum TouchChannel {
    X,
    Y,
    /// The voltage at one end of the contact between the plates. With Z2, it gives the pressure.
    Z1,
    /// The voltage at the other end of the contact. The plates are driven as they are for Z1.
    Z2,
}

/// An analogue-to-digital converter for a four-wire resistive touch panel.
pub trait TouchConverter: Send {
    /// Converts 12 bits, and leaves the plates driven for this channel.
    fn convert(&mut self, channel: TouchChannel) -> io::Result<u16>;

    /// Drives the plates for a channel, and waits until they have charged.
    fn settle(&mut self, channel: TouchChannel) -> io::Result<()>;

    /// Stops driving the plates, which turns the pen interrupt back on.
    fn power_down(&mut self) -> io::Result<()>;
}

/// An ADS7846 or an XPT2046 on SPI.
pub struct Ads7846 {
    pub spi: Box<dyn Spi>,
    pub clock: Arc<dyn Clock>,
}

impl Ads7846 {
    /// How long the plates take to charge, with the 10 nF filters that most boards put on them.
    const SETTLING_TIME: Duration = Duration::from_micros(150);
    // These convert 12 bits, and leave the converter powered.
    const MEASURE_X: u8 = 0xd1;
    const MEASURE_Y: u8 = 0x91;
    const MEASURE_Z1: u8 = 0xb1;
    const MEASURE_Z2: u8 = 0xc1;
    const POWER_DOWN: u8 = 0x90;

    /// Sends a command, and returns its 12-bit result.
    fn command(&mut self, command: u8) -> io::Result<u16> {
        let mut frame = [command, 0, 0];
        self.spi.transfer(&mut frame)?;
        Ok(u16::from_be_bytes([frame[1], frame[2]]) >> 3 & 0xfff)
    }
}

impl TouchConverter for Ads7846 {
    fn convert(&mut self, channel: TouchChannel) -> io::Result<u16> {
        self.command(match channel {
            TouchChannel::X => Self::MEASURE_X,
            TouchChannel::Y => Self::MEASURE_Y,
            TouchChannel::Z1 => Self::MEASURE_Z1,
            TouchChannel::Z2 => Self::MEASURE_Z2,
        })
    }

    fn settle(&mut self, channel: TouchChannel) -> io::Result<()> {
        self.convert(channel)?;
        self.clock.sleep_until(self.clock.now_rounded_up() + Self::SETTLING_TIME);
        Ok(())
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.command(Self::POWER_DOWN).map(drop)
    }
}

/// A TSC2007 on I2C.
pub struct Tsc2007 {
    pub i2c: Box<dyn I2c>,
}

impl Tsc2007 {
    // These convert 12 bits, and leave the converter powered.
    const MEASURE_X: u8 = 0xc4;
    const MEASURE_Y: u8 = 0xd4;
    const MEASURE_Z1: u8 = 0xe4;
    const MEASURE_Z2: u8 = 0xf4;
    const POWER_DOWN: u8 = 0x00;

    /// Sends a command, and returns its 12-bit result.
    fn command(&mut self, command: u8) -> io::Result<u16> {
        let mut result = [0; 2];
        self.i2c.write_read(&[command], &mut result)?;
        Ok(u16::from_be_bytes(result) >> 4)
    }
}

impl TouchConverter for Tsc2007 {
    fn convert(&mut self, channel: TouchChannel) -> io::Result<u16> {
        self.command(match channel {
            TouchChannel::X => Self::MEASURE_X,
            TouchChannel::Y => Self::MEASURE_Y,
            TouchChannel::Z1 => Self::MEASURE_Z1,
            TouchChannel::Z2 => Self::MEASURE_Z2,
        })
    }

    /// Converts once and discards the result. On I2C that takes longer than the plates need.
    fn settle(&mut self, channel: TouchChannel) -> io::Result<()> {
        self.convert(channel).map(drop)
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.command(Self::POWER_DOWN).map(drop)
    }
}
