//! A writer to a file that holds a value: a line, a bar, an alert, a glyph or a setting.

use encoding_rs::Encoding;

use super::{WriteOutput, WriteParser};
use crate::files::error::FsError;
use crate::files::node::Node;
use crate::files::value::{self, InvalidValue, ParseContext, Parsed};
use crate::screen::text::escape::{Action, Parser};
use crate::screen::text::line::LastLine;

const MAX_BYTES: usize = 4096;

pub struct ValueParser {
    parser: Parser,
    value: Value,
}

struct Value {
    node: Node,
    /// The lines before `line`, where they are all part of the value.
    earlier: String,
    line: LastLine,
    /// Why it has been refused. Where the last line counts, the next one starts afresh.
    spoilt: Option<FsError>,
    has_been_valid: bool,
    /// Since the last time that the writer was shown.
    has_had_text: bool,
}

impl ValueParser {
    pub fn new(node: Node, legacy: Option<&'static Encoding>) -> Self {
        let value = Value {
            node,
            earlier: String::new(),
            line: LastLine::default(),
            spoilt: None,
            has_been_valid: false,
            has_had_text: false,
        };
        Self { parser: Parser::new(legacy), value }
    }
}

impl Value {
    fn is_blank(&self) -> bool {
        self.line.text().trim().is_empty() && self.earlier.is_empty()
    }

    /// None for a blank line that only trails what came before it, as editors leave one.
    fn parse(&self, context: ParseContext) -> Result<Option<Parsed>, InvalidValue> {
        match value::parse(self.node, &[&self.earlier, self.line.text()].concat(), context) {
            Ok(_) if self.is_blank() && self.has_had_text => Ok(None),
            Err(_) if self.is_blank() && self.has_been_valid => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn spoil(&mut self, error: FsError) -> FsError {
        self.spoilt.insert(error).clone()
    }

    fn apply(
        &mut self,
        action: Action,
        context: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        if self.spoilt.is_some() {
            if action == Action::Newline && !self.node.takes_many_lines() {
                (self.line, self.spoilt, self.has_been_valid) = (LastLine::default(), None, true);
            }
            return Ok(());
        }
        self.line.apply(action);
        if self.earlier.len() + self.line.text().len() > MAX_BYTES {
            return Err(self.spoil(FsError::too_large("the value is longer than 4 KiB")));
        }
        if action != Action::Newline {
            return Ok(());
        }
        written.ends_a_line = true;
        if !self.node.takes_many_lines() {
            return self.finish(context, written);
        }
        self.earlier += std::mem::take(&mut self.line).text();
        self.earlier.push('\n');
        Ok(())
    }

    fn finish(&mut self, context: ParseContext, written: &mut WriteOutput) -> Result<(), FsError> {
        match self.parse(context).map_err(|invalid| FsError::invalid(invalid.reason))? {
            Some(Parsed::Change(change)) => written.finished = Some(change),
            Some(Parsed::Command(act)) => written.commands.push(act),
            None => {}
        }
        self.has_been_valid = true;
        self.has_had_text |= !self.is_blank();
        Ok(())
    }

    /// Looks at a value that may yet go on.
    fn pause(&mut self, context: ParseContext, written: &mut WriteOutput) -> Result<(), FsError> {
        if let Some(error) = &self.spoilt {
            return Err(error.clone());
        }
        if self.line.is_complete() || (self.line.text().is_empty() && self.earlier.is_empty()) {
            return Ok(());
        }
        match self.parse(context) {
            Ok(Some(Parsed::Change(change))) => written.unfinished = Some(change),
            Ok(Some(Parsed::Command(act))) => written.unfinished_act = Some(act),
            Ok(None) | Err(InvalidValue { is_unfinished: true, .. }) => {}
            Err(invalid) => return Err(self.spoil(FsError::invalid(invalid.reason))),
        }
        Ok(())
    }
}

impl WriteParser for ValueParser {
    fn write(
        &mut self,
        _offset: u64,
        bytes: &[u8],
        context: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        let (value, mut outcome) = (&mut self.value, Ok(()));
        let had_text = value.has_had_text;
        written.unfinished = None;
        self.parser.parse(bytes, |action| {
            let applied = value.apply(action, context, written);
            if outcome.is_ok() {
                outcome = applied;
            }
        });
        written.note_what_is_unreadable(&mut self.parser);
        let outcome = outcome.and(value.pause(context, written));
        if let Err(error) = &outcome {
            value.has_had_text = had_text;
            // A line that began in a failed write must not show either.
            if !value.line.is_complete() && !value.line.text().is_empty() {
                value.spoil(error.clone());
            }
        }
        outcome
    }

    fn close(&mut self, context: ParseContext, written: &mut WriteOutput) -> Result<(), FsError> {
        let value = &mut self.value;
        // The last write has given this already, and so it has its place among the others.
        let mut so_far = WriteOutput::default();
        let _ = value.pause(context, &mut so_far);
        let mut has_news = false;
        self.parser.finish(|action| {
            has_news = true;
            let _ = value.apply(action, context, written);
        });
        written.note_what_is_unreadable(&mut self.parser);
        let is_given = so_far.unfinished.is_some()
            || so_far.unfinished_act.is_some()
            || (value.is_blank() && value.has_been_valid);
        if value.spoilt.is_some() || value.line.is_complete() || (is_given && !has_news) {
            return Ok(());
        }
        value.finish(context, written)
    }

    fn shown(&mut self) {
        self.value.has_had_text = false;
    }

    fn acted(&mut self) {
        (self.value.line, self.value.has_been_valid) = (LastLine::default(), true);
    }
}
