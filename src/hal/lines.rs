//! GPIO lines and their levels.

use std::ops;

/// Identifies a GPIO chip, however the configuration spelt it. It is the N of /dev/gpiochipN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChipId(pub u32);

/// A line's number on its chip. On a Pi it is the BCM number.
pub type Offset = u32;

/// One GPIO line of one chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    pub chip: ChipId,
    pub offset: Offset,
}

impl From<Offset> for Line {
    /// Returns the line with this offset on the board's first chip.
    fn from(offset: Offset) -> Self {
        Self { chip: ChipId(0), offset }
    }
}

/// The electrical level of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

impl Level {
    /// Returns this level if `active`, and the opposite one if not.
    ///
    /// So `Level::Low.when(selected)` is the level for an active-low select.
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
