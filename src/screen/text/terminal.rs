//! The small terminal behind `text`: a grid of characters and a cursor. A `Pen` writes on it.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct Terminal {
    pub(super) columns: usize,
    pub(super) rows: Vec<Vec<char>>,
    /// May stand past the last column or row: wrapping and scrolling wait for a character.
    pub(super) cursor: Position,
    pub(super) saved_cursor: Position,
    pub(super) modes: Modes,
}

/// What a full-screen program sets.
#[derive(Clone, Debug, Default)]
pub(super) struct Modes {
    /// The rows that scroll. Curses always sets this, and so is known by it.
    pub region: Option<Range<usize>>,
    pub inserts: bool,
    pub stops_at_the_edge: bool,
    /// A bit for each column, once they have been changed.
    pub tab_stops: Option<u64>,
}

impl Terminal {
    pub fn new(columns: usize, rows: usize) -> Self {
        let (cursor, saved_cursor, modes) = Default::default();
        Self { columns, rows: vec![vec![' '; columns]; rows], cursor, saved_cursor, modes }
    }

    pub fn row(&self, row: usize) -> &[char] {
        &self.rows[row]
    }

    /// Fills a row from outside, clipping or padding the cells.
    pub fn set_row(&mut self, row: usize, cells: &[char]) {
        let mut cells = cells.iter().copied();
        self.rows[row].fill_with(|| cells.next().unwrap_or(' '));
    }

    pub fn cursor(&self) -> Position {
        self.cursor
    }

    pub fn set_cursor(&mut self, Position { row, column }: Position) {
        self.cursor = Position { row: row.min(self.rows.len()), column: column.min(self.columns) };
    }

    /// For another writer, which inherits neither modes nor blank lines past the bottom.
    pub fn hand_over(&mut self) {
        self.modes = Modes::default();
        self.set_cursor(self.cursor);
    }

    /// The cell that the next character would take.
    pub fn next_cell(&self) -> Position {
        let Position { row, column } = self.cursor;
        Position {
            row: (row + column / self.columns).min(self.rows.len() - 1),
            column: column % self.columns,
        }
    }
}
