//! `lcdfs monitor`: the dashboard, which shows this machine's state on a few pages.
//!
//! Each [`Topic`] has a module that lays its data out: `overview`, `system`, `network`, `disks`,
//! `clock` and `warnings`. `flow` and `gauges` arrange text and bars in the rows of a
//! `layout::PageLayout`, and `render` turns those rows into characters or pixels.

mod clock;
mod disks;
mod flow;
mod gauges;
mod layout;
mod machine;
mod meter;
mod network;
mod options;
mod overview;
mod raid;
mod render;
mod sensors;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod topic;
mod topic_page;
mod units;
mod viewport;
mod warnings;

use std::convert::Infallible;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

pub use clock::HourFormat;
pub use disks::ChosenDisk;
pub use options::MonitorOptions;
pub use topic::Topic;
pub use units::TemperatureUnit;

use super::mounted::MountedDisplay;
use super::page::LeasedPage;
use super::reconnect;
use super::watch::{self, CurrentPage};
use crate::display::page_settings::PageOrder;
use crate::screen::fonts;
use machine::Machine;
use topic_page::TopicPage;
use viewport::{PanelKind, Viewport};

/// Shows the dashboard on the display at `path`. It waits for the daemon if that restarts, and
/// returns only with an error.
pub fn run(path: &Path, options: &MonitorOptions) -> Result<()> {
    let mut display = reconnect::open_at_startup(path)?;
    let mut machine = Machine::start(options);
    loop {
        let Err(error) = show_pages(&display, options, &mut machine);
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
    options: &MonitorOptions,
    machine: &mut Machine,
) -> Result<Infallible> {
    let kind = if display.is_oled() { PanelKind::Oled } else { PanelKind::Lcd };
    let viewport = Viewport::new(display.geometry(fonts::DEFAULT)?, kind, display.scroll_speed());
    machine.check(Instant::now());
    let mut pages = Vec::new();
    // A page shows as soon as it has content, so the one that is to show first is created last.
    for (index, &topic) in options.topics.iter().enumerate().rev() {
        let leased = LeasedPage::new(display, topic.page_name(), options.priority)?;
        leased.set("order", usize::from(PageOrder::DEFAULT.number()) + index)?;
        let mut page = TopicPage::new(topic, leased, options.turn);
        page.refresh(machine, &viewport, 0)?;
        pages.push(page);
    }

    let current_page = CurrentPage::open(display)?;
    loop {
        follow_turn(&current_page, &mut pages, machine, &viewport)?;
    }
}

/// Does the dashboard's work for one turn of a page, which may be another program's.
fn follow_turn(
    current_page: &CurrentPage,
    pages: &mut [TopicPage],
    machine: &mut Machine,
    viewport: &Viewport,
) -> Result<()> {
    let name = current_page.name()?;
    let showing = pages.iter().position(|page| page.topic.page_name() == name);
    let warnings = pages.iter().position(|page| page.topic == Topic::Warnings);
    let turn_start = Instant::now();
    let mut next_refresh = showing.map(|_| turn_start);
    loop {
        let now = Instant::now();
        if now >= machine.next_check {
            machine.check(now);
            // An empty page gets no turn, so the warnings must be drawn out of their turn.
            if let Some(index) = warnings.filter(|&index| Some(index) != showing) {
                pages[index].refresh(machine, viewport, 0)?;
            }
        }
        if let (Some(index), Some(due)) = (showing, next_refresh) {
            if now >= due {
                let interval = pages[index].topic.refresh_interval();
                let tick = (now - turn_start).div_duration_f64(interval) as u32;
                pages[index].refresh(machine, viewport, tick)?;
                next_refresh = Some(turn_start + interval * (tick + 1));
            }
        }

        let deadline = next_refresh.map_or(machine.next_check, |due| due.min(machine.next_check));
        let mut files = vec![current_page.poll_fd()];
        files.extend(machine.sensors.poll_fd());
        watch::wait(&mut files, Some(deadline))?;
        let has_turn_ended = watch::is_ready(&files[0]);
        let has_alarm_changed = files.get(1).is_some_and(watch::is_ready);
        if has_alarm_changed {
            machine.next_check = Instant::now();
        }
        if has_turn_ended {
            return showing.map_or(Ok(()), |index| pages[index].rewind());
        }
    }
}
