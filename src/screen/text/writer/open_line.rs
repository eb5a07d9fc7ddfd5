//! Keeps apart the lines of several `>> text` writers, when one has shown only half of its line.
//!
//! Suppose that A has written `Backing up... `, and B writes `disk full` before A adds `done`.
//! B starts on a new row. When A continues, its row moves below B's, so the screen ends up as if A
//! had written its whole line then.

use super::TerminalWriter;
use crate::screen::text::terminal::{OpenLine, Position};

impl TerminalWriter<'_> {
    /// Moves the cursor to the writer's own open line if it has one, and otherwise off another's.
    pub fn resume_line(&mut self, writer_id: u64) {
        let cursor = self.terminal.cursor;
        let is_on_an_open_line =
            self.terminal.rows.get(cursor.row).is_some_and(|row| row.open_line.is_some());
        let Some(mut row) = self.terminal.row_of_open_line(writer_id) else {
            if is_on_an_open_line && !self.is_pinned(cursor.row) {
                self.newline();
            }
            return;
        };
        let Some(line) = self.terminal.rows[row].open_line.take() else { return };
        // A line or a bar has taken the row since, so there is nothing left to continue.
        if self.is_pinned(row) {
            return self.resume_line(writer_id);
        }
        let is_cursor_row_used = cursor.column > 0 || is_on_an_open_line;
        let end_of_text = self.rows().min(cursor.row + usize::from(is_cursor_row_used));
        for below in row + 1..end_of_text {
            if !self.is_pinned(below) {
                self.terminal.rows.swap(row, below);
                self.dirty_rows[row] = true;
                self.dirty_rows[below] = true;
                row = below;
            }
        }
        self.terminal.cursor = Position { row, column: line.column };
    }

    /// Marks the cursor's row as holding half a line that this writer will continue.
    pub fn leave_line_open(&mut self, writer_id: u64) {
        let Position { row, column } = self.terminal.cursor;
        if let Some(row) = self.terminal.rows.get_mut(row) {
            row.open_line = Some(OpenLine { writer_id, column });
        }
    }
}
