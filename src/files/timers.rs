//! What happens by the clock: a pause in a writer's output, the end of an alert, a save.

use std::time::{Duration, Instant};

use super::Files;
use super::change::Change;
use crate::input::calibration::Calibration;
use crate::screen::Screen;

/// A writer that is quiet for this long has finished its message.
const PAUSE: Duration = Duration::from_millis(50);
/// One that is never quiet is shown this often.
const LONGEST_WAIT: Duration = Duration::from_millis(250);
/// `{ hostname; uptime; } > text` starts a process for each line, which is slow on a Pi Zero.
const FIRST_SCREEN: Duration = Duration::from_secs(1);
const SAVE_DELAY: Duration = Duration::from_millis(500);

/// When a file that stays open is published.
pub struct Timer {
    /// The first and the last write that have not been published.
    writes: Option<(Instant, Instant)>,
    awaits_first_screen: bool,
}

impl Timer {
    pub fn new(replaces_text: bool) -> Self {
        Self { writes: None, awaits_first_screen: replaces_text }
    }

    pub fn wrote(&mut self, now: Instant) {
        self.writes = Some((self.unpublished_since().unwrap_or(now), now));
    }

    pub fn unpublished_since(&self) -> Option<Instant> {
        self.writes.map(|(first, _)| first)
    }

    fn due(&self) -> Option<Instant> {
        let (first, last) = self.writes?;
        Some(if self.awaits_first_screen {
            first + FIRST_SCREEN
        } else {
            (last + PAUSE).min(first + LONGEST_WAIT)
        })
    }

    /// Stops the timer, and returns whether it was running.
    pub fn take(&mut self) -> bool {
        self.awaits_first_screen &= self.writes.is_none();
        self.writes.take().is_some()
    }
}

/// When each thing that has changed is to be stored.
#[derive(Default)]
pub struct Unsaved {
    screen: Option<Instant>,
    pub calibration: Option<Instant>,
}

impl Unsaved {
    pub fn screen_changed(&mut self, now: Instant) {
        self.screen.get_or_insert(now + SAVE_DELAY);
    }
}

impl Files {
    /// Does what is due, and returns when to call again.
    pub fn tick(&mut self, now: Instant) -> Option<Instant> {
        let is_due = |timer: &Timer| timer.due().is_some_and(|due| due <= now);
        let due = self
            .open
            .iter()
            .filter(|(_, file)| file.writer.as_ref().is_some_and(|writer| is_due(&writer.timer)));
        for handle in due.map(|(&handle, _)| handle).collect::<Vec<_>>() {
            self.publish(handle, now);
        }
        if self.alert_ends.is_some_and(|end| end <= now) {
            self.apply(Change::Alert(String::new()), None, now);
        }
        self.settle();
        self.next_tick = self.next_due();
        self.next_tick
    }

    /// What is due to be stored. After [`Self::stop`], everything that has changed is.
    pub fn take_unsaved(&mut self, now: Instant) -> (Option<Screen>, Option<Calibration>) {
        let is_due = |due: &mut Instant| *due <= now || self.has_stopped;
        let screen = self.unsaved.screen.take_if(is_due).map(|_| self.screen.clone());
        (screen, self.unsaved.calibration.take_if(is_due).map(|_| self.calibration))
    }

    /// Wakes the timekeeper only if it would oversleep, so that a flood of writes does not.
    pub(super) fn reschedule(&mut self) {
        if let Some(due) =
            self.next_due().filter(|&due| self.next_tick.is_none_or(|next| due < next))
        {
            self.next_tick = Some(due);
            self.setup.timekeeper.ring();
        }
    }

    fn next_due(&self) -> Option<Instant> {
        let drafts = self.open.values().map(|file| file.writer.as_ref()?.timer.due());
        drafts
            .chain([self.alert_ends, self.unsaved.screen, self.unsaved.calibration])
            .flatten()
            .min()
    }
}
