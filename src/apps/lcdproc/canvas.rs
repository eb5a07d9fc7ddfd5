//! Draws text, bars and big digits at character cells, on a character or a graphic display.

use crate::apps::page::Drawing;
use crate::coords::{Grid, Point, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::frame::CursorShape;
use crate::screen::geometry::Geometry;
use crate::screen::text::terminal::Position;
use crate::screen::text::{bidi, text_of};
use crate::screen::widgets::bar;
use crate::screen::widgets::blocks::{self, CellEdges};
use crate::screen::widgets::segments::{DigitStyle, LitSegments};

/// An off-screen picture of the display that is addressed in character cells, as LCDproc's widgets
/// are. Whatever is drawn replaces the whole of each cell that it touches, and is clipped to the
/// display.
pub struct CellCanvas {
    grid: Grid,
    cell_size: Size,
    surface: Surface,
}

/// The storage behind a [`CellCanvas`].
enum Surface {
    /// The rows of a character display.
    Cells(Vec<Vec<char>>),
    /// The pixels of a graphic display, and the font that text is drawn in.
    Pixels(Bitmap, &'static Font),
}

impl CellCanvas {
    pub fn new(geometry: &Geometry) -> Self {
        let surface = match *geometry {
            Geometry::Characters { columns, rows, .. } => {
                Surface::Cells(vec![vec![' '; columns]; rows])
            }
            Geometry::Pixels { width, height, font } => {
                Surface::Pixels(Bitmap::new(width, height), font)
            }
        };
        Self { grid: geometry.grid(), cell_size: geometry.cell_size(), surface }
    }

    pub fn draw_text(&mut self, Position { row, column }: Position, cells: &[char]) {
        let cells = &cells[..cells.len().min(self.grid.columns.saturating_sub(column))];
        if row >= self.grid.rows || cells.is_empty() {
            return;
        }
        match &mut self.surface {
            Surface::Cells(rows) => rows[row][column..][..cells.len()].copy_from_slice(cells),
            Surface::Pixels(pixels, font) => {
                let left = column * font.width;
                let top = row * font.height;
                pixels.clear(left..left + cells.len() * font.width, top..top + font.height);
                let mut cells = cells.to_vec();
                bidi::reorder(&mut cells);
                font.draw(&cells, Point::new(left, top), pixels);
            }
        }
    }

    /// Draws a bar that runs right from the cell `at`, and is `length` pixels long.
    pub fn draw_hbar(&mut self, at: Position, length: usize) {
        if at.row >= self.grid.rows {
            return;
        }
        let Size { width, height } = self.cell_size;
        let length = length.min(self.grid.columns.saturating_sub(at.column) * width);
        match &mut self.surface {
            Surface::Cells(_) => self.draw_text(at, &Vec::from_iter(bar::blocks(length))),
            Surface::Pixels(pixels, _) => {
                let left = at.column * width;
                let top = at.row * height;
                pixels.clear(left..left + length.next_multiple_of(width), top..top + height);
                pixels.fill(left..left + length, top + 1..top + height - 1);
            }
        }
    }

    /// Draws a bar that rises from the bottom of the cell `at`, and is `length` pixels high.
    pub fn draw_vbar(&mut self, at: Position, length: usize) {
        const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
        if at.column >= self.grid.columns {
            return;
        }
        let Size { width, height } = self.cell_size;
        for row in 0..self.grid.rows.min(at.row + 1) {
            let filled = length.saturating_sub((at.row - row) * height).min(height);
            if filled == 0 {
                continue;
            }
            match &mut self.surface {
                Surface::Cells(rows) => rows[row][at.column] = EIGHTHS[filled - 1],
                Surface::Pixels(pixels, _) => {
                    let left = at.column * width;
                    let bottom = (row + 1) * height;
                    pixels.clear(left..left + width, bottom - height..bottom);
                    pixels.fill(left..left + width - 1, bottom - filled..bottom);
                }
            }
        }
    }

    /// Draws a big digit, three cells wide, or a big colon, one cell wide. It is four rows high, or
    /// two on a lower display. A display of one row gets an ordinary character.
    pub fn draw_big_character(&mut self, column: usize, character: char) {
        let is_colon = character == ':';
        if self.grid.rows < 2 {
            let middle = if is_colon { column } else { column + 1 };
            return self.draw_text(Position { row: 0, column: middle }, &[character]);
        }
        let rows = if self.grid.rows < 4 { 2 } else { 4 };
        for (row, mut cells) in big_character_cells(character, rows).into_iter().enumerate() {
            if let Surface::Pixels(..) = self.surface {
                // The cells are only cleared here, and the segments are drawn below.
                cells.fill(' ');
            }
            self.draw_text(Position { row, column }, &cells);
        }
        if let Surface::Pixels(pixels, _) = &mut self.surface {
            let Size { width, height } = self.cell_size;
            let stroke = width / 2;
            let digit = DigitStyle {
                width: 3 * width - stroke,
                height: rows * height - 2,
                stroke,
                punctuation_gap: 0,
            };
            let margin = if is_colon { (width - stroke) / 2 } else { stroke / 2 };
            digit.draw(&character.to_string(), Point::new(column * width + margin, 1), pixels);
        }
    }

    /// Adds the cursor, and returns the content for the page. A character display draws the cursor
    /// itself, in the shape that the page's file `cursor` gives, so it only gets the position.
    pub fn finish(self, cursor: CursorShape, Position { row, column }: Position) -> Drawing {
        let has_cursor =
            cursor != CursorShape::Off && column < self.grid.columns && row < self.grid.rows;
        match self.surface {
            Surface::Pixels(mut pixels, font) => {
                if has_cursor {
                    let left = column * font.width;
                    let bottom = (row + 1) * font.height;
                    let height = if cursor == CursorShape::Line { 1 } else { font.height };
                    pixels.invert(left..left + font.width, bottom - height..bottom);
                }
                Drawing::Pixels(pixels)
            }
            Surface::Cells(mut cells) => {
                // Blank text would leave the page empty, and an empty page gets no turn. Blank
                // lines count as content, and so does a no-break space.
                if cells.iter().flatten().all(|&cell| cell == ' ') {
                    if !has_cursor {
                        return Drawing::Lines(vec![String::new(); self.grid.rows]);
                    }
                    cells[row][column] = '\u{a0}';
                }
                let mut rows: Vec<String> = cells.iter().map(|row| text_of(row)).collect();
                if has_cursor {
                    rows[self.grid.rows - 1] += &format!("\x1b[{};{}H", row + 1, column + 1);
                }
                Drawing::Rows(rows)
            }
        }
    }
}

/// Returns the rows of block characters for a big digit or colon, which is 2 or 4 `rows` high.
///
/// The seven segments need at most five CGRAM slots, which leaves some for bars and icons. The
/// upright segments keep to the inner halves of their cells, because clients leave no gap between
/// digits.
fn big_character_cells(character: char, rows: usize) -> Vec<Vec<char>> {
    if character == ':' {
        let has_dot = |row| rows == 2 || row == 1 || row == 2;
        return (0..rows).map(|row| vec![if has_dot(row) { '·' } else { ' ' }]).collect();
    }
    let lit = LitSegments::of(character);
    let row_cells = |row: usize| {
        let is_upper_half = row < rows / 2;
        let has_left = if is_upper_half { lit.upper_left } else { lit.lower_left };
        let has_right = if is_upper_half { lit.upper_right } else { lit.lower_right };
        let bars = blocks::horizontal_bars(CellEdges {
            top: row == 0 && lit.top,
            bottom: (row + 1 == rows / 2 && lit.middle) || (row + 1 == rows && lit.bottom),
        });
        vec![if has_left { '▐' } else { ' ' }, bars, if has_right { '▌' } else { ' ' }]
    };
    (0..rows).map(row_cells).collect()
}
