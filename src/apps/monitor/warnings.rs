//! The page `monitor-warnings`, which is empty, and so never shows, unless something is wrong.

use std::time::Duration;

use super::disks::{Disk, names};
use super::layout::PageLayout;
use super::text::TextVariants;
use super::units::TemperatureUnit;
use super::viewport::Viewport;
use crate::apps::page::Drawing;

/// How long a warning of under-voltage stays after the voltage has recovered.
const LOW_VOLTAGE_MEMORY: Duration = Duration::from_secs(10 * 60);
const FULL_DISK_PERCENT: f64 = 95.0;
const SILENT_DISK_TIME: Duration = Duration::from_secs(20);
/// A Raspberry Pi begins to slow down at this temperature.
const HOT_CELSIUS: f64 = 80.0;

/// The readings from which the warnings follow.
#[derive(Clone, Debug, Default)]
pub struct HealthReadings {
    /// The time since the voltage was last low, if it ever was.
    pub since_low_voltage: Option<Duration>,
    pub degraded_arrays: Vec<String>,
    pub disks: Vec<Disk>,
    /// The CPU's temperature.
    pub celsius: Option<f64>,
}

/// One thing that is wrong. A disk is given by its index in [`HealthReadings::disks`].
enum Warning<'a> {
    LowVoltage,
    DegradedArray(&'a str),
    FullDisk { index: usize, percent: f64 },
    SilentDisk { index: usize },
    UnmountedDisk { index: usize },
    HotCpu { celsius: f64 },
}

impl HealthReadings {
    pub fn has_warnings(&self) -> bool {
        !self.warnings().is_empty()
    }

    fn warnings(&self) -> Vec<Warning<'_>> {
        let mut warnings = Vec::new();
        if self.since_low_voltage.is_some_and(|time| time < LOW_VOLTAGE_MEMORY) {
            warnings.push(Warning::LowVoltage);
        }
        warnings.extend(self.degraded_arrays.iter().map(|name| Warning::DegradedArray(name)));
        for (index, disk) in self.disks.iter().enumerate() {
            let percent = disk.space.map_or(0.0, |space| space.percent());
            let is_silent = disk.silent_for >= SILENT_DISK_TIME;
            if is_silent && disk.filesystem.source.is_none() {
                warnings.push(Warning::UnmountedDisk { index });
            } else if is_silent {
                warnings.push(Warning::SilentDisk { index });
            } else if percent >= FULL_DISK_PERCENT {
                warnings.push(Warning::FullDisk { index, percent });
            }
        }
        if let Some(celsius @ HOT_CELSIUS..) = self.celsius {
            warnings.push(Warning::HotCpu { celsius });
        }
        warnings
    }

    /// Returns a drawing for each part of the page.
    pub fn draw(&self, unit: TemperatureUnit, viewport: &Viewport) -> Vec<Drawing> {
        let warnings = self.warnings();
        if warnings.is_empty() {
            return vec![Drawing::Rows(Vec::new())];
        }
        let disk_names = names::assign(&self.disks, viewport);
        let mark = viewport.warning_mark();
        viewport.render_page(|density| {
            let title = viewport.title(TextVariants::new(["Warnings"]), None);
            let mut layout = PageLayout { title, groups: Vec::new() };
            for warning in &warnings {
                let variants = describe(warning, &disk_names, unit, viewport);
                let text = TextVariants::new(variants.iter().map(|text| format!("{mark} {text}")));
                layout.add_group(viewport.flow([text], density));
            }
            layout
        })
    }
}

/// Returns the ways to word a warning, the longest first.
fn describe(
    warning: &Warning,
    disk_names: &[String],
    unit: TemperatureUnit,
    viewport: &Viewport,
) -> Vec<String> {
    match *warning {
        Warning::LowVoltage => {
            vec!["Low voltage: check the power supply".into(), "Low voltage".into()]
        }
        Warning::DegradedArray(name) => {
            let name = viewport.sanitise(name);
            vec![format!("RAID {name} degraded"), format!("{name} degraded")]
        }
        Warning::FullDisk { index, percent } => {
            let name = &disk_names[index];
            vec![format!("Disk {name} is {percent}% full"), format!("{name} {percent}% full")]
        }
        Warning::SilentDisk { index } => vec![format!("{} does not answer", disk_names[index])],
        Warning::UnmountedDisk { index } => vec![format!("{} is not mounted", disk_names[index])],
        Warning::HotCpu { celsius } => {
            let temperature = unit.format(celsius);
            vec![format!("CPU is hot: {temperature}"), format!("CPU at {temperature}")]
        }
    }
}
