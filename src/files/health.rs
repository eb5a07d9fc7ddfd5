//! What has gone wrong, for `status` and the log.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use std::{fmt, io};

use crate::screen::text::printable;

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

#[derive(Default)]
pub struct Health {
    /// The display's, for the log.
    name: String,
    faults: BTreeSet<Component>,
    limiter: RateLimiter,
    pub last_error: String,
    pub frames: u64,
    pub heals: u64,
    pub damaged_bytes: u64,
}

impl Health {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_faulty(&self, part: Component) -> bool {
        self.faults.contains(&part)
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// The log gets a line for a fault and one for the recovery, however many retries lie between.
    pub fn record(&mut self, part: Component, outcome: io::Result<()>) {
        match outcome {
            Ok(()) if self.faults.remove(&part) => log::info!("{}: {part} works again", self.name),
            Ok(()) => {}
            Err(error) => {
                self.last_error = printable(&format!("{part}: {error}"));
                if self.faults.insert(part) {
                    log::error!("{}: {}; trying again every second", self.name, self.last_error);
                }
            }
        }
    }

    /// A script that repeats its mistake in a loop is logged once, and several that take turns
    /// only now and then.
    pub fn warn(&mut self, message: &str) {
        let message = printable(message);
        if message == self.last_error {
            return;
        }
        match self.limiter.take(Instant::now()) {
            Some(0) => log::warn!("{}: {message}", self.name),
            Some(left_out) => {
                log::warn!("{}: {message} ({left_out} before it not logged)", self.name)
            }
            None => {}
        }
        self.last_error = message;
    }
}

/// Ten lines of the log at once, and then one a minute.
#[derive(Default)]
struct RateLimiter {
    /// When the lines so far will have been paid for.
    paid: Option<Instant>,
    left_out: u64,
}

impl RateLimiter {
    const COST: Duration = Duration::from_secs(60);
    const CREDIT: Duration = Duration::from_secs(600);

    /// If a line may be logged, how many were left out before it.
    fn take(&mut self, now: Instant) -> Option<u64> {
        let paid = self.paid.unwrap_or(now).max(now) + Self::COST;
        if paid > now + Self::CREDIT {
            self.left_out += 1;
            return None;
        }
        self.paid = Some(paid);
        Some(std::mem::take(&mut self.left_out))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_complaints_gets_ten_lines_and_then_one_a_minute() {
        let (start, mut limiter) = (Instant::now(), RateLimiter::default());
        let each_second = (0..=120).map(|second| start + Duration::from_secs(second));
        let lines: Vec<u64> = each_second.filter_map(|now| limiter.take(now)).collect();
        assert_eq!(lines, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 50, 59]);
    }
}
