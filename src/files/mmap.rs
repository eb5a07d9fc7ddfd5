//! The reads and writes that the kernel makes for a program that has `fb` mapped.
//!
//! The kernel reads the frame into its page cache once, and later writes all of it back. Only the
//! bytes that differ from what it read are the program's doing, so only those are applied.
//!
//! When another writer changes the frame, the cached copy is invalidated. The program then sees
//! that change, and drawing its last frame again makes a difference again.

use std::sync::mpsc::Sender;
use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::handle::Handle;
use crate::display::change::Edit;
use crate::display::page_id::PageId;
use crate::screen::pixel_layer::PatchByte;

/// What the kernel's page cache holds of one page's `fb`.
pub struct CachedFrame {
    /// The frame as the kernel last read or wrote it.
    bytes: Vec<u8>,
    /// Whether the kernel has read or written the frame since the last invalidation was asked for.
    is_cached: bool,
    /// How many invalidations have been asked for and are not done yet.
    pending_invalidations: usize,
}

impl Files {
    /// Names the queue of the thread that invalidates the kernel's copy of a page's `fb`.
    pub fn set_invalidation_queue(&mut self, queue: Sender<PageId>) {
        self.invalidation_queue = Some(queue);
    }

    /// Notes that the kernel has dropped its copy of a page's `fb`.
    pub fn frame_invalidated(&mut self, page: PageId) {
        if let Some(cached) = self.cached_frames.get_mut(&page) {
            cached.pending_invalidations -= 1;
        }
    }

    /// Reads part of `fb` for the kernel's page cache.
    pub fn read_mapped(
        &mut self,
        page: PageId,
        offset: u64,
        size: usize,
    ) -> Result<Vec<u8>, Errno> {
        let content = &self.display.state().page(page).ok_or(Errno::ENOENT)?.screen.content;
        let frame = content.pixels().bytes();
        let start = offset.min(frame.len() as u64) as usize;
        let part = start..frame.len().min(start.saturating_add(size));
        let cached = self.cached_frames.entry(page).or_insert_with(|| CachedFrame {
            bytes: frame.into(),
            is_cached: true,
            pending_invalidations: 0,
        });
        cached.bytes[part.clone()].copy_from_slice(&frame[part.clone()]);
        cached.is_cached = true;
        Ok(frame[part].into())
    }

    /// Takes the frame that the kernel writes back, and commits what the program has changed in it.
    pub fn write_mapped(
        &mut self,
        handle: Handle,
        offset: u64,
        bytes: &[u8],
        now: Instant,
    ) -> Result<usize, Errno> {
        if self.has_stopped {
            return Err(Errno::EIO);
        }
        let writer = self.open.writer(handle)?;
        let page = writer.node.page();
        let content = &self.display.state().page(page).ok_or(Errno::ENOENT)?.screen.content;
        let cached = self.cached_frames.get_mut(&page).ok_or(Errno::ENOENT)?;
        // The program sees an animation's first frame, so no byte of a later one may be left.
        let replaces_all = content.animation().is_some();
        let mut patch = Vec::new();
        for (offset, &value) in (offset as usize..cached.bytes.len()).zip(bytes) {
            if replaces_all || cached.bytes[offset] != value {
                cached.bytes[offset] = value;
                patch.push(PatchByte { offset, value });
            }
        }
        cached.is_cached = true;
        writer.note_write(now);
        self.display.stage(writer.id, Some(Edit::Patch(patch).on(page)), None);
        // A frame fits in one page of memory, so there is no more to wait for.
        self.commit(handle, now);
        Ok(bytes.len())
    }

    /// Asks for the kernel's copy of a page's `fb` to be dropped, if it has one.
    pub(super) fn invalidate_frame(&mut self, page: PageId) {
        let Some(cached) = self.cached_frames.get_mut(&page) else { return };
        let Some(queue) = &self.invalidation_queue else { return };
        if cached.is_cached && !self.has_stopped && queue.send(page).is_ok() {
            cached.is_cached = false;
            cached.pending_invalidations += 1;
        }
    }

    /// Invalidates each cached frame that is no longer what its page holds.
    pub(super) fn invalidate_changed_frames(&mut self) {
        let mut changed = Vec::new();
        for (&id, cached) in &self.cached_frames {
            let Some(page) = self.state().page(id) else { continue };
            if cached.is_cached && cached.bytes != page.screen.content.pixels().bytes() {
                changed.push(id);
            }
        }
        for page in changed {
            self.invalidate_frame(page);
        }
    }

    /// Whether the kernel may still have a copy of this page's `fb` that it has been asked to drop.
    pub(super) fn is_invalidating(&self, page: PageId) -> bool {
        self.cached_frames.get(&page).is_some_and(|cached| cached.pending_invalidations > 0)
    }
}
