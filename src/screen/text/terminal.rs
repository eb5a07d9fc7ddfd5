//! The small terminal behind `text`: a grid of characters and a cursor.

use std::mem;

use super::accented;
use super::escape::{Action, Extent};

const TAB_STOP: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct Terminal {
    columns: usize,
    rows: Vec<Row>,
    /// May stand one past the last column or row: wrapping and scrolling wait for a character.
    cursor: Position,
    saved_cursor: Position,
}

#[derive(Clone, Debug)]
struct Row {
    cells: Vec<char>,
    touched: bool,
}

impl Terminal {
    pub fn new(columns: usize, rows: usize) -> Self {
        let rows = vec![Row { cells: vec![' '; columns], touched: false }; rows];
        Self { columns, rows, cursor: Position::default(), saved_cursor: Position::default() }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> &[char] {
        &self.rows[row].cells
    }

    /// Fills a row from outside, clipping or padding the text.
    pub fn set_row(&mut self, row: usize, text: impl IntoIterator<Item = char>) {
        let mut text = text.into_iter();
        self.rows[row].cells.fill_with(|| text.next().unwrap_or(' '));
    }

    /// Whether an action has written to the row since the last call.
    pub fn take_touched(&mut self, row: usize) -> bool {
        mem::take(&mut self.rows[row].touched)
    }

    /// A copy in which no row has been written to yet.
    pub fn untouched(&self) -> Self {
        let mut copy = self.clone();
        copy.rows.iter_mut().for_each(|row| row.touched = false);
        copy
    }

    pub fn cursor(&self) -> Position {
        self.cursor
    }

    pub fn set_cursor(&mut self, Position { row, column }: Position) {
        self.cursor = Position { row: row.min(self.rows()), column: column.min(self.columns) };
    }

    pub fn copy_cursors(&mut self, other: &Self) {
        self.set_cursor(other.saved_cursor);
        self.saved_cursor = self.cursor;
        self.set_cursor(other.cursor);
    }

    /// The cell that the next character would take.
    pub fn next_cell(&self) -> Position {
        let Position { row, column } = self.cursor;
        Position {
            row: (row + column / self.columns).min(self.rows() - 1),
            column: column % self.columns,
        }
    }

    /// Every row, trailing spaces dropped, a newline each.
    pub fn text(&self) -> String {
        let line = |row: &Row| {
            row.cells.iter().collect::<String>().trim_end_matches(' ').to_owned() + "\n"
        };
        self.rows.iter().map(line).collect()
    }

    pub fn apply(&mut self, action: Action) {
        let Position { row, column } = self.cursor;
        let (last_row, last_column) = (self.rows() - 1, self.columns - 1);
        let moved =
            |from: usize, by: i32, last: usize| from.saturating_add_signed(by as isize).min(last);
        match action {
            Action::Print(character) => self.print(character),
            Action::Accent(mark) => {
                if let (Some(row), Some(column)) = (self.rows.get_mut(row), column.checked_sub(1)) {
                    row.cells[column] = accented(row.cells[column], mark);
                    row.touched = true;
                }
            }
            Action::Newline => self.newline(),
            Action::Return => self.cursor.column = 0,
            Action::Backspace => self.cursor.column = column.saturating_sub(1),
            Action::Tab => {
                self.cursor.column = (column + 1).next_multiple_of(TAB_STOP).min(self.columns)
            }
            Action::ToRow(row) => self.cursor.row = usize::from(row).min(last_row),
            Action::ToColumn(column) => self.cursor.column = usize::from(column).min(last_column),
            Action::Down(by) => self.cursor.row = moved(row, by, last_row),
            Action::Right(by) => self.cursor.column = moved(column, by, last_column),
            Action::EraseRow(extent) => self.erase(row, extent),
            Action::EraseScreen(extent) => {
                let whole_rows = match extent {
                    Extent::FromCursor => row + 1..self.rows(),
                    Extent::ToCursor => 0..row,
                    Extent::All => 0..self.rows(),
                };
                whole_rows.for_each(|row| self.erase(row, Extent::All));
                self.erase(row, extent);
            }
            Action::SaveCursor => self.saved_cursor = self.cursor,
            Action::RestoreCursor => self.cursor = self.saved_cursor,
        }
    }

    fn print(&mut self, character: char) {
        if self.cursor.column == self.columns {
            self.newline();
        }
        self.scroll_to_cursor();
        let row = &mut self.rows[self.cursor.row];
        row.cells[self.cursor.column] = character;
        row.touched = true;
        self.cursor.column += 1;
    }

    fn newline(&mut self) {
        self.scroll_to_cursor();
        self.cursor = Position { row: self.cursor.row + 1, column: 0 };
    }

    fn scroll_to_cursor(&mut self) {
        if self.cursor.row == self.rows() {
            self.cursor.row -= 1;
            self.rows.rotate_left(1);
            self.erase(self.cursor.row, Extent::All);
            self.rows.iter_mut().for_each(|row| row.touched = true);
        }
    }

    fn erase(&mut self, row: usize, extent: Extent) {
        let Some(row) = self.rows.get_mut(row) else { return };
        let columns = match extent {
            Extent::FromCursor => self.cursor.column..self.columns,
            Extent::ToCursor => 0..self.columns.min(self.cursor.column + 1),
            Extent::All => 0..self.columns,
        };
        row.cells[columns].fill(' ');
        row.touched = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::screen::text::escape::Parser;

    /// An 8x2 after this input, its rows joined by `|`.
    fn after(input: &str) -> String {
        let mut terminal = Terminal::new(8, 2);
        Parser::new(None).parse(input.as_bytes(), |action| terminal.apply(action));
        terminal.text().lines().collect::<Vec<_>>().join("|")
    }

    #[test]
    fn wrapping_and_scrolling_wait_for_the_next_character() {
        assert_eq!(after("12345678\nabcdefgh\n"), "12345678|abcdefgh");
        assert_eq!(after("12345678\r\nabcdefgh\r\n"), "12345678|abcdefgh");
        assert_eq!(after("12345678abcdefgh!"), "abcdefgh|!");
        assert_eq!(after("one\ntwo\n\n"), "two|");
    }

    #[test]
    fn controls_move_the_cursor() {
        assert_eq!(after("10%\r99"), "99%|");
        assert_eq!(after("ab\x08c\td"), "ac  d|");
        assert_eq!(after("old\nold\x0cnew"), "new|");
    }

    #[test]
    fn escapes_position_and_erase() {
        assert_eq!(after("old\nold\n\x1b[H\x1b[2J\x1b[3Jnew"), "new|");
        assert_eq!(after("\x1b[2;6Hend\x1b[99A\x1b[3Gx"), "  x|     end");
        assert_eq!(after("abcdef\x1b[3D\x1b[K\nabcdef\x1b[3D\x1b[1K"), "abc|    ef");
        assert_eq!(after("a\x1b7\nb\x1b8c"), "ac|b");
    }

    #[test]
    fn other_escapes_and_controls_are_dropped() {
        assert_eq!(after("\x1b[1;32mOK\x1b[0m\x1b]0;title\x07\x1b[?25l\0\x7f\u{202e}!"), "OK!|");
        assert_eq!(after("\x1b]0;never ends\nnext"), "|next");
    }

    #[test]
    fn every_character_has_one_cell() {
        assert_eq!(after("1234567и\u{306}北😀x\u{20dd}"), "1234567й|北😀x");
    }
}
