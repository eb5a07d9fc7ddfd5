//! What `lineN` or `barN` has put over a row of the terminal.

use std::time::{Duration, Instant};

use super::geometry::Geometry;
use super::text::line;
use super::text::marquee::{Marquee, MarqueeSpeed};
use super::widgets::bar::Bar;

/// The content of a row that `lineN` or `barN` has taken.
#[derive(Clone, Debug)]
pub(super) enum Overlay {
    Line(LineOverlay),
    Bar(Bar),
}

/// The text of a `lineN` file. It scrolls if it is longer than the row.
#[derive(Clone, Debug)]
pub(super) struct LineOverlay {
    /// The text as it was written, which is what the file reads.
    pub text: String,
    /// The text with its tabs expanded. There may be more cells than the row has.
    pub cells: Vec<char>,
    /// When the line began to scroll, unless its page's turn began later.
    since: Instant,
    speed: MarqueeSpeed,
}

/// The part of a long line that shows.
pub(super) struct ScrollView {
    pub cells: Vec<char>,
    /// When the line moves on.
    pub until: Instant,
}

impl LineOverlay {
    pub fn new(text: &str, geometry: &Geometry, speed: MarqueeSpeed, now: Instant) -> Self {
        let cells = line::lay_out(&geometry.cells(text), geometry.columns());
        Self { text: text.into(), cells, since: now, speed }
    }

    /// Takes over the scroll position of the line that this one replaces, if it is an update of it.
    ///
    /// A line with the same length, or the same first screenful, counts as an update. A line with a
    /// figure that changes every second would otherwise never scroll.
    pub fn keep_position_of(
        &mut self,
        old: &Self,
        columns: usize,
        shown_since: Option<Instant>,
        now: Instant,
    ) {
        if self.cells.len() == old.cells.len() {
            self.since = old.since;
            return;
        }
        let both_scroll = self.cells.len().min(old.cells.len()) > columns;
        if !both_scroll || self.cells[..columns] != old.cells[..columns] {
            return;
        }
        // The two lines' laps differ in length, so only the time within this lap carries over.
        let age = old.age(shown_since, now);
        let time_in_lap = old.marquee().time_in_lap(age);
        if time_in_lap < self.marquee().lap() {
            self.since = if time_in_lap == age { old.since } else { now - time_in_lap };
        }
    }

    /// How long the line takes to scroll to its end. One that fits takes no time.
    pub fn time_to_read(&self, columns: usize) -> Duration {
        self.marquee().time_to_read(columns)
    }

    /// What shows of the line at this time, or `None` if it fits the row and does not scroll.
    pub fn scrolled(
        &self,
        geometry: &Geometry,
        shown_since: Option<Instant>,
        now: Instant,
    ) -> Option<ScrollView> {
        if self.cells.len() <= geometry.columns() {
            return None;
        }
        // A character of several cells must leave the row one cell at a time.
        let spelt = geometry.spelt(&self.cells);
        let (cells, time_left) = Marquee::new(&spelt, self.speed).at(self.age(shown_since, now));
        Some(ScrollView { cells: cells.take(geometry.columns()).collect(), until: now + time_left })
    }

    fn marquee(&self) -> Marquee<'_> {
        Marquee::new(&self.cells, self.speed)
    }

    /// How long the line has been scrolling. It starts anew with each turn of its page.
    fn age(&self, shown_since: Option<Instant>, now: Instant) -> Duration {
        let start = shown_since.map_or(self.since, |shown| shown.max(self.since));
        now.saturating_duration_since(start)
    }
}
