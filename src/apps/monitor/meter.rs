//! Turns the kernel's counters into rates, and keeps their history.

use std::collections::VecDeque;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use procfs::{CurrentSI, KernelStats};

/// What a column of a plot stands for. Each new one moves them all, which costs a repaint.
const COLUMN: Duration = Duration::from_secs(5);
/// Enough for the widest glass.
const COLUMNS: usize = 80;
/// The kernel counts in hundredths of a second, so a shorter interval gives a coarse figure.
const SHORTEST: Duration = Duration::from_millis(250);

/// Each is none if the kernel does not tell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    /// From 0 to 1, of all cores together.
    pub processor: Option<f64>,
    /// Bytes a second, received and sent.
    pub traffic: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
struct Counters {
    time: Instant,
    /// Ticks at work, and in all.
    processor: Option<[u64; 2]>,
    traffic: Option<[u64; 2]>,
}

pub struct Meter {
    pub latest: Rates,
    /// The oldest first.
    pub history: VecDeque<Rates>,
    last_sample: Counters,
    last_column: Counters,
}

impl Meter {
    /// A rate needs two readings, so this takes a moment.
    pub fn start() -> Self {
        let first = Counters::read();
        thread::sleep(SHORTEST);
        let second = Counters::read();
        let latest = second.since(&first);
        Self { latest, history: [latest].into(), last_sample: second, last_column: second }
    }

    pub fn sample(&mut self) -> &Self {
        if self.last_sample.time.elapsed() >= SHORTEST {
            let counters = Counters::read();
            self.latest = counters.since(&self.last_sample);
            self.last_sample = counters;
        }
        if self.last_sample.time >= self.last_column.time + COLUMN - SHORTEST {
            if self.history.len() == COLUMNS {
                self.history.pop_front();
            }
            self.history.push_back(self.last_sample.since(&self.last_column));
            self.last_column = self.last_sample;
        }
        self
    }

    /// Returns when to come again.
    pub fn keep_history(&mut self) -> Instant {
        if self.last_column.time.elapsed() >= COLUMN - SHORTEST {
            self.sample();
        }
        self.last_column.time + COLUMN
    }
}

impl Counters {
    fn read() -> Self {
        Self { time: Instant::now(), processor: processor_ticks(), traffic: bytes_moved() }
    }

    /// A counter that has gone back, as when an interface is removed, counts as at rest.
    fn since(&self, earlier: &Self) -> Rates {
        let growth = |now: Option<[u64; 2]>, then: Option<[u64; 2]>| {
            let (now, then) = now.zip(then)?;
            Some([0, 1].map(|index| now[index].saturating_sub(then[index]) as f64))
        };
        let ticks = growth(self.processor, earlier.processor).filter(|[_, all]| *all > 0.0);
        let seconds = (self.time - earlier.time).as_secs_f64();
        Rates {
            processor: ticks.map(|[at_work, all]| (at_work / all).min(1.0)),
            traffic: growth(self.traffic, earlier.traffic).map(|all| all.map(|n| n / seconds)),
        }
    }
}

fn processor_ticks() -> Option<[u64; 2]> {
    let time = KernelStats::current().ok()?.total;
    let interrupts = time.irq.unwrap_or(0) + time.softirq.unwrap_or(0);
    let at_work = time.user + time.nice + time.system + interrupts + time.steal.unwrap_or(0);
    Some([at_work, at_work + time.idle + time.iowait.unwrap_or(0)])
}

/// Bridges, tunnels and containers pass on what a real interface has counted already, so they count
/// only if there is none.
fn bytes_moved() -> Option<[u64; 2]> {
    let interfaces = procfs::net::dev_status().ok()?.into_values();
    let (real, others): (Vec<_>, Vec<_>) = interfaces
        .filter(|interface| interface.name != "lo")
        .partition(|it| Path::new("/sys/class/net").join(&it.name).join("device").exists());
    let counted = if real.is_empty() { others } else { real };
    let bytes = counted.iter().map(|interface| [interface.recv_bytes, interface.sent_bytes]);
    bytes.reduce(|sum, more| [sum[0] + more[0], sum[1] + more[1]])
}
