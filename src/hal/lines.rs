//! GPIO lines, as the rest of the program sees them.

use std::{fmt, io, ops};

/// A line's offset on its chip: on a Pi, the BCM number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line(pub u32);

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "GPIO{}", self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

impl Level {
    /// The level of a line that is active at `self`.
    pub fn when(self, active: bool) -> Self {
        if active { self } else { !self }
    }
}

impl ops::Not for Level {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Low => Self::High,
            Self::High => Self::Low,
        }
    }
}

pub trait Chip: Send + Sync {
    /// Tells this chip from every other, however the configuration spelt it.
    fn id(&self) -> String;

    fn line_count(&self) -> u32;

    fn line_named(&self, name: &str) -> Option<Line>;

    /// Claims lines and drives them to their first levels.
    fn outputs(&self, lines: &[(Line, Level)]) -> Result<Box<dyn Outputs>, ClaimError>;

    /// Claims a line as a pulled-up input.
    fn input(&self, line: Line) -> Result<Box<dyn Input>, ClaimError>;
}

#[derive(Debug, thiserror::Error)]
pub enum ClaimError {
    #[error(
        "{line} is held by {holder:?}; stop that program or remove the overlay that claims the \
         line, or move the wire to a free one (`gpioinfo` lists them)"
    )]
    Taken { line: Line, holder: String },
    #[error(
        "{chip} refused its lines: {cause}; check that `chip` is right, and that no overlay gives \
         these pins another function"
    )]
    Refused { chip: String, cause: io::Error },
}

/// Lines claimed together.
pub trait Outputs: Send {
    /// Changes lines in one call. That is not one instant: they move by ascending offset.
    fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()>;

    /// Reads one of these lines, which cannot finish before earlier writes have reached the pins.
    fn read_back(&mut self, line: Line) -> io::Result<()>;
}

/// Outputs whose `set` returns only when the pins have moved.
///
/// A Pi 5's pins are behind PCIe. While the link wakes from power saving it queues writes, then
/// delivers them 50 ns apart, whatever waits lay between them (raspberrypi/linux PR 5846).
pub struct Confirmed(pub Box<dyn Outputs>);

impl Outputs for Confirmed {
    fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        self.0.set(changes)?;
        changes.first().map_or(Ok(()), |&(line, _)| self.read_back(line))
    }

    fn read_back(&mut self, line: Line) -> io::Result<()> {
        self.0.read_back(line)
    }
}

pub trait Input: Send {
    fn level(&mut self) -> io::Result<Level>;

    /// Sleeps until the line is low or has fallen. A glitch ends the wait too.
    fn wait_for_low(&mut self) -> io::Result<()>;
}
