//! The page `monitor-system`: CPU, memory, temperature, load and uptime.

use std::time::Duration;

use procfs::{Current, LoadAverage, Meminfo, Uptime};

use super::gauges::Gauge;
use super::layout::{Density, LayoutRow, PageLayout};
use super::meter::Meter;
use super::sensors::Sensors;
use super::text::TextVariants;
use super::units::{self, TemperatureUnit};
use super::viewport::Viewport;
use crate::apps::page::Drawing;

/// Swap is shown only if this much of it is in use. Any less would read as 0%.
const MIN_SWAP_FRACTION: f64 = 0.005;

/// The data that the system page shows. A field is `None` if the machine does not report it.
#[derive(Clone, Debug, Default)]
pub struct SystemStats {
    /// The fraction of the time that the CPU is busy, from 0 to 1.
    pub cpu: Option<f64>,
    /// Past values of `cpu`, the oldest first.
    pub cpu_history: Vec<f64>,
    pub memory: Option<MemoryUsage>,
    pub swap: Option<MemoryUsage>,
    /// The CPU's temperature.
    pub celsius: Option<f64>,
    /// The load average over one minute.
    pub load: Option<f32>,
    pub uptime: Option<Duration>,
    pub is_voltage_low: bool,
}

/// How much RAM or swap is in use, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct MemoryUsage {
    pub used: u64,
    pub total: u64,
}

impl MemoryUsage {
    /// Returns `None` if `total` is 0, as on a machine without swap.
    fn new(total: u64, free: u64) -> Option<Self> {
        if total == 0 { None } else { Some(Self { used: total.saturating_sub(free), total }) }
    }

    pub fn fraction(self) -> f64 {
        self.used as f64 / self.total as f64
    }
}

impl SystemStats {
    pub fn read(meter: &Meter, sensors: &Sensors) -> Self {
        let meminfo = Meminfo::current().ok();
        Self {
            cpu: meter.latest.cpu,
            cpu_history: meter.history.iter().filter_map(|rates| rates.cpu).collect(),
            // Memory is in use unless it is available, which is how `free` counts it.
            memory: meminfo
                .as_ref()
                .and_then(|info| MemoryUsage::new(info.mem_total, info.mem_available?)),
            swap: meminfo.and_then(|info| MemoryUsage::new(info.swap_total, info.swap_free)),
            celsius: sensors.cpu_celsius(),
            load: LoadAverage::current().ok().map(|load| load.one),
            uptime: Uptime::current().ok().map(|uptime| uptime.uptime_duration()),
            is_voltage_low: sensors.is_voltage_low,
        }
    }

    /// Returns a drawing for each part of the page.
    pub fn draw(&self, unit: TemperatureUnit, viewport: &Viewport) -> Vec<Drawing> {
        viewport.render_page(|density| self.lay_out(unit, viewport, density))
    }

    fn lay_out(&self, unit: TemperatureUnit, viewport: &Viewport, density: Density) -> PageLayout {
        let marked = |text| format!("{} {text}", viewport.warning_mark());
        let low_voltage = TextVariants::new(["Low voltage", "Volts"].map(marked));
        let mut warning = self.is_voltage_low.then_some(low_voltage);
        let mut temperature = self.celsius.map(|celsius| TextVariants::new([unit.format(celsius)]));
        let mut layout = PageLayout::default();
        if viewport.has_title {
            // These two move into the title bar, and so take no row below it.
            let title = warning.take().unwrap_or(TextVariants::new(["System"]));
            layout.title = viewport.title(title, temperature.take());
        }
        layout.add_rows(viewport.flow(warning, density));

        let mut gauges = Vec::new();
        gauges.extend(self.cpu.map(|fraction| Gauge::new("CPU", fraction)));
        gauges.extend(self.memory.map(|usage| Gauge::new("RAM", usage.fraction())));
        let mut groups = viewport.lay_out_gauges(&gauges, Density::Tight);
        if viewport.is_graphic() && self.cpu.is_some() {
            groups[0].push(LayoutRow::Plot(self.cpu_history.clone()));
        }
        layout.groups.extend(groups);

        let load = self.load.map(load_text);
        let uptime = self.uptime.map(uptime_text);
        let swap = self.swap.and_then(swap_text);
        let items = [temperature, load, uptime, swap].into_iter().flatten();
        layout.add_rows(viewport.flow(items, density));
        layout
    }
}

fn load_text(load: f32) -> TextVariants {
    TextVariants::new([2, 1, 0].map(|decimals| format!("Load {load:.decimals$}")))
}

pub fn uptime_text(uptime: Duration) -> TextVariants {
    TextVariants::new(units::duration(uptime).map(|time| format!("Up {time}")))
}

/// Returns `None` if swap is hardly in use.
fn swap_text(swap: MemoryUsage) -> Option<TextVariants> {
    if swap.fraction() < MIN_SWAP_FRACTION {
        return None;
    }
    let percentage = units::percent(swap.fraction());
    Some(TextVariants::new([format!("Swap {percentage}"), format!("Swp {percentage}")]))
}
