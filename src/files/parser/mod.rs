//! Makes changes of one writer's bytes, however they are split.

mod fb;
pub mod picture;
mod text;
mod value;

use encoding_rs::Encoding;

use super::error::FsError;
use super::node::{Node, PageFile};
use super::value::{Command, ParseContext};
use crate::display::change::Change;
use crate::screen::content::{TextMode, TextWriter};
use crate::screen::text::escape::Parser;
use picture::{Budget, PictureBuffer};

pub trait WriteParser: Send {
    /// Takes all of the bytes or, if it fails, none.
    fn write(
        &mut self,
        offset: u64,
        bytes: &[u8],
        context: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError>;

    /// Nothing more will be written. Fails if that leaves a value unfinished.
    fn close(&mut self, _: ParseContext, _written: &mut WriteOutput) -> Result<(), FsError> {
        Ok(())
    }

    /// All that it has given is now shown, and so a new message begins.
    fn shown(&mut self) {}

    /// Its unfinished act has been carried out, and the rest of that line must not repeat it.
    fn acted(&mut self) {}

    /// Whether what it gives need not wait for the writer to pause.
    fn is_prompt(&self) -> bool {
        false
    }

    fn as_picture(&mut self) -> Option<&mut PictureBuffer> {
        None
    }
}

/// What one write has come to.
#[derive(Default)]
pub struct WriteOutput {
    pub finished: Option<Change>,
    /// It stands if the writer stops here.
    pub unfinished: Option<Change>,
    pub ends_a_line: bool,
    pub commands: Vec<Command>,
    /// That of a line which has not been ended. It is carried out if the writer stops here.
    pub unfinished_act: Option<Command>,
    /// Why it may not show as it was meant, although it is taken.
    pub warning: Option<&'static str>,
}

impl WriteOutput {
    fn note_what_is_unreadable(&mut self, parser: &mut Parser) {
        if parser.take_unreadable() {
            self.warning = Some(
                "text that is not UTF-8 shows as `?`; name its encoding with `legacy_encoding` in \
                 the configuration",
            );
        }
    }
}

/// Only its being open counts.
struct Lease;

impl WriteParser for Lease {
    fn write(
        &mut self,
        _: u64,
        _: &[u8],
        _: ParseContext,
        _: &mut WriteOutput,
    ) -> Result<(), FsError> {
        Ok(())
    }
}

/// How a writer starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    Truncating,
    Appending,
    Plain,
}

/// `number` is one that no other draft has.
pub fn new(
    node: Node,
    start: WriteMode,
    number: u64,
    legacy: Option<&'static Encoding>,
    budget: &Budget,
) -> Box<dyn WriteParser> {
    match (node, start) {
        // scp replaces a file without truncating it first.
        (Node::Page(page, PageFile::Text), _) => {
            let mode =
                if start == WriteMode::Appending { TextMode::Append } else { TextMode::Replace };
            let author = TextWriter { id: number, mode };
            Box::new(text::TextParser::new(page, author, legacy))
        }
        (Node::Page(page, PageFile::Fb), WriteMode::Truncating) => Box::new(fb::Stream::new(page)),
        (Node::Page(page, PageFile::Fb), _) => Box::new(fb::Patch(page)),
        (Node::Page(_, PageFile::Lease), _) => Box::new(Lease),
        (Node::Page(_, PageFile::Image), _) => Box::new(PictureBuffer::new(budget.clone())),
        _ => Box::new(value::ValueParser::new(node, legacy)),
    }
}
