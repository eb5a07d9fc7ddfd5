//! A writer to `text`.

use encoding_rs::Encoding;

use super::{WriteOutput, WriteParser};
use crate::display::change::{Change, Edit, PageChange};
use crate::display::page::PageId;
use crate::files::error::FsError;
use crate::files::value::ParseContext;
use crate::screen::content::TextWriter;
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
        Some(Edit::Text(self.author, actions).of(self.page))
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
        let mut actions = match written.unfinished.take() {
            Some(Change::Page(_, PageChange::Content(Edit::Text(_, half_a_line)))) => half_a_line,
            _ => Vec::new(),
        };
        let (start, mut end_of_lines) = (actions.len(), 0);
        self.parser.parse(bytes, |action| {
            actions.push(action);
            if action == Action::Newline {
                end_of_lines = actions.len();
            }
        });
        written.note_what_is_unreadable(&mut self.parser);
        if has_lines_that_end_in_cr(&actions[start..]) {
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
        if !actions.is_empty() || !(written.ends_a_line || self.author.appends) {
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
