//! The state of the small terminal behind `text`: a grid of cells, a cursor and some modes.

use std::ops::Range;

/// The place of a cell. Rows and columns count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

/// A page's text. A [`super::writer::TerminalWriter`] carries out a writer's actions on it.
#[derive(Clone, Debug)]
pub struct Terminal {
    pub(super) columns: usize,
    pub(super) rows: Vec<TerminalRow>,
    /// It may be past the last column or row, because wrapping and scrolling wait for a character.
    pub(super) cursor: Position,
    pub(super) saved_cursor: Position,
    pub(super) modes: TerminalModes,
    /// The spaces that have come past the right edge. They are printed only if a character follows.
    pub(super) held_spaces: usize,
}

/// One row of a [`Terminal`].
#[derive(Clone, Debug)]
pub(super) struct TerminalRow {
    pub cells: Vec<char>,
    /// The unfinished line that ends in this row, if any. It moves with the row when that scrolls.
    pub open_line: Option<OpenLine>,
}

/// Half a line from a writer that still has `>> text` open. No other writer may continue it.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenLine {
    pub writer_id: u64,
    /// The column at which the writer will continue.
    pub column: usize,
}

/// The modes that a full-screen program sets with escapes.
#[derive(Clone, Debug, Default)]
pub(super) struct TerminalModes {
    /// The rows that scroll. Curses always sets this, so it also tells that curses is writing.
    pub scroll_region: Option<Range<usize>>,
    /// Whether a character pushes the rest of its row to the right.
    pub inserts: bool,
    /// Whether wrapping is off, so that text past the edge overwrites the last cell.
    pub stops_at_the_edge: bool,
    /// A bit for each column with a tab stop, once the writer has changed them.
    pub tab_stops: Option<u64>,
}

impl TerminalRow {
    pub fn clear(&mut self) {
        self.cells.fill(' ');
        self.open_line = None;
    }
}

impl Terminal {
    pub fn new(columns: usize, rows: usize) -> Self {
        Self {
            columns,
            rows: vec![TerminalRow { cells: vec![' '; columns], open_line: None }; rows],
            cursor: Position::default(),
            saved_cursor: Position::default(),
            modes: TerminalModes::default(),
            held_spaces: 0,
        }
    }

    pub fn row(&self, row: usize) -> &[char] {
        &self.rows[row].cells
    }

    /// Replaces a row's cells, which are clipped or padded to fit.
    pub fn set_row(&mut self, row: usize, cells: &[char]) {
        let mut cells = cells.iter().copied();
        self.rows[row].cells.fill_with(|| cells.next().unwrap_or(' '));
        self.rows[row].open_line = None;
    }

    /// Lets any writer continue the line that this one has left open, because it has closed the
    /// file.
    pub fn close_line(&mut self, writer_id: u64) {
        if let Some(row) = self.row_of_open_line(writer_id) {
            self.rows[row].open_line = None;
        }
    }

    pub(super) fn row_of_open_line(&self, writer_id: u64) -> Option<usize> {
        self.rows
            .iter()
            .position(|row| row.open_line.is_some_and(|line| line.writer_id == writer_id))
    }

    pub fn cursor(&self) -> Position {
        self.cursor
    }

    /// Moves the cursor, to at most one past the last row and column.
    pub fn set_cursor(&mut self, Position { row, column }: Position) {
        self.cursor = Position { row: row.min(self.rows.len()), column: column.min(self.columns) };
        self.held_spaces = 0;
    }

    /// Prepares for another writer, which inherits neither modes nor blanks past the edges.
    pub fn change_writer(&mut self) {
        self.modes = TerminalModes::default();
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
