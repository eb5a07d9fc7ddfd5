//! When one panel is due to be painted, repaired, or tried again after a failure.

use std::io;
use std::time::{Duration, Instant};

use super::shift::PixelShift;
use super::source::{CurrentFrame, FrameSource, PaintEvent, Version};
use crate::controller::panel::{Panel, RepairProgress};
use crate::hal::clock::Clock;
use crate::screen::frame::{Frame, FrameData};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// One panel, with the source of its frames and the times at which it next needs the bus.
pub struct PanelTask {
    panel: Panel,
    source: Box<dyn FrameSource>,
    /// The time between repairs, if there are to be any.
    heal_every: Option<Duration>,
    shift: Option<PixelShift>,
    state: TaskState,
}

/// Whether a panel works.
#[derive(Clone, Copy)]
enum TaskState {
    /// The panel must be initialised: at first, and after a failure.
    Down { retry_at: Option<Instant> },
    /// The panel shows this version.
    Up { shown: Version, changes_at: Option<Instant>, repair_at: Option<Instant> },
}

impl PanelTask {
    pub fn new(panel: Panel, source: Box<dyn FrameSource>, heal_every: Option<Duration>) -> Self {
        Self { panel, source, heal_every, shift: None, state: TaskState::Down { retry_at: None } }
    }

    /// Makes the picture move by a pixel after each `period`, if there is one.
    pub fn with_shift(self, period: Option<Duration>) -> Self {
        Self { shift: period.map(PixelShift::new), ..self }
    }

    pub(super) fn is_initialised(&self) -> bool {
        matches!(self.state, TaskState::Up { .. })
    }

    /// When a frame must next be sent, if ever.
    pub(super) fn paint_due(&self, now: Instant) -> Option<Instant> {
        match self.state {
            TaskState::Down { retry_at } => Some(retry_at.unwrap_or(now)),
            TaskState::Up { shown, changes_at, .. } if shown == self.source.version() => changes_at,
            TaskState::Up { .. } => Some(now),
        }
    }

    /// When the next repair starts. While one is running, that time is in the past.
    pub(super) fn repair_due(&self) -> Option<Instant> {
        match self.state {
            TaskState::Down { .. } => None,
            TaskState::Up { repair_at, .. } => repair_at,
        }
    }

    /// Sends the current frame, after initialising the panel if need be.
    pub(super) fn paint(&mut self, clock: &dyn Clock) {
        let CurrentFrame { mut frame, version, changes_at } = self.source.frame(clock.now());
        let moves_at = self.shift_picture(&mut frame, clock.now());
        let changes_at = [changes_at, moves_at].into_iter().flatten().min();
        if let Err(error) = self.panel.show(&frame) {
            return self.fail(error, clock);
        }
        let repair_at = self.repair_due().or(self.next_repair(clock));
        self.state = TaskState::Up { shown: version, changes_at, repair_at };
        self.source.report(PaintEvent::Shown(version));
    }

    /// Applies `shift_every` to a frame, and returns when the picture next moves.
    fn shift_picture(&mut self, frame: &mut Frame, now: Instant) -> Option<Instant> {
        let is_visible = frame.is_visible(self.panel.module());
        let FrameData::Pixels(pixels) = &mut frame.data else { return None };
        let moves_at = self.shift.as_mut()?.apply(pixels, now);
        if is_visible { moves_at } else { None }
    }

    /// Runs one step of a repair.
    pub(super) fn repair(&mut self, clock: &dyn Clock) {
        match self.panel.repair() {
            Ok(RepairProgress::Continues) => {}
            Ok(RepairProgress::Done { damaged_bytes }) => {
                let next = self.next_repair(clock);
                if let TaskState::Up { repair_at, .. } = &mut self.state {
                    *repair_at = next;
                }
                self.source.report(PaintEvent::Repaired { damaged_bytes });
            }
            Err(error) => self.fail(error, clock),
        }
    }

    fn next_repair(&self, clock: &dyn Clock) -> Option<Instant> {
        clock.now().checked_add(self.heal_every?)
    }

    fn fail(&mut self, error: io::Error, clock: &dyn Clock) {
        self.state = TaskState::Down { retry_at: Some(clock.now() + RETRY_INTERVAL) };
        self.source.report(PaintEvent::Failed(error));
    }
}
