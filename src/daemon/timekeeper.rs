//! The thread for all that happens by the clock but painting: timers, saves, the greeting, and
//! systemd's watchdog.

use std::time::{Duration, Instant};

use sd_notify::NotifyState;

use super::store::Store;
use super::{greeting, systemd};
use crate::config::DisplayConfig;
use crate::files::SharedFiles;
use crate::sync::Activity;

/// How often the greeting looks for a new address.
const GREETING_PERIOD: Duration = Duration::from_secs(1);
/// The slowest job there is, a 240x128 at the largest `wait_scale`, takes about 3 s.
const STUCK: Duration = Duration::from_secs(10);

struct Kept {
    name: String,
    files: SharedFiles,
    /// Until it needs no more updates.
    hello: Option<String>,
}

pub struct Timekeeper {
    displays: Vec<Kept>,
    store: Store,
    next_greeting: Instant,
    watchdog: Option<Watchdog>,
}

struct Watchdog {
    period: Duration,
    next: Instant,
    watched: Vec<(String, Activity)>,
}

impl Timekeeper {
    pub fn new<'a>(
        displays: impl Iterator<Item = (&'a DisplayConfig, &'a SharedFiles)>,
        store: Store,
    ) -> Self {
        let now = Instant::now();
        let displays = displays.map(|(display, files)| Kept {
            name: display.name.clone(),
            files: files.clone(),
            hello: display.hello.clone(),
        });
        let watchdog = sd_notify::watchdog_enabled().map(|limit| Watchdog {
            period: limit / 3,
            next: now,
            watched: Vec::new(),
        });
        Self { displays: displays.collect(), store, next_greeting: now, watchdog }
    }

    /// systemd's watchdog, if there is one, is fed only while this thread is not stuck.
    pub fn watch(&mut self, thread: String, activity: Activity) {
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.watched.push((thread, activity));
        }
    }

    /// Does what is due, and returns when to come again.
    pub fn step(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let greeting = self.greet(now);
        let watchdog = self.watchdog.as_mut().map(|watchdog| watchdog.feed(now));
        let tick = |Kept { name, files, .. }: &Kept| {
            let due = files.update(|files| files.take_due_saves(now));
            let warning = due.screen.and_then(|screen| self.store.save_screen(name, &screen));
            let saved =
                due.calibration.map(|calibration| self.store.save_calibration(name, calibration));
            files.update(|files| {
                if let Some(warning) = warning {
                    files.warn(&warning);
                }
                if let Some(outcome) = saved {
                    files.calibration_saved(outcome);
                }
                files.tick(now)
            })
        };
        self.displays.iter().map(tick).chain([greeting, watchdog]).flatten().min()
    }

    /// Once the files have stopped, all that is unsaved is due.
    pub fn finish(mut self) {
        self.step();
    }

    fn greet(&mut self, now: Instant) -> Option<Instant> {
        if now >= self.next_greeting {
            for Kept { files, hello, .. } in &mut self.displays {
                hello.take_if(|hello| {
                    let text = greeting::fill_in(hello);
                    !(files.update(|files| files.greet(&text, now)) && greeting::can_change(hello))
                });
            }
            self.next_greeting = now + GREETING_PERIOD;
        }
        self.displays.iter().any(|display| display.hello.is_some()).then_some(self.next_greeting)
    }
}

impl Watchdog {
    fn feed(&mut self, now: Instant) -> Instant {
        if now >= self.next {
            match self.stuck(now) {
                Some(name) => log::error!("{name} is stuck; systemd will restart the service"),
                None => systemd::notify(&[NotifyState::Watchdog]),
            }
            self.next = now + self.period;
        }
        self.next
    }

    fn stuck(&self, now: Instant) -> Option<&str> {
        self.watched
            .iter()
            .find(|(_, activity)| activity.busy_for(now) > STUCK)
            .map(|(name, _)| name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_is_stuck_only_if_one_job_takes_too_long() {
        let (mount, painter, now) = (Activity::default(), Activity::default(), Instant::now());
        let watched = vec![("mount".into(), mount), ("painter".into(), painter.clone())];
        let (watchdog, later) = (Watchdog { period: STUCK, next: now, watched }, now + 100 * STUCK);
        painter.during(|| {
            assert_eq!((watchdog.stuck(now), watchdog.stuck(later)), (None, Some("painter")))
        });
        assert_eq!(watchdog.stuck(later), None);
    }
}
