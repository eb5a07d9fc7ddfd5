//! What the command line has chosen for the dashboard.

use std::time::Duration;

use anyhow::{Result, bail};

use super::clock::HourFormat;
use super::disks::{self, ChosenDisk};
use super::topic::Topic;
use super::units::TemperatureUnit;
use crate::hal::network::interfaces;

/// The options of `lcdfs monitor`.
pub struct MonitorOptions {
    /// The pages, in the order of their turns. None is there twice.
    pub topics: Vec<Topic>,
    /// The length of each page's turn, unless its parts need longer.
    pub turn: Duration,
    pub priority: u8,
    /// The disks to show. If there are none, the dashboard chooses.
    pub disks: Vec<ChosenDisk>,
    /// The interfaces to show. If there are none, the dashboard chooses.
    pub interfaces: Vec<String>,
    pub temperature_unit: TemperatureUnit,
    pub hour_format: HourFormat,
}

impl MonitorOptions {
    /// Fails if a disk or an interface is named that this machine lacks, and lists those it has.
    pub fn require_devices(&self) -> Result<()> {
        disks::require_mounted(&self.disks)?;
        let existing = interfaces::names();
        if let Some(missing) = self.interfaces.iter().find(|name| !existing.contains(name)) {
            bail!(
                "--interfaces: there is no {missing:?}; the interfaces are {}",
                existing.join(", ")
            );
        }
        Ok(())
    }
}
