//! Which GPIO line carries which of a display's signals.

use std::fmt;

use crate::hal::lines::Line;

/// A signal of a display, or of its controls, that a GPIO line can carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Register select on a parallel bus, which tells instructions from data.
    Rs,
    /// The data/command pin of an OLED on SPI. It is high for data.
    Dc,
    /// Read/write on a parallel bus. It is high for a read.
    Rw,
    /// Enable, the strobe of a parallel bus. A write is latched as it falls.
    E,
    /// The second enable, for the lower two rows of a 40x4.
    E2,
    /// One of the data lines DB0 to DB7.
    Data(usize),
    /// One of the chip selects, counted from 0 on the left.
    Select(usize),
    /// The controller's reset, which is active low.
    Reset,
    /// The pin that blanks the panel while it is low.
    DispOff,
    /// The line that switches the backlight's transistor.
    Backlight,
    /// The touch converter's pen interrupt.
    Pen,
    /// A push button, by its index in the configuration.
    Button(usize),
    /// The first contact of the rotary encoder.
    KnobA,
    /// The second contact of the rotary encoder.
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
    /// Returns whether the board reads this signal rather than drives it.
    pub fn is_input(self) -> bool {
        matches!(self, Self::Pen | Self::Button(_) | Self::KnobA | Self::KnobB)
    }

    /// Returns whether several displays may have this signal on one line.
    ///
    /// They may if a module ignores the signal while it is not addressed, or if it does no harm for
    /// a module to follow another's.
    pub fn is_shareable(self) -> bool {
        matches!(
            self,
            Self::Rs | Self::Dc | Self::Rw | Self::Data(_) | Self::Select(_) | Self::Reset
        )
    }
}

/// The line of each of a display's signals. A signal that has none is tied to its resting level.
///
/// `L` is a [`Line`] once the GPIO chips are open. Until then it is what the configuration says.
#[derive(Clone, Debug)]
pub struct Wiring<L = Line>(pub Vec<(Signal, L)>);

impl<L> Wiring<L> {
    pub fn get(&self, signal: Signal) -> Option<&L> {
        self.0.iter().find(|(carried, _)| *carried == signal).map(|(_, line)| line)
    }

    /// Returns whether this signal has a line.
    pub fn has(&self, signal: Signal) -> bool {
        self.get(signal).is_some()
    }
}

impl Wiring {
    /// Returns the least wiring of a parallel bus, on the board's first chip.
    ///
    /// `data` is DB4 to DB7, or DB0 to DB7.
    pub fn parallel(rs: u32, e: u32, data: &[u32]) -> Self {
        let data = (8 - data.len()..).map(Signal::Data).zip(data.iter().copied());
        let wires = [(Signal::Rs, rs), (Signal::E, e)].into_iter().chain(data);
        Self(wires.map(|(signal, line)| (signal, Line::from(line))).collect())
    }

    /// Adds a signal on a line of the board's first chip.
    pub fn with(mut self, signal: Signal, line: u32) -> Self {
        self.0.push((signal, Line::from(line)));
        self
    }

    /// Returns the lines of these signals, leaving out those that have none.
    pub fn lines(&self, signals: impl IntoIterator<Item = Signal>) -> Vec<Line> {
        signals.into_iter().filter_map(|signal| self.get(signal).copied()).collect()
    }
}
