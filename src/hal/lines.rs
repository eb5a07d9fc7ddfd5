//! GPIO lines and their levels.

use std::ops;

/// Tells a GPIO chip from every other, however the configuration spelt it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChipId(pub u32);

/// A line's place on its chip: on a Pi, the BCM number.
pub type Offset = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    pub chip: ChipId,
    pub offset: Offset,
}

impl From<Offset> for Line {
    /// On a board's first chip.
    fn from(offset: Offset) -> Self {
        Self { chip: ChipId(0), offset }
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
