//! A writer to `text`.

use encoding_rs::Encoding;

use super::{WriteOutput, WriteParser};
use crate::display::change::{Change, Edit};
use crate::display::page_id::PageId;
use crate::files::error::FsError;
use crate::files::value::ParseContext;
use crate::screen::content::{TextEdit, TextMode, TextWriter};
use crate::screen::text::escape::{Action, Parser};

pub struct TextParser {
    page: PageId,
    author: TextWriter,
    parser: Parser,
}

impl TextParser {
    pub fn new(page: PageId, author: TextWriter, legacy: Option<&'static Encoding>) -> Self {
        Self { page, author, parser: Parser::new(legacy) }
    }

    fn change(&self, actions: Vec<Action>) -> Option<Change> {
        Some(Edit::Text(TextEdit { writer: self.author, actions }).on(self.page))
    }
}

/// As old Macs saved text. A progress meter writes its lines one at a time.
fn has_lines_that_end_in_cr(actions: &[Action]) -> bool {
    let is_plain =
        |action: &Action| matches!(action, Action::Print(_) | Action::Accent(_) | Action::Tabs(_));
    let lines =
        || actions.split(|&action| action == Action::Return).filter(|line| !line.is_empty());
    lines().flatten().all(is_plain) && lines().count() > 1
}

impl WriteParser for TextParser {
    /// Half a line waits for its rest, so that no other writer's text comes in between.
    fn write(
        &mut self,
        _offset: u64,
        bytes: &[u8],
        _: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        let mut actions = Vec::new();
        let mut end_of_lines = 0;
        self.parser.parse(bytes, |action| {
            actions.push(action);
            if action == Action::Newline {
                end_of_lines = actions.len();
            }
        });
        written.note_what_is_unreadable(&mut self.parser);
        if has_lines_that_end_in_cr(&actions) {
            written.warning = Some(
                r"text: its lines end in CR alone, so each overwrites the last; use `tr '\r' '\n'`",
            );
        }
        written.ends_a_line = end_of_lines > 0;
        if written.ends_a_line {
            let rest = actions.split_off(end_of_lines);
            written.finished = self.change(actions);
            actions = rest;
        }
        // Even a write that prints nothing replaces the screen.
        if !actions.is_empty() || !(written.ends_a_line || self.author.mode == TextMode::Append) {
            written.unfinished = self.change(actions);
        }
        Ok(())
    }

    fn close(&mut self, _: ParseContext, written: &mut WriteOutput) -> Result<(), FsError> {
        let mut actions = Vec::new();
        self.parser.finish(|action| actions.push(action));
        written.note_what_is_unreadable(&mut self.parser);
        if !actions.is_empty() {
            written.finished = self.change(actions);
        }
        Ok(())
    }
}
