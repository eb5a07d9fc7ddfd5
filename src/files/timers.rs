//! What happens by the clock: a pause in a writer's output, a page's turn, a save.

use std::time::{Duration, Instant};

use super::Files;
use super::node::{Folder, Node, PageFile};
use super::parser::WriteMode;
use crate::display::state::State;
use crate::input::calibration::Calibration;

/// A writer that is quiet for this long has finished its message.
const PAUSE: Duration = Duration::from_millis(50);
/// One that is never quiet is shown this often.
const LONGEST_WAIT: Duration = Duration::from_millis(250);
/// `{ hostname; uptime; } > text` starts a process for each line, which is slow on a Pi Zero.
const FIRST_MESSAGE: Duration = Duration::from_secs(1);
const SAVE_DELAY: Duration = Duration::from_millis(500);

/// When a file that stays open is published.
pub struct Timer {
    /// The first and the last write that have not been published.
    writes: Option<(Instant, Instant)>,
    /// What has longer than usual to be finished.
    awaited: Option<First>,
}

#[derive(Clone, Copy, PartialEq)]
enum First {
    Screen,
    Line,
}

impl Timer {
    pub fn new(node: Node, start: WriteMode) -> Self {
        let awaited = match node {
            Node::Page(_, PageFile::Fb | PageFile::Image) => None,
            Node::Page(_, PageFile::Text) if start != WriteMode::Appending => Some(First::Screen),
            _ => Some(First::Line),
        };
        Self { writes: None, awaited }
    }

    pub fn wrote(&mut self, now: Instant, ends_a_line: bool) {
        self.writes = Some((self.unpublished_since().unwrap_or(now), now));
        if ends_a_line && self.awaited == Some(First::Line) {
            self.awaited = None;
        }
    }

    pub fn unpublished_since(&self) -> Option<Instant> {
        self.writes.map(|(first, _)| first)
    }

    fn due(&self) -> Option<Instant> {
        let (first, last) = self.writes?;
        Some(match self.awaited {
            Some(_) => first + FIRST_MESSAGE,
            None => (last + PAUSE).min(first + LONGEST_WAIT),
        })
    }

    pub fn stop(&mut self) {
        if self.writes.take().is_some() {
            self.awaited = None;
        }
    }
}

/// When each thing that has changed is to be stored.
pub struct Unsaved {
    screen: Option<Instant>,
    calibration: Option<Instant>,
    /// Whether the newest calibration could be stored; none until that is known.
    pub is_calibration_stored: Option<bool>,
}

impl Unsaved {
    pub const NOTHING: Self =
        Self { screen: None, calibration: None, is_calibration_stored: Some(true) };

    pub fn screen_changed(&mut self, now: Instant) {
        self.screen.get_or_insert(now + SAVE_DELAY);
    }

    pub fn calibration_changed(&mut self, now: Instant) {
        (self.calibration, self.is_calibration_stored) = (Some(now), None);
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
        for page in self.display.tick(now) {
            self.changed(Node::Folder(Folder::Page(page)), now);
        }
        self.next_tick = self.next_due();
        self.next_tick
    }

    /// What is due to be stored. After [`Self::stop`], everything that has changed is.
    pub fn take_unsaved(&mut self, now: Instant) -> (Option<State>, Option<Calibration>) {
        let is_due = |due: &mut Instant| *due <= now || self.has_stopped;
        let state = self.display.state();
        let screen = self.unsaved.screen.take_if(is_due).map(|_| state.clone());
        (screen, self.unsaved.calibration.take_if(is_due).map(|_| state.calibration))
    }

    /// Says how storing the calibration that was last taken has gone.
    pub fn calibration_saved(&mut self, outcome: Result<(), String>) {
        if self.unsaved.calibration.is_none() {
            self.unsaved.is_calibration_stored = Some(outcome.is_ok());
        }
        if let Err(warning) = outcome {
            self.warn(&warning);
        }
    }

    /// Wakes the timekeeper only if it would oversleep, so that a flood of writes does not.
    pub(super) fn schedule_tick(&mut self) {
        if let Some(due) =
            self.next_due().filter(|&due| self.next_tick.is_none_or(|next| due < next))
        {
            self.next_tick = Some(due);
            self.setup.timekeeper.notify();
        }
    }

    fn next_due(&self) -> Option<Instant> {
        let drafts = self.open.values().map(|file| file.writer.as_ref()?.timer.due());
        drafts
            .chain([self.display.next_tick(), self.unsaved.screen, self.unsaved.calibration])
            .flatten()
            .min()
    }
}
