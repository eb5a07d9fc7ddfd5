//! A writer to a file that holds a value: a line, a bar, an alert, a glyph or a setting.

use encoding_rs::Encoding;

use super::Draft;
use crate::files::change::Change;
use crate::files::node::Node;
use crate::files::refusal::Refusal;
use crate::files::value::{self, Invalid};
use crate::screen::Screen;
use crate::screen::text::escape::{Action, Parser};
use crate::screen::text::line::LastLine;

const MAX_BYTES: usize = 4096;

pub struct ValueDraft {
    parser: Parser,
    value: Value,
}

struct Value {
    node: Node,
    /// The lines before `line`, where they are all part of the value.
    earlier: String,
    line: LastLine,
    /// Why it has been refused. Where the last line counts, the next one starts afresh.
    spoilt: Option<Refusal>,
    has_been_valid: bool,
    /// Nothing has been added since it was last taken, so closing must not show it again.
    is_taken: bool,
    /// From the last line that was complete, and from the one being written.
    complete: Option<Change>,
    partial: Option<Change>,
}

impl ValueDraft {
    pub fn new(node: Node, legacy: Option<&'static Encoding>) -> Self {
        let value = Value {
            node,
            earlier: String::new(),
            line: LastLine::default(),
            spoilt: None,
            has_been_valid: false,
            is_taken: false,
            complete: None,
            partial: None,
        };
        Self { parser: Parser::new(legacy), value }
    }
}

impl Value {
    fn parse(&self, screen: &Screen) -> Result<Change, Invalid> {
        value::parse(self.node, &[&self.earlier, self.line.text()].concat(), screen)
    }

    fn spoil(&mut self, refusal: Refusal) -> Refusal {
        self.spoilt.insert(refusal).clone()
    }

    fn apply(&mut self, action: Action, screen: &Screen) -> Result<(), Refusal> {
        if self.spoilt.is_some() {
            if action == Action::Newline && !self.node.takes_many_lines() {
                (self.line, self.spoilt, self.is_taken) = (LastLine::default(), None, true);
            }
            return Ok(());
        }
        self.line.apply(action);
        self.is_taken = false;
        if self.earlier.len() + self.line.text().len() > MAX_BYTES {
            return Err(self.spoil(Refusal::too_large("the value is longer than 4 KiB")));
        }
        match action {
            Action::Newline if self.node.takes_many_lines() => {
                self.earlier += std::mem::take(&mut self.line).text();
                self.earlier.push('\n');
                Ok(())
            }
            Action::Newline => self.complete(screen),
            _ => Ok(()),
        }
    }

    fn complete(&mut self, screen: &Screen) -> Result<(), Refusal> {
        self.partial = None;
        let is_blank = self.line.text().trim().is_empty() && self.earlier.is_empty();
        match (self.parse(screen), &mut self.complete) {
            (Ok(Change::Taps(more)), Some(Change::Taps(taps))) => taps.extend(more),
            (Ok(change), _) => self.complete = Some(change),
            // An editor leaves a blank line after a setting.
            (Err(_), _) if self.has_been_valid && is_blank => {}
            (Err(invalid), _) => return Err(Refusal::invalid(invalid.reason)),
        }
        self.has_been_valid = true;
        Ok(())
    }

    /// Looks at a value that may yet go on.
    fn pause(&mut self, screen: &Screen) -> Result<(), Refusal> {
        self.partial = None;
        if let Some(refusal) = &self.spoilt {
            return Err(refusal.clone());
        }
        if self.line.is_complete() || (self.line.text().is_empty() && self.earlier.is_empty()) {
            return Ok(());
        }
        match self.parse(screen) {
            // Unlike the others, a tap cannot be put right by the rest of its line.
            Ok(Change::Taps(_)) | Err(Invalid { is_unfinished: true, .. }) => {}
            Ok(change) => self.partial = Some(change),
            Err(invalid) => return Err(self.spoil(Refusal::invalid(invalid.reason))),
        }
        Ok(())
    }
}

impl Draft for ValueDraft {
    fn write(&mut self, _offset: u64, bytes: &[u8], screen: &Screen) -> Result<(), Refusal> {
        let value = &mut self.value;
        let (before, mut outcome) = (value.complete.clone(), Ok(()));
        self.parser.parse(bytes, |action| {
            let applied = value.apply(action, screen);
            if outcome.is_ok() {
                outcome = applied;
            }
        });
        let outcome = outcome.and(value.pause(screen));
        if let Err(refusal) = &outcome {
            (value.complete, value.partial) = (before, None);
            // A line that began in a failed write must not show either.
            if !value.line.is_complete() && !value.line.text().is_empty() {
                value.spoil(refusal.clone());
            }
        }
        outcome
    }

    fn close(&mut self, screen: &Screen) -> Result<(), Refusal> {
        let value = &mut self.value;
        self.parser.finish(|action| drop(value.apply(action, screen)));
        if value.spoilt.is_some() || value.line.is_complete() || value.is_taken {
            return Ok(());
        }
        value.complete(screen)
    }

    fn take(&mut self) -> Option<Change> {
        let complete = self.value.complete.take();
        self.value.is_taken |= self.value.partial.is_some();
        self.value.partial.take().or(complete)
    }

    fn take_unreadable(&mut self) -> bool {
        self.parser.take_unreadable()
    }
}
