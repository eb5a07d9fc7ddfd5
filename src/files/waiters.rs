//! The calls that may have to wait: a read of events, `fsync`, and a picture's writes and close.
//!
//! The mount's thread never blocks. Every reply that is owed is kept in one list and is sent under
//! the lock, so an interrupt finds its request either in the list or answered.

use std::mem;
use std::task::Poll;
use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::handle::Handle;
use super::health::Component;
use super::node::{Node, RootFile};
use super::saves::SaveStatus;
use crate::painter::Version;

/// The number of a FUSE request, by which the kernel interrupts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestId(pub u64);

/// Answers a call. For a read it gets the bytes, and for other calls an empty slice.
pub type Reply = Box<dyn FnOnce(Result<&[u8], Errno>) + Send>;

/// A call that has not been answered yet.
pub struct Waiter {
    request: RequestId,
    condition: WaitFor,
    reply: Reply,
}

/// What a [`Waiter`] is waiting for.
#[derive(Clone, Copy)]
enum WaitFor {
    /// A read waits for an event.
    Event { handle: Handle, size: usize },
    /// A write waits until its page's `fb` is out of the kernel's cache, and, for `image`, until
    /// the decoder has made room in the writer's buffer.
    WriteDone(Handle),
    /// A close of `image` waits to learn whether the picture was good.
    DecodeResult(Handle),
    /// `fsync` first waits until the writes from before it are committed. A folder has no handle.
    EarlierWrites { handle: Option<Handle>, called: Instant },
    /// `fsync` then waits until the panel shows this version of the screen.
    FrameShown(Version),
}

impl Files {
    /// Answers a read when there is an event, after [`Self::read`] has failed with EAGAIN.
    pub fn await_event(&mut self, handle: Handle, size: usize, request: RequestId, reply: Reply) {
        self.waiters.push(Waiter { request, condition: WaitFor::Event { handle, size }, reply });
    }

    /// Answers a write that was accepted, as soon as the file can take another.
    pub fn finish_write(&mut self, handle: Handle, request: RequestId, reply: Reply) {
        self.waiters.push(Waiter { request, condition: WaitFor::WriteDone(handle), reply });
    }

    /// Answers the close of one of a file's descriptors.
    ///
    /// Only a picture is committed here, so that `close` can fail if it is damaged. A shell closes
    /// copies of a descriptor before and between its writes, so other files wait for the release.
    pub fn flush(&mut self, handle: Handle, request: RequestId, reply: Reply, now: Instant) {
        if self.open.picture(handle).is_some() {
            self.commit(handle, now);
        }
        self.waiters.push(Waiter { request, condition: WaitFor::DecodeResult(handle), reply });
    }

    /// Answers `fsync` once the panel shows all that has been written so far.
    pub fn sync(&mut self, handle: Option<Handle>, request: RequestId, reply: Reply, now: Instant) {
        if let Some(handle) = handle {
            self.commit(handle, now);
        }
        let condition = WaitFor::EarlierWrites { handle, called: now };
        self.waiters.push(Waiter { request, condition, reply });
    }

    /// Ends a waiting call with EINTR, because its process has received a signal.
    pub fn interrupt(&mut self, request: RequestId) {
        if let Some(index) = self.waiters.iter().position(|waiter| waiter.request == request) {
            (self.waiters.remove(index).reply)(Err(Errno::EINTR));
        }
    }

    /// Answers every waiting call whose condition is met.
    pub(super) fn complete_waiters(&mut self) {
        for mut waiter in mem::take(&mut self.waiters) {
            match self.poll_condition(&mut waiter.condition) {
                Poll::Ready(Ok(bytes)) => (waiter.reply)(Ok(&bytes)),
                Poll::Ready(Err(errno)) => (waiter.reply)(Err(errno)),
                Poll::Pending => self.waiters.push(waiter),
            }
        }
    }

    /// Returns a call's answer if it is ready. It may move `fsync` on to its second condition.
    fn poll_condition(&mut self, condition: &mut WaitFor) -> Poll<Result<Vec<u8>, Errno>> {
        let is_met = match *condition {
            WaitFor::Event { handle, size } => match self.read_event(handle, size) {
                Some(bytes) => return Poll::Ready(Ok(bytes)),
                None => false,
            },
            WaitFor::WriteDone(handle) => {
                let is_full = self.open.picture(handle).is_some_and(|buffer| buffer.is_full());
                let page = self.open.get(handle)?.node.page();
                !is_full && !self.is_invalidating(page)
            }
            WaitFor::DecodeResult(handle) => self.is_decoded(handle)?,
            WaitFor::EarlierWrites { handle, called } => {
                self.require_working_display()?;
                if self.are_committed(handle, called)? {
                    *condition = WaitFor::FrameShown(self.version);
                    return self.poll_condition(condition);
                }
                false
            }
            WaitFor::FrameShown(version) => {
                self.require_working_display()?;
                self.shown >= Some(version)
            }
        };
        if is_met { Poll::Ready(Ok(Vec::new())) } else { Poll::Pending }
    }

    fn require_working_display(&self) -> Result<(), Errno> {
        if self.has_stopped || self.health.is_faulty(Component::Display) {
            return Err(Errno::EIO);
        }
        Ok(())
    }

    /// Whether every write up to `time` is committed. It fails if the synced file's own has failed.
    ///
    /// Another writer's staged writes are waited for, not forced, since they may be half a message.
    fn are_committed(&mut self, synced: Option<Handle>, time: Instant) -> Result<bool, Errno> {
        let oldest = self.open.writers().filter_map(|writer| writer.uncommitted_since()).min();
        if oldest.is_some_and(|since| since <= time) {
            return Ok(false);
        }
        let Some(handle) = synced else { return Ok(true) };
        let Ok(node) = self.open.get(handle).map(|file| file.node) else { return Ok(true) };
        if self.has_ended(node) {
            return Err(Errno::ENOENT);
        }
        if node == Node::Root(RootFile::Calibration) {
            match self.saves.calibration_status {
                SaveStatus::Pending => return Ok(false),
                SaveStatus::Failed => return Err(Errno::EIO),
                SaveStatus::Saved => {}
            }
        }
        // A picture that was written after the call is not waited for.
        self.is_decoded(handle)?;
        Ok(true)
    }

    /// Whether all that was written to a file has been decoded. It fails if the picture was bad.
    fn is_decoded(&mut self, handle: Handle) -> Result<bool, Errno> {
        let Ok(writer) = self.open.writer(handle) else { return Ok(true) };
        let node = writer.node;
        let Some(buffer) = writer.picture() else { return Ok(true) };
        match buffer.decode_result() {
            None => Ok(false),
            Some(Ok(())) => Ok(true),
            Some(Err(error)) => Err(self.fail(node, error)),
        }
    }
}
