//! `lcdfs monitor`: the dashboard, which shows this machine's state on a few pages.
//!
//! Each [`Topic`] has a module that reads its data and lays it out: `system`, `network`,
//! `disks` and `clock`. `flow` and `gauges` arrange text and bars in the rows of a
//! `layout::PageLayout`, and `render` turns those rows into characters or pixels.

mod clock;
mod disks;
mod flow;
mod gauges;
mod layout;
mod machine;
mod meter;
mod network;
mod render;
mod sysfs;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod topic;
mod topic_page;
mod units;
mod viewport;

use std::convert::Infallible;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::mounted::MountedDisplay;
use super::page::LeasedPage;
use super::reconnect;
use super::watch::{self, CurrentPage};
use crate::screen::fonts;
use machine::Machine;
pub use topic::Topic;
use topic_page::{REFRESH_INTERVAL, TopicPage};
use viewport::Viewport;

/// The priority of the dashboard's pages. It is below the default, so a plain `echo` covers them.
const PRIORITY: u8 = 2;

/// Shows a page for each of `topics` on the display at `path`, or for every topic if none is given.
/// It waits for the daemon if that restarts, and returns only with an error.
pub fn run(path: &Path, topics: &[Topic]) -> Result<()> {
    let mut display = reconnect::open_at_startup(path)?;
    let mut machine = Machine::start();
    loop {
        let Err(error) = show_pages(&display, topics, &mut machine);
        if !reconnect::is_disconnect(&error) {
            return Err(error);
        }
        log::info!("{} has gone; waiting for it", path.display());
        display = reconnect::reopen(path, None).ok_or(error)?;
    }
}

/// Creates the pages, and then keeps refreshing whichever of them is showing.
fn show_pages(
    display: &MountedDisplay,
    topics: &[Topic],
    machine: &mut Machine,
) -> Result<Infallible> {
    let viewport = Viewport::new(display.geometry(fonts::DEFAULT)?);
    let mut pages = Vec::new();
    // A page shows as soon as it has content, so the one that is to show first is created last.
    for topic in Topic::ALL.into_iter().rev() {
        if topics.is_empty() || topics.contains(&topic) {
            let leased = LeasedPage::new(display, topic.page_name(), PRIORITY)?;
            let mut page = TopicPage::new(topic, leased);
            page.refresh(machine, &viewport, 0)?;
            pages.push(page);
        }
    }

    let current_page = CurrentPage::open(display)?;
    // Each pass of this loop is one turn of a page, which may be another program's.
    loop {
        let name = current_page.name()?;
        let turn_start = Instant::now();
        let mut showing = pages.iter_mut().find(|page| page.name() == name);
        loop {
            let tick = turn_start.elapsed().div_duration_f64(REFRESH_INTERVAL) as u32;
            if let Some(page) = &mut showing {
                page.refresh(machine, &viewport, tick)?;
            }
            // The plots' history is recorded even while another program's page shows.
            let next_history_entry = machine.meter.update_history();
            let deadline = if showing.is_some() {
                turn_start + REFRESH_INTERVAL * (tick + 1)
            } else {
                next_history_entry
            };
            let mut files = [current_page.poll_fd()];
            watch::wait(&mut files, Some(deadline))?;
            if watch::is_ready(&files[0]) {
                break;
            }
        }
        if let Some(page) = showing {
            page.rewind()?;
        }
    }
}
