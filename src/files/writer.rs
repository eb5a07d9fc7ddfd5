//! A writer's life: its writes go through its draft into the journal, and are shown in their time.

use std::time::Instant;

use nix::errno::Errno;

use super::error::FsError;
use super::node::{Node, PageFile};
use super::parser::{self, WriteMode, WriteOutput, WriteParser};
use super::timers::Timer;
use super::value::{self, Command, ParseContext, Parsed};
use super::{Files, Handle};
use crate::display::WriterId;
use crate::display::change::{Change, Edit};
use crate::screen::content::PatchByte;

/// More than the buffer of any library that writes it again.
const LONGEST_RETRY: usize = 16 << 10;

pub struct Writer {
    pub draft: Box<dyn WriteParser>,
    pub timer: Timer,
    start: WriteMode,
    /// Since the draft was begun, whether or not the write was taken.
    has_written: bool,
    /// The bytes of the last write, if that was refused.
    refused: Vec<u8>,
    unfinished_act: Option<Command>,
}

impl Writer {
    /// When the oldest write was made that is not shown yet.
    pub fn unshown_since(&mut self) -> Option<Instant> {
        let picture = self.draft.as_picture().and_then(|picture| picture.undecoded_since());
        picture.or(self.timer.unpublished_since())
    }

    /// Python keeps refused bytes in its buffer and sends them again before all that follows, so
    /// one bad value would fail every later one. Returns how many bytes are such a repeat.
    fn skip_repeat(&mut self, bytes: &[u8]) -> Option<usize> {
        let refused = std::mem::take(&mut self.refused);
        // The same whole line again is the same mistake again.
        let is_new = bytes == refused && bytes.ends_with(b"\n");
        (!refused.is_empty() && bytes.starts_with(&refused) && !is_new).then_some(refused.len())
    }
}

impl Files {
    pub(super) fn new_writer(&mut self, handle: Handle, node: Node, start: WriteMode) -> Writer {
        if start == WriteMode::Truncating {
            self.begin_empty(handle, node);
        }
        let (draft, timer) = (self.new_draft(node, start), Timer::new(node, start));
        Writer {
            draft,
            timer,
            start,
            has_written: false,
            refused: Vec::new(),
            unfinished_act: None,
        }
    }

    fn new_draft(&mut self, node: Node, start: WriteMode) -> Box<dyn WriteParser> {
        let number = self.next_number();
        parser::new(node, start, number, self.setup.legacy_encoding, &self.setup.decoder.budget)
    }

    pub(super) fn writer(&mut self, handle: Handle) -> Option<&mut Writer> {
        self.open.get_mut(&handle)?.writer.as_mut()
    }

    /// What `: > FILE` does.
    fn emptying(&self, node: Node) -> Result<Option<Change>, FsError> {
        match node {
            Node::Page(page, PageFile::Text | PageFile::Fb | PageFile::Image) => {
                return Ok(Some(Edit::Clear.on(page)));
            }
            Node::Page(_, PageFile::Lease) => return Ok(None),
            _ => {}
        }
        match value::parse(node, "", ParseContext { state: self.state(), setup: &self.setup }) {
            Ok(Parsed::Change(change)) => Ok(Some(change)),
            Ok(Parsed::Command(_)) => Ok(None),
            Err(invalid) => Err(FsError::invalid(invalid.reason)),
        }
    }

    /// The first write takes its place. Without one, it is shown at the close.
    fn begin_empty(&mut self, handle: Handle, node: Node) {
        if let Ok(Some(change)) = self.emptying(node) {
            self.display.stage(node.writer_id(handle.0), None, Some(change));
        }
    }

    /// Begins a new value.
    pub fn truncate(&mut self, handle: Handle, now: Instant) -> Result<(), Errno> {
        let node = self.open.get(&handle).ok_or(Errno::EBADF)?.node;
        if self.writer(handle).is_some_and(|writer| writer.unfinished_act.is_some()) {
            self.publish(handle, now);
        }
        let draft = self.new_draft(node, WriteMode::Truncating);
        let writer = self.writer(handle).ok_or(Errno::EBADF)?;
        let had_a_value = writer.has_written && !node.is(PageFile::Image);
        (writer.start, writer.has_written) = (WriteMode::Truncating, false);
        match writer.draft.as_picture() {
            Some(picture) => picture.restart(),
            None => writer.draft = draft,
        }
        if had_a_value {
            self.display.complete_partial(self.writer_id(handle));
        }
        self.display.discard_partial(self.writer_id(handle));
        self.begin_empty(handle, node);
        Ok(())
    }

