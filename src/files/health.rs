//! What has gone wrong, for `status` and the log.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use std::{fmt, io};

use crate::screen::text::printable;

/// A piece of a display's hardware that can have a fault of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Component {
    Display,
    Touch,
    Buttons,
    Knob,
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Display => "display",
            Self::Touch => "touch",
            Self::Buttons => "buttons",
            Self::Knob => "knob",
        })
    }
}

/// One display's faults, last error and counters, which `status` reports.
#[derive(Default)]
pub struct Health {
    /// The display's name, for the log.
    name: String,
    faults: BTreeSet<Component>,
    limiter: RateLimiter,
    pub last_error: String,
    /// How many frames have been painted.
    pub frames: u64,
    /// How many repairs have run.
    pub heals: u64,
    /// How many bytes of the module's RAM the repairs have found to be wrong.
    pub damaged_bytes: u64,
}

impl Health {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_faulty(&self, component: Component) -> bool {
        self.faults.contains(&component)
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Notes whether a component has just worked.
    ///
    /// The log gets a line for a fault and one for the recovery, however many retries lie between.
    pub fn record(&mut self, component: Component, result: io::Result<()>) {
        match result {
            Ok(()) if self.faults.remove(&component) => {
                log::info!("{}: {component} works again", self.name)
            }
            Ok(()) => {}
            Err(error) => {
                self.last_error = printable(&format!("{component}: {error}"));
                if self.faults.insert(component) {
                    log::error!("{}: {}; trying again every second", self.name, self.last_error);
                }
            }
        }
    }

    /// Puts a warning in `last_error` and in the log.
    ///
    /// A script that repeats its mistake in a loop is logged once, and several that take turns
    /// only now and then.
    pub fn warn(&mut self, message: &str) {
        let message = printable(message);
        if message == self.last_error {
            return;
        }
        match self.limiter.take(Instant::now()) {
            Some(0) => log::warn!("{}: {message}", self.name),
            Some(suppressed) => {
                log::warn!("{}: {message} ({suppressed} before it not logged)", self.name)
            }
            None => {}
        }
        self.last_error = message;
    }
}

/// Allows ten lines in the log at once, and then one a minute.
#[derive(Default)]
struct RateLimiter {
    /// When the lines so far would have been logged, at one every [`Self::INTERVAL`].
    busy_until: Option<Instant>,
    /// How many lines have been left out since the last one that was logged.
    suppressed: u64,
}

impl RateLimiter {
    const INTERVAL: Duration = Duration::from_secs(60);
    const BURST_TIME: Duration = Duration::from_secs(600);

    /// If a line may be logged now, returns how many were left out before it.
    fn take(&mut self, now: Instant) -> Option<u64> {
        let busy_until = self.busy_until.unwrap_or(now).max(now) + Self::INTERVAL;
        if busy_until > now + Self::BURST_TIME {
            self.suppressed += 1;
            return None;
        }
        self.busy_until = Some(busy_until);
        Some(std::mem::take(&mut self.suppressed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_warnings_gets_ten_lines_and_then_one_a_minute() {
        let start = Instant::now();
        let mut limiter = RateLimiter::default();
        let each_second = (0..=120).map(|second| start + Duration::from_secs(second));
        let lines: Vec<u64> = each_second.filter_map(|now| limiter.take(now)).collect();
        assert_eq!(lines, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 50, 59]);
    }
}
