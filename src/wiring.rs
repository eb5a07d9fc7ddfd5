//! Which line carries which of a module's signals.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::hal::lines::{Level, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Rs,
    /// An OLED's on SPI: high for data.
    Dc,
    Rw,
    E,
    /// For the lower two rows of a 40x4.
    E2,
    /// DB0 to DB7.
    Data(usize),
    /// The chip selects, from 0 on the left.
    Select(usize),
    Reset,
    DispOff,
    Backlight,
    /// The touch converter's pen interrupt.
    Pen,
    /// By its place in the configuration.
    Button(usize),
    KnobA,
    KnobB,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rs => write!(f, "RS"),
            Self::Dc => write!(f, "DC"),
            Self::Rw => write!(f, "R/W"),
            Self::E => write!(f, "E"),
            Self::E2 => write!(f, "E2"),
            Self::Data(bit) => write!(f, "DB{bit}"),
            Self::Select(chip) => write!(f, "CS{}", chip + 1),
            Self::Reset => write!(f, "RESET"),
            Self::DispOff => write!(f, "DISPOFF"),
            Self::Backlight => write!(f, "backlight"),
            Self::Pen => write!(f, "PENIRQ"),
            Self::Button(_) => write!(f, "button"),
            Self::KnobA => write!(f, "knob A"),
            Self::KnobB => write!(f, "knob B"),
        }
    }
}

impl Signal {
    pub fn is_input(self) -> bool {
        matches!(self, Self::Pen | Self::Button(_) | Self::KnobA | Self::KnobB)
    }

    /// Whether a module ignores it while it is not addressed, or can follow another's, so that displays
    /// may share the line.
    pub fn is_shareable(self) -> bool {
        matches!(
            self,
            Self::Rs | Self::Dc | Self::Rw | Self::Data(_) | Self::Select(_) | Self::Reset
        )
    }
}

/// A display's wires. What is not here is tied to its resting level.
///
/// `L` is a [`Line`], or what the configuration says of one until the chip is open.
#[derive(Clone, Debug)]
pub struct Wiring<L = Line>(pub Vec<(Signal, L)>);

impl<L> Wiring<L> {
    pub fn get(&self, signal: Signal) -> Option<&L> {
        self.0.iter().find(|(carried, _)| *carried == signal).map(|(_, line)| line)
    }

    /// Whether two selects serve the three chips of a glass this wide: neither is active for the
    /// left third, the first for the middle, and the second for the right.
    pub fn has_encoded_selects(&self, width: usize) -> bool {
        width == 192 && self.get(Signal::Select(2)).is_none()
    }
}

impl Wiring {
    /// The least that works, on a board's first chip. `data` is DB4 to DB7, or DB0 to DB7.
    pub fn new(rs: u32, e: u32, data: &[u32]) -> Self {
        let data = (8 - data.len()..).map(Signal::Data).zip(data.iter().copied());
        let wires = [(Signal::Rs, rs), (Signal::E, e)].into_iter().chain(data);
        Self(wires.map(|(signal, line)| (signal, Line::from(line))).collect())
    }

    pub fn with(mut self, signal: Signal, line: u32) -> Self {
        self.0.push((signal, Line::from(line)));
        self
    }

    /// The lines of those of these signals that are wired.
    pub fn lines(&self, signals: impl IntoIterator<Item = Signal>) -> Vec<Line> {
        signals.into_iter().filter_map(|signal| self.get(signal).copied()).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expander {
    Pcf8574,
    Mcp23008,
}

impl Expander {
    /// All that its address pins can choose.
    pub fn addresses(self) -> &'static [RangeInclusive<u8>] {
        match self {
            // The second range is the PCF8574A's.
            Self::Pcf8574 => &[0x20..=0x27, 0x38..=0x3f],
            Self::Mcp23008 => &[0x20..=0x27],
        }
    }

    /// Those that boards have as they are sold.
    pub fn usual_addresses(self) -> &'static [u8] {
        match self {
            Self::Pcf8574 => &[0x27, 0x3f, 0x20],
            Self::Mcp23008 => &[0x20, 0x27],
        }
    }
}

/// An I2C board behind a character display: which of its expander's bits carries what.
#[derive(Debug)]
pub struct BackpackBoard {
    pub name: &'static str,
    pub expander: Expander,
    pub rs: u8,
    pub rw: Option<u8>,
    pub e: u8,
    /// DB5 to DB7 follow it.
    pub db4: u8,
    pub backlight: u8,
    pub backlight_active: Level,
}

#[rustfmt::skip]
pub static BACKPACK_BOARDS: [BackpackBoard; 7] = {
    use {Expander::*, Level::*};
    [
        BackpackBoard { name: "pcf8574",  expander: Pcf8574,  rs: 0, rw: Some(1), e: 2, db4: 4, backlight: 3, backlight_active: High },
        BackpackBoard { name: "lcm1602",  expander: Pcf8574,  rs: 0, rw: Some(1), e: 2, db4: 4, backlight: 3, backlight_active: Low },
        BackpackBoard { name: "mjkdz",    expander: Pcf8574,  rs: 6, rw: Some(5), e: 4, db4: 0, backlight: 7, backlight_active: Low },
        BackpackBoard { name: "lcdxio",   expander: Pcf8574,  rs: 4, rw: Some(5), e: 6, db4: 0, backlight: 7, backlight_active: Low },
        BackpackBoard { name: "adafruit", expander: Mcp23008, rs: 1, rw: None,    e: 2, db4: 3, backlight: 7, backlight_active: High },
        BackpackBoard { name: "widehk",   expander: Mcp23008, rs: 4, rw: Some(5), e: 7, db4: 0, backlight: 6, backlight_active: High },
        BackpackBoard { name: "jeelabs",  expander: Mcp23008, rs: 4, rw: None,    e: 6, db4: 0, backlight: 7, backlight_active: High },
    ]
};

/// A chip's place on an I2C bus.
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

/// How a module is connected.
#[derive(Clone, Debug)]
pub enum Interface {
    Parallel,
    Backpack(I2cAddress, &'static BackpackBoard),
    I2c(I2cAddress),
    Spi(SpiPort),
}

#[derive(Clone, Debug)]
pub struct SpiPort {
    pub device: PathBuf,
    /// At most.
    pub hertz: u32,
}

impl Interface {
    pub fn i2c(&self) -> Option<&I2cAddress> {
        match self {
            Self::Backpack(at, _) | Self::I2c(at) => Some(at),
            Self::Parallel | Self::Spi(_) => None,
        }
    }

    pub fn spi(&self) -> Option<&Path> {
        match self {
            Self::Spi(port) => Some(&port.device),
            Self::Parallel | Self::Backpack(..) | Self::I2c(_) => None,
        }
    }

    /// The kernel's device that it goes through, besides any GPIO chip.
    pub fn device(&self) -> Option<&Path> {
        self.i2c().map(|at| at.device.as_path()).or(self.spi())
    }
}

/// What stands between a touch panel and the board.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TouchSource {
    /// Or an XPT2046, on this SPI device.
    Ads7846(PathBuf),
    Tsc2007(I2cAddress),
    /// A converter that the kernel drives, with its event device.
    Evdev(PathBuf),
}
