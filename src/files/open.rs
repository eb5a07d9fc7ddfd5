//! An open file's life: open, write, publish, release.

use std::time::Instant;

use nix::errno::Errno;

use super::change::{Change, Edit};
use super::draft::{self, Draft, Start};
use super::events::Events;
use super::node::Node;
use super::refusal::Refusal;
use super::timers::Timer;
use super::{Files, Handle};

const MAX_OPEN: usize = 1024;
const MAX_GLYPHS: usize = 256;

pub struct OpenFile {
    pub node: Node,
    pub writer: Option<Writer>,
    pub events: Option<Events>,
    /// What the read at offset 0 found, so that the reads after it see one whole value.
    pub snapshot: Option<Vec<u8>>,
}

pub struct Writer {
    pub draft: Box<dyn Draft>,
    pub timer: Timer,
    start: Start,
    /// Since the draft was begun, whether or not the write was taken.
    has_written: bool,
}

impl Files {
    /// `start` is none for a file that is only read.
    pub fn open(&mut self, node: Node, reads: bool, start: Option<Start>) -> Result<Handle, Errno> {
        let access = self.access(node).ok_or(Errno::ENOENT)?;
        if (reads && !access.read && start.is_none()) || (start.is_some() && !access.write) {
            return Err(Errno::EACCES);
        }
        self.add_handle(node, reads, start)
    }

    /// Only glyphs can be made. One exists once its eight rows have been written.
    pub fn create(&mut self, folder: Node, name: &str) -> Result<(Node, Handle), Errno> {
        if folder != Node::Glyphs {
            return Err(Errno::EACCES);
        }
        let Some(node) = folder.child(name) else {
            return Err(self.refuse(
                folder,
                Refusal::invalid(format!(
                    "{name:?}: a glyph is named by its character, or as `U+002F`"
                )),
            ));
        };
        let is_unfinished = |file: &&OpenFile| match file.node {
            Node::Glyph(character) => !self.screen.glyphs.contains_key(&character),
            _ => false,
        };
        if self.screen.glyphs.len() + self.open.values().filter(is_unfinished).count() >= MAX_GLYPHS
        {
            let reason = format!("there are {MAX_GLYPHS} already; remove one first");
            return Err(self.refuse(folder, Refusal { errno: Errno::ENOSPC, reason }));
        }
        Ok((node, self.add_handle(node, true, Some(Start::Truncating))?))
    }

    pub fn remove(&mut self, node: Node, now: Instant) -> Result<(), Errno> {
        let Node::Glyph(character) = node else { return Err(Errno::EPERM) };
        self.apply(Change::Glyph(character, None), None, now);
        self.reschedule();
        Ok(())
    }

    fn add_handle(
        &mut self,
        node: Node,
        reads: bool,
        start: Option<Start>,
    ) -> Result<Handle, Errno> {
        if self.open.len() >= MAX_OPEN {
            self.health.complain(&format!(
                "{MAX_OPEN} files are open already, so no more can be; \
                 some program is not closing them"
            ));
            return Err(Errno::ENFILE);
        }
        let timer = Timer::new(node == Node::Text && start != Some(Start::Appending));
        let writer = start.map(|start| Writer {
            draft: self.new_draft(node, start),
            timer,
            start,
            has_written: false,
        });
        let events = (reads && node.has_events()).then(Events::default);
        self.last_handle.0 += 1;
        self.open.insert(self.last_handle, OpenFile { node, writer, events, snapshot: None });
        Ok(self.last_handle)
    }

    fn new_draft(&self, node: Node, start: Start) -> Box<dyn Draft> {
        draft::new(
            node,
            start,
            &self.screen,
            self.setup.legacy_encoding,
            &self.setup.decoder.budget,
        )
    }

    pub(super) fn writer(&mut self, handle: Handle) -> Option<&mut Writer> {
        self.open.get_mut(&handle)?.writer.as_mut()
    }

    /// Empties a draft, which shows nothing until the file is closed.
    pub fn truncate(&mut self, handle: Handle) -> Result<(), Errno> {
        let node = self.open.get(&handle).ok_or(Errno::EBADF)?.node;
        let draft = self.new_draft(node, Start::Truncating);
        let writer = self.writer(handle).ok_or(Errno::EBADF)?;
        (writer.draft, writer.start, writer.has_written) = (draft, Start::Truncating, false);
        Ok(())
    }

    pub fn write(
        &mut self,
        handle: Handle,
        offset: u64,
        bytes: &[u8],
        now: Instant,
    ) -> Result<(), Errno> {
        if self.has_stopped {
            return Err(Errno::EIO);
        }
        let OpenFile { node, writer, .. } = self.open.get(&handle).ok_or(Errno::EBADF)?;
        let (node, writer) = (*node, writer.as_ref().ok_or(Errno::EBADF)?);
        // A program that keeps the file open and seeks back to the start means a new value.
        if offset == 0 && writer.has_written && writer.start != Start::Appending && node != Node::Fb
        {
            self.truncate(handle)?;
        }
        let writer =
            self.open.get_mut(&handle).and_then(|file| file.writer.as_mut()).ok_or(Errno::EBADF)?;
        writer.has_written = true;
        let outcome = writer.draft.write(offset, bytes, &self.screen);
        if outcome.is_ok() {
            writer.timer.wrote(now);
        }
        if writer.draft.is_prompt() {
            self.publish(handle, now);
        }
        self.reschedule();
        outcome.map_err(|refusal| self.refuse(node, refusal))
    }

    /// Shows what has been written to a file, if anything has since the last time.
    pub(super) fn publish(&mut self, handle: Handle, now: Instant) {
        let Some(writer) = self.writer(handle) else { return };
        if writer.timer.take() && writer.has_written {
            self.show_draft(handle, now);
        }
    }

    fn show_draft(&mut self, handle: Handle, now: Instant) {
        let Some(Writer { draft, .. }) = self.writer(handle) else { return };
        let (change, lost_text) = (draft.take(), draft.take_unreadable());
        if lost_text {
            self.health.complain(
                "text that is not UTF-8 shows as `?`; name its encoding with \
                 `legacy_encoding` in the configuration",
            );
        }
        change.into_iter().for_each(|change| self.apply(change, Some(handle), now));
        self.decode_picture(handle);
    }

    pub fn release(&mut self, handle: Handle, now: Instant) {
        if let Some(OpenFile { node, writer: Some(writer), .. }) =
            self.open.get_mut(&handle).filter(|_| !self.has_stopped)
        {
            let node = *node;
            if writer.has_written {
                let closed = writer.draft.close(&self.screen);
                self.show_draft(handle, now);
                closed.unwrap_or_else(|refusal| _ = self.refuse(node, refusal));
            } else if writer.start == Start::Truncating {
                self.empty(node, now);
            }
        }
        self.open.remove(&handle);
        self.reschedule();
        self.settle();
    }

    /// What `: > FILE` does.
    fn empty(&mut self, node: Node, now: Instant) {
        let change = match node {
            Node::Text | Node::Fb | Node::Image => Ok(Change::Content(Edit::Clear)),
            _ => super::value::parse(node, "", &self.screen),
        };
        match change {
            Ok(change) => self.apply(change, None, now),
            Err(invalid) => _ = self.refuse(node, Refusal::invalid(invalid.reason)),
        }
    }

    pub(super) fn refuse(&mut self, node: Node, refusal: Refusal) -> Errno {
        let folder = if matches!(node, Node::Glyph(_)) { "glyphs/" } else { "" };
        self.health.complain(&format!("{folder}{}: {}", node.name(), refusal.reason));
        refusal.errno
    }
}
