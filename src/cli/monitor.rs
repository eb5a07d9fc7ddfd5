//! The arguments of `lcdfs monitor`.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;

use super::arguments::parse_seconds;
use super::wait;
use crate::apps::monitor::{self, ChosenDisk, HourFormat, MonitorOptions, TemperatureUnit, Topic};
use crate::screen::text::printable;

// The options of `lcdfs monitor`. clap would print a doc comment as the command's help.
#[derive(Args)]
pub struct MonitorArgs {
    /// The pages to show, in this order
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    #[arg(default_value = "overview,system,network,disk,clock,warnings")]
    pages: Vec<Topic>,
    /// How long each page shows
    #[arg(long, value_name = "N", value_parser = parse_seconds, default_value = "5")]
    seconds: Duration,
    /// The pages' priority, from 0 to 9; what you write to the display has 5
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=9))]
    #[arg(default_value_t = 2)]
    priority: u8,
    /// The mount points to show, each with an optional name, as in /,/srv/a=Photos
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    disks: Vec<ChosenDisk>,
    /// The network interfaces to show; the first with an address gives the main one
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    interfaces: Vec<String>,
    /// Show temperatures in degrees Fahrenheit
    #[arg(long)]
    fahrenheit: bool,
    /// Show the time with AM and PM
    #[arg(long = "12h")]
    twelve_hours: bool,
}

pub fn run(mount: &Path, args: MonitorArgs) -> Result<()> {
    let options = args.into_options()?;
    match options.require_devices() {
        // At boot a disk or a VPN may come later. And if a disk has died, its warning must show.
        Err(missing) if wait::is_asked() => log::warn!("{}", printable(&missing.to_string())),
        result => result?,
    }
    wait::for_display_if_asked(mount);
    monitor::run(mount, &options)
}

impl MonitorArgs {
    fn into_options(self) -> Result<MonitorOptions> {
        for (index, disk) in self.disks.iter().enumerate() {
            let is_the_same = |other: &ChosenDisk| {
                other.path == disk.path || (disk.name.is_some() && other.name == disk.name)
            };
            if self.disks[..index].iter().any(is_the_same) {
                bail!("--disks: {} repeats an earlier mount point or name", disk.path.display());
            }
        }
        Ok(MonitorOptions {
            topics: without_repeats(self.pages),
            turn: self.seconds,
            priority: self.priority,
            disks: self.disks,
            interfaces: without_repeats(self.interfaces),
            temperature_unit: if self.fahrenheit {
                TemperatureUnit::Fahrenheit
            } else {
                TemperatureUnit::Celsius
            },
            hour_format: if self.twelve_hours {
                HourFormat::Twelve
            } else {
                HourFormat::TwentyFour
            },
        })
    }
}

fn without_repeats<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    let mut unique = Vec::new();
    for item in items {
        if !unique.contains(&item) {
            unique.push(item);
        }
    }
    unique
}
