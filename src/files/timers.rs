//! What happens by the clock: the commit after a writer's pause, and a page's turn or expiry.

use std::time::Instant;

use super::Files;
use super::handle::Handle;
use super::node::{Folder, Node};
use super::writer::Writer;

impl Files {
    /// Does what is due, and returns when to call again.
    pub fn tick(&mut self, now: Instant) -> Option<Instant> {
        let is_due = |writer: &&Writer| writer.commit_deadline().is_some_and(|due| due <= now);
        let due: Vec<Handle> = self.open.writers().filter(is_due).map(Writer::handle).collect();
        for handle in due {
            self.commit(handle, now);
        }
        for page in self.display.tick(now) {
            self.note_change(Node::Folder(Folder::Page(page)), now);
        }
        self.next_tick = self.next_deadline();
        self.next_tick
    }

    /// Wakes the timer thread if it would oversleep, and only then, so that a flood does not.
    pub(super) fn schedule_tick(&mut self) {
        let Some(deadline) = self.next_deadline() else { return };
        if self.next_tick.is_none_or(|planned| deadline < planned) {
            self.next_tick = Some(deadline);
            self.config.wake_timer.notify();
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let commits = self.open.writers().filter_map(Writer::commit_deadline);
        commits.chain(self.display.next_tick()).chain(self.saves.next_deadline()).min()
    }
}
