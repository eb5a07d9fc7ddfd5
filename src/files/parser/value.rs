//! Collects what is written to a file that holds a value: a line, a bar, a glyph or a setting.
//!
//! This module decides where a value ends. [`crate::files::values`] decides what it means.

use std::mem;

use encoding_rs::Encoding;

use super::output::WriteOutput;
use crate::files::error::FsError;
use crate::files::node::Node;
use crate::files::values::{self, FileCommand, InvalidValue, ParseContext, Parsed};
use crate::screen::text::escape::{Action, EscapeParser};
use crate::screen::text::line::LastLine;

const MAX_BYTES: usize = 4096;

/// The parser for one writer of a file that holds a value.
///
/// In most files each line is a value, and the last one counts. In `alert` and a glyph, all the
/// lines make one value.
pub struct ValueParser {
    escapes: EscapeParser,
    buffer: ValueBuffer,
    /// The buffer as it was before the last write.
    previous_buffer: ValueBuffer,
    /// The command of a line that no newline has ended yet.
    partial_command: Option<FileCommand>,
}

/// The text of the value that is being written, after escapes and controls have been applied.
#[derive(Clone)]
struct ValueBuffer {
    node: Node,
    /// The lines before `line`, in a file where they are all part of the value.
    earlier_lines: String,
    line: LastLine,
    /// Why the value has been rejected. Where each line is a value, the next line starts afresh.
    error: Option<FsError>,
    preceding: Preceding,
}

/// What the writer has sent before the current line, which decides what a blank line means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preceding {
    /// A blank line is a value, or an error if the file cannot be blank.
    Nothing,
    /// A blank line is a value, but is ignored if the file cannot be blank.
    Value,
    /// A blank line is ignored, because editors leave one after the text.
    TextInThisMessage,
}

impl ValueParser {
    pub fn new(node: Node, legacy: Option<&'static Encoding>) -> Self {
        let buffer = ValueBuffer {
            node,
            earlier_lines: String::new(),
            line: LastLine::default(),
            error: None,
            preceding: Preceding::Nothing,
        };
        Self {
            escapes: EscapeParser::new(legacy),
            previous_buffer: buffer.clone(),
            buffer,
            partial_command: None,
        }
    }

    /// Parses a write. It fails if any line in it is invalid, or can no longer become valid.
    pub fn write(&mut self, bytes: &[u8], context: ParseContext) -> Result<WriteOutput, FsError> {
        self.partial_command = None;
        self.previous_buffer = self.buffer.clone();
        let buffer = &mut self.buffer;
        let mut output = WriteOutput::default();
        let mut first_error = None;
        self.escapes.parse(bytes, |action| {
            if let Err(error) = buffer.apply(action, context, &mut output) {
                first_error.get_or_insert(error);
            }
        });
        output.warn_if_undecodable(&mut self.escapes);

        let partial = buffer.parse_partial(context);
        if let Some(error) = first_error.or(partial.as_ref().err().cloned()) {
            // No text of a failed write shows, so none counts as being in this message.
            buffer.preceding = self.previous_buffer.preceding.max(buffer.preceding.after_message());
            // A line that began in this write must not show later either.
            if buffer.is_within_a_line() {
                buffer.error = Some(error.clone());
            }
            return Err(error);
        }
        match partial? {
            Some(Parsed::Change(change)) => output.partial = Some(change),
            Some(Parsed::Command(command)) => self.partial_command = Some(command),
            None => {}
        }
        Ok(output)
    }

    pub fn undo_last_write(&mut self) {
        self.buffer = self.previous_buffer.clone();
    }

    /// Ends the input. It fails if the last line is only the start of a value.
    pub fn close(&mut self, context: ParseContext) -> Result<WriteOutput, FsError> {
        let buffer = &mut self.buffer;
        // A valid partial value was staged by the last write, and must keep that write's place.
        let mut is_staged = matches!(buffer.parse_partial(context), Ok(Some(_)));
        is_staged |= buffer.is_blank() && buffer.preceding != Preceding::Nothing;

        let mut output = WriteOutput::default();
        self.escapes.finish(|action| {
            is_staged = false;
            // An error is kept in the buffer, and there is no write left to report it to.
            let _ = buffer.apply(action, context, &mut output);
        });
        output.warn_if_undecodable(&mut self.escapes);
        if !is_staged && buffer.error.is_none() && !buffer.line.is_complete() {
            buffer.end_value(context, &mut output)?;
        }
        Ok(output)
    }

