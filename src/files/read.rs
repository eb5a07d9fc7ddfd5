//! The operations `read` and `poll`.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::events::EventQueue;
use super::handle::Handle;
use super::node::{Node, RootFile};
use super::open_files::PollWaker;

/// What `poll` finds on a file.
#[derive(Debug, PartialEq, Eq)]
pub enum Readiness {
    /// It is an event file with nothing to read yet.
    Waiting,
    Readable,
    /// It is `page`, and another page has shown since the last read.
    Changed,
}

impl Files {
    /// Reads up to `size` bytes. An event file that has no event yet fails with EAGAIN.
    pub fn read(
        &mut self,
        handle: Handle,
        offset: u64,
        size: usize,
        now: Instant,
    ) -> Result<Vec<u8>, Errno> {
        let file = self.open.get(handle)?;
        let node = file.node;
        if node.events().is_some() {
            return self.read_event(handle, size).ok_or(Errno::EAGAIN);
        }
        if self.display.state().page(node.page()).is_none() {
            return Err(Errno::ENOENT);
        }
        if offset == 0 {
            file.page_changes_seen = self.display.page_changes();
            file.snapshot = None;
        }
        let snapshot = match file.snapshot.take() {
            Some(snapshot) => snapshot,
            None => self.contents(node, now)?,
        };
        let start = offset.min(snapshot.len() as u64) as usize;
        let end = snapshot.len().min(start.saturating_add(size));
        let bytes = snapshot[start..end].to_vec();
        self.open.get(handle)?.snapshot = Some(snapshot);
        Ok(bytes)
    }

    /// Says whether a read would wait. `waker` is called whenever the answer may have changed.
    pub fn poll(&mut self, handle: Handle, waker: Option<PollWaker>) -> Readiness {
        let Ok(file) = self.open.get(handle) else { return Readiness::Readable };
        if waker.is_some() {
            file.poll_waker = waker;
        }
        let node = file.node;
        let has_no_event = file.events.as_ref().is_some_and(EventQueue::is_empty);
        let has_page_changed = file.page_changes_seen != self.display.page_changes();
        if node == Node::Root(RootFile::Page) && has_page_changed {
            Readiness::Changed
        } else if has_no_event && !self.has_ended(node) {
            Readiness::Waiting
        } else {
            Readiness::Readable
        }
    }

    /// Reads the next event, or returns `None` if there is none yet. No bytes mean end of file.
    pub(super) fn read_event(&mut self, handle: Handle, size: usize) -> Option<Vec<u8>> {
        let file = self.open.get(handle).ok()?;
        let node = file.node;
        let event = file.events.as_mut()?.read(size);
        if event.is_none() && self.has_ended(node) {
            return Some(Vec::new());
        }
        event
    }

    /// Whether the daemon is stopping, or the file's page has been removed.
    pub(super) fn has_ended(&self, node: Node) -> bool {
        self.has_stopped || self.state().page(node.page()).is_none()
    }
}
