//! From rows to characters or dots.

use std::ops::Range;
use std::time::Duration;

use super::sheet::{Glass, Row};
use crate::apps::page::Drawing;
use crate::coords::Point;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::{Font, glyph};
use crate::screen::geometry::Geometry;
use crate::screen::text::line::{self, Marquee};
use crate::screen::text::text_of;
use crate::screen::widgets::bar;

/// A column of a plot is two dots and a gap.
const PLOT_PITCH: usize = 3;

impl Glass {
    /// The rows below the title.
    pub fn body_rows(&self) -> usize {
        let rows = match self.geometry {
            Geometry::Pixels { height, font, .. } if self.has_a_title => {
                (height - title_height(font)) / font.height
            }
            _ => self.geometry.rows(),
        };
        rows.max(1)
    }

    /// How long its longest line takes to scroll to its end.
    pub fn time_to_read(&self, drawing: &Drawing) -> Duration {
        let Drawing::Lines(lines) = drawing else { return Duration::ZERO };
        let time =
            |line: &String| Marquee(&Vec::from_iter(line.chars())).time_to_read(self.columns());
        lines.iter().map(time).max().unwrap_or_default()
    }

    pub fn plot_columns(&self) -> usize {
        match self.geometry {
            Geometry::Pixels { font, .. } => self.columns() * font.width / PLOT_PITCH,
            Geometry::Characters { .. } => 0,
        }
    }

    pub fn paint(&self, title: Option<&str>, rows: &[Row]) -> Drawing {
        match self.geometry {
            Geometry::Characters { rows: all, .. } => {
                let mut lines: Vec<String> = rows.iter().map(|row| self.characters(row)).collect();
                if lines.iter().all(|line| self.fits(line)) {
                    return Drawing::Rows(lines);
                }
                lines.resize(all, String::new());
                Drawing::Lines(lines)
            }
            Geometry::Pixels { width, height, font } => {
                let mut canvas = Bitmap::new(width, height);
                self.pixels(title, rows, font, &mut canvas);
                Drawing::Pixels(canvas)
            }
        }
    }

    /// A row's text, with the room for a bar left blank; and that room.
    fn cells(&self, row: &Row) -> (Vec<char>, Range<usize>) {
        let (text, bar) = match row {
            Row::Scrolling(text) => return (text.chars().collect(), 0..0),
            Row::Text(text) => (text.clone(), 0..0),
            Row::Bar { left, right, .. } => {
                let end = self.columns().saturating_sub(right.chars().count());
                (format!("{left}\t{right}"), left.chars().count()..end)
            }
            Row::Plot(_) => (String::new(), 0..0),
        };
        let mut cells = line::lay_out(&Vec::from_iter(text.chars()), self.columns());
        cells.resize(self.columns(), ' ');
        (cells, bar)
    }

    pub fn characters(&self, row: &Row) -> String {
        let (mut cells, room) = self.cells(row);
        if let Row::Bar { share, .. } = row {
            let blocks = bar::blocks(part(*share, room.len() * glyph::WIDTH));
            room.zip(blocks).for_each(|(column, block)| cells[column] = block);
        }
        text_of(&cells)
    }

    fn pixels(&self, title: Option<&str>, rows: &[Row], font: &Font, canvas: &mut Bitmap) {
        // A cell's last column is blank, so the text is centred without it.
        let span = self.columns() * font.width - 1;
        let left = canvas.width().saturating_sub(span) / 2;
        let mut top = 0;
        if let Some(title) = title {
            top = title_height(font);
            font.draw(&self.cells(&Row::Text(title.into())).0, Point::new(left, 1), canvas);
            canvas.invert(0..canvas.width(), 0..top - 2);
        }
        let spare = canvas.height().saturating_sub(top + rows.len() * font.height);
        // Rows stand a little apart if they can, and a plot takes the rest.
        let has_a_plot = rows.iter().any(|row| matches!(row, Row::Plot(_)));
        let gap = (spare / rows.len().max(1) / if has_a_plot { 4 } else { 1 }).min(font.height / 4);
        for row in rows {
            let (cells, room) = self.cells(row);
            font.draw(&self.geometry.spelt(&cells), Point::new(left, top), canvas);
            let mut height = font.height;
            match row {
                Row::Text(_) | Row::Scrolling(_) => {}
                Row::Bar { share, .. } => {
                    let xs =
                        left + room.start * font.width..left + (room.end * font.width).max(1) - 1;
                    gauge(*share, xs, top + font.height / 8..top + font.height * 7 / 8, canvas);
                }
                Row::Plot(shares) => {
                    height += spare - gap * (rows.len() - 1);
                    plot(shares, left..left + span, top..top + height - 1, canvas);
                }
            }
            top += height + gap;
        }
    }
}

/// With the space below it.
fn title_height(font: &Font) -> usize {
    font.height + 3
}

fn part(share: f64, pixels: usize) -> usize {
    (share.clamp(0.0, 1.0) * pixels as f64).round() as usize
}

/// An outline with round corners, filled from the left.
fn gauge(share: f64, xs: Range<usize>, ys: Range<usize>, canvas: &mut Bitmap) {
    if xs.len() < 3 {
        return;
    }
    let (inner_xs, inner_ys) = (xs.start + 1..xs.end - 1, ys.start + 1..ys.end - 1);
    canvas.fill(inner_xs.clone(), ys);
    canvas.fill(xs, inner_ys.clone());
    canvas.invert(inner_xs.start + part(share, inner_xs.len())..inner_xs.end, inner_ys);
}

/// Columns that come in from the right, on a dotted line.
fn plot(shares: &[f64], xs: Range<usize>, ys: Range<usize>, canvas: &mut Bitmap) {
    let mut shares = shares.iter().rev();
    for right in (xs.start + 2..=xs.end).rev().step_by(PLOT_PITCH) {
        match shares.next() {
            Some(&share) => {
                canvas.fill(right - 2..right, ys.end - 1 - part(share, ys.len() - 1)..ys.end)
            }
            None => canvas.set(right - 1, ys.end - 1, true),
        }
    }
}
