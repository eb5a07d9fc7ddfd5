//! `sleep_after`: the backlight goes out when nobody has used the display for a while.

use std::time::{Duration, Instant};

use super::Display;
use crate::screen::frame::Brightness;

/// Measures how long a display has not been used.
pub(super) struct SleepTimer {
    timeout: Duration,
    last_use: Instant,
}

impl Display {
    /// Makes the display sleep after it has not been used for `timeout`, if there is one.
    pub fn with_sleep_timeout(mut self, timeout: Option<Duration>, now: Instant) -> Self {
        self.sleep_timer = timeout.map(|timeout| SleepTimer { timeout, last_use: now });
        self
    }

    /// Notes that somebody has used the display. Returns whether it was asleep.
    pub fn wake(&mut self, now: Instant) -> bool {
        let was_asleep = self.is_asleep(now);
        if let Some(timer) = &mut self.sleep_timer {
            timer.last_use = now;
        }
        was_asleep
    }

    /// When the display falls or fell asleep. It never does while the backlight is set to off.
    pub(super) fn sleep_deadline(&self) -> Option<Instant> {
        let timer = self.sleep_timer.as_ref()?;
        if self.state.backlight == Brightness::OFF {
            return None;
        }
        timer.last_use.checked_add(timer.timeout)
    }

    pub(super) fn is_asleep(&self, now: Instant) -> bool {
        self.sleep_deadline().is_some_and(|deadline| deadline <= now)
    }
}
