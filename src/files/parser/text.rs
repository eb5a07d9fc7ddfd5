//! Parses what is written to `text` into actions for the terminal.

use encoding_rs::Encoding;

use super::output::WriteOutput;
use crate::display::change::{Change, Edit};
use crate::display::page_id::PageId;
use crate::screen::text::edit::{TextEdit, TextMode, TextWriter};
use crate::screen::text::escape::{Action, EscapeParser};

/// The parser for one writer of a page's `text`. It accepts any bytes.
pub struct TextParser {
    page: PageId,
    writer: TextWriter,
    escapes: EscapeParser,
}

impl TextParser {
    pub fn new(page: PageId, writer: TextWriter, legacy: Option<&'static Encoding>) -> Self {
        Self { page, writer, escapes: EscapeParser::new(legacy) }
    }

    /// Parses a write. What follows its last newline is partial, so that a line stays together.
    pub fn write(&mut self, bytes: &[u8]) -> WriteOutput {
        let mut output = WriteOutput::default();
        let mut actions = Vec::with_capacity(bytes.len());
        self.escapes.parse(bytes, |action| actions.push(action));
        output.warn_if_undecodable(&mut self.escapes);
        if has_lines_that_end_in_cr(&actions) {
            output.warning = Some(
                r"text: its lines end in CR alone, so each overwrites the last; use `tr '\r' '\n'`",
            );
        }
        if let Some(newline) = actions.iter().rposition(|&action| action == Action::Newline) {
            let rest = actions.split_off(newline + 1);
            output.complete = Some(self.change(actions));
            output.ends_a_line = true;
            actions = rest;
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
        if !actions.is_empty() {
            output.complete = Some(self.change(actions));
        }
        output
    }

    fn change(&self, actions: Vec<Action>) -> Change {
        Edit::Text(TextEdit { writer: self.writer, actions }).on(self.page)
    }
}

/// Whether one write holds several lines that end in CR alone, as files from old Macs do.
///
/// A progress meter also ends its lines so, but writes them one at a time.
fn has_lines_that_end_in_cr(actions: &[Action]) -> bool {
    let is_plain = |action: &Action| {
        matches!(action, Action::Print(_) | Action::Accent(_) | Action::Tabs(_) | Action::Return)
    };
    let lines = actions.split(|&action| action == Action::Return).filter(|line| !line.is_empty());
    actions.iter().all(is_plain) && lines.count() > 1
}
