//! What has been written to one page: its rows of text and, on a graphic display, its pixels.

use std::borrow::Cow;
use std::mem;
use std::time::{Duration, Instant};

use super::animation::Animation;
use super::bitmap::Bitmap;
use super::geometry::Geometry;
use super::overlay::{LineOverlay, Overlay};
use super::pixel_layer::{PatchByte, PixelLayer};
use super::text::edit::{TextEdit, TextMode, TextWriter};
use super::text::marquee::MarqueeSpeed;
use super::text::terminal::{Position, Terminal};
use super::text::writer::TerminalWriter;
use super::text::{bidi, text_of};
use super::widgets::bar::Bar;
use super::widgets::big;
use crate::coords::{Grid, Point};

/// The content of one page. Each row shows its overlay if it has one, and otherwise the terminal.
///
/// On a graphic display, a row's text is drawn into the pixels whenever the row changes.
#[derive(Clone, Debug)]
pub struct Content {
    geometry: Geometry,
    /// What has been written to `text`.
    pub(super) terminal: Terminal,
    /// What has been written to `lineN` or `barN`, for each row.
    pub(super) overlays: Vec<Option<Overlay>>,
    /// The last writer of `text`.
    last_writer: Option<TextWriter>,
    /// The last writer that replaced `text`. Its later writes continue its screen.
    last_replacer: Option<TextWriter>,
    /// What was written to `big`, until something is written over it.
    pub(super) big: Option<String>,
    pub(super) layer: PixelLayer,
    /// When the page's turn began. Long lines scroll from then, unless they were written later.
    shown_since: Option<Instant>,
    /// The speed of the long lines that are written from now on.
    pub scroll_speed: MarqueeSpeed,
}

impl Content {
    pub fn new(geometry: Geometry) -> Self {
        let Grid { columns, rows } = geometry.grid();
        let layer = match geometry {
            Geometry::Characters { .. } => PixelLayer::default(),
            Geometry::Pixels { width, height, .. } => PixelLayer::new(Bitmap::new(width, height)),
        };
        Self {
            geometry,
            terminal: Terminal::new(columns, rows),
            overlays: vec![None; rows],
            last_writer: None,
            last_replacer: None,
            big: None,
            layer,
            shown_since: None,
            scroll_speed: MarqueeSpeed::default(),
        }
    }

    /// Content with these rows of cells, from the top. What does not fit is left out.
    pub fn of_rows(geometry: Geometry, rows: &[Vec<char>]) -> Self {
        let mut content = Self::new(geometry);
        content.set_rows(rows);
        content
    }

    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    pub fn columns(&self) -> usize {
        self.geometry.columns()
    }

    pub fn rows(&self) -> usize {
        self.overlays.len()
    }

    /// Whether there is nothing to show. A `lineN` of spaces and a blank frame count as something,
    /// so that a page can be blank on purpose.
    pub fn is_empty(&self) -> bool {
        let is_blank =
            |row: usize| self.overlays[row].is_none() && text_of(self.terminal.row(row)).is_empty();
        !self.layer.has_picture() && self.big.is_none() && (0..self.rows()).all(is_blank)
    }

    /// How long the longest line takes to scroll to its end.
    pub fn time_to_read(&self) -> Duration {
        let lines = (0..self.rows()).filter_map(|row| self.line_overlay(row));
        lines.map(|line| line.time_to_read(self.columns())).max().unwrap_or_default()
    }

    /// The frame, text included. While an animation plays, this is its first frame.
    pub fn pixels(&self) -> &Bitmap {
        &self.layer.bitmap
    }

    /// The frame at this time, which differs from [`Self::pixels`] while an animation plays.
    pub fn pixels_at(&self, now: Instant) -> &Bitmap {
        self.animation().map_or(self.pixels(), |animation| animation.at(now).0)
    }

    /// The animation, while one plays.
    pub fn animation(&self) -> Option<&Animation> {
        self.layer.animation()
    }

    /// The cell that the next character of `text` would take.
    pub fn next_cell(&self) -> Position {
        self.terminal.next_cell()
    }

    /// What `text` reads: every row without its trailing spaces. A long line is not scrolled.
    pub fn text(&self) -> String {
        (0..self.rows()).map(|row| text_of(&self.cells(row)) + "\n").collect()
    }

    /// What `lineN` reads: the row's whole text. It is empty if there is no such row.
    pub fn line(&self, row: usize) -> String {
        match self.overlays.get(row) {
            Some(Some(Overlay::Line(line))) => line.text.clone(),
            Some(_) => text_of(&self.cells(row)),
            None => String::new(),
        }
    }

    pub fn bar(&self, row: usize) -> Option<&Bar> {
        match self.overlays.get(row) {
            Some(Some(Overlay::Bar(bar))) => Some(bar),
            _ => None,
        }
    }

    /// What was written to `big`, while it shows.
    pub fn big(&self) -> Option<&str> {
        self.big.as_deref()
    }

