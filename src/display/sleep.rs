//! `sleep_after` and `night`: the backlight goes out when nobody has used the display for a while.

use std::time::{Duration, Instant};

use super::Display;
use crate::screen::frame::Brightness;

/// The longest that an unused display stays awake at night.
const NIGHT_TIMEOUT: Duration = Duration::from_secs(10);

/// Measures how long a display has not been used.
pub(super) struct SleepTimer {
    /// The value of `sleep_after`.
    timeout: Option<Duration>,
    is_night: bool,
    last_use: Instant,
}

impl SleepTimer {
    pub fn new(now: Instant) -> Self {
        Self { timeout: None, is_night: false, last_use: now }
    }

    fn deadline(&self) -> Option<Instant> {
        let night_timeout = self.is_night.then_some(NIGHT_TIMEOUT);
        let timeout = [self.timeout, night_timeout].into_iter().flatten().min()?;
        self.last_use.checked_add(timeout)
    }
}

impl Display {
    /// Makes the display sleep after it has not been used for `timeout`, if there is one.
    pub fn with_sleep_timeout(mut self, timeout: Option<Duration>) -> Self {
        self.sleep_timer.timeout = timeout;
        self
    }

    /// Notes whether it is night, and wakes the display when that ends. Returns whether it is news.
    pub fn set_night(&mut self, is_night: bool, now: Instant) -> bool {
        if self.sleep_timer.is_night == is_night {
            return false;
        }
        self.sleep_timer.is_night = is_night;
        if !is_night {
            self.wake(now);
        }
        true
    }

    /// Notes that somebody has used the display. Returns whether it was asleep.
    pub fn wake(&mut self, now: Instant) -> bool {
        let was_asleep = self.is_asleep(now);
        self.sleep_timer.last_use = now;
        was_asleep
    }

    /// When the display falls or fell asleep. It never does while the backlight is set to off.
    pub(super) fn sleep_deadline(&self) -> Option<Instant> {
        if self.state.backlight == Brightness::OFF {
            return None;
        }
        self.sleep_timer.deadline()
    }

    pub(super) fn is_asleep(&self, now: Instant) -> bool {
        self.sleep_deadline().is_some_and(|deadline| deadline <= now)
    }
}
