//! The page `monitor-system`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use procfs::{Current, LoadAverage, Meminfo, Uptime};

use super::figures;
use super::gauges::Gauge;
use super::meter::Meter;
use super::sheet::{Density, Fact, Glass, Row, Sheet};
use crate::apps::page::Drawing;

/// What the machine does not tell is none.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// From 0 to 1.
    pub processor: Option<f64>,
    pub history: Vec<f64>,
    pub memory: Option<Usage>,
    pub swap: Option<Usage>,
    pub celsius: Option<f64>,
    pub load: Option<f32>,
    pub uptime: Option<Duration>,
    pub trouble: Option<Trouble>,
}

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub used: u64,
    pub total: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    UnderVoltage,
    Throttled,
}

impl System {
    pub fn read(meter: &Meter) -> Self {
        let (memory, sys) = (Meminfo::current().ok(), Path::new("/sys"));
        let usage = |total: u64, free| {
            (total > 0).then_some(Usage { used: total.saturating_sub(free), total })
        };
        Self {
            processor: meter.latest.processor,
            history: meter.history.iter().filter_map(|rates| rates.processor).collect(),
            // As `free` has it.
            memory: memory.as_ref().and_then(|it| usage(it.mem_total, it.mem_available?)),
            swap: memory.and_then(|it| usage(it.swap_total, it.swap_free)),
            celsius: celsius(sys),
            load: LoadAverage::current().ok().map(|load| load.one),
            uptime: Uptime::current().ok().map(|uptime| uptime.uptime_duration()),
            trouble: trouble(sys),
        }
    }

    pub fn draw(&self, glass: &Glass) -> Vec<Drawing> {
        glass.draw(|density| self.sheet(glass, density))
    }

    fn sheet(&self, glass: &Glass, density: Density) -> Sheet {
        let mut trouble = self.trouble.map(|trouble| match trouble {
            Trouble::UnderVoltage => Fact::of(["⚠ Low voltage", "⚠ Volts"]),
            Trouble::Throttled => Fact::of(["⚠ Throttled", "⚠ Slowed"]),
        });
        let mut temperature = self.celsius.map(|degrees| Fact::of([format!("{degrees:.0}°C")]));
        let mut sheet = Sheet::default();
        if glass.has_a_title {
            let title = trouble.take().unwrap_or(Fact::of(["System"]));
            sheet.title = glass.title(title, temperature.take());
        }
        sheet.add_each(glass.flow(trouble, density));

        let memory = self.memory.map(|usage| Gauge::new("RAM", usage.share()));
        let processor = self.processor.map(|share| Gauge::new("CPU", share));
        let gauges = Vec::from_iter([processor, memory].into_iter().flatten());
        let mut blocks = glass.gauges(&gauges, Density::Tight);
        if glass.is_graphic() && self.processor.is_some() {
            blocks[0].push(Row::Plot(self.history.clone()));
        }
        sheet.blocks.extend(blocks);

        let load = self.load.map(|load| Fact::of([2, 1, 0].map(|n| format!("Load {load:.n$}"))));
        let uptime =
            self.uptime.map(|time| Fact::of(figures::duration(time).map(|it| format!("Up {it}"))));
        // Swap that is not in use is no news.
        let swap = self.swap.map(Usage::share).filter(|&share| share >= 0.005).map(|share| {
            Fact::of(["Swap", "Swp"].map(|label| format!("{label} {}", figures::percent(share))))
        });
        sheet
            .add_each(glass.flow([temperature, load, uptime, swap].into_iter().flatten(), density));
        sheet
    }
}

impl Usage {
    fn share(self) -> f64 {
        self.used as f64 / self.total as f64
    }
}

fn read(path: impl AsRef<Path>) -> Option<String> {
    fs::read_to_string(path).ok().map(|text| text.trim().into())
}

fn children(folder: PathBuf) -> Vec<PathBuf> {
    let mut children: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    children.sort();
    children
}

/// Of the processor's thermal zone, else of the first that answers.
fn celsius(sys: &Path) -> Option<f64> {
    let mut zones = children(sys.join("class/thermal"));
    zones.sort_by_cached_key(|zone| {
        let kind = read(zone.join("type")).unwrap_or_default().to_lowercase();
        !["cpu", "soc", "pkg"].iter().any(|word| kind.contains(word))
    });
    // A sensor that is not connected reads 0, or absolute zero.
    let is_real = |&thousandths: &i32| thousandths != 0 && thousandths > -100_000;
    let reading = |zone: &PathBuf| read(zone.join("temp"))?.parse().ok().filter(is_real);
    zones.iter().find_map(reading).map(|thousandths| f64::from(thousandths) / 1000.0)
}

/// Only Raspberry Pi's own kernel has `get_throttled`; the alarm is in every kernel.
fn trouble(sys: &Path) -> Option<Trouble> {
    const UNDER_VOLTAGE: u32 = 0b0001;
    /// The frequency is capped, or throttled, or the soft limit of temperature is reached.
    const SLOWED: u32 = 0b1110;
    let firmware = children(sys.join("bus/platform/drivers/raspberrypi-firmware"));
    let flags = firmware.iter().find_map(|device| read(device.join("get_throttled")));
    let flags = flags.and_then(|flags| u32::from_str_radix(&flags, 16).ok()).unwrap_or(0);
    let has_an_alarm = children(sys.join("class/hwmon")).iter().any(|sensor| {
        read(sensor.join("name")).as_deref() == Some("rpi_volt")
            && read(sensor.join("in0_lcrit_alarm")).as_deref() == Some("1")
    });
    if has_an_alarm || flags & UNDER_VOLTAGE != 0 {
        Some(Trouble::UnderVoltage)
    } else {
        (flags & SLOWED != 0).then_some(Trouble::Throttled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_from(files: &[(&str, &str)]) -> (Option<f64>, Option<Trouble>) {
        let sys = tempfile::tempdir().unwrap();
        for (path, content) in files {
            let path = sys.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{content}\n")).unwrap();
        }
        (celsius(sys.path()), trouble(sys.path()))
    }

    #[test]
    fn the_processors_zone_is_preferred_and_a_dead_one_is_passed_over() {
        let zones = [
            ("class/thermal/thermal_zone0/temp", "0"),
            ("class/thermal/thermal_zone1/temp", "27800"),
            ("class/thermal/thermal_zone2/temp", "48312"),
            ("class/thermal/thermal_zone2/type", "cpu-thermal"),
        ];
        assert_eq!(
            [0, 1, 3, 4].map(|n| read_from(&zones[..n]).0),
            [None, None, Some(27.8), Some(48.312)]
        );
    }

    #[test]
    fn only_trouble_that_lasts_is_told() {
        let file = "bus/platform/drivers/raspberrypi-firmware/soc:firmware/get_throttled";
        assert_eq!(
            ["0", "50000", "50005", "80008"].map(|flags| read_from(&[(file, flags)]).1),
            [None, None, Some(Trouble::UnderVoltage), Some(Trouble::Throttled)]
        );
        let alarm =
            [("class/hwmon/hwmon1/name", "rpi_volt"), ("class/hwmon/hwmon1/in0_lcrit_alarm", "1")];
        assert_eq!(read_from(&alarm).1, Some(Trouble::UnderVoltage));
    }
}
