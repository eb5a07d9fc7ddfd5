//! A glass to draw on by cells, whether it has characters or dots.

use crate::apps::page::Drawing;
use crate::coords::{Grid, Point, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::frame::CursorShape;
use crate::screen::geometry::Geometry;
use crate::screen::text::{bidi, text_of};
use crate::screen::widgets::segments::{Digit, LitSegments};
use crate::screen::widgets::{bar, blocks};

/// What is drawn covers all of each cell that it touches. What lies off the glass is dropped.
pub struct Canvas {
    pub columns: usize,
    pub rows: usize,
    cell: Size,
    surface: Surface,
}

enum Surface {
    Cells(Vec<Vec<char>>),
    Pixels(Bitmap, &'static Font),
}

impl Canvas {
    pub fn new(glass: &Geometry) -> Self {
        let Grid { columns, rows } = glass.grid();
        let surface = match *glass {
            Geometry::Characters { .. } => Surface::Cells(vec![vec![' '; columns]; rows]),
            Geometry::Pixels { width, height, font } => {
                Surface::Pixels(Bitmap::new(width, height), font)
            }
        };
        Self { columns, rows, cell: glass.cell_size(), surface }
    }

    pub fn text(&mut self, (column, row): (usize, usize), cells: &[char]) {
        let cells = &cells[..cells.len().min(self.columns.saturating_sub(column))];
        match &mut self.surface {
            _ if row >= self.rows || cells.is_empty() => {}
            Surface::Cells(rows) => rows[row][column..][..cells.len()].copy_from_slice(cells),
            Surface::Pixels(pixels, font) => {
                let (left, top, mut cells) =
                    (column * font.width, row * font.height, cells.to_vec());
                pixels.clear(left..left + cells.len() * font.width, top..top + font.height);
                bidi::reorder(&mut cells);
                font.draw(&cells, Point::new(left, top), pixels);
            }
        }
    }

    pub fn hbar(&mut self, (column, row): (usize, usize), length: usize) {
        let Size { width, height } = self.cell;
        let length = length.min(self.columns.saturating_sub(column) * width);
        if let Surface::Cells(_) = self.surface {
            return self.text((column, row), &Vec::from_iter(bar::blocks(length)));
        }
        self.text((column, row), &vec![' '; length.div_ceil(width)]);
        if let (Surface::Pixels(pixels, _), true) = (&mut self.surface, row < self.rows) {
            let (left, top) = (column * width, row * height);
            pixels.fill(left..left + length, top + 1..top + height - 1);
        }
    }

    /// Upwards from the foot of this row.
    pub fn vbar(&mut self, (column, foot): (usize, usize), length: usize) {
        const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
        let Size { width, height } = self.cell;
        for row in (0..self.rows).filter(|&row| row <= foot && column < self.columns) {
            let filled = length.saturating_sub((foot - row) * height).min(height);
            match &mut self.surface {
                _ if filled == 0 => {}
                Surface::Cells(rows) => rows[row][column] = EIGHTHS[filled - 1],
                Surface::Pixels(pixels, _) => {
                    let (left, bottom) = (column * width, (row + 1) * height);
                    pixels.clear(left..left + width, bottom - height..bottom);
                    pixels.fill(left..left + width - 1, bottom - filled..bottom);
                }
            }
        }
    }

    /// A digit is three cells wide and a colon one. They are four rows high, or two.
    pub fn big(&mut self, column: usize, character: char) {
        let Size { width, height } = self.cell;
        let is_a_colon = character == ':';
        let rows = match self.rows {
            ..2 => return self.text((column + usize::from(!is_a_colon), 0), &[character]),
            2 | 3 => 2,
            _ => 4,
        };
        for (row, cells) in big_cells(character, rows).into_iter().enumerate() {
            let blank = vec![' '; cells.len()];
            self.text(
                (column, row),
                if let Surface::Cells(_) = self.surface { &cells } else { &blank },
            );
        }
        if let Surface::Pixels(pixels, _) = &mut self.surface {
            let stroke = width / 2;
            let digit = Digit {
                width: 3 * width - stroke,
                height: rows * height - 2,
                stroke,
                punctuation_gap: 0,
            };
            let left = column * width + if is_a_colon { (width - stroke) / 2 } else { stroke / 2 };
            digit.draw(&character.to_string(), Point::new(left, 1), pixels);
        }
    }

    /// A character display draws the cursor itself, once its file `cursor` says so.
    pub fn finish(self, cursor: CursorShape, (column, row): (usize, usize)) -> Drawing {
        let has_a_cursor = cursor != CursorShape::Off && column < self.columns && row < self.rows;
        match self.surface {
            Surface::Pixels(mut pixels, font) => {
                if has_a_cursor {
                    let (left, bottom) = (column * font.width, (row + 1) * font.height);
                    let height = if cursor == CursorShape::Line { 1 } else { font.height };
                    pixels.invert(left..left + font.width, bottom - height..bottom);
                }
                Drawing::Pixels(pixels)
            }
            Surface::Cells(mut cells) => {
                // Blank text would leave the page empty, and an empty page gets no turn.
                if cells.concat().iter().all(|&cell| cell == ' ') {
                    if !has_a_cursor {
                        return Drawing::Lines(vec![String::new(); self.rows]);
                    }
                    cells[row][column] = '\u{a0}';
                }
                let mut rows: Vec<String> = cells.iter().map(|row| text_of(row)).collect();
                if has_a_cursor {
                    rows[self.rows - 1] += &format!("\x1b[{};{}H", row + 1, column + 1);
                }
                Drawing::Rows(rows)
            }
        }
    }
}

/// Seven segments in at most five shapes, so that a character display has some left for bars and
/// icons. The strokes keep to the inner halves of their cells, since clients leave no gap.
fn big_cells(character: char, rows: usize) -> Vec<Vec<char>> {
    if character == ':' {
        let is_a_dot = |row| rows == 2 || row == 1 || row == 2;
        return (0..rows).map(|row| vec![if is_a_dot(row) { '·' } else { ' ' }]).collect();
    }
    let LitSegments { top, upper_right, lower_right, bottom, lower_left, upper_left, middle } =
        LitSegments::of(character);
    let row = |row: usize| {
        let is_upper = row < rows / 2;
        let (left, right) =
            if is_upper { (upper_left, upper_right) } else { (lower_left, lower_right) };
        let has_a_foot = (row + 1 == rows / 2 && middle) || (row + 1 == rows && bottom);
        let bars =
            blocks::horizontal_bars(blocks::CellEdges { top: row == 0 && top, bottom: has_a_foot });
        vec![if left { '▐' } else { ' ' }, bars, if right { '▌' } else { ' ' }]
    };
    (0..rows).map(row).collect()
}
