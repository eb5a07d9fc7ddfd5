//! Keeps one topic's page up to date, and steps through its parts.

use std::time::Duration;

use anyhow::Result;

use super::machine::Machine;
use super::topic::Topic;
use super::viewport::Viewport;
use crate::apps::page::{Drawing, LeasedPage};

/// How long a part shows, unless it has a line that takes longer to scroll by.
const MIN_PART_TIME: Duration = Duration::from_millis(2500);
/// A turn ends this long before its last part would, so that the first does not flash up again.
const END_OF_TURN_MARGIN: Duration = Duration::from_millis(100);

/// The page that shows one topic. Content that is too long for the display is split into parts,
/// which show one after another during the page's turn.
pub struct TopicPage {
    pub topic: Topic,
    page: LeasedPage,
    /// The length of the page's turn, unless its parts need longer.
    usual_turn: Duration,
    /// The length of the page's turn, as last written to its file `seconds`.
    turn: Duration,
    /// The first part, while a later one shows. The next turn must begin with it.
    first_part: Option<Drawing>,
}

impl TopicPage {
    pub fn new(topic: Topic, page: LeasedPage, usual_turn: Duration) -> Self {
        Self { topic, page, usual_turn, turn: Duration::ZERO, first_part: None }
    }

    /// Reads fresh data, and draws the part that is due `tick` refreshes into the page's turn. It
    /// also makes the turn long enough for all the parts.
    pub fn refresh(&mut self, machine: &mut Machine, viewport: &Viewport, tick: u32) -> Result<()> {
        let interval = self.topic.refresh_interval();
        let mut parts = machine.draw(self.topic, viewport);
        // The index of the part to show at each tick. The schedule repeats.
        let mut schedule = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let time = viewport.time_to_read(part).max(MIN_PART_TIME);
            let ticks = time.div_duration_f64(interval).ceil() as usize;
            schedule.resize(schedule.len() + ticks, index);
        }
        let mut turn = self.usual_turn;
        if parts.len() > 1 {
            turn = turn.max(interval * schedule.len() as u32 - END_OF_TURN_MARGIN);
        }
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
