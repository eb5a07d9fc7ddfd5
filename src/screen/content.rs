//! What has been written to a display: its rows of text and, if graphic, its dots.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::animation::Animation;
use super::bitmap::Bitmap;
use super::geometry::Geometry;
use super::text::escape::Action;
use super::text::line::{self, Marquee};
use super::text::pen::{Manner, Pen};
use super::text::terminal::{Position, Terminal};
use super::text::{bidi, text_of};
use super::widgets::bar::Bar;
use super::widgets::big;
use crate::coords::{Grid, Point};

/// Identifies one `>` or `>>` to `text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextWriter {
    /// A number that no other writer has.
    pub id: u64,
    pub mode: TextMode,
}

/// What a writer of `text` does with what is on the screen already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextMode {
    /// The writer starts on a blank screen, as with `>`.
    Replace,
    /// The writer continues at the cursor, as with `>>`.
    Append,
}

/// What one writer of `text` asks of the terminal.
#[derive(Clone, Debug)]
pub struct TextEdit {
    pub writer: TextWriter,
    pub actions: Vec<Action>,
}

impl TextEdit {
    /// Moves the same writer's next edit to the end of this one.
    pub fn append(&mut self, next: &mut Self) {
        self.actions.append(&mut next.actions);
    }
}

/// A new value for one byte of the frame.
#[derive(Clone, Copy, Debug)]
pub struct PatchByte {
    pub offset: usize,
    pub value: u8,
}

/// What `lineN` or `barN` has put over a row of the terminal.
#[derive(Clone, Debug)]
pub(super) enum Overlay {
    Line { written: String, cells: Vec<char>, since: Instant },
    Bar(Bar),
}

#[derive(Clone, Debug)]
pub struct Content {
    geometry: Geometry,
    pub(super) terminal: Terminal,
    pub(super) overlays: Vec<Option<Overlay>>,
    /// The last to write to the terminal, and the last to replace all that it had.
    last_author: Option<TextWriter>,
    owner: Option<TextWriter>,
    /// What was written to `big`, until something is written over it.
    pub(super) big: Option<String>,
    /// Empty on a character display. Text is drawn into it as it is written.
    pub(super) pixels: Bitmap,
    /// Whether `dots` holds more than the text, if only a blank frame of a film.
    pub(super) has_picture: bool,
    /// While it plays, `dots` is its first frame.
    animation: Option<Animation>,
}

impl Content {
    pub fn new(geometry: Geometry) -> Self {
        let Grid { columns, rows } = geometry.grid();
        Self {
            terminal: Terminal::new(columns, rows),
            overlays: vec![None; rows],
            last_author: None,
            owner: None,
            big: None,
            pixels: match geometry {
                Geometry::Characters { .. } => Bitmap::default(),
                Geometry::Pixels { width, height, .. } => Bitmap::new(width, height),
            },
            has_picture: false,
            animation: None,
            geometry,
        }
    }

    /// Rows of cells from the top. What does not fit is left out.
    pub fn of_rows(geometry: Geometry, rows: &[Vec<char>]) -> Self {
        let mut content = Self::new(geometry);
        content.set_rows(rows);
        content
    }

    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// A line of spaces is something, so that a page can be blank on purpose.
    pub fn is_empty(&self) -> bool {
        let is_blank = |row: usize| {
            self.overlays[row].is_none() && self.terminal.row(row).iter().all(|&cell| cell == ' ')
        };
        !self.has_picture && self.big.is_none() && (0..self.rows()).all(is_blank)
    }

    /// How long its longest line takes to scroll to its end.
    pub fn time_to_read(&self) -> Duration {
        let lines = self.overlays.iter().filter_map(|overlay| match overlay {
            Some(Overlay::Line { cells, .. }) => Some(Marquee(cells).time_to_read(self.columns())),
            _ => None,
        });
        lines.max().unwrap_or_default()
    }

    pub fn columns(&self) -> usize {
        self.geometry.columns()
    }

    pub fn rows(&self) -> usize {
        self.overlays.len()
    }

    pub fn pixels(&self) -> &Bitmap {
        &self.pixels
    }

    /// The same, unless an animation plays.
    pub fn frame_at(&self, now: Instant) -> &Bitmap {
        self.animation.as_ref().map_or(&self.pixels, |animation| animation.at(now).0)
    }

    /// The cell that the next character of `text` would take.
    pub fn next_cell(&self) -> Position {
        self.terminal.next_cell()
    }

