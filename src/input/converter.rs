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
    /// The two ends of the contact between the plates.
    Z1,
    Z2,
}

pub trait Converter: Send {
    /// Drives the plates for a channel, lets them settle, and converts once for each sample.
    fn convert(&mut self, channel: Channel, samples: &mut [u16]) -> io::Result<()>;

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
}

impl Converter for Ads7846 {
    fn convert(&mut self, channel: Channel, samples: &mut [u16]) -> io::Result<()> {
        // 12 bits, differential, staying powered.
        let command = match channel {
            Channel::X => 0xd1,
            Channel::Y => 0x91,
            Channel::Z1 => 0xb1,
            Channel::Z2 => 0xc1,
        };
        self.spi.transfer(&mut [command, 0, 0])?;
        // Z1 and Z2 drive the plates alike, and Z2 always follows Z1.
        if !matches!(channel, Channel::Z2) {
            self.clock.sleep_until(self.clock.mark() + Self::SETTLING);
        }
        for sample in samples {
            let mut frame = [command, 0, 0];
            self.spi.transfer(&mut frame)?;
            *sample = u16::from_be_bytes([frame[1], frame[2]]) >> 3 & 0xfff;
        }
        Ok(())
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.spi.transfer(&mut [Self::POWER_DOWN, 0, 0])
    }
}

pub struct Tsc2007(pub Box<dyn I2c>);

impl Tsc2007 {
    const POWER_DOWN: u8 = 0x00;

    fn command(&mut self, command: u8) -> io::Result<u16> {
        let mut result = [0; 2];
        self.0.write(&[command])?;
        self.0.read(&mut result)?;
        Ok(u16::from_be_bytes(result) >> 4)
    }
}

impl Converter for Tsc2007 {
    fn convert(&mut self, channel: Channel, samples: &mut [u16]) -> io::Result<()> {
        // 12 bits, staying powered.
        let command = match channel {
            Channel::X => 0xc4,
            Channel::Y => 0xd4,
            Channel::Z1 => 0xe4,
            Channel::Z2 => 0xf4,
        };
        // The bus is slow enough for one discarded conversion to be the whole settling time.
        self.command(command)?;
        samples.iter_mut().try_for_each(|sample| self.command(command).map(|value| *sample = value))
    }

    fn power_down(&mut self) -> io::Result<()> {
        self.command(Self::POWER_DOWN).map(drop)
    }
}
