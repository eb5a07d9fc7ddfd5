//! Turns the bytes that are written to a file into changes, however they are split into writes.

mod fb;
mod image;
mod output;
mod text;
mod value;

pub use image::{JobResult, PictureBuffer};
pub use output::WriteOutput;

use super::config::FilesConfig;
use super::error::FsError;
use super::handle::WriteMode;
use super::node::{Node, PageFile};
use super::values::{FileCommand, ParseContext};
use crate::display::page_id::PageId;
use crate::screen::text::edit::{TextMode, TextWriter};
use fb::FrameStream;
use text::TextParser;
use value::ValueParser;

/// The parser of one file that is open for writing. The file decides which kind it is.
pub enum WriteParser {
    /// For `text`.
    Text(TextParser),
    /// For a file that holds a value: a line, a bar, an alert, a glyph or a setting.
    Value(Box<ValueParser>),
    /// For `fb` after a truncate.
    Frames(FrameStream),
    /// For `fb` without a truncate, whose bytes patch that page's frame at their offsets.
    Patches(PageId),
    /// For `image`.
    Picture(PictureBuffer),
    /// For `lease`, which ignores what is written.
    Lease,
}

impl WriteParser {
    /// Chooses the parser for a file. `id` is a number that no other parser has.
    pub fn new(node: Node, mode: WriteMode, id: u64, config: &FilesConfig) -> Self {
        match node {
            Node::Page(page, PageFile::Text) => {
                let mode = match mode {
                    WriteMode::Append => TextMode::Append,
                    // scp replaces a file without truncating it first.
                    WriteMode::Truncate | WriteMode::InPlace => TextMode::Replace,
                };
                Self::Text(TextParser::new(page, TextWriter { id, mode }, config.legacy_encoding))
            }
            Node::Page(page, PageFile::Fb) => match mode {
                WriteMode::Truncate => Self::Frames(FrameStream::new(page)),
                WriteMode::Append | WriteMode::InPlace => Self::Patches(page),
            },
            Node::Page(_, PageFile::Image) => {
                Self::Picture(PictureBuffer::new(config.picture_budget.clone()))
            }
            Node::Page(_, PageFile::Lease) => Self::Lease,
            _ => Self::Value(Box::new(ValueParser::new(node, config.legacy_encoding))),
        }
    }

    /// Parses one write. If that fails, none of the bytes has any effect on the display.
    pub fn write(
        &mut self,
        offset: u64,
        bytes: &[u8],
        context: ParseContext,
    ) -> Result<WriteOutput, FsError> {
        match self {
            Self::Text(parser) => Ok(parser.write(bytes)),
            Self::Value(parser) => parser.write(bytes, context),
            Self::Frames(stream) => stream.write(bytes, context),
            Self::Patches(page) => fb::patch(*page, offset, bytes, context),
            Self::Picture(buffer) => buffer.write(bytes).map(|()| WriteOutput::default()),
            Self::Lease => Ok(WriteOutput::default()),
        }
    }

    /// Forgets the last write, which was rejected, so that it can be judged afresh.
    pub fn undo_last_write(&mut self) {
        if let Self::Value(parser) = self {
            parser.undo_last_write();
        }
    }

    /// Ends the input. It fails if that leaves a value or a frame unfinished.
    pub fn close(&mut self, context: ParseContext) -> Result<WriteOutput, FsError> {
        match self {
            Self::Text(parser) => Ok(parser.close()),
            Self::Value(parser) => parser.close(context),
            Self::Frames(stream) => stream.close(context).map(|()| WriteOutput::default()),
            Self::Patches(_) | Self::Picture(_) | Self::Lease => Ok(WriteOutput::default()),
        }
    }

    /// Notes that what has been written now shows, so that the next write begins a new message.
    pub fn end_message(&mut self) {
        if let Self::Value(parser) = self {
            parser.end_message();
        }
    }

    /// Takes the command of a line that no newline has ended, because the writer has stopped there.
    pub fn take_partial_command(&mut self) -> Option<FileCommand> {
        match self {
            Self::Value(parser) => parser.take_partial_command(),
            _ => None,
        }
    }
}
