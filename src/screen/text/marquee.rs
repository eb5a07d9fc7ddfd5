//! Scrolls a line that is longer than its row.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

/// How fast long lines move, in columns a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MarqueeSpeed(f64);

impl MarqueeSpeed {
    pub const RANGE: RangeInclusive<f64> = 0.5..=30.0;

    /// Returns the speed in [`Self::RANGE`] that is nearest to this one.
    pub fn new(columns_a_second: f64) -> Self {
        Self(columns_a_second.max(*Self::RANGE.start()).min(*Self::RANGE.end()))
    }

    /// The time between two moves, to the nearest millisecond.
    fn step(self) -> Duration {
        Duration::from_millis((1000.0 / self.0).round() as u64)
    }
}

impl Default for MarqueeSpeed {
    fn default() -> Self {
        Self(3.33)
    }
}

impl fmt::Display for MarqueeSpeed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The scrolling of a line of cells that is longer than its row.
///
/// In each lap the line rests, then moves left a column at a time until its start is back.
#[derive(Clone, Copy)]
pub struct Marquee<'a> {
    cells: &'a [char],
    step: Duration,
}

impl<'a> Marquee<'a> {
    const PAUSE: Duration = Duration::from_millis(1500);
    /// The blanks between the end of the text and its start coming round again.
    const GAP: [char; 3] = [' '; 3];

    pub fn new(cells: &'a [char], speed: MarqueeSpeed) -> Self {
        Self { cells, step: speed.step() }
    }

    /// How long it takes until the line's end has been in view for a moment.
    pub fn time_to_read(self, columns: usize) -> Duration {
        match self.cells.len().saturating_sub(columns) {
            0 => Duration::ZERO,
            steps => 2 * Self::PAUSE + self.step * (steps as u32 - 1),
        }
    }

    /// The length of one lap.
    pub fn lap(self) -> Duration {
        Self::PAUSE + self.step * (self.cells.len() + Self::GAP.len() - 1) as u32
    }

    /// How far into its current lap the line is, after scrolling for this long.
    pub fn time_in_lap(self, age: Duration) -> Duration {
        Duration::from_nanos((age.as_nanos() % self.lap().as_nanos()) as u64)
    }

    /// The cells from the left edge on after scrolling for this long, and the time to the next
    /// step.
    pub fn at(self, age: Duration) -> (impl Iterator<Item = char> + 'a, Duration) {
        let time = self.time_in_lap(age);
        let offset = match time.checked_sub(Self::PAUSE) {
            Some(moving) => 1 + (moving.as_nanos() / self.step.as_nanos()) as u32,
            None => 0,
        };
        let cells = self.cells.iter().chain(&Self::GAP).copied().cycle().skip(offset as usize);
        (cells, Self::PAUSE + self.step * offset - time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_rests_scrolls_and_repeats() {
        let cells: Vec<char> = "abcde".chars().collect();
        let at = |millis| {
            let marquee = Marquee::new(&cells, MarqueeSpeed::default());
            let (shown, left) = marquee.at(Duration::from_millis(millis));
            (shown.take(4).collect::<String>(), left.as_millis())
        };
        assert_eq!(at(0), ("abcd".into(), 1500));
        assert_eq!(at(1500), ("bcde".into(), 300));
        assert_eq!(at(2800), ("   a".into(), 200));
        assert_eq!(at(3600), at(0));
    }
}
