//! One topic's page, which shows in parts if it is too long for the glass.

use std::time::Duration;

use anyhow::Result;

use super::machine::{Machine, Topic};
use super::sheet::Glass;
use crate::apps::page::{Drawing, LeasedPage};

pub const REFRESH: Duration = Duration::from_secs(1);
const TURN: Duration = Duration::from_secs(5);
/// Each part shows for at least so many refreshes.
const PART: usize = 3;

pub struct Board {
    topic: Topic,
    pub page: LeasedPage,
    turn: Duration,
    /// What its next turn is to begin with.
    first_part: Option<Drawing>,
}

impl Board {
    pub fn new(topic: Topic, page: LeasedPage) -> Self {
        Self { topic, page, turn: Duration::ZERO, first_part: None }
    }

    pub fn refresh(&mut self, machine: &mut Machine, glass: &Glass, refreshes: u32) -> Result<()> {
        let mut parts = machine.draw(self.topic, glass);
        // For each refresh of a round, the part that it shows.
        let mut round = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let to_read = glass.time_to_read(part).div_duration_f64(REFRESH).ceil() as usize;
            round.resize(round.len() + to_read.max(PART), index);
        }
        // A little short, so that the first part does not flash up at the end.
        let turn = TURN.max(REFRESH * round.len() as u32 - REFRESH / 10);
        if std::mem::replace(&mut self.turn, turn) != turn {
            self.page.set_turn(turn)?;
        }
        let part = round[refreshes as usize % round.len()];
        self.first_part = (part > 0).then(|| parts[0].clone());
        self.page.draw(parts.swap_remove(part))
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.first_part.take().map_or(Ok(()), |part| self.page.draw(part))
    }
}
