//! The light goes out when nobody has used the display for a while.

use std::time::{Duration, Instant};

use super::Display;
use crate::screen::frame::Brightness;

pub(super) struct Sleep {
    after: Duration,
    last_use: Instant,
}

impl Display {
    pub fn sleeping_after(mut self, after: Option<Duration>, now: Instant) -> Self {
        self.sleep = after.map(|after| Sleep { after, last_use: now });
        self
    }

    /// Notes that somebody has used it. Returns whether it was asleep.
    pub fn wake(&mut self, now: Instant) -> bool {
        let was_asleep = self.is_asleep(now);
        if let Some(sleep) = &mut self.sleep {
            sleep.last_use = now;
        }
        was_asleep
    }

    /// When the light goes out, or went. None if it never does, or is off anyway.
    pub(super) fn sleep_deadline(&self) -> Option<Instant> {
        let sleep = self.sleep.as_ref().filter(|_| self.state().backlight != Brightness::OFF)?;
        sleep.last_use.checked_add(sleep.after)
    }

    pub(super) fn is_asleep(&self, now: Instant) -> bool {
        self.sleep_deadline().is_some_and(|sleep_deadline| sleep_deadline <= now)
    }
}
