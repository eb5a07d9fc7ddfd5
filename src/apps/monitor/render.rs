//! Turns the rows of a dashboard page into characters or pixels.

use std::ops::Range;
use std::time::Duration;

use super::layout::{Density, LayoutRow, PageLayout};
use super::text::width;
use super::viewport::{PanelKind, Viewport};
use crate::apps::page::Drawing;
use crate::coords::Point;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::{Font, glyph};
use crate::screen::geometry::Geometry;
use crate::screen::text::line;
use crate::screen::text::marquee::Marquee;
use crate::screen::text::text_of;
use crate::screen::widgets::bar;

/// The width of one column of a plot, in pixels.
const PLOT_COLUMN_WIDTH: usize = 2;
/// The distance from one column of a plot to the next, which leaves a gap of one pixel.
const PLOT_PITCH: usize = PLOT_COLUMN_WIDTH + 1;

impl Viewport {
    /// Returns a drawing for each part of a page. `lay_out` is called for both densities, and the
    /// roomy layout is used unless the tight one has fewer parts.
    pub fn render_page(&self, lay_out: impl Fn(Density) -> PageLayout) -> Vec<Drawing> {
        let roomy = lay_out(Density::Roomy);
        let roomy_parts = roomy.split_into_parts(self.body_rows());
        let tight_parts = lay_out(Density::Tight).split_into_parts(self.body_rows());
        let parts = if tight_parts.len() < roomy_parts.len() { tight_parts } else { roomy_parts };
        parts.iter().map(|rows| self.render_part(roomy.title.as_deref(), rows)).collect()
    }

    /// Draws rows that fit on the display together. Only a graphic display shows the title.
    pub fn render_part(&self, title: Option<&str>, rows: &[LayoutRow]) -> Drawing {
        match self.geometry {
            Geometry::Characters { rows: display_rows, .. } => {
                let mut lines = Vec::from_iter(rows.iter().map(|row| self.render_as_text(row)));
                if lines.iter().all(|line| self.fits(line)) {
                    return Drawing::Rows(lines);
                }
                lines.resize(display_rows, String::new());
                Drawing::Lines(lines)
            }
            Geometry::Pixels { width, height, font } => {
                // The first row of text overlaps the top edge.
                let overlap = self.row_overlap();
                let mut canvas = Bitmap::new(width, height + overlap);
                self.render_as_pixels(title, rows, font, &mut canvas);
                self.with_margins(&Bitmap::from_fn(width, height, |x, y| {
                    canvas.get(x, y + overlap)
                }))
            }
        }
    }

    /// Makes a frame for the whole display from a picture of the viewport's area.
    pub fn with_margins(&self, picture: &Bitmap) -> Drawing {
        let margin = self.kind.margin();
        let mut frame = Bitmap::new(picture.width() + margin, picture.height() + margin);
        frame.stamp(picture, Point::new(0, 0));
        Drawing::Pixels(frame)
    }

    /// Returns how long the longest line of a drawing takes to scroll to its end.
    pub fn time_to_read(&self, drawing: &Drawing) -> Duration {
        let Drawing::Lines(lines) = drawing else { return Duration::ZERO };
        let time = |line: &String| {
            Marquee::new(&Vec::from_iter(line.chars()), self.scroll_speed)
                .time_to_read(self.columns())
        };
        lines.iter().map(time).max().unwrap_or_default()
    }

    /// Returns how many values a plot can show.
    pub fn plot_columns(&self) -> usize {
        match self.geometry {
            Geometry::Pixels { font, .. } => self.columns() * font.width / PLOT_PITCH,
            Geometry::Characters { .. } => 0,
        }
    }

    /// Returns a row as a character display shows it, with any bar made of block characters.
    pub fn render_as_text(&self, row: &LayoutRow) -> String {
        let mut cells = self.text_cells(row);
        if let LayoutRow::Bar { left, fraction, right } = row {
            let columns = self.bar_columns(left, right);
            let blocks = bar::blocks(scale(*fraction, columns.len() * glyph::WIDTH));
            for (column, block) in columns.zip(blocks) {
                cells[column] = block;
            }
        }
        text_of(&cells)
    }

    /// Returns the cells of a row's text, with its tabs expanded. Bars and plots are left blank.
    fn text_cells(&self, row: &LayoutRow) -> Vec<char> {
        let text = match row {
            LayoutRow::Scrolling(text) => return text.chars().collect(),
            LayoutRow::Text(text) => text.clone(),
            LayoutRow::Bar { left, right, .. } => format!("{left}\t{right}"),
            LayoutRow::Plot(_) => String::new(),
        };
        let mut cells = line::lay_out(&Vec::from_iter(text.chars()), self.columns());
        cells.resize(self.columns(), ' ');
        cells
    }

