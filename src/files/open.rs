//! Opening, making, closing and removing files.

use std::time::Instant;

use nix::errno::Errno;

use super::error::FsError;
use super::events::Events;
use super::node::{Folder, Node, PageFile};
use super::parser::WriteMode;
use super::writer::Writer;
use super::{Files, Handle};
use crate::display::change::Change;
use crate::display::page_id::PageId;

const MAX_OPEN: usize = 1024;
const MAX_GLYPHS: usize = 256;

pub struct OpenFile {
    pub node: Node,
    pub writer: Option<Writer>,
    pub events: Option<Events>,
    /// Tells the kernel that `poll` has something to see.
    pub waker: Option<Box<dyn Fn() + Send>>,
    /// For `page`: how often the page had changed at the last read.
    pub page_changes_seen: u64,
    /// What the read at offset 0 found, so that the reads after it see one whole value.
    pub snapshot: Option<Vec<u8>>,
    /// It is kept only until its picture has been decoded.
    is_closed: bool,
}

impl OpenFile {
    pub fn wake(&self) {
        if let Some(wake) = &self.waker {
            wake();
        }
    }
}

impl Files {
    /// `start` is none for a file that is only read.
    pub fn open(
        &mut self,
        node: Node,
        reads: bool,
        start: Option<WriteMode>,
        now: Instant,
    ) -> Result<Handle, Errno> {
        if !self.exists(node) {
            return Err(Errno::ENOENT);
        }
        if start.is_some() && !self.is_writable(node) {
            return Err(Errno::EACCES);
        }
        let handle = self.add_handle(node, reads, start)?;
        if node.is(PageFile::Lease) && start.is_some() {
            self.lease(node.page(), now);
        }
        Ok(handle)
    }

    /// Only glyphs can be made. One exists once its rows have been written.
    pub fn create(&mut self, folder: Folder, name: &str) -> Result<(Node, Handle), Errno> {
        if folder != Folder::Glyphs {
            // Editors try other names all the time, and know what to do when that fails.
            let Some(node) = self.child(folder, name) else { return Err(Errno::EACCES) };
            if let Some(reason) = self.reason_if_missing(node) {
                self.fail(node, FsError { errno: Errno::EACCES, reason });
            }
            return Err(Errno::EACCES);
        }
        let Some(node) = self.child(folder, name) else {
            return Err(self.fail(
                Node::Folder(folder),
                FsError::invalid(format!(
                    "{name:?}: a glyph is named by its character, or as `U+002F`"
                )),
            ));
        };
        let glyphs = &self.state().glyphs;
        let is_unfinished = |file: &&OpenFile| match file.node {
            Node::Glyph(character) => !glyphs.contains_key(&character),
            _ => false,
        };
        if glyphs.len() + self.open.values().filter(is_unfinished).count() >= MAX_GLYPHS {
            let reason = format!("there are {MAX_GLYPHS} already; remove one first");
            return Err(self.fail(Node::Folder(folder), FsError { errno: Errno::ENOSPC, reason }));
        }
        Ok((node, self.add_handle(node, true, Some(WriteMode::Truncating))?))
    }

    pub fn remove(&mut self, node: Node, now: Instant) -> Result<(), Errno> {
        let character = match node {
            Node::Glyph(character) => character,
            // So that `rm -r` gets to the folder. Were they emptied, the page would go in steps.
            Node::Page(page, _) if page != PageId::MAIN => return Ok(()),
            Node::Page(..) | Node::Root(_) | Node::Folder(_) => return Err(Errno::EPERM),
        };
        self.display.apply(Change::Glyph(character, None), now);
        self.changed(node, now);
        Ok(())
    }

    fn add_handle(
        &mut self,
        node: Node,
        reads: bool,
        start: Option<WriteMode>,
    ) -> Result<Handle, Errno> {
        if self.open.len() >= MAX_OPEN {
            self.health.warn(&format!(
                "{MAX_OPEN} files are open already, so no more can be; \
                 some program is not closing them"
            ));
            return Err(Errno::ENFILE);
        }
        let handle = Handle(self.next_number());
        let writer = start.map(|start| self.new_writer(handle, node, start));
        let events = (reads && node.events().is_some()).then(Events::default);
        let page_changes_seen = self.display.page_changes();
        let file = OpenFile {
            node,
            writer,
            events,
            waker: None,
            page_changes_seen,
            snapshot: None,
            is_closed: false,
        };
        self.open.insert(handle, file);
        Ok(handle)
    }

    pub fn release(&mut self, handle: Handle, now: Instant) {
        if !self.has_stopped {
            self.close_draft(handle, now);
        }
        let Some(file) = self.open.get_mut(&handle) else { return };
        file.is_closed = true;
        let node = file.node;
        self.forget_if_closed(handle);
        if node.is(PageFile::Lease) {
            self.end_lease_if_not_held(node.page(), now);
        }
    }

    pub(super) fn forget_if_closed(&mut self, handle: Handle) {
        let Some(&OpenFile { node, is_closed: true, .. }) = self.open.get(&handle) else { return };
        if let Some(picture) = self.picture_draft(handle) {
            let Some(verdict) = picture.verdict() else { return };
            if let Err(error) = verdict {
                self.fail(node, error);
            }
        }
        self.display.discard_partial(self.writer_id(handle));
        self.open.remove(&handle);
    }

    pub(super) fn fail(&mut self, node: Node, error: FsError) -> Errno {
        self.health.warn(&format!("{}: {}", self.path(node), error.reason));
        error.errno
    }
}
