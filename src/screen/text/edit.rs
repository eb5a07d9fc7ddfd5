//! What one writer of `text` asks of the terminal.

use super::escape::Action;

/// Identifies one `>` or `>>` to `text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextWriter {
    /// A number that no other writer has.
    pub id: u64,
    pub mode: TextMode,
}

/// What a writer of `text` does with what is on the screen already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextMode {
    /// The writer starts on a blank screen, as with `>`.
    Replace,
    /// The writer continues at the cursor, as with `>>`.
    Append,
}

/// Some consecutive actions of one writer.
#[derive(Clone, Debug)]
pub struct TextEdit {
    pub writer: TextWriter,
    pub actions: Vec<Action>,
    /// Whether the actions end within a line of `>> text`, which only this writer may continue.
    pub leaves_line_open: bool,
}

impl TextEdit {
    pub fn new(writer: TextWriter, actions: Vec<Action>) -> Self {
        Self { writer, actions, leaves_line_open: false }
    }

    /// Moves the same writer's next edit to the end of this one.
    pub fn append(&mut self, next: &mut Self) {
        self.actions.append(&mut next.actions);
        self.leaves_line_open = next.leaves_line_open;
    }
}
