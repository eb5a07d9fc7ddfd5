//! The values that a page's settings can have.

use std::time::Duration;

/// A page's priority, from 0 to 9. Only the pages of the highest priority take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority(u8);

impl Priority {
    /// A page of this priority shows only when it is asked for by name.
    pub const HIDDEN: Self = Self(0);
    pub const DEFAULT: Self = Self(5);

    pub fn new(number: u8) -> Option<Self> {
        (number <= 9).then_some(Self(number))
    }

    pub fn number(self) -> u8 {
        self.0
    }
}

/// The length of a page's turn until its `seconds` file is written.
pub const DEFAULT_TURN: Duration = Duration::from_secs(5);

/// Converts the value of `seconds` or `expires`, or returns `None` if it is out of range.
///
/// A time below 10 ms would only keep the processor busy.
pub fn seconds(number: f64) -> Option<Duration> {
    (0.01..=1e9).contains(&number).then(|| Duration::from_secs_f64(number))
}

/// A page's `order`, from 0 to 99. Among pages of one priority, the lowest has its turn first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageOrder(u8);

impl PageOrder {
    pub const DEFAULT: Self = Self(50);

    pub fn new(number: u8) -> Option<Self> {
        (number <= 99).then_some(Self(number))
    }

    pub fn number(self) -> u8 {
        self.0
    }
}
