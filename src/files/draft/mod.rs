//! What one writer has written and nobody else has seen yet.

mod frame;
pub mod picture;
mod text;
mod value;

use encoding_rs::Encoding;

use super::change::Change;
use super::node::Node;
use super::refusal::Refusal;
use crate::screen::Screen;
use picture::{Budget, PictureDraft};

pub trait Draft: Send {
    /// Takes all of the bytes or, if it fails, none.
    fn write(&mut self, offset: u64, bytes: &[u8], screen: &Screen) -> Result<(), Refusal>;

    /// Nothing more will be written. Fails if that leaves a value unfinished.
    fn close(&mut self, _screen: &Screen) -> Result<(), Refusal> {
        Ok(())
    }

    /// What is ready to be shown and has not been taken yet.
    fn take(&mut self) -> Option<Change>;

    /// Whether what is ready is whole, and need not wait for the writer to pause.
    fn is_prompt(&self) -> bool {
        false
    }

    /// Whether text has been lost for want of `legacy_encoding` since the last call.
    fn take_unreadable(&mut self) -> bool {
        false
    }

    fn as_picture(&mut self) -> Option<&mut PictureDraft> {
        None
    }
}

/// How a writer starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Truncating,
    Appending,
    Plain,
}

pub fn new(
    node: Node,
    start: Start,
    screen: &Screen,
    legacy: Option<&'static Encoding>,
    budget: &Budget,
) -> Box<dyn Draft> {
    match (node, start) {
        (Node::Text, Start::Appending) => Box::new(text::TextDraft::appending(legacy)),
        // scp replaces a file without truncating it first.
        (Node::Text, _) => Box::new(text::TextDraft::replacing(screen, legacy)),
        (Node::Fb, Start::Truncating) => Box::new(frame::Stream::default()),
        (Node::Fb, _) => Box::new(frame::Patch::default()),
        (Node::Image, _) => Box::new(PictureDraft::new(budget.clone())),
        _ => Box::new(value::ValueDraft::new(node, legacy)),
    }
}
