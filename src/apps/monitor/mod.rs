//! `lcdfs monitor`: readings of the machine, laid out as pages, and drawn on the glass.

mod board;
mod clock;
mod disks;
mod figures;
mod gauges;
mod machine;
mod meter;
mod network;
mod paint;
mod sheet;
mod system;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::mounted::Mounted;
use super::page::LeasedPage;
use super::reconnect;
use super::watch::{self, CurrentPage};
use crate::screen::fonts;
use board::{Board, REFRESH};
use machine::Machine;
pub use machine::Topic;
use sheet::Glass;

/// Below that of a plain `echo`.
const PRIORITY: u8 = 2;

/// With no topics, it shows all. It ends only with an error.
pub fn run(path: &Path, topics: &[Topic]) -> Result<()> {
    let mut display = reconnect::open_at_startup(path)?;
    let mut machine = Machine::start();
    loop {
        let Err(error) = serve(&display, topics, &mut machine);
        if !reconnect::is_disconnect(&error) {
            return Err(error);
        }
        log::info!("{} has gone; waiting for it", path.display());
        display = reconnect::reopen(path, None).ok_or(error)?;
    }
}

fn serve(display: &Mounted, topics: &[Topic], machine: &mut Machine) -> Result<Infallible> {
    let glass = Glass::new(display.geometry(fonts::DEFAULT)?);
    let mut boards = Vec::new();
    // Each shows as it gains content, so the first is made last.
    for (topic, name) in Topic::ALL.into_iter().rev() {
        if topics.is_empty() || topics.contains(&topic) {
            let page = LeasedPage::new(display, name, PRIORITY)?;
            let mut board = Board::new(topic, page);
            board.refresh(machine, &glass, 0)?;
            boards.push(board);
        }
    }

    let showing = CurrentPage::open(display)?;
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
            let mut files = [showing.poll_fd()];
            watch::wait(&mut files, Some(due))?;
            if watch::is_ready(&files[0]) {
                break;
            }
        }
        if let Some(board) = board {
            board.rewind()?;
        }
    }
}