    /// Returns how many of the bytes are done with.
    pub fn write(
        &mut self,
        handle: Handle,
        offset: u64,
        bytes: &[u8],
        now: Instant,
    ) -> Result<usize, Errno> {
        if self.has_stopped {
            return Err(Errno::EIO);
        }
        let node = self.open.get(&handle).ok_or(Errno::EBADF)?.node;
        let writer = self.writer(handle).ok_or(Errno::EBADF)?;
        if let Some(skipped) = writer.skip_repeat(bytes) {
            return Ok(skipped);
        }
        // A program that keeps the file open and seeks back to the start means a new value.
        if offset == 0
            && writer.has_written
            && writer.start != WriteMode::Appending
            && !node.is(PageFile::Fb)
        {
            self.truncate(handle, now)?;
        }
        if let Some(reason) = self.reason_if_missing(node) {
            return Err(self.fail(node, FsError { errno: Errno::ENOENT, reason }));
        }

        let mut written = WriteOutput::default();
        let context = ParseContext { state: self.display.state(), setup: &self.setup };
        let writer = self.open.get_mut(&handle).and_then(|file| file.writer.as_mut());
        let writer = writer.ok_or(Errno::EBADF)?;
        writer.has_written = true;
        writer.unfinished_act = None;
        if let Err(error) = writer.draft.write(offset, bytes, context, &mut written) {
            if !node.is(PageFile::Fb) && bytes.len() <= LONGEST_RETRY {
                writer.refused = bytes.into();
            }
            self.display.discard_partial(self.writer_id(handle));
            return Err(self.fail(node, error));
        }
        writer.timer.wrote(now, written.ends_a_line);
        writer.unfinished_act = written.unfinished_act.take();
        let mut is_prompt = writer.draft.is_prompt();
        if let Some(picture) = writer.draft.as_picture() {
            picture.wrote(now);
            is_prompt = picture.is_full();
            self.display.reserve_for_picture(self.writer_id(handle));
        } else {
            self.record(handle, written, now);
        }
        if is_prompt {
            self.publish(handle, now);
        }
        self.keep_the_journal_short(handle, now);
        Ok(bytes.len())
    }

    /// A page of `fb` that a program has changed through `mmap`.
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
        let page = self.open.get(&handle).ok_or(Errno::EBADF)?.node.page();
        let mut changed = Vec::new();
        let known = self
            .mapped_frames
            .get_mut(&page)
            .ok_or(Errno::ENOENT)?
            .iter_mut()
            .enumerate()
            .skip(offset as usize);
        for ((offset, known), &byte) in known.zip(bytes) {
            if std::mem::replace(known, byte) != byte {
                changed.push(PatchByte { offset, value: byte });
            }
        }
        let writer = self.writer(handle).ok_or(Errno::EBADF)?;
        writer.has_written = true;
        writer.timer.wrote(now, true);
        self.display.stage(self.writer_id(handle), Some(Edit::Patch(changed).on(page)), None);
        self.keep_the_journal_short(handle, now);
        Ok(bytes.len())
    }

    fn record(&mut self, handle: Handle, written: WriteOutput, now: Instant) {
        self.display.stage(self.writer_id(handle), written.finished, written.unfinished);
        for act in written.commands {
            self.act(act, now);
        }
        if let Some(warning) = written.warning {
            self.health.warn(warning);
        }
    }

    pub(super) fn writer_id(&self, handle: Handle) -> WriterId {
        self.open[&handle].node.writer_id(handle.0)
    }

    fn keep_the_journal_short(&mut self, handle: Handle, now: Instant) {
        let scope = self.writer_id(handle).scope;
        while let Some(handle) =
            self.display.overdue_writer(scope).map(|writer| Handle(writer.handle))
        {
            self.display.complete_partial(self.writer_id(handle));
            self.show(handle, now);
        }
    }

    /// Shows what has been written to a file. A truncate alone waits for the close.
    pub(super) fn publish(&mut self, handle: Handle, now: Instant) {
        let Some(writer) = self.writer(handle) else { return };
        writer.timer.stop();
        let act = writer.unfinished_act.take();
        if act.is_some() {
            writer.draft.acted();
        }
        if writer.has_written && writer.draft.as_picture().is_none() {
            self.display.complete_partial(self.writer_id(handle));
        }
        self.show(handle, now);
        self.decode_picture(handle);
        if let Some(act) = act {
            self.act(act, now);
        }
    }

    fn show(&mut self, handle: Handle, now: Instant) {
        if !self.display.commit(self.writer_id(handle), now) {
            return;
        }
        let Some(file) = self.open.get_mut(&handle) else { return };
        if let Some(writer) = &mut file.writer {
            writer.draft.shown();
        }
        let node = file.node;
        self.changed(node, now);
    }

    pub(super) fn close_draft(&mut self, handle: Handle, now: Instant) {
        let Some(file) = self.open.get_mut(&handle) else { return };
        let (node, Some(writer)) = (file.node, &mut file.writer) else { return };
        let mut written = WriteOutput::default();
        let context = ParseContext { state: self.display.state(), setup: &self.setup };
        let outcome = match (writer.has_written, writer.start) {
            (true, _) => writer.draft.close(context, &mut written),
            (false, WriteMode::Truncating) => {
                self.display.complete_partial(self.writer_id(handle));
                self.emptying(node).map(drop)
            }
            (false, _) => Ok(()),
        };
        if written.finished.is_none() {
            self.display.complete_partial(self.writer_id(handle));
        }
        self.record(handle, written, now);
        self.publish(handle, now);
        if let Err(error) = outcome {
            self.fail(node, error);
        }
    }
}
