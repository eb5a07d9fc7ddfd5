//! The write path: `write`, `truncate`, and the commit that a pause, `fsync` or `close` causes.
//!
//! The file's [`Writer`] parses each write into changes. They are staged in the display, which
//! keeps all writers' changes in order, and they show when they are committed.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::error::FsError;
use super::handle::Handle;
use super::node::{Node, PageFile};
use super::parser::WriteOutput;
use super::values::{self, ParseContext, Parsed};
use super::writer::{Accepted, Writer, WriterState};
use crate::display::WriterId;
use crate::display::change::{Change, Edit, Scope};

impl Files {
    /// Parses and stages a write. Returns how many of the bytes it has used.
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
        let writer = self.open.writer(handle)?;
        let Writer { id, node, .. } = *writer;
        if writer.starts_over_at(offset) {
            self.truncate(handle, now)?;
        }
        if let Some(reason) = self.reason_if_missing(node) {
            return Err(self.fail(node, FsError::new(Errno::ENOENT, reason)));
        }

        let writer = self.open.writer(handle)?;
        let context = ParseContext { state: self.display.state(), config: &self.config };
        let output = match writer.write(offset, bytes, context, now) {
            Ok(Accepted::Parsed(output)) => output,
            Ok(Accepted::Skipped { length }) => {
                self.display.discard_partial(id);
                return Ok(length);
            }
            Err(error) => {
                self.display.discard_partial(id);
                return Err(self.fail(node, error));
            }
        };
        let commits_at_once = writer.commits_at_once();
        if node.is(PageFile::Image) {
            self.display.reserve_for_picture(id);
        } else {
            self.stage(id, output, now);
        }
        if commits_at_once {
            self.commit(handle, now);
        }
        self.commit_overdue(id.scope, now);
        // The commit may come after `close` has returned, too late for a program that then redraws.
        if let Scope::Page(page) = id.scope {
            self.invalidate_frame(page);
        }
        Ok(bytes.len())
    }

    /// Truncates an open file to nothing, which ends the value that it has and begins a new one.
    pub fn truncate(&mut self, handle: Handle, now: Instant) -> Result<(), Errno> {
        let parser_id = self.next_id();
        let writer = self.open.writer(handle)?;
        let Writer { id, node, .. } = *writer;
        let command = writer.parser.take_partial_command();
        if command.is_some() {
            writer.note_commit();
        }
        if writer.has_written_a_value() {
            self.display.complete_partial(id);
        }
        writer.truncate(parser_id, &self.config);
        self.stage_truncate(id, node);
        if let Some(command) = command {
            self.run_command(command, now);
        }
        Ok(())
    }

    /// Stages the emptying of a truncated file. The first write takes its place, so `echo x > FILE`
    /// never shows a blank.
    pub(super) fn stage_truncate(&mut self, writer: WriterId, node: Node) {
        self.display.discard_partial(writer);
        if let Ok(Some(change)) = self.emptying(node) {
            self.display.stage(writer, None, Some(change));
        }
    }

    /// Shows what has been written to a file. A truncate with no write waits for the close.
    pub(super) fn commit(&mut self, handle: Handle, now: Instant) {
        let Ok(writer) = self.open.writer(handle) else { return };
        writer.note_commit();
        let command = writer.parser.take_partial_command();
        if writer.has_written_a_value() {
            self.display.complete_partial(writer.id);
        }
        self.commit_complete(handle, now);
        self.decode_picture(handle);
        if let Some(command) = command {
            self.run_command(command, now);
        }
    }

    /// Commits the changes of a file that are complete, and leaves a partial one staged.
    pub(super) fn commit_complete(&mut self, handle: Handle, now: Instant) {
        let Ok(writer) = self.open.writer(handle) else { return };
        if self.display.commit(writer.id, now) {
            writer.parser.end_message();
            let node = writer.node;
            self.note_change(node, now);
        }
    }

    /// Ends a writer's input and commits what it comes to.
    pub(super) fn close_writer(&mut self, handle: Handle, now: Instant) {
        let Ok(writer) = self.open.writer(handle) else { return };
        let Writer { id, node, .. } = *writer;
        let context = ParseContext { state: self.display.state(), config: &self.config };
        let result = match writer.state {
            WriterState::Writing(_) | WriterState::Idle => writer.parser.close(context),
            WriterState::Truncated { .. } => {
                self.display.complete_partial(id);
                self.emptying(node).map(|_| WriteOutput::default())
            }
            WriterState::Opened | WriterState::Closed => return,
        };
        match result {
            Ok(output) => {
                // The last write's partial value stands, unless the end of the input has changed
                // it.
                if output.complete.is_none() && !node.is(PageFile::Image) {
                    self.display.complete_partial(id);
                }
                self.stage(id, output, now);
            }
            // The kernel cannot pass on an error from here, so it only goes to `last_error`.
            Err(error) => {
                self.fail(node, error);
            }
        }
        self.commit(handle, now);
    }

    /// Commits the oldest writers early, for as long as too much is staged behind them.
    fn commit_overdue(&mut self, scope: Scope, now: Instant) {
        while let Some(writer) = self.display.overdue_writer(scope) {
            self.display.complete_partial(writer);
            self.commit_complete(Handle(writer.handle), now);
        }
    }

    /// Stages a parser's changes, runs its commands and reports its warning.
    fn stage(&mut self, writer: WriterId, output: WriteOutput, now: Instant) {
        self.display.stage(writer, output.complete, output.partial);
        for command in output.commands {
            self.run_command(command, now);
        }
        if let Some(warning) = output.warning {
            self.health.warn(warning);
        }
    }

    /// The change that `: > FILE` makes, if any. It fails for a file that cannot be empty.
    fn emptying(&self, node: Node) -> Result<Option<Change>, FsError> {
        match node {
            Node::Page(page, PageFile::Text | PageFile::Fb | PageFile::Image) => {
                Ok(Some(Edit::Clear.on(page)))
            }
            Node::Page(_, PageFile::Lease) => Ok(None),
            _ => {
                let context = ParseContext { state: self.state(), config: &self.config };
                match values::parse(node, "", context) {
                    Ok(Parsed::Change(change)) => Ok(Some(change)),
                    Ok(Parsed::Command(_)) => Ok(None),
                    Err(invalid) => Err(FsError::invalid(invalid.reason)),
                }
            }
        }
    }
}
