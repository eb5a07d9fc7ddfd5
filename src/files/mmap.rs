//! The reads and writes that the kernel makes for a program that has `fb` mapped.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::handle::Handle;
use crate::display::change::Edit;
use crate::display::page_id::PageId;
use crate::screen::pixel_layer::PatchByte;

impl Files {
    /// Reads the part of `fb` that the kernel caches for `mmap`.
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

    /// Takes a cached page of `fb` that a program has changed through `mmap`.
    ///
    /// The kernel sends all of it, as it was when it was read in. Only what differs from that is
    /// the program's doing; the rest may since have been written by others.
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
        let cached = self.mapped_frames.get_mut(&page).ok_or(Errno::ENOENT)?;
        let mut patch = Vec::new();
        for (offset, &value) in (offset as usize..cached.len()).zip(bytes) {
            if cached[offset] != value {
                cached[offset] = value;
                patch.push(PatchByte { offset, value });
            }
        }
        writer.note_write(now);
        let id = writer.id;
        self.display.stage(id, Some(Edit::Patch(patch).on(page)), None);
        self.commit_overdue(id.scope, now);
        Ok(bytes.len())
    }
}
