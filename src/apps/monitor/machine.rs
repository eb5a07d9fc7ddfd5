//! Connects each topic to the code that reads its data and draws it.

use super::clock;
use super::disks::{self, DiskPoller};
use super::meter::Meter;
use super::network::NetworkStats;
use super::system::SystemStats;
use super::topic::Topic;
use super::viewport::Viewport;
use crate::apps::page::Drawing;

/// The sources of data about this machine that keep state from one refresh to the next.
pub struct Machine {
    pub meter: Meter,
    disks: DiskPoller,
}

impl Machine {
    /// Takes the first readings. It blocks for a moment, as [`Meter::start`] does.
    pub fn start() -> Self {
        Self { meter: Meter::start(), disks: DiskPoller::default() }
    }

    /// Reads a topic's current data, and returns a drawing for each part of its page.
    pub fn draw(&mut self, topic: Topic, viewport: &Viewport) -> Vec<Drawing> {
        match topic {
            Topic::System => SystemStats::read(self.meter.sample()).draw(viewport),
            Topic::Network => NetworkStats::read(self.meter.sample()).draw(viewport),
            Topic::Disk => disks::draw(&self.disks.read(), viewport),
            Topic::Clock => vec![clock::draw(jiff::ZonedDateTime::now().datetime(), viewport)],
        }
    }
}
