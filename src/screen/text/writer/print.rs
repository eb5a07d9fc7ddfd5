//! Puts characters in the terminal's cells, and wraps them at the right edge.

use std::mem;

use super::TerminalWriter;
use crate::screen::text::cells::{CONTINUATION, blank, shift_left};
use crate::screen::text::character::{compose, takes_a_cell};
use crate::screen::text::escape::Action;
use crate::screen::text::terminal::Position;

impl TerminalWriter<'_> {
    /// Prints a run of characters and combining marks.
    pub(super) fn print_run(&mut self, text: &str) {
        let mut characters = text.chars();
        let mut has_printed = false;
        while let Some(character) = characters.next() {
            if takes_a_cell(character) {
                self.print(character, 1);
                has_printed = true;
            } else if self.terminal.held_spaces == 0 {
                self.accent(character);
            }
            if has_printed {
                characters = self.continue_row(characters.as_str()).chars();
            }
        }
    }

    /// Prints the start of a text after a character that has just been printed, and returns the
    /// rest.
    ///
    /// It stops at a combining mark or at the edge. Until then nothing can wrap or scroll, so this
    /// is several times as quick as [`Self::print`].
    fn continue_row<'t>(&mut self, text: &'t str) -> &'t str {
        let Position { row, column } = self.terminal.cursor;
        if self.terminal.modes.inserts || row >= self.rows() {
            return text;
        }
        let cells = &mut self.terminal.rows[row].cells;
        let mut end = column;
        let mut rest = text;
        for character in text.chars().take_while(|&character| takes_a_cell(character)) {
            let width = if character.is_ascii() { 1 } else { (self.width_of)(character) };
            let Some([first, others @ ..]) = cells.get_mut(end..end + width) else { break };
            *first = character;
            others.fill(CONTINUATION);
            end += width;
            rest = &rest[character.len_utf8()..];
        }
        // The last character may have overwritten the start of a wider one.
        for cell in cells[end..].iter_mut().take_while(|cell| **cell == CONTINUATION) {
            *cell = ' ';
        }
        self.terminal.cursor.column = end;
        rest
    }

    /// Prints a character `count` times.
    ///
    /// Spaces past the right edge are held back. They are padding if the line ends after them, as
    /// in `printf '%-22s\n'`, but they place the next character, as in `printf '%20s' 1 2`.
    pub(super) fn print(&mut self, character: char, mut count: usize) {
        if character == ' ' {
            if self.terminal.cursor.column < self.terminal.columns {
                count -= self.print_in_row(' ', 1, count);
            }
            if !self.terminal.modes.stops_at_the_edge {
                self.terminal.held_spaces = self.terminal.held_spaces.saturating_add(count);
            }
            return;
        }
        if self.terminal.held_spaces > 0 {
            let spaces = mem::take(&mut self.terminal.held_spaces);
            self.print_wrapping(' ', spaces);
        }
        self.print_wrapping(character, count);
    }

    /// Prints a character `count` times, and continues on the next row at the edge.
    fn print_wrapping(&mut self, character: char, mut count: usize) {
        let columns = self.terminal.columns;
        let width = (self.width_of)(character).min(columns);
        if count > columns {
            // Whole rows beyond those that fill the screen would only scroll away. Spaces need a
            // second screenful, since they scroll nothing until text follows them.
            let screens = if character == ' ' { 2 } else { 1 };
            let visible_rows = if self.will_scroll_away { 1 } else { screens * self.rows() };
            let per_row = columns / width;
            let excess = count.saturating_sub((visible_rows + 1) * per_row);
            count -= excess / per_row * per_row;
        }
        while count > 0 {
            if self.terminal.cursor.column + width > columns {
                if self.terminal.modes.stops_at_the_edge {
                    self.terminal.cursor.column = columns - width;
                    count = 1;
                } else {
                    self.newline();
                }
            }
            count -= self.print_in_row(character, width, count);
        }
    }

    /// Prints as many of `count` copies of a character as fit in the row, and returns how many.
    fn print_in_row(&mut self, character: char, width: usize, count: usize) -> usize {
        // A space is no reason to scroll.
        if character != ' ' || self.terminal.cursor.row < self.rows() {
            self.scroll_into_view();
        }
        let start = self.terminal.cursor.column;
        let count = if count == 1 { 1 } else { count.min((self.terminal.columns - start) / width) };
        let end = start + count * width;
        let inserts = self.terminal.modes.inserts;
        self.edit_row(|cells| {
            if inserts {
                shift_left(&mut cells[start..], -((end - start) as i32));
            }
            blank(cells, start..end);
            if width == 1 {
                cells[start..end].fill(character);
            } else {
                cells[start..end].fill(CONTINUATION);
                cells[start..end].iter_mut().step_by(width).for_each(|cell| *cell = character);
            }
        });
        self.terminal.cursor.column = end;
        count
    }

    /// Adds a combining mark to the last character. That is printed anew if its width changes.
    fn accent(&mut self, mark: char) {
        let Position { row, column } = self.terminal.cursor;
        if row >= self.rows() || self.is_pinned(row) {
            return;
        }
        let cells = &self.terminal.row(row)[..column];
        let Some(start) = cells.iter().rposition(|&cell| cell != CONTINUATION) else { return };
        let composed = compose(cells[start], mark);
        if composed == cells[start] {
            return;
        }
        if (self.width_of)(composed) == column - start {
            return self.edit_row(|cells| cells[start] = composed);
        }
        self.terminal.cursor.column = start;
        if self.terminal.modes.inserts {
            self.apply_control(&Action::DeleteCells((column - start) as i32));
        } else {
            self.erase(start..column);
        }
        self.print(composed, 1);
    }
}