    /// Every row, trailing spaces dropped, a newline each. A long line stands here unscrolled.
    pub fn text(&self) -> String {
        (0..self.rows()).map(|row| text_of(&self.cells(row)) + "\n").collect()
    }

    /// A row's text, unclipped. Empty if there is no such row.
    pub fn line(&self, row: usize) -> String {
        match self.overlays.get(row) {
            Some(Some(Overlay::Line { written, .. })) => written.clone(),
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

    pub fn big(&self) -> Option<&str> {
        self.big.as_deref()
    }

    /// A row from left to right, in characters that the display has.
    pub fn shown(&self, row: usize) -> Vec<char> {
        let mut cells = self.geometry.spelt(&self.cells(row));
        let text = self.bar(row).map_or(cells.len(), |bar| bar.label(&self.geometry).len());
        bidi::reorder(&mut cells[..text]);
        cells
    }

    fn cells(&self, row: usize) -> Vec<char> {
        let mut cells = match &self.overlays[row] {
            None => self.terminal.row(row).to_vec(),
            Some(Overlay::Line { cells, .. }) => {
                cells.iter().copied().take(self.columns()).collect()
            }
            Some(Overlay::Bar(bar)) => bar.cells(&self.geometry),
        };
        cells.resize(self.columns(), ' ');
        cells
    }

    /// A writer that is still there goes on from the top, on the cleared screen.
    pub fn clear(&mut self) {
        *self = Self { owner: self.owner, ..Self::new(self.geometry.clone()) };
    }

    pub fn set_line(&mut self, row: usize, text: &str, now: Instant) {
        let since = match self.overlays.get(row) {
            Some(Some(Overlay::Line { written, since, .. })) if written == text => *since,
            _ => now,
        };
        if text.is_empty() {
            return self.set_row(row, &[]);
        }
        let cells = line::lay_out(&self.geometry.cells(text), self.columns());
        self.set_overlay(row, Some(Overlay::Line { written: text.into(), cells, since }));
    }

    /// None takes a bar away, and leaves any other row alone.
    pub fn set_bar(&mut self, row: usize, bar: Option<Bar>) {
        match bar {
            Some(bar) => self.set_overlay(row, Some(Overlay::Bar(bar))),
            None if self.bar(row).is_some() => self.set_row(row, &[]),
            None => {}
        }
    }

    /// Blank text takes big digits away, and leaves anything else alone.
    pub fn set_big(&mut self, written: &str) {
        if !written.trim().is_empty() || self.big.is_some() {
            self.clear();
        }
        if !written.trim().is_empty() {
            match big::lay_out(written.trim(), &self.geometry) {
                big::Layout::Rows(rows) => self.set_rows(&rows),
                big::Layout::Pixels(pixels) => self.pixels = pixels,
            }
            self.big = Some(written.into());
        }
    }

    /// An author that does not append starts on a blank screen, and again after another has.
    pub fn write_text(&mut self, author: TextWriter, actions: &[Action]) {
        if author.mode == TextMode::Replace && self.owner.replace(author) != Some(author) {
            self.clear();
        }
        if self.last_author.replace(author) != Some(author) {
            self.terminal.hand_over();
        }
        if author.mode == TextMode::Append && self.overlays.iter().all(Option::is_some) {
            // With no row left to it, the text goes on below them all, and they scroll away.
            (0..self.rows()).for_each(|row| self.set_row(row, &self.cells(row)));
            self.terminal.set_cursor(Position { row: self.rows(), column: 0 });
        }
        let manner = if author.mode == TextMode::Append {
            Manner::Appending { pinned: self.overlays.iter().map(Option::is_some).collect() }
        } else {
            Manner::Replacing
        };
        let width_of = |character| self.geometry.width_of(character);
        let mut pen = Pen::new(&mut self.terminal, manner, &width_of);
        actions.iter().for_each(|&action| pen.apply(action));
        for (row, is_touched) in pen.touched.into_iter().enumerate() {
            if is_touched {
                self.set_overlay(row, None);
            }
        }
    }

    /// A whole frame takes the place of the text too.
    pub fn set_pixels(&mut self, pixels: Bitmap) {
        self.clear();
        (self.pixels, self.has_picture) = (pixels, true);
    }

    pub fn play(&mut self, animation: Animation) {
        self.set_pixels(animation.first_frame().clone());
        self.animation = Some(animation).filter(Animation::moves);
    }

    /// Leaves the frame that it has reached.
    pub fn stop_animation(&mut self, now: Instant) {
        if let Some(animation) = self.animation.take() {
            self.pixels = animation.at(now).0.clone();
        }
    }

    /// Changes bytes of the frame, each given with its offset.
    pub fn patch(&mut self, bytes: impl IntoIterator<Item = PatchByte>) {
        (self.big, self.has_picture) = (None, true);
        bytes.into_iter().for_each(|byte| self.pixels.bytes_mut()[byte.offset] = byte.value);
    }

    /// Lays the text out again, for another font or other glyphs of the user's. A picture stays,
    /// but for the bands that hold text.
    pub fn set_geometry(&mut self, geometry: Geometry, now: Instant) {
        if geometry == self.geometry {
            return;
        }
        let old = std::mem::replace(self, Self::new(geometry));
        (self.owner, self.pixels, self.has_picture) =
            (old.owner, old.pixels.clone(), old.has_picture);
        if let Some(big) = &old.big {
            return self.set_big(big);
        }
        let written =
            (0..old.rows()).filter(|&row| old.bar(row).is_some() || !old.line(row).is_empty());
        if let Geometry::Pixels { font, .. } = old.geometry {
            for row in written.clone() {
                self.pixels.clear_rows(row * font.height..(row + 1) * font.height);
            }
        }
        for row in written {
            match &old.overlays[row] {
                None => self.set_text_row(row, &old.line(row)),
                Some(Overlay::Line { written, .. }) => self.set_line(row, written, now),
                Some(Overlay::Bar(bar)) => self.set_bar(row, Some(bar.clone())),
            }
        }
        self.terminal.set_cursor(old.terminal.cursor());
    }

    /// This as it has scrolled or played by now, and when it next moves. Long lines start anew
    /// when it is shown.
    pub fn at(
        &self,
        now: Instant,
        shown_since: Option<Instant>,
    ) -> (Cow<'_, Self>, Option<Instant>) {
        let (mut content, mut next) = (Cow::Borrowed(self), None::<Instant>);
        if let Some(animation) = &self.animation {
            let (frame, until) = animation.at(now);
            (content.to_mut().pixels, next) = (frame.clone(), Some(until));
        }
        for (row, overlay) in self.overlays.iter().enumerate() {
            let Some(Overlay::Line { cells, since, .. }) = overlay else { continue };
            if cells.len() > self.columns() {
                let spelt = self.geometry.spelt(cells);
                let start = shown_since.map_or(*since, |shown| shown.max(*since));
                let (shown, left) = Marquee(&spelt).at(now.saturating_duration_since(start));
                content.to_mut().set_row(row, &shown.take(self.columns()).collect::<Vec<_>>());
                next = next.into_iter().chain([now + left]).min();
            }
        }
        (content, next)
    }

    /// A row that was laid out for another geometry. Rather than lose its end, each character
    /// makes do with one cell.
    pub(super) fn set_text_row(&mut self, row: usize, text: &str) {
        let (cells, squeezed) = (self.geometry.cells(text), Vec::from_iter(text.chars()));
        let must_squeeze = cells.len() > self.columns() && squeezed.len() <= self.columns();
        self.set_row(row, if must_squeeze { &squeezed } else { &cells });
    }

    fn set_rows(&mut self, rows: &[Vec<char>]) {
        rows.iter().enumerate().for_each(|(row, cells)| self.set_row(row, cells));
    }

    fn set_row(&mut self, row: usize, cells: &[char]) {
        if row < self.rows() {
            self.terminal.set_row(row, cells);
            self.set_overlay(row, None);
        }
    }

    /// A row past the last is dropped: a write can outlive its row when the font changes.
    fn set_overlay(&mut self, row: usize, overlay: Option<Overlay>) {
        let Some(place) = self.overlays.get_mut(row) else { return };
        *place = overlay;
        // What is left of big digits can no longer be drawn again from their text.
        self.has_picture |= self.big.take().is_some() && !self.pixels.bytes().is_empty();
        if let Geometry::Pixels { font, .. } = self.geometry {
            let (top, mut cells) = (row * font.height, self.shown(row));
            self.pixels.clear_rows(top..top + font.height);
            if let Some(Overlay::Bar(bar)) = &self.overlays[row] {
                cells.truncate(bar.label(&self.geometry).len());
                bar.draw(
                    cells.len() * font.width,
                    top + 1..top + font.height - 1,
                    &mut self.pixels,
                );
            }
            font.draw(&cells, Point::new(0, top), &mut self.pixels);
        }
    }
}
