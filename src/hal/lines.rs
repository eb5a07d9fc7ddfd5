//! GPIO lines, as the rest of the program sees them.

use std::time::Duration;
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

    /// Who has claimed a line, if anyone has.
    fn holder(&self, line: Line) -> Option<String>;

    fn line_named(&self, name: &str) -> Option<Line>;

    /// Claims lines and drives them to their first levels.
    fn outputs(&self, lines: &[(Line, Level)]) -> Result<Box<dyn Outputs>, ClaimError>;

    /// Claims lines as pulled-up inputs.
    fn inputs(&self, lines: &[Line]) -> Result<Box<dyn Inputs>, ClaimError>;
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

    /// Reads up to eight of these lines, the first into bit 0. A read cannot finish before
    /// earlier writes have reached the pins.
    fn get(&mut self, lines: &[Line]) -> io::Result<u8>;

    /// Lets go of these lines, so that a module may drive them, and takes back all others at the
    /// levels that they last had. A line that nothing drives reads low.
    fn release(&mut self, lines: &[Line]) -> io::Result<()>;
}

/// Outputs whose `set` returns only when the pins have moved.
///
/// A Pi 5's pins are behind PCIe. While the link wakes from power saving it queues writes, then
/// delivers them 50 ns apart, whatever waits lay between them (raspberrypi/linux PR 5846).
pub struct Confirmed(pub Box<dyn Outputs>);

impl Outputs for Confirmed {
    fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        self.0.set(changes)?;
        changes.first().map_or(Ok(()), |&(line, _)| self.get(&[line]).map(drop))
    }

    fn get(&mut self, lines: &[Line]) -> io::Result<u8> {
        self.0.get(lines)
    }

    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        self.0.release(lines)
    }
}

pub trait Inputs: Send {
    fn level(&mut self, line: Line) -> io::Result<Level>;

    /// Sleeps until a line has changed since the last call, or until the timeout.
    /// Returns whether one has.
    fn wait_for_edge(&mut self, timeout: Option<Duration>) -> io::Result<bool>;
}