    /// Notes that what has been written now shows, so that a blank line may replace it.
    pub fn end_message(&mut self) {
        self.buffer.preceding = self.buffer.preceding.after_message();
    }

    /// Takes the command of an unended line. The newline, if it comes, will not repeat it.
    pub fn take_partial_command(&mut self) -> Option<FileCommand> {
        let command = self.partial_command.take()?;
        self.buffer.forget_line();
        Some(command)
    }
}

impl Preceding {
    fn after_message(self) -> Self {
        self.min(Self::Value)
    }
}

impl ValueBuffer {
    fn is_blank(&self) -> bool {
        self.earlier_lines.is_empty() && self.line.text().trim().is_empty()
    }

    /// Whether there is text that no newline has ended yet.
    fn is_within_a_line(&self) -> bool {
        !self.line.is_complete() && !self.line.text().is_empty()
    }

    /// Drops a line that has been dealt with, so that the next one starts afresh.
    fn forget_line(&mut self) {
        self.line = LastLine::default();
        self.error = None;
        self.preceding = self.preceding.max(Preceding::Value);
    }

    /// Rejects the value, so that the writes that continue it fail as well.
    fn reject(&mut self, error: FsError) -> FsError {
        self.error.insert(error).clone()
    }

    /// Parses the text so far. Returns `None` for a blank line that is to be ignored.
    fn parse(&self, context: ParseContext) -> Result<Option<Parsed>, InvalidValue> {
        let text = [&self.earlier_lines, self.line.text()].concat();
        let parsed = values::parse(self.node, &text, context);
        let is_ignored = match self.preceding {
            Preceding::Nothing => false,
            Preceding::Value => parsed.is_err() && self.is_blank(),
            Preceding::TextInThisMessage => self.is_blank(),
        };
        if is_ignored { Ok(None) } else { parsed.map(Some) }
    }

    /// Adds some characters or a control to the text. A newline may end the value.
    fn apply(
        &mut self,
        action: Action,
        context: ParseContext,
        output: &mut WriteOutput,
    ) -> Result<(), FsError> {
        if self.error.is_some() {
            if action == Action::Newline && !self.node.takes_many_lines() {
                self.forget_line();
            }
            return Ok(());
        }
        let is_newline = action == Action::Newline;
        self.line.apply(action);
        if self.earlier_lines.len() + self.line.text().len() > MAX_BYTES {
            return Err(self.reject(FsError::too_large("the value is longer than 4 KiB")));
        }
        if !is_newline {
            return Ok(());
        }
        output.ends_a_line = true;
        if !self.node.takes_many_lines() {
            return self.end_value(context, output);
        }
        self.earlier_lines += mem::take(&mut self.line).text();
        self.earlier_lines.push('\n');
        Ok(())
    }

    /// Parses a value that has ended, and adds its meaning to the output.
    fn end_value(
        &mut self,
        context: ParseContext,
        output: &mut WriteOutput,
    ) -> Result<(), FsError> {
        match self.parse(context).map_err(|invalid| FsError::invalid(invalid.reason))? {
            Some(Parsed::Change(change)) => output.complete = Some(change),
            Some(Parsed::Command(command)) => output.commands.push(command),
            None => {}
        }
        let sent = if self.is_blank() { Preceding::Value } else { Preceding::TextInThisMessage };
        self.preceding = self.preceding.max(sent);
        Ok(())
    }

    /// Parses a value that may still go on. It fails only if no more text can make it valid.
    fn parse_partial(&mut self, context: ParseContext) -> Result<Option<Parsed>, FsError> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        if !self.is_within_a_line() && self.earlier_lines.is_empty() {
            return Ok(None);
        }
        match self.parse(context) {
            Ok(parsed) => Ok(parsed),
            Err(invalid) if invalid.is_unfinished => Ok(None),
            Err(invalid) => Err(self.reject(FsError::invalid(invalid.reason))),
        }
    }
}
