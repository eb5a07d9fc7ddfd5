//! The commands of the two touch converters.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use crate::hal::clock::Clock;
use crate::hal::serial::{I2c, Spi};

#[derive(Clone, Copy, Debug)]
pub enum Channel {
    X,
    Y,
    /// The two ends of the contact between the plates, which are driven alike for both.
    Z1,
    Z2,
}

pub trait Converter: Send {
    /// Converts 12 bits, and leaves the plates driven for this channel.
    fn convert(&mut self, channel: Channel) -> io::Result<u16>;

    /// Drives the plates for a channel, and waits until they have charged.
    fn settle(&mut self, channel: Channel) -> io::Result<()>;

    /// Lets go of the plates, which turns the pen interrupt back on.
    fn power_down(&mut self) -> io::Result<()>;
}

/// The ADS7846 and the XPT2046.
pub struct Ads7846 {
    pub spi: Box<dyn Spi>,
    pub clock: Arc<dyn Clock>,
}

impl Ads7846 {
    /// For the 10 nF filters that most boards put on the plates.
    const SETTLING: Duration = Duration::from_micros(150);
    const POWER_DOWN: u8 = 0x90;

    fn command(&mut self, command: u8) -> io::Result<u16> {
        let mut frame = [command, 0, 0];
        self.spi.transfer(&mut frame)?;
        Ok(u16::from_be_bytes([frame[1], frame[2]]) >> 3 & 0xfff)
    }
}

impl Converter for Ads7846 {
    fn convert(&mut self, channel: Channel) -> io::Result<u16> {
        self.command(match channel {
            Channel::X => 0xd1,
            Channel::Y => 0x91,
            Channel::Z1 => 0xb1,
            Channel::Z2 => 0xc1,
        })
    }

    fn settle(&mut self, channel: Channel) -> io::Result<()> {
        self.convert(channel)?;
        self.clock.sleep_until(self.clock.now_rounded_up() + Self::SETTLING);
        Ok(())
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.command(Self::POWER_DOWN).map(drop)
    }
}

pub struct Tsc2007(pub Box<dyn I2c>);

impl Tsc2007 {
    const POWER_DOWN: u8 = 0x00;

    fn command(&mut self, command: u8) -> io::Result<u16> {
        let mut result = [0; 2];
        self.0.write_read(&[command], &mut result)?;
        Ok(u16::from_be_bytes(result) >> 4)
    }
}

impl Converter for Tsc2007 {
    fn convert(&mut self, channel: Channel) -> io::Result<u16> {
        self.command(match channel {
            Channel::X => 0xc4,
            Channel::Y => 0xd4,
            Channel::Z1 => 0xe4,
            Channel::Z2 => 0xf4,
        })
    }

    /// The bus is slow enough for one conversion to be the whole settling time.
    fn settle(&mut self, channel: Channel) -> io::Result<()> {
        self.convert(channel).map(drop)
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.command(Self::POWER_DOWN).map(drop)
    }
}
