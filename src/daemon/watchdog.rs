//! Feeds systemd's watchdog for as long as no thread is stuck.

use std::time::{Duration, Instant};

use sd_notify::NotifyState;

use super::systemd;
use crate::sync::Activity;

/// A thread is stuck if one job takes this long. The slowest, a whole 240x128 at the largest
/// `wait_scale`, takes about 3 s.
const STUCK_AFTER: Duration = Duration::from_secs(10);

/// The threads that are watched, and when systemd must next hear that they are well.
pub struct Watchdog {
    period: Duration,
    next: Instant,
    /// Each thread's activity, with the name by which the log calls it.
    threads: Vec<(String, Activity)>,
}

impl Watchdog {
    /// Returns `None` unless systemd has a watchdog on this process.
    pub fn from_environment(now: Instant) -> Option<Self> {
        let limit = sd_notify::watchdog_enabled()?;
        Some(Self { period: limit / 3, next: now, threads: Vec::new() })
    }

    pub fn watch(&mut self, thread: String, activity: Activity) {
        self.threads.push((thread, activity));
    }

    /// Tells systemd that all is well, if it is and that is due. Returns when to call again.
    pub fn feed(&mut self, now: Instant) -> Instant {
        if now >= self.next {
            match self.stuck_thread(now) {
                Some(name) => log::error!("{name} is stuck; systemd will restart the service"),
                None => systemd::notify(&[NotifyState::Watchdog]),
            }
            self.next = now + self.period;
        }
        self.next
    }

    fn stuck_thread(&self, now: Instant) -> Option<&str> {
        let (name, _) =
            self.threads.iter().find(|(_, activity)| activity.busy_for(now) > STUCK_AFTER)?;
        Some(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_is_stuck_only_if_one_job_takes_too_long() {
        let now = Instant::now();
        let later = now + 100 * STUCK_AFTER;
        let painter = Activity::default();
        let mut watchdog = Watchdog { period: STUCK_AFTER, next: now, threads: Vec::new() };
        watchdog.watch("mount".into(), Activity::default());
        watchdog.watch("painter".into(), painter.clone());
        painter.during(|| {
            assert_eq!(watchdog.stuck_thread(now), None);
            assert_eq!(watchdog.stuck_thread(later), Some("painter"));
        });
        assert_eq!(watchdog.stuck_thread(later), None);
    }
}
