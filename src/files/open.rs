//! The operations that open, create, close and remove files.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::error::FsError;
use super::events::EventQueue;
use super::handle::{Access, Handle, WriteMode};
use super::node::{Folder, Node, PageFile};
use super::open_files::OpenFile;
use super::writer::{Writer, WriterState};
use crate::display::change::{Change, Edit, PageChange};
use crate::display::page::Page;
use crate::display::page_id::PageId;
use crate::display::page_settings::{DEFAULT_TURN, PageOrder, Priority};
use crate::screen::frame::CursorShape;

const MAX_OPEN: usize = 1024;
const MAX_GLYPHS: usize = 256;

impl Files {
    pub fn open(&mut self, node: Node, access: Access, now: Instant) -> Result<Handle, Errno> {
        if !self.exists(node) {
            return Err(Errno::ENOENT);
        }
        let writes = access.write_mode().is_some();
        if writes && !self.is_writable(node) {
            return Err(Errno::EACCES);
        }
        let handle = self.add_handle(node, access)?;
        if writes && node.is(PageFile::Lease) {
            self.lease(node.page(), now);
        }
        Ok(handle)
    }

    /// Creates and opens a file. Only a glyph can be created, and it lasts once it has its rows.
    pub fn create(&mut self, folder: Folder, name: &str) -> Result<(Node, Handle), Errno> {
        let node = self.child(folder, name);
        if folder != Folder::Glyphs {
            // Editors try other names all the time, so only a name of ours is explained.
            if let Some(node) = node {
                if let Some(reason) = self.reason_if_missing(node) {
                    self.fail(node, FsError::new(Errno::EACCES, reason));
                }
            }
            return Err(Errno::EACCES);
        }
        let Some(node) = node else {
            let reason = format!("{name:?}: a glyph is named by its character, or as `U+002F`");
            return Err(self.fail(Node::Folder(folder), FsError::invalid(reason)));
        };
        let glyphs = &self.state().glyphs;
        let is_unfinished = |file: &&OpenFile| match file.node {
            Node::Glyph(character) => !glyphs.contains_key(&character),
            _ => false,
        };
        if glyphs.len() + self.open.files().filter(is_unfinished).count() >= MAX_GLYPHS {
            let reason = format!("there are {MAX_GLYPHS} already; remove one first");
            return Err(self.fail(Node::Folder(folder), FsError::new(Errno::ENOSPC, reason)));
        }
        Ok((node, self.add_handle(node, Access::ReadWrite(WriteMode::Truncate))?))
    }

    /// Removes a glyph, or resets one of a page's files.
    ///
    /// A page's files cannot go, but `rm -r` must be able to unlink them to get to the folder.
    pub fn unlink(&mut self, node: Node, now: Instant) -> Result<(), Errno> {
        let change = match node {
            Node::Glyph(character) => Change::Glyph(character, None),
            Node::Page(id, file) if id != PageId::MAIN => {
                let page = self.state().page(id).ok_or(Errno::ENOENT)?;
                let Some(change) = reset(page, file) else { return Ok(()) };
                Change::Page(id, change)
            }
            Node::Page(..) | Node::Root(_) | Node::Folder(_) => return Err(Errno::EPERM),
        };
        self.display.apply(change, now);
        self.note_change(node, now);
        Ok(())
    }

    /// Closes a file, once the last of its descriptors has been closed.
    pub fn release(&mut self, handle: Handle, now: Instant) {
        let Ok(&mut OpenFile { node, .. }) = self.open.get(handle) else { return };
        if !self.has_stopped {
            self.close_writer(handle, now);
        }
        match self.open.writer(handle) {
            Ok(writer) => {
                writer.state = WriterState::Closed;
                self.forget_closed_writer(handle);
            }
            Err(_) => self.open.remove(handle),
        }
        if node.is(PageFile::Lease) {
            self.end_lease_if_not_held(node.page(), now);
        }
    }

    /// Forgets a writer that has been closed, unless its picture is still being decoded.
    pub(super) fn forget_closed_writer(&mut self, handle: Handle) {
        let Ok(writer) = self.open.writer(handle) else { return };
        let Writer { id, node, state: WriterState::Closed, .. } = *writer else { return };
        if let Some(buffer) = writer.picture() {
            let Some(result) = buffer.decode_result() else { return };
            if let Err(error) = result {
                self.fail(node, error);
            }
        }
        self.display.discard_partial(id);
        self.open.remove(handle);
    }

    fn add_handle(&mut self, node: Node, access: Access) -> Result<Handle, Errno> {
        if self.open.count() >= MAX_OPEN {
            self.health.warn(&format!(
                "{MAX_OPEN} files are open already, so no more can be; \
                 some program is not closing them"
            ));
            return Err(Errno::ENFILE);
        }
        let handle = Handle(self.next_id());
        let writer = access.write_mode().map(|mode| Writer::new(handle, node, mode, &self.config));
        if let Some(Writer { id, state: WriterState::Truncated { .. }, .. }) = writer {
            self.stage_truncate(id, node);
        }
        let reads_events = access.reads() && node.events().is_some();
        let file = OpenFile {
            node,
            writer,
            events: reads_events.then(EventQueue::default),
            poll_waker: None,
            page_changes_seen: self.display.page_changes(),
            snapshot: None,
        };
        self.open.insert(handle, file);
        Ok(handle)
    }
}

/// The change that puts one of a page's files back as it is in a new page, if there is any.
fn reset(page: &Page, file: PageFile) -> Option<PageChange> {
    Some(match file {
        PageFile::Line(row) => PageChange::Content(Edit::Line(row, String::new())),
        PageFile::Bar(row) => PageChange::Content(Edit::Bar(row, None)),
        PageFile::Big => PageChange::Content(Edit::Big(String::new())),
        PageFile::Text | PageFile::Fb | PageFile::Image => PageChange::Content(Edit::Clear),
        PageFile::Cursor => PageChange::Cursor(CursorShape::Off),
        PageFile::Font => {
            // A taller font would take away rows that `rm -r` has listed already, and it would
            // fail.
            let configured = page.screen.configured_font();
            if page.screen.size().height / configured.height < page.screen.content.rows() {
                return None;
            }
            PageChange::Font(configured)
        }
        PageFile::Priority => PageChange::Priority(Priority::DEFAULT),
        PageFile::Order => PageChange::Order(PageOrder::DEFAULT),
        PageFile::Seconds => PageChange::Seconds(DEFAULT_TURN),
        PageFile::Expires => PageChange::Expires(None),
        PageFile::Lease | PageFile::Events(_) => return None,
    })
}
