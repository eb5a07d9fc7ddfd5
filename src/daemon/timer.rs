//! The thread for all that happens by the clock, except painting: the files' timers, the saves, the
//! greeting, and systemd's watchdog.

use std::time::{Duration, Instant};

use super::greeting;
use super::store::Store;
use super::watchdog::Watchdog;
use crate::config::DisplayConfig;
use crate::display::page_id::PageId;
use crate::files::SharedFiles;
use crate::sync::Activity;

/// How often the greeting looks for a new address or host name.
const GREETING_PERIOD: Duration = Duration::from_secs(1);
/// How often it does so while other pages cover it, as the dashboard may for years.
const COVERED_GREETING_PERIOD: Duration = Duration::from_secs(10);

/// The state of the timer thread, of which the daemon has one for all its displays.
pub struct TimerThread {
    displays: Vec<TimedDisplay>,
    store: Store,
    next_greeting: Instant,
    watchdog: Option<Watchdog>,
}

/// What the timer thread keeps for one display.
struct TimedDisplay {
    name: String,
    files: SharedFiles,
    /// The template of the greeting, for as long as that may need to be shown again.
    hello: Option<String>,
}

impl TimerThread {
    pub fn new<'a>(
        displays: impl Iterator<Item = (&'a DisplayConfig, &'a SharedFiles)>,
        store: Store,
    ) -> Self {
        let now = Instant::now();
        let displays = displays.map(|(display, files)| TimedDisplay {
            name: display.name.clone(),
            files: files.clone(),
            hello: display.hello.clone(),
        });
        let watchdog = Watchdog::from_environment(now);
        Self { displays: displays.collect(), store, next_greeting: now, watchdog }
    }

    /// Stops feeding systemd's watchdog, if there is one, whenever this other thread is stuck.
    pub fn watch(&mut self, thread: String, activity: Activity) {
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.watch(thread, activity);
        }
    }

    /// Does what is due, and returns when to call again.
    pub fn step(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let mut deadlines = vec![self.greet(now)];
        deadlines.push(self.watchdog.as_mut().map(|watchdog| watchdog.feed(now)));
        for display in &self.displays {
            display.save(&mut self.store, now);
            deadlines.push(display.files.update(|files| files.tick(now)));
        }
        deadlines.into_iter().flatten().min()
    }

    /// Saves all that is unsaved. The files must have been stopped, which makes that due.
    pub fn finish(mut self) {
        self.step();
    }

    /// Brings the greetings up to date if that is due, and returns when it next is.
    fn greet(&mut self, now: Instant) -> Option<Instant> {
        if now >= self.next_greeting {
            for display in &mut self.displays {
                display.greet(now);
            }
            let any_shows = self.displays.iter().any(TimedDisplay::shows_its_greeting);
            let period = if any_shows { GREETING_PERIOD } else { COVERED_GREETING_PERIOD };
            self.next_greeting = now + period;
        }
        self.displays.iter().any(|display| display.hello.is_some()).then_some(self.next_greeting)
    }
}

impl TimedDisplay {
    fn shows_its_greeting(&self) -> bool {
        self.hello.is_some() && self.files.lock().display().page_id() == PageId::MAIN
    }

    fn greet(&mut self, now: Instant) {
        let Some(template) = &self.hello else { return };
        let text = greeting::fill_in(template);
        let still_shows = self.files.update(|files| files.greet(&text, now));
        if !still_shows || !greeting::can_change(template) {
            self.hello = None;
        }
    }

    /// Saves what is due. The files are not locked while the disk is written.
    fn save(&self, store: &mut Store, now: Instant) {
        let due = self.files.update(|files| files.take_due_saves(now));
        if let Some(warning) = due.screen.and_then(|screen| store.save_screen(&self.name, &screen))
        {
            self.files.update(|files| files.warn(&warning));
        }
        if let Some(calibration) = due.calibration {
            let result = store.save_calibration(&self.name, calibration);
            self.files.update(|files| files.calibration_saved(result));
        }
    }
}
