//! The painter of one bus: it shows each display's newest frame, repairs the glass, and reports.

#[cfg(test)]
mod tests;

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::controller::panel::{Panel, Progress};
use crate::hal::clock::Clock;
use crate::screen::frame::Frame;

/// Counts the changes to a screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u64);

/// Where a display's frames come from.
pub trait FrameSource: Send {
    fn version(&self) -> Version;

    /// The frame for this moment, and when it will next change by itself.
    fn frame(&self, now: Instant) -> (Frame, Version, Option<Instant>);

    fn report(&self, outcome: PaintEvent);
}

#[derive(Debug)]
pub enum PaintEvent {
    Shown(Version),
    Repaired { damaged_bytes: usize },
    Failed(io::Error),
}

const RETRY: Duration = Duration::from_secs(1);

/// A panel with the source of its frames.
pub struct PanelTask {
    panel: Panel,
    source: Box<dyn FrameSource>,
    heal_every: Option<Duration>,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    /// Not set up: at first, and after a failure.
    Down {
        retry: Option<Instant>,
    },
    Up {
        shown: Version,
        changes: Option<Instant>,
        repair: Option<Instant>,
    },
}

impl PanelTask {
    pub fn new(panel: Panel, source: Box<dyn FrameSource>, heal_every: Option<Duration>) -> Self {
        Self { panel, source, heal_every, state: State::Down { retry: None } }
    }

    fn paint_due(&self, now: Instant) -> Option<Instant> {
        match self.state {
            State::Down { retry } => Some(retry.unwrap_or(now)),
            State::Up { shown, changes, .. } => {
                if shown == self.source.version() {
                    changes
                } else {
                    Some(now)
                }
            }
        }
    }

    fn repair_due(&self) -> Option<Instant> {
        match self.state {
            State::Down { .. } => None,
            State::Up { repair, .. } => repair,
        }
    }

    fn next_repair(&self, clock: &dyn Clock) -> Option<Instant> {
        self.heal_every.and_then(|period| clock.now().checked_add(period))
    }

    fn paint(&mut self, clock: &dyn Clock) {
        let (frame, shown, changes) = self.source.frame(clock.now());
        match self.panel.show(&frame) {
            Ok(()) => {
                self.state = State::Up {
                    shown,
                    changes,
                    repair: self.repair_due().or(self.next_repair(clock)),
                };
                self.source.report(PaintEvent::Shown(shown));
            }
            Err(error) => self.fail(error, clock),
        }
    }

    fn repair(&mut self, clock: &dyn Clock) {
        match self.panel.repair() {
            Ok(Progress::Continues) => {}
            Ok(Progress::Done { damaged_bytes }) => {
                let next = self.next_repair(clock);
                if let State::Up { repair, .. } = &mut self.state {
                    *repair = next;
                }
                self.source.report(PaintEvent::Repaired { damaged_bytes });
            }
            Err(error) => self.fail(error, clock),
        }
    }

    fn fail(&mut self, error: io::Error, clock: &dyn Clock) {
        self.state = State::Down { retry: Some(clock.now() + RETRY) };
        self.source.report(PaintEvent::Failed(error));
    }
}

pub struct Painter {
    /// Whoever was served last is at the back.
    displays: Vec<PanelTask>,
    clock: Arc<dyn Clock>,
    /// Painting spins, so under a flood it rests as long as it has worked.
    rests_until: Instant,
}

impl Painter {
    pub fn new(displays: Vec<PanelTask>, clock: Arc<dyn Clock>) -> Self {
        Self { displays, rests_until: clock.now(), clock }
    }

    /// Does one short job if any is due, and returns when to come again, unless a screen changes.
    pub fn step(&mut self) -> Option<Instant> {
        let (clock, now) = (&*self.clock, self.clock.now());
        let paints: Vec<_> = self
            .displays
            .iter()
            .map(|display| Some(display.paint_due(now)?.max(self.rests_until)))
            .collect();
        let is_due = |time: Option<Instant>| time.is_some_and(|time| time <= now);

        if let Some(index) = paints.iter().copied().position(is_due) {
            let display = &mut self.displays[index];
            // Setting up is mostly sleep, and earns no rest.
            let was_up = matches!(display.state, State::Up { .. });
            display.paint(clock);
            if was_up {
                self.rests_until = clock.now() + (clock.now() - now);
            }
            self.displays[index..].rotate_left(1);
        } else if let Some(display) = self
            .displays
            .iter_mut()
            .filter(|display| is_due(display.repair_due()))
            .min_by_key(|display| display.repair_due())
        {
            display.repair(clock);
        } else {
            return paints
                .into_iter()
                .chain(self.displays.iter().map(PanelTask::repair_due))
                .flatten()
                .min();
        }
        Some(now)
    }

    /// Shows whatever has not been shown yet, with no rest.
    pub fn finish(mut self) {
        for display in &mut self.displays {
            if display.paint_due(self.clock.now()).is_some() {
                display.paint(&*self.clock);
            }
        }
    }
}
