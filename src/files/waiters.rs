//! The calls that may have to wait: a read of events, `fsync`, and a picture's writes and close.
//!
//! Every reply that is owed is in one list and is given under the lock, so that an interrupt finds
//! its request either there or answered.

use std::time::Instant;

use nix::errno::Errno;

use super::events::Events;
use super::health::Component;
use super::node::{Node, RootFile};
use super::{Files, Handle};
use crate::display::page_id::PageId;
use crate::painter::Version;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestId(pub u64);

/// Gets the bytes that were read; for other calls, none.
pub type Reply = Box<dyn FnOnce(Result<&[u8], Errno>) + Send>;

#[derive(Debug, PartialEq, Eq)]
pub enum Readiness {
    Waiting,
    Readable,
    /// And not what it was at the last read.
    Changed,
}

pub struct Waiter {
    request: RequestId,
    handle: Option<Handle>,
    wait_for: WaitFor,
    reply: Reply,
}

enum WaitFor {
    Event {
        size: usize,
    },
    /// For the decoder to catch up with a writer of pictures.
    BufferSpace,
    DecodeResult,
    /// For the drafts written before this to be published.
    EarlierWrites(Instant),
    FrameShown(Version),
}

impl Files {
    pub fn read(
        &mut self,
        handle: Handle,
        offset: u64,
        size: usize,
        now: Instant,
    ) -> Result<Vec<u8>, Errno> {
        let node = self.open.get(&handle).ok_or(Errno::EBADF)?.node;
        if node.events().is_some() {
            return self.read_event(handle, size).ok_or(Errno::EAGAIN);
        }
        self.state().page(node.page()).ok_or(Errno::ENOENT)?;
        let file = self.open.get_mut(&handle).ok_or(Errno::EBADF)?;
        if offset == 0 {
            file.page_changes_seen = self.display.page_changes();
        }
        let kept = file.snapshot.take().filter(|_| offset > 0);
        let snapshot = kept.map_or_else(|| self.contents(node, now), Ok)?;
        let rest = usize::try_from(offset)
            .ok()
            .and_then(|offset| snapshot.get(offset..))
            .unwrap_or_default();
        let bytes = rest[..size.min(rest.len())].to_vec();
        self.open.entry(handle).and_modify(|file| file.snapshot = Some(snapshot));
        Ok(bytes)
    }

    /// None if there is none yet. No bytes are the end of the file.
    fn read_event(&mut self, handle: Handle, size: usize) -> Option<Vec<u8>> {
        let file = self.open.get_mut(&handle)?;
        let (node, event) = (file.node, file.events.as_mut()?.read(size));
        event.or(self.has_ended(node).then(Vec::new))
    }

    fn has_ended(&self, node: Node) -> bool {
        self.has_stopped || self.state().page(node.page()).is_none()
    }

    /// The part of `fb` that the kernel reads in for `mmap`.
    pub fn read_mapped(
        &mut self,
        page: PageId,
        offset: u64,
        size: usize,
    ) -> Result<Vec<u8>, Errno> {
        let frame =
            self.display.state().page(page).ok_or(Errno::ENOENT)?.screen.content.pixels().bytes();
        let start = frame.len().min(offset as usize);
        let part = start..frame.len().min(start + size);
        let mapped = self.mapped_frames.entry(page).or_insert_with(|| frame.into());
        mapped[part.clone()].copy_from_slice(&frame[part.clone()]);
        Ok(frame[part].into())
    }

    /// For after [`Self::read`] has said EAGAIN.
    pub fn await_event(&mut self, handle: Handle, size: usize, request: RequestId, reply: Reply) {
        self.waiters.push(Waiter {
            request,
            handle: Some(handle),
            wait_for: WaitFor::Event { size },
            reply,
        });
    }

    /// `waker` is called whenever the answer may have changed.
    pub fn poll(&mut self, handle: Handle, waker: Option<Box<dyn Fn() + Send>>) -> Readiness {
        let Some(file) = self.open.get_mut(&handle) else { return Readiness::Readable };
        file.waker = waker.or(file.waker.take());
        let (node, is_quiet) = (file.node, file.events.as_ref().is_some_and(Events::is_empty));
        let has_turned = file.page_changes_seen != self.display.page_changes();
        match node {
            Node::Root(RootFile::Page) if has_turned => Readiness::Changed,
            _ if is_quiet && !self.has_ended(node) => Readiness::Waiting,
            _ => Readiness::Readable,
        }
    }

