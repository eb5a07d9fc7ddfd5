//! The page `monitor-overview`: the main address and four figures, on one screen.

mod graphic;
mod icons;
mod textual;

use std::net::IpAddr;
use std::time::Duration;

use super::system::SystemStats;
use super::units::TemperatureUnit;
use super::viewport::Viewport;
use super::warnings::HealthReadings;
use crate::apps::page::Drawing;
use icons::Icon;

/// The temperature at which its bar is full.
const FULL_SCALE_CELSIUS: f64 = 100.0;

/// The data that the overview shows.
pub struct Overview {
    hostname: String,
    /// The main address, or words that say that there is none.
    address: String,
    uptime: Option<Duration>,
    /// The CPU, its temperature, the memory and the fullest disk, as far as the machine has them.
    figures: Vec<Figure>,
    has_warnings: bool,
}

/// One quantity of the overview.
struct Figure {
    label: &'static str,
    icon: &'static Icon,
    number: i32,
    /// Either `%`, or a degree sign and a letter.
    unit: &'static str,
    /// How full its bar is, from 0 to 1.
    fraction: f64,
}

impl Figure {
    fn percentage(label: &'static str, icon: &'static Icon, fraction: f64) -> Self {
        Self { label, icon, number: (fraction * 100.0).round() as i32, unit: "%", fraction }
    }

    fn temperature(celsius: f64, unit: TemperatureUnit) -> Self {
        Self {
            label: "Temp",
            icon: &icons::THERMOMETER,
            number: unit.degrees(celsius),
            unit: unit.symbol(),
            fraction: celsius / FULL_SCALE_CELSIUS,
        }
    }

    /// The number with its unit.
    fn value(&self) -> String {
        format!("{}{}", self.number, self.unit)
    }
}

impl Overview {
    pub fn new(
        hostname: &str,
        address: Option<IpAddr>,
        system: &SystemStats,
        health: &HealthReadings,
        unit: TemperatureUnit,
    ) -> Self {
        let percentages = health.disks.iter().filter_map(|disk| Some(disk.space?.percent()));
        let fullest = percentages.max_by(f64::total_cmp);
        let figures = [
            system.cpu.map(|cpu| Figure::percentage("CPU", &icons::PROCESSOR, cpu)),
            system.celsius.map(|celsius| Figure::temperature(celsius, unit)),
            system.memory.map(|usage| Figure::percentage("RAM", &icons::MEMORY, usage.fraction())),
            fullest.map(|percent| Figure::percentage("Disk", &icons::DISK, percent / 100.0)),
        ];
        Self {
            hostname: hostname.into(),
            address: address.map_or("No network".into(), |ip| ip.to_string()),
            uptime: system.uptime,
            figures: figures.into_iter().flatten().collect(),
            has_warnings: health.has_warnings(),
        }
    }

    /// Returns a drawing for each part of the page. Only the smallest displays need more than one.
    pub fn draw(&self, viewport: &Viewport) -> Vec<Drawing> {
        match graphic::draw(self, viewport) {
            Some(picture) => vec![viewport.with_margins(&picture)],
            None => textual::draw(self, viewport),
        }
    }
}
