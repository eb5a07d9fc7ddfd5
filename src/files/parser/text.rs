//! Parses what is written to `text` into actions for the terminal.

use encoding_rs::Encoding;

use super::output::WriteOutput;
use crate::display::change::{Change, Edit, PageChange};
use crate::display::page_id::PageId;
use crate::screen::text::edit::{TextEdit, TextMode, TextWriter};
use crate::screen::text::escape::{Action, EscapeParser};
use crate::screen::text::takes_a_cell;

/// The parser for one writer of a page's `text`. It accepts any bytes.
pub struct TextParser {
    page: PageId,
    writer: TextWriter,
    escapes: EscapeParser,
    line: LineState,
}

/// What a writer has sent since its last newline.
#[derive(Clone, Copy, PartialEq)]
enum LineState {
    Empty,
    /// It has sent text, and has stayed on its line.
    Text,
    /// It has moved the cursor to another row, so it writes fields rather than lines.
    Moved,
}

impl LineState {
    fn after(self, action: &Action) -> Self {
        match action {
            Action::Print(text) if self == Self::Empty && text.contains(takes_a_cell) => Self::Text,
            Action::Repeat(..) if self == Self::Empty => Self::Text,
            Action::ToRow(_)
            | Action::Down(_)
            | Action::Index
            | Action::ReverseIndex
            | Action::RestoreCursor => Self::Moved,
            _ => self,
        }
    }
}

impl TextParser {
    pub fn new(page: PageId, writer: TextWriter, legacy: Option<&'static Encoding>) -> Self {
        Self { page, writer, escapes: EscapeParser::new(legacy), line: LineState::Empty }
    }

    /// Parses a write. What follows its last newline is partial, so that a line stays together.
    pub fn write(&mut self, bytes: &[u8]) -> WriteOutput {
        let mut output = WriteOutput::default();
        let mut actions = Vec::new();
        self.escapes.parse(bytes, |action| actions.push(action));
        output.warn_if_undecodable(&mut self.escapes);
        if has_lines_that_end_in_cr(&actions) {
            output.warning = Some(
                r"text: its lines end in CR alone, so each overwrites the last; use `tr '\r' '\n'`",
            );
        }
        if let Some(newline) = actions.iter().rposition(|action| *action == Action::Newline) {
            let rest = actions.split_off(newline + 1);
            self.line = LineState::Empty;
            output.complete = Some(self.change(actions));
            output.ends_a_line = true;
            actions = rest;
        }
        for action in &actions {
            self.line = self.line.after(action);
        }
        // With `>`, even a write that prints nothing must clear the screen.
        let only_clears = self.writer.mode == TextMode::Replace && !output.ends_a_line;
        if !actions.is_empty() || only_clears {
            output.partial = Some(self.change(actions));
        }
        output
    }

    /// Ends the input, which may turn an unfinished UTF-8 sequence into characters.
    pub fn close(&mut self) -> WriteOutput {
        let mut output = WriteOutput::default();
        let mut actions = Vec::new();
        self.escapes.finish(|action| actions.push(action));
        output.warn_if_undecodable(&mut self.escapes);
        let had_open_line = self.has_open_line();
        self.line = LineState::Empty;
        if !actions.is_empty() {
            output.complete = Some(self.change(actions));
        } else if had_open_line {
            output.partial = Some(Change::Page(self.page, PageChange::CloseLine(self.writer)));
        }
        output
    }

    fn has_open_line(&self) -> bool {
        self.writer.mode == TextMode::Append && self.line == LineState::Text
    }

    fn change(&self, actions: Vec<Action>) -> Change {
        let leaves_line_open = self.has_open_line();
        Edit::Text(TextEdit { writer: self.writer, actions, leaves_line_open }).on(self.page)
    }
}

/// Whether one write holds several lines that end in CR alone, as files from old Macs do.
///
/// A progress meter also ends its lines so, but writes them one at a time.
fn has_lines_that_end_in_cr(actions: &[Action]) -> bool {
    let is_plain =
        |action: &Action| matches!(action, Action::Print(_) | Action::Tabs(_) | Action::Return);
    let lines = actions.split(|action| *action == Action::Return).filter(|line| !line.is_empty());
    actions.iter().all(is_plain) && lines.count() > 1
}
