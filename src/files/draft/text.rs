//! A writer to `text`.

use encoding_rs::Encoding;

use super::{Draft, Written};
use crate::files::change::{Change, Edit};
use crate::files::refusal::Refusal;
use crate::screen::Screen;
use crate::screen::content::Author;
use crate::screen::text::escape::{Action, Parser};

pub struct TextDraft {
    author: Author,
    parser: Parser,
}

impl TextDraft {
    pub fn new(author: Author, legacy: Option<&'static Encoding>) -> Self {
        Self { author, parser: Parser::new(legacy) }
    }

    fn change(&self, actions: Vec<Action>) -> Option<Change> {
        Some(Change::Content(Edit::Text(self.author, actions)))
    }
}

impl Draft for TextDraft {
    /// Half a line waits for its rest, so that no other writer's text comes in between.
    fn write(
        &mut self,
        _offset: u64,
        bytes: &[u8],
        _screen: &Screen,
        written: &mut Written,
    ) -> Result<(), Refusal> {
        let mut actions = match written.unfinished.take() {
            Some(Change::Content(Edit::Text(_, half_a_line))) => half_a_line,
            _ => Vec::new(),
        };
        let mut end_of_lines = 0;
        self.parser.parse(bytes, |action| {
            actions.push(action);
            if action == Action::Newline {
                end_of_lines = actions.len();
            }
        });
        written.has_lost_text = self.parser.take_unreadable();
        written.ends_a_line = end_of_lines > 0;
        if written.ends_a_line {
            let rest = actions.split_off(end_of_lines);
            written.finished = self.change(actions);
            actions = rest;
        }
        // Even a write that prints nothing replaces the screen.
        if !actions.is_empty() || !(written.ends_a_line || self.author.appends) {
            written.unfinished = self.change(actions);
        }
        Ok(())
    }

    fn close(&mut self, _screen: &Screen, written: &mut Written) -> Result<(), Refusal> {
        let mut actions = Vec::new();
        self.parser.finish(|action| actions.push(action));
        written.has_lost_text = self.parser.take_unreadable();
        if !actions.is_empty() {
            written.finished = self.change(actions);
        }
        Ok(())
    }
}
