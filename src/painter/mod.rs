//! The painter of one bus: it sends each display's newest frame, runs its repairs, and reports.

mod shift;
mod source;
mod task;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

pub use source::{CurrentFrame, FrameSource, PaintEvent, Version};
pub use task::PanelTask;

use crate::hal::clock::Clock;

/// Shares one bus, and one thread, among the displays that are on it.
pub struct Painter {
    /// One task for each display. The one that was served last is at the back.
    tasks: Vec<PanelTask>,
    clock: Arc<dyn Clock>,
    /// No frame is sent before this time. Painting spins, so it rests for as long as it has worked.
    rests_until: Instant,
}

impl Painter {
    pub fn new(tasks: Vec<PanelTask>, clock: Arc<dyn Clock>) -> Self {
        Self { tasks, rests_until: clock.now(), clock }
    }

    /// Sends one frame or one step of a repair, if any is due. A frame goes ahead of a repair.
    ///
    /// Returns when to call again, unless a screen changes before then.
    pub fn step(&mut self) -> Option<Instant> {
        let now = self.clock.now();
        let is_due = |time: Option<Instant>| time.is_some_and(|time| time <= now);
        let paint_due = |task: &PanelTask| Some(task.paint_due(now)?.max(self.rests_until));
        let paints: Vec<Option<Instant>> = self.tasks.iter().map(paint_due).collect();
        if let Some(index) = paints.iter().copied().position(is_due) {
            self.paint(index, now);
            return Some(now);
        }
        let repairs = self.tasks.iter_mut().filter(|task| is_due(task.repair_due()));
        if let Some(task) = repairs.min_by_key(|task| task.repair_due()) {
            task.repair(&*self.clock);
            return Some(now);
        }
        paints.into_iter().chain(self.tasks.iter().map(PanelTask::repair_due)).flatten().min()
    }

    /// Sends whatever has not been sent yet, with no rest.
    pub fn finish(mut self) {
        for task in &mut self.tasks {
            if task.paint_due(self.clock.now()).is_some() {
                task.paint(&*self.clock);
            }
        }
    }

    fn paint(&mut self, index: usize, start: Instant) {
        let task = &mut self.tasks[index];
        // Initialisation is mostly sleep, and so needs no rest after it.
        let needs_rest = task.is_initialised();
        task.paint(&*self.clock);
        if needs_rest {
            let end = self.clock.now();
            self.rests_until = end + (end - start);
        }
        self.tasks[index..].rotate_left(1);
    }
}
