//! A moment as several clocks tell it, so that times can be passed on to the next daemon.

use std::time::{Duration, Instant, SystemTime};

use nix::time::{ClockId, clock_gettime};

/// One moment on three clocks. An [`Instant`] by itself means nothing to another process.
#[derive(Clone, Copy)]
pub struct Timestamp {
    pub instant: Instant,
    /// `CLOCK_MONOTONIC` in seconds, which starts anew at boot and is never stepped.
    pub monotonic: f64,
    /// Unix time in seconds, which NTP steps on a board that has no real-time clock.
    pub unix: f64,
}

impl Timestamp {
    pub fn now() -> Self {
        let monotonic = clock_gettime(ClockId::CLOCK_MONOTONIC).map(Duration::from);
        let unix = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        Self {
            instant: Instant::now(),
            monotonic: monotonic.unwrap_or_default().as_secs_f64(),
            unix: unix.unwrap_or_default().as_secs_f64(),
        }
    }
}
