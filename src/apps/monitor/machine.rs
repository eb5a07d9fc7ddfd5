//! What the dashboard can tell of this machine.

use super::clock;
use super::disks::{self, Disks};
use super::meter::Meter;
use super::network::Network;
use super::sheet::Glass;
use super::system::System;
use crate::apps::page::Drawing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Topic {
    System,
    Network,
    Disk,
    Clock,
}

impl Topic {
    pub const ALL: [(Self, &str); 4] = [
        (Self::System, "monitor-system"),
        (Self::Network, "monitor-network"),
        (Self::Disk, "monitor-disk"),
        (Self::Clock, "monitor-clock"),
    ];
}

pub struct Machine {
    pub meter: Meter,
    disks: Disks,
}

impl Machine {
    pub fn start() -> Self {
        Self { meter: Meter::start(), disks: Disks::default() }
    }

    /// Each part of the page.
    pub fn draw(&mut self, topic: Topic, glass: &Glass) -> Vec<Drawing> {
        match topic {
            Topic::System => System::read(self.meter.sample()).draw(glass),
            Topic::Network => Network::read(self.meter.sample()).draw(glass),
            Topic::Disk => disks::draw(&self.disks.read(), glass),
            Topic::Clock => vec![clock::draw(jiff::ZonedDateTime::now().datetime(), glass)],
        }
    }
}