    /// For after a write. Answers at once, unless a whole file's worth of pictures is waiting.
    pub fn await_room(&mut self, handle: Handle, request: RequestId, reply: Reply) {
        match self.answer(Some(handle), &mut WaitFor::BufferSpace) {
            Some(_) => reply(Ok(&[])),
            None => self.waiters.push(Waiter {
                request,
                handle: Some(handle),
                wait_for: WaitFor::BufferSpace,
                reply,
            }),
        }
    }

    /// One of a file's descriptors is being closed. That shows nothing, but for a picture.
    pub fn flush(&mut self, handle: Handle, request: RequestId, reply: Reply, now: Instant) {
        if self.picture_draft(handle).is_some() {
            self.publish(handle, now);
        }
        self.waiters.push(Waiter {
            request,
            handle: Some(handle),
            wait_for: WaitFor::DecodeResult,
            reply,
        });
    }

    /// Answers once the glass shows all that has been written so far. A folder has no handle.
    pub fn sync(&mut self, handle: Option<Handle>, request: RequestId, reply: Reply, now: Instant) {
        if let Some(handle) = handle {
            self.publish(handle, now);
        }
        self.waiters.push(Waiter { request, handle, wait_for: WaitFor::EarlierWrites(now), reply });
    }

    pub fn interrupt(&mut self, request: RequestId) {
        if let Some(index) = self.waiters.iter().position(|waiter| waiter.request == request) {
            (self.waiters.remove(index).reply)(Err(Errno::EINTR));
        }
    }

    /// Answers every waiter that can be answered.
    pub(super) fn complete_waiters(&mut self) {
        for mut waiter in std::mem::take(&mut self.waiters) {
            match self.answer(waiter.handle, &mut waiter.wait_for) {
                Some(answer) => (waiter.reply)(answer.as_deref().map_err(|&errno| errno)),
                None => self.waiters.push(waiter),
            }
        }
    }

    fn answer(
        &mut self,
        handle: Option<Handle>,
        wait_for: &mut WaitFor,
    ) -> Option<Result<Vec<u8>, Errno>> {
        let outcome = match *wait_for {
            WaitFor::Event { size } => return self.read_event(handle?, size).map(Ok),
            WaitFor::BufferSpace => match handle.and_then(|handle| self.picture_draft(handle)) {
                Some(draft) if draft.is_full() => return None,
                _ => Ok(()),
            },
            WaitFor::DecodeResult => self.verdict(handle)?,
            _ if self.has_stopped || self.health.is_faulty(Component::Display) => Err(Errno::EIO),
            // Another writer's draft is waited for, not forced: it may be half a message.
            WaitFor::EarlierWrites(asked) => {
                let mut writers = self.open.values_mut().filter_map(|file| file.writer.as_mut());
                if writers.any(|writer| writer.unshown_since().is_some_and(|since| since <= asked))
                {
                    return None;
                }
                match handle.and_then(|handle| self.open.get(&handle)).map(|file| file.node) {
                    Some(node) if self.has_ended(node) => return Some(Err(Errno::ENOENT)),
                    Some(Node::Root(RootFile::Calibration))
                        if !self.unsaved.is_calibration_stored? =>
                    {
                        return Some(Err(Errno::EIO));
                    }
                    _ => {}
                }
                if let Some(Err(errno)) = self.verdict(handle) {
                    return Some(Err(errno));
                }
                *wait_for = WaitFor::FrameShown(self.version);
                return self.answer(handle, wait_for);
            }
            WaitFor::FrameShown(version) => (self.shown >= Some(version)).then_some(Ok(()))?,
        };
        Some(outcome.map(|()| Vec::new()))
    }

    /// Whether the picture written to a file is good; none while that is not known.
    fn verdict(&mut self, handle: Option<Handle>) -> Option<Result<(), Errno>> {
        let Some(handle) = handle else { return Some(Ok(())) };
        let Some(picture) = self.picture_draft(handle) else { return Some(Ok(())) };
        Some(picture.verdict()?.map_err(|error| self.fail(self.open[&handle].node, error)))
    }
}
