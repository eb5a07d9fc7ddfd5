//! `lcdfs monitor`: readings of the machine, laid out as pages, and drawn on the glass.

mod clock;
mod disks;
mod figures;
mod gauges;
mod meter;
mod network;
mod paint;
mod sheet;
mod system;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::mounted::Mounted;
use super::page::{Drawing, LeasedPage};
use super::restarts;
use super::watch::{self, Showing};
use crate::screen::fonts;
use disks::Disks;
use meter::Meter;
use network::Network;
use sheet::Glass;
use system::System;

/// Below that of a plain `echo`.
const PRIORITY: u8 = 2;
const REFRESH: Duration = Duration::from_secs(1);
const TURN: Duration = Duration::from_secs(5);
/// A page that is too long for the glass shows each part for at least so many refreshes.
const PART: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Topic {
    System,
    Network,
    Disk,
    Clock,
}

impl Topic {
    const ALL: [(Self, &str); 4] = [
        (Self::System, "monitor-system"),
        (Self::Network, "monitor-network"),
        (Self::Disk, "monitor-disk"),
        (Self::Clock, "monitor-clock"),
    ];
}

/// With no topics, it shows all. It ends only with an error.
pub fn run(path: &Path, topics: &[Topic]) -> Result<()> {
    let mut display = restarts::find_at_first(path)?;
    let mut machine = Machine { meter: Meter::start(), disks: Disks::default() };
    loop {
        let Err(error) = serve(&display, topics, &mut machine);
        if !restarts::is_a_loss(&error) {
            return Err(error);
        }
        log::info!("{} has gone; waiting for it", path.display());
        display = restarts::find_again(path, None).ok_or(error)?;
    }
}

struct Machine {
    meter: Meter,
    disks: Disks,
}

impl Machine {
    /// Each part of the page.
    fn draw(&mut self, topic: Topic, glass: &Glass) -> Vec<Drawing> {
        match topic {
            Topic::System => System::read(self.meter.sample()).draw(glass),
            Topic::Network => Network::read(self.meter.sample()).draw(glass),
            Topic::Disk => disks::draw(&self.disks.read(), glass),
            Topic::Clock => vec![clock::draw(jiff::ZonedDateTime::now().datetime(), glass)],
        }
    }
}

struct Board {
    topic: Topic,
    page: LeasedPage,
    turn: Duration,
    /// What its next turn is to begin with.
    first_part: Option<Drawing>,
}

impl Board {
    fn refresh(&mut self, machine: &mut Machine, glass: &Glass, refreshes: u32) -> Result<()> {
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

    fn rewind(&mut self) -> Result<()> {
        self.first_part.take().map_or(Ok(()), |part| self.page.draw(part))
    }
}

fn serve(display: &Mounted, topics: &[Topic], machine: &mut Machine) -> Result<Infallible> {
    let glass = Glass::new(display.geometry(fonts::DEFAULT)?);
    let mut boards = Vec::new();
    // Each shows as it gains content, so the first is made last.
    for (topic, name) in Topic::ALL.into_iter().rev() {
        if topics.is_empty() || topics.contains(&topic) {
            let page = LeasedPage::new(display, name, PRIORITY)?;
            let mut board = Board { topic, page, turn: Duration::ZERO, first_part: None };
            board.refresh(machine, &glass, 0)?;
            boards.push(board);
        }
    }

    let showing = Showing::open(display)?;
    loop {
        let (name, began) = (showing.name()?, Instant::now());
        let mut board = boards.iter_mut().find(|board| board.page.name == name);
        loop {
            let refreshes = began.elapsed().div_duration_f64(REFRESH) as u32;
            if let Some(board) = &mut board {
                board.refresh(machine, &glass, refreshes)?;
            }
            // The history goes on while other pages show.
            let next_column = machine.meter.keep_history();
            let due = if board.is_some() { began + REFRESH * (refreshes + 1) } else { next_column };
            let mut files = [showing.poll()];
            watch::wait(&mut files, Some(due))?;
            if watch::is_ready(&files[0]) {
                break;
            }
        }
        board.map_or(Ok(()), Board::rewind)?;
    }
}
