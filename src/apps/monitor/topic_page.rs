//! Keeps one topic's page up to date, and steps through its parts.

use std::time::Duration;

use anyhow::Result;

use super::machine::Machine;
use super::topic::Topic;
use super::viewport::Viewport;
use crate::apps::page::{Drawing, LeasedPage};

/// The time between refreshes of the page that is showing. One such interval is called a tick.
pub const REFRESH_INTERVAL: Duration = Duration::from_secs(1);
/// How long a page shows, unless its parts need longer.
const MIN_TURN: Duration = Duration::from_secs(5);
/// How long a part shows, unless it has a line that takes longer to scroll by.
const MIN_TICKS_PER_PART: usize = 3;

/// The page that shows one topic. Content that is too long for the display is split into parts,
/// which show one after another during the page's turn.
pub struct TopicPage {
    topic: Topic,
    page: LeasedPage,
    /// The length of the page's turn, as last written to its file `seconds`.
    turn: Duration,
    /// The first part, while a later one shows. The next turn must begin with it.
    first_part: Option<Drawing>,
}

impl TopicPage {
    pub fn new(topic: Topic, page: LeasedPage) -> Self {
        Self { topic, page, turn: Duration::ZERO, first_part: None }
    }

    pub fn name(&self) -> &str {
        &self.page.name
    }

    /// Reads fresh data, and draws the part that is due `tick` refreshes into the page's turn. It
    /// also makes the turn long enough for all the parts.
    pub fn refresh(&mut self, machine: &mut Machine, viewport: &Viewport, tick: u32) -> Result<()> {
        let mut parts = machine.draw(self.topic, viewport);
        // The index of the part to show at each tick. The schedule repeats.
        let mut schedule = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let ticks_to_read =
                viewport.time_to_read(part).div_duration_f64(REFRESH_INTERVAL).ceil() as usize;
            schedule.resize(schedule.len() + ticks_to_read.max(MIN_TICKS_PER_PART), index);
        }
        // The turn ends just before the schedule, so that the first part does not flash up again.
        let turn = MIN_TURN.max(REFRESH_INTERVAL * schedule.len() as u32 - REFRESH_INTERVAL / 10);
        if turn != self.turn {
            self.turn = turn;
            self.page.set_turn(turn)?;
        }
        let index = schedule[tick as usize % schedule.len()];
        self.first_part = if index > 0 { Some(parts[0].clone()) } else { None };
        self.page.draw(parts.swap_remove(index))
    }

    /// Puts the first part back after a turn, ready for the next one.
    pub fn rewind(&mut self) -> Result<()> {
        match self.first_part.take() {
            Some(part) => self.page.draw(part),
            None => Ok(()),
        }
    }
}