    /// A row as it appears from left to right, in characters that the display has.
    pub fn shown(&self, row: usize) -> Vec<char> {
        let mut cells = self.geometry.spelt(&self.cells(row));
        let text_length = self.bar(row).map_or(cells.len(), |bar| bar.label(&self.geometry).len());
        bidi::reorder(&mut cells[..text_length]);
        cells
    }

    /// The content as it has scrolled or played by now, and when it will next move.
    pub fn at(&self, now: Instant) -> (Cow<'_, Self>, Option<Instant>) {
        let mut content = Cow::Borrowed(self);
        let mut moves = Vec::new();
        if let Some(animation) = self.animation() {
            let (frame, until) = animation.at(now);
            content.to_mut().layer.bitmap = frame.clone();
            moves.push(until);
        }
        for row in 0..self.rows() {
            let Some(line) = self.line_overlay(row) else { continue };
            if let Some(view) = line.scrolled(&self.geometry, self.shown_since, now) {
                content.to_mut().set_row(row, &view.cells);
                moves.push(view.until);
            }
        }
        (content, moves.into_iter().min())
    }

    /// When the page's turn began, if it has had one.
    pub fn shown_since(&self) -> Option<Instant> {
        self.shown_since
    }

    pub fn set_shown_since(&mut self, time: Option<Instant>) {
        self.shown_since = time;
    }

    /// Empties the page. A writer that still has `text` open continues at the top.
    pub fn clear(&mut self) {
        self.replace_with_blank(self.geometry.clone());
    }

    /// Sets the text of a row. An empty text frees the row for `>> text`.
    pub fn set_line(&mut self, row: usize, text: &str, now: Instant) {
        if text.is_empty() {
            return self.set_row(row, &[]);
        }
        let mut line = LineOverlay::new(text, &self.geometry, self.scroll_speed, now);
        if let Some(old) = self.line_overlay(row) {
            line.keep_position_of(old, self.columns(), self.shown_since, now);
        }
        self.set_overlay(row, Some(Overlay::Line(line)));
    }

    /// Puts a bar in a row. `None` removes a bar, and leaves any other kind of row alone.
    pub fn set_bar(&mut self, row: usize, bar: Option<Bar>) {
        if let Some(bar) = bar {
            self.set_overlay(row, Some(Overlay::Bar(bar)));
        } else if self.bar(row).is_some() {
            self.set_row(row, &[]);
        }
    }

    /// Fills the page with big digits. A blank text removes them, and leaves other content alone.
    pub fn set_big(&mut self, text: &str) {
        if text.trim().is_empty() {
            if self.big.is_some() {
                self.clear();
            }
            return;
        }
        self.clear();
        match big::lay_out(text.trim(), &self.geometry) {
            big::BigLayout::Rows(rows) => self.set_rows(&rows),
            big::BigLayout::Pixels(pixels) => self.layer = PixelLayer::new(pixels),
        }
        self.big = Some(text.into());
    }

    /// Carries out a write to `text`.
    ///
    /// A writer that replaces starts on a blank screen, and does so again after another one has.
    pub fn write_text(&mut self, edit: &TextEdit) {
        let mode = edit.writer.mode;
        if mode == TextMode::Replace && self.last_replacer != Some(edit.writer) {
            self.last_replacer = Some(edit.writer);
            self.clear();
        }
        if self.last_writer != Some(edit.writer) {
            self.last_writer = Some(edit.writer);
            self.terminal.change_writer();
        }
        let pinned_cells = |row: usize| {
            let is_pinned = mode == TextMode::Append && self.overlays[row].is_some();
            is_pinned.then(|| self.cells(row))
        };
        let pinned = (0..self.rows()).map(pinned_cells).collect();
        let width_of = |character| self.geometry.width_of(character);
        let mut writer = TerminalWriter::new(&mut self.terminal, mode, pinned, &width_of);
        if mode == TextMode::Append {
            writer.resume_line(edit.writer.id);
        }
        writer.apply_all(&edit.actions);
        if edit.leaves_line_open {
            writer.leave_line_open(edit.writer.id);
        }
        let TerminalWriter { dirty_rows, has_erased_to_the_bottom, .. } = writer;
        if has_erased_to_the_bottom {
            self.forget_big();
            self.layer.clear_rows(self.text_height()..self.pixels().height());
        }
        for (row, is_dirty) in dirty_rows.into_iter().enumerate() {
            if is_dirty {
                self.set_overlay(row, None);
            }
        }
    }

    /// Lets any writer continue the line that this one has left open, because it has closed `text`.
    pub fn close_line(&mut self, writer: TextWriter) {
        self.terminal.close_line(writer.id);
    }

    /// Replaces all the content, text included, with a frame.
    pub fn set_pixels(&mut self, pixels: Bitmap) {
        self.clear();
        self.layer = PixelLayer::picture(pixels);
    }

    /// Replaces all the content with a picture, which plays if it has several frames.
    pub fn play(&mut self, animation: Animation) {
        self.set_pixels(animation.first_frame().clone());
        self.layer.play(animation);
    }