    /// Returns the columns that are left for a bar between two texts.
    fn bar_columns(&self, left: &str, right: &str) -> Range<usize> {
        width(left)..self.columns().saturating_sub(width(right))
    }

    fn render_as_pixels(
        &self,
        title: Option<&str>,
        rows: &[LayoutRow],
        font: &Font,
        canvas: &mut Bitmap,
    ) {
        // The last pixel column of a cell is blank, so the text is centred without it.
        let text_width = self.columns() * font.width - 1;
        let margin = canvas.width().saturating_sub(text_width) / 2;
        let mut top = 0;
        if let Some(title) = title {
            top = self.title_height();
            let cells = self.text_cells(&LayoutRow::Text(title.into()));
            font.draw(&cells, Point::new(margin, 1), canvas);
            match self.kind {
                PanelKind::Lcd => canvas.invert(0..canvas.width(), 0..top - 2),
                PanelKind::Oled => draw_dotted_line(font.height + 2, canvas),
            }
        }

        // Spare height goes into small gaps between the rows. A plot takes most of it instead.
        let row_height = font.height - self.row_overlap();
        let used_height = top + rows.len() * row_height + self.row_overlap();
        let spare_height = canvas.height().saturating_sub(used_height);
        let mut gap = spare_height / rows.len().max(1);
        if rows.iter().any(|row| matches!(row, LayoutRow::Plot(_))) {
            gap /= 4;
        }
        gap = gap.min(font.height / 4);

        for row in rows {
            font.draw(&self.geometry.spelt(&self.text_cells(row)), Point::new(margin, top), canvas);
            let mut height = row_height;
            match row {
                LayoutRow::Text(_) | LayoutRow::Scrolling(_) => {}
                LayoutRow::Bar { left, fraction, right } => {
                    let columns = self.bar_columns(left, right);
                    let start = margin + columns.start * font.width;
                    let end = margin + (columns.end * font.width).saturating_sub(1);
                    let ys = top + font.height / 8..top + font.height * 7 / 8;
                    draw_bar(*fraction, start..end, ys, canvas);
                }
                LayoutRow::Plot(values) => {
                    height += spare_height - gap * (rows.len() - 1);
                    draw_plot(
                        values,
                        margin..margin + text_width,
                        top + self.row_overlap()..top + height - 1,
                        canvas,
                    );
                }
            }
            top += height + gap;
        }
    }
}

/// Returns a `fraction` of a length, to the nearest pixel.
fn scale(fraction: f64, pixels: usize) -> usize {
    (fraction.clamp(0.0, 1.0) * pixels as f64).round() as usize
}

/// Lights every other pixel of a row.
fn draw_dotted_line(y: usize, canvas: &mut Bitmap) {
    for x in (0..canvas.width()).step_by(2) {
        canvas.set(x, y, true);
    }
}

/// Draws an outline with round corners, and fills a `fraction` of it from the left.
pub fn draw_bar(fraction: f64, xs: Range<usize>, ys: Range<usize>, canvas: &mut Bitmap) {
    if xs.len() < 3 {
        return;
    }
    let inner_xs = xs.start + 1..xs.end - 1;
    let inner_ys = ys.start + 1..ys.end - 1;
    canvas.fill(inner_xs.clone(), ys);
    canvas.fill(xs, inner_ys.clone());
    canvas.invert(inner_xs.start + scale(fraction, inner_xs.len())..inner_xs.end, inner_ys);
}

/// Draws a column for each value, the newest at the right. Where there is no value yet, it draws a
/// dotted baseline.
fn draw_plot(values: &[f64], xs: Range<usize>, ys: Range<usize>, canvas: &mut Bitmap) {
    let baseline = ys.end - 1;
    let mut newest_first = values.iter().rev();
    for right in (xs.start + PLOT_COLUMN_WIDTH..=xs.end).rev().step_by(PLOT_PITCH) {
        match newest_first.next() {
            Some(&value) => {
                let top = baseline - scale(value, ys.len() - 1);
                canvas.fill(right - PLOT_COLUMN_WIDTH..right, top..ys.end);
            }
            None => canvas.set(right - 1, baseline, true),
        }
    }
}
