//! When the screen and the calibration are due to be saved. The daemon's timer thread saves them.

use std::time::{Duration, Instant};

use super::Files;
use crate::display::state::State;
use crate::input::calibration::Calibration;

/// The screen is saved this long after a change, so that a flood of writes costs few saves.
const SCREEN_SAVE_DELAY: Duration = Duration::from_millis(500);

/// The deadlines for saving what has changed.
#[derive(Default)]
pub struct SaveSchedule {
    screen: Option<Instant>,
    calibration: Option<Instant>,
    /// How saving the newest calibration has gone, which `fsync` on that file reports.
    pub calibration_status: SaveStatus,
}

/// Whether a file on the disk is up to date.
#[derive(Clone, Copy, Default)]
pub enum SaveStatus {
    #[default]
    Saved,
    Pending,
    Failed,
}

/// Copies of what is due to be saved, so that the lock is not held while they are written.
pub struct DueSaves {
    pub screen: Option<State>,
    pub calibration: Option<Calibration>,
}

impl SaveSchedule {
    pub fn screen_changed(&mut self, now: Instant) {
        self.screen.get_or_insert(now + SCREEN_SAVE_DELAY);
    }

    pub fn calibration_changed(&mut self, now: Instant) {
        self.calibration = Some(now);
        self.calibration_status = SaveStatus::Pending;
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        [self.screen, self.calibration].into_iter().flatten().min()
    }
}

impl Files {
    /// Takes what is due to be saved. After [`Self::stop`], everything that has changed is due.
    pub fn take_due_saves(&mut self, now: Instant) -> DueSaves {
        let is_due = |deadline: &mut Instant| *deadline <= now || self.has_stopped;
        let state = self.display.state();
        DueSaves {
            screen: self.saves.screen.take_if(is_due).map(|_| state.clone()),
            calibration: self.saves.calibration.take_if(is_due).map(|_| state.calibration),
        }
    }

    /// Notes how saving the calibration has gone. The error is a warning for the log.
    pub fn calibration_saved(&mut self, result: Result<(), String>) {
        let is_newest = self.saves.calibration.is_none();
        if is_newest {
            self.saves.calibration_status =
                if result.is_ok() { SaveStatus::Saved } else { SaveStatus::Failed };
        }
        if let Err(warning) = result {
            self.warn(&warning);
        }
    }
}