    /// Stops the animation, if one plays, and keeps the frame that it has reached.
    pub fn stop_animation(&mut self, now: Instant) {
        self.layer.stop_animation(now);
    }

    /// Changes some bytes of the frame.
    pub fn patch(&mut self, bytes: impl IntoIterator<Item = PatchByte>) {
        self.forget_big();
        for byte in bytes {
            self.layer.patch(byte);
        }
    }

    /// Lays the text out again, for another font or other glyphs of the user's.
    ///
    /// A picture stays, except behind the rows that hold text.
    pub fn set_geometry(&mut self, geometry: Geometry, now: Instant) {
        if geometry == self.geometry {
            return;
        }
        let old = self.replace_with_blank(geometry);
        if let Some(big) = &old.big {
            return self.set_big(big);
        }
        self.layer = old.layer.clone();
        let has_text = |&row: &usize| old.bar(row).is_some() || !old.line(row).is_empty();
        let rows: Vec<usize> = (0..old.rows()).filter(has_text).collect();
        if let Geometry::Pixels { font, .. } = old.geometry {
            for row in &rows {
                self.layer.clear_rows(row * font.height..(row + 1) * font.height);
            }
        }
        for row in rows {
            match &old.overlays[row] {
                None => self.set_text_row(row, &old.line(row)),
                Some(Overlay::Line(line)) => self.set_line(row, &line.text, now),
                Some(Overlay::Bar(bar)) => self.set_bar(row, Some(bar.clone())),
            }
        }
        self.terminal.set_cursor(old.terminal.cursor());
    }

    /// Sets a row of the terminal to a text that was laid out for another geometry.
    ///
    /// If the text would now lose its end, each character gets only one cell.
    pub(super) fn set_text_row(&mut self, row: usize, text: &str) {
        let cells = self.geometry.cells(text);
        let squeezed: Vec<char> = text.chars().collect();
        let must_squeeze = cells.len() > self.columns() && squeezed.len() <= self.columns();
        self.set_row(row, if must_squeeze { &squeezed } else { &cells });
    }

    /// Empties the page and gives it this geometry. Returns the old content.
    fn replace_with_blank(&mut self, geometry: Geometry) -> Self {
        let old = mem::replace(self, Self::new(geometry));
        self.last_replacer = old.last_replacer;
        self.shown_since = old.shown_since;
        self.scroll_speed = old.scroll_speed;
        old
    }

    fn line_overlay(&self, row: usize) -> Option<&LineOverlay> {
        match self.overlays.get(row) {
            Some(Some(Overlay::Line(line))) => Some(line),
            _ => None,
        }
    }

    /// A row's cells in the order in which they were written, clipped or padded to its width.
    fn cells(&self, row: usize) -> Vec<char> {
        let mut cells = match &self.overlays[row] {
            None => self.terminal.row(row).to_vec(),
            Some(Overlay::Line(line)) => line.cells.iter().copied().take(self.columns()).collect(),
            Some(Overlay::Bar(bar)) => bar.cells(&self.geometry),
        };
        cells.resize(self.columns(), ' ');
        cells
    }

    fn set_rows(&mut self, rows: &[Vec<char>]) {
        for (row, cells) in rows.iter().enumerate() {
            self.set_row(row, cells);
        }
    }

    fn set_row(&mut self, row: usize, cells: &[char]) {
        if row < self.rows() {
            self.terminal.set_row(row, cells);
            self.set_overlay(row, None);
        }
    }

    /// Sets or removes a row's overlay, and draws the row again.
    ///
    /// A row past the last is ignored, since a staged write can outlive its row if the font
    /// changes.
    fn set_overlay(&mut self, row: usize, overlay: Option<Overlay>) {
        if row < self.rows() {
            self.overlays[row] = overlay;
            self.forget_big();
            self.draw_row(row);
        }
    }

    /// Notes that big digits, if there are any, are being partly overwritten.
    fn forget_big(&mut self) {
        if self.big.take().is_some() {
            self.layer.keep_as_picture();
        }
    }

    /// How many rows of pixels the rows of text cover. A margin may be left below them.
    fn text_height(&self) -> usize {
        self.pixels().height().min(self.rows() * self.geometry.cell_size().height)
    }

    /// Draws a row into the pixels of a graphic display.
    fn draw_row(&mut self, row: usize) {
        let Geometry::Pixels { font, .. } = self.geometry else { return };
        let top = row * font.height;
        let bottom = top + font.height;
        let mut cells = self.shown(row);
        self.layer.clear_rows(top..bottom);
        self.layer.forget_blank_margin(self.text_height());
        if let Some(Overlay::Bar(bar)) = &self.overlays[row] {
            cells.truncate(bar.label(&self.geometry).len());
            bar.draw(cells.len() * font.width, top + 1..bottom - 1, &mut self.layer.bitmap);
        }
        font.draw(&cells, Point::new(0, top), &mut self.layer.bitmap);
    }
}
