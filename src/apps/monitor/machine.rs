//! Connects each topic to the code that reads its data and draws it.

use std::path::Path;
use std::time::{Duration, Instant};

use jiff::Timestamp;

use super::disks::{self, DiskReader};
use super::meter::{HISTORY_INTERVAL, Meter, TrafficSource};
use super::network::NetworkStats;
use super::options::MonitorOptions;
use super::overview::Overview;
use super::sensors::Sensors;
use super::system::SystemStats;
use super::topic::Topic;
use super::viewport::Viewport;
use super::warnings::HealthReadings;
use super::{clock, raid};
use crate::apps::page::Drawing;
use crate::hal::local_time::{self, ZONE_FILE};
use crate::hal::network::{self, HostAddresses};

/// The time between checks. It is that of the plots' history, so that one wake-up serves both.
const CHECK_INTERVAL: Duration = HISTORY_INTERVAL;

/// The sources of data about this machine that keep state from one refresh to the next.
///
/// What changes quickly is read when a page is drawn. The rest is read in a *check*, which runs
/// every few seconds whichever page shows, so that no warning is missed.
pub struct Machine<'a> {
    options: &'a MonitorOptions,
    meter: Meter,
    disk_reader: DiskReader,
    pub sensors: Sensors,
    /// The findings of the last check.
    health: HealthReadings,
    /// The addresses, if they have been read since the last check.
    addresses: Option<HostAddresses>,
    pub next_check: Instant,
}

impl<'a> Machine<'a> {
    /// Takes the first readings. It blocks for a moment, as [`Meter::start`] does.
    pub fn start(options: &'a MonitorOptions) -> Self {
        let traffic_source = if !options.topics.contains(&Topic::Network) {
            TrafficSource::Nothing
        } else if options.interfaces.is_empty() {
            TrafficSource::Physical
        } else {
            TrafficSource::Chosen(options.interfaces.clone())
        };
        Self {
            options,
            meter: Meter::start(traffic_source),
            disk_reader: DiskReader::new(options.disks.clone()),
            sensors: Sensors::new(Path::new("/sys"), Instant::now()),
            health: HealthReadings::default(),
            addresses: None,
            next_check: Instant::now(),
        }
    }

    /// Reads what the warnings depend on, and adds to the plots' history.
    pub fn check(&mut self, now: Instant) {
        self.next_check = now + CHECK_INTERVAL;
        self.addresses = None;
        self.meter.update_history();
        self.sensors.search_if_due(now);
        self.sensors.read_voltage_alarm(now);

        // Asking a network filesystem sends packets, so it is done only if a page needs the answer.
        let needs_disks =
            |topic| matches!(topic, &Topic::Overview | &Topic::Disk | &Topic::Warnings);
        if self.options.topics.iter().any(needs_disks) {
            self.health = HealthReadings {
                since_low_voltage: self.sensors.voltage_was_low_at.map(|time| now - time),
                degraded_arrays: raid::degraded_arrays(),
                disks: self.disk_reader.read(now),
                celsius: self.sensors.cpu_celsius(),
            };
        }
    }

    /// Reads a topic's current data, and returns a drawing for each part of its page.
    pub fn draw(&mut self, topic: Topic, viewport: &Viewport) -> Vec<Drawing> {
        let unit = self.options.temperature_unit;
        match topic {
            Topic::Overview => {
                let address = self.addresses().main;
                let system = SystemStats::read(self.meter.sample(), &self.sensors);
                Overview::new(&network::hostname(), address, &system, &self.health, unit)
                    .draw(viewport)
            }
            Topic::System => {
                SystemStats::read(self.meter.sample(), &self.sensors).draw(unit, viewport)
            }
            Topic::Network => {
                let addresses = self.addresses().all.clone();
                NetworkStats::read(self.meter.sample(), addresses).draw(viewport)
            }
            Topic::Disk => disks::draw(&self.health.disks, viewport),
            Topic::Clock => {
                let now = local_time::time_zone(Path::new(ZONE_FILE)).to_datetime(Timestamp::now());
                vec![clock::draw(now, self.options.hour_format, viewport)]
            }
            Topic::Warnings => self.health.draw(unit, viewport),
        }
    }

    fn addresses(&mut self) -> &HostAddresses {
        self.addresses.get_or_insert_with(|| match &self.options.interfaces[..] {
            [] => network::addresses(),
            names => network::addresses_of(names),
        })
    }
}
