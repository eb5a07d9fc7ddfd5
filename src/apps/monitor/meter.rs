//! Turns the kernel's CPU and network counters into rates, and keeps a history of them for plots.

use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use procfs::{CurrentSI, KernelStats};

use crate::hal::network::interfaces;

/// The time that one entry of the history, and so one column of a plot, stands for. It is longer
/// than a refresh, because each new column moves all the others and the whole plot is sent again.
pub const HISTORY_INTERVAL: Duration = Duration::from_secs(5);
/// How many entries the history keeps. This fills a plot on the widest display.
const HISTORY_LENGTH: usize = 80;
/// The shortest time over which a rate is measured. The kernel counts CPU time in hundredths of a
/// second, so a shorter interval would give a coarse figure.
const MIN_INTERVAL: Duration = Duration::from_millis(250);

/// The average CPU use and network traffic over an interval. A field is `None` if the kernel does
/// not report it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    /// The fraction of the time that the CPU was busy, from 0 to 1, for all cores together.
    pub cpu: Option<f64>,
    pub traffic: Option<TrafficRate>,
}

/// Network traffic in bytes a second.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrafficRate {
    pub received: f64,
    pub sent: f64,
}

/// The interfaces whose traffic is counted.
pub enum TrafficSource {
    /// None, because no page shows it.
    Nothing,
    /// The physical interfaces. Bridges, tunnels and containers pass on bytes that one of those has
    /// already counted, so they are used only if there is no physical interface.
    Physical,
    Chosen(Vec<String>),
}

/// Samples the kernel's counters, and holds the rates that follow from them.
pub struct Meter {
    /// The rates between the last two samples.
    pub latest: Rates,
    /// The rates for each [`HISTORY_INTERVAL`], the oldest first.
    pub history: VecDeque<Rates>,
    traffic_source: TrafficSource,
    last_sample: CounterSample,
    /// The sample at which the newest entry of the history ends.
    history_end: CounterSample,
}

impl Meter {
    /// Measures the first rates. A rate needs two samples, so this blocks for [`MIN_INTERVAL`].
    pub fn start(traffic_source: TrafficSource) -> Self {
        let first = CounterSample::read(&traffic_source);
        thread::sleep(MIN_INTERVAL);
        let second = CounterSample::read(&traffic_source);
        let latest = second.rates_since(&first);
        Self {
            latest,
            history: [latest].into(),
            traffic_source,
            last_sample: second,
            history_end: second,
        }
    }

    /// Takes a new sample, unless the last is too recent, and adds to the history if that is due.
    pub fn sample(&mut self) -> &Self {
        if self.last_sample.time.elapsed() >= MIN_INTERVAL {
            let sample = CounterSample::read(&self.traffic_source);
            self.latest = sample.rates_since(&self.last_sample);
            self.last_sample = sample;
        }
        if self.last_sample.time >= self.history_end.time + HISTORY_INTERVAL - MIN_INTERVAL {
            if self.history.len() == HISTORY_LENGTH {
                self.history.pop_front();
            }
            self.history.push_back(self.last_sample.rates_since(&self.history_end));
            self.history_end = self.last_sample;
        }
        self
    }

    /// Takes a sample only if an entry of the history is due.
    pub fn update_history(&mut self) {
        if self.history_end.time.elapsed() >= HISTORY_INTERVAL - MIN_INTERVAL {
            self.sample();
        }
    }
}

/// The kernel's counters at one moment.
#[derive(Clone, Copy)]
struct CounterSample {
    time: Instant,
    cpu: Option<CpuTicks>,
    traffic: Option<TrafficBytes>,
}

impl CounterSample {
    fn read(source: &TrafficSource) -> Self {
        Self { time: Instant::now(), cpu: CpuTicks::read(), traffic: TrafficBytes::read(source) }
    }

    fn rates_since(&self, earlier: &Self) -> Rates {
        let mut rates = Rates::default();
        if let (Some(now), Some(before)) = (self.cpu, earlier.cpu) {
            let total = increase(before.total, now.total);
            if total > 0.0 {
                rates.cpu = Some((increase(before.busy, now.busy) / total).min(1.0));
            }
        }
        if let (Some(now), Some(before)) = (self.traffic, earlier.traffic) {
            let seconds = (self.time - earlier.time).as_secs_f64();
            rates.traffic = Some(TrafficRate {
                received: increase(before.received, now.received) / seconds,
                sent: increase(before.sent, now.sent) / seconds,
            });
        }
        rates
    }
}

/// Returns how far a counter has risen. That is 0 if it has fallen, as it does when an interface is
/// removed.
fn increase(before: u64, now: u64) -> f64 {
    now.saturating_sub(before) as f64
}

/// The CPU time of all cores since boot, in the ticks of `/proc/stat`.
#[derive(Clone, Copy)]
struct CpuTicks {
    busy: u64,
    total: u64,
}

impl CpuTicks {
    fn read() -> Option<Self> {
        let time = KernelStats::current().ok()?.total;
        let interrupts = time.irq.unwrap_or(0) + time.softirq.unwrap_or(0);
        let busy = time.user + time.nice + time.system + interrupts + time.steal.unwrap_or(0);
        Some(Self { busy, total: busy + time.idle + time.iowait.unwrap_or(0) })
    }
}

/// The bytes that have passed through the network interfaces, from `/proc/net/dev`.
#[derive(Clone, Copy)]
struct TrafficBytes {
    received: u64,
    sent: u64,
}

impl TrafficBytes {
    fn read(source: &TrafficSource) -> Option<Self> {
        if matches!(source, TrafficSource::Nothing) {
            return None;
        }
        let mut counted = Vec::from_iter(procfs::net::dev_status().ok()?.into_values());
        if let TrafficSource::Chosen(names) = source {
            counted.retain(|interface| names.contains(&interface.name));
        } else if counted.iter().any(|interface| interfaces::is_physical(&interface.name)) {
            counted.retain(|interface| interfaces::is_physical(&interface.name));
        } else {
            counted.retain(|interface| interface.name != "lo");
        }
        if counted.is_empty() {
            return None;
        }
        Some(Self {
            received: counted.iter().map(|interface| interface.recv_bytes).sum(),
            sent: counted.iter().map(|interface| interface.sent_bytes).sum(),
        })
    }
}
