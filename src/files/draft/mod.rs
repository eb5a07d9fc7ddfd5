//! Makes changes of one writer's bytes, however they are split.

mod frame;
pub mod picture;
mod text;
mod value;

use encoding_rs::Encoding;

use super::node::{Node, PageFile};
use super::refusal::Refusal;
use super::value::{Act, Context};
use crate::display::change::Change;
use crate::screen::content::TextWriter;
use crate::screen::text::escape::Parser;
use picture::{Budget, PictureDraft};

pub trait Draft: Send {
    /// Takes all of the bytes or, if it fails, none.
    fn write(
        &mut self,
        offset: u64,
        bytes: &[u8],
        context: Context,
        written: &mut Written,
    ) -> Result<(), Refusal>;

    /// Nothing more will be written. Fails if that leaves a value unfinished.
    fn close(&mut self, _: Context, _written: &mut Written) -> Result<(), Refusal> {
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

    fn as_picture(&mut self) -> Option<&mut PictureDraft> {
        None
    }
}

/// What one write has come to.
#[derive(Default)]
pub struct Written {
    pub finished: Option<Change>,
    /// It stands if the writer stops here. The next write finds it here again, unless it is shown.
    pub unfinished: Option<Change>,
    pub ends_a_line: bool,
    pub acts: Vec<Act>,
    /// That of a line which has not been ended. It is carried out if the writer stops here.
    pub unfinished_act: Option<Act>,
    /// Why it may not show as it was meant, although it is taken.
    pub warning: Option<&'static str>,
}

impl Written {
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

impl Draft for Lease {
    fn write(&mut self, _: u64, _: &[u8], _: Context, _: &mut Written) -> Result<(), Refusal> {
        Ok(())
    }
}

/// How a writer starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Truncating,
    Appending,
    Plain,
}

/// `number` is one that no other draft has.
pub fn new(
    node: Node,
    start: Start,
    number: u64,
    legacy: Option<&'static Encoding>,
    budget: &Budget,
) -> Box<dyn Draft> {
    match (node, start) {
        // scp replaces a file without truncating it first.
        (Node::Page(page, PageFile::Text), _) => {
            let author = TextWriter { number, appends: start == Start::Appending };
            Box::new(text::TextDraft::new(page, author, legacy))
        }
        (Node::Page(page, PageFile::Fb), Start::Truncating) => Box::new(frame::Stream::new(page)),
        (Node::Page(page, PageFile::Fb), _) => Box::new(frame::Patch(page)),
        (Node::Page(_, PageFile::Lease), _) => Box::new(Lease),
        (Node::Page(_, PageFile::Image), _) => Box::new(PictureDraft::new(budget.clone())),
        _ => Box::new(value::ValueDraft::new(node, legacy)),
    }
}
