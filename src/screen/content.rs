//! What has been written to a display: its rows of text and, if graphic, its dots.

use std::time::Instant;

use super::bitmap::Bitmap;
use super::fonts::Font;
use super::text::escape::Action;
use super::text::line::{self, Marquee};
use super::text::terminal::Terminal;
use super::widgets::bar::Bar;
use super::widgets::big;

/// The room there is, on the axes that the files use.
#[derive(Clone, Copy, Debug)]
pub enum Geometry {
    Characters { columns: usize, rows: usize },
    Dots { width: usize, height: usize, font: &'static Font },
}

impl Geometry {
    /// Columns and rows of text.
    pub fn grid(self) -> (usize, usize) {
        match self {
            Self::Characters { columns, rows } => (columns, rows),
            Self::Dots { width, height, font } => (width / font.width, height / font.height),
        }
    }
}

/// Which file put a row there.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Text,
    Line { written: String, cells: Vec<char>, since: Instant },
    Bar(Bar),
}

#[derive(Clone, Debug)]
pub struct Content {
    pub(super) geometry: Geometry,
    /// What `text` reads: a long line stands here unscrolled.
    pub(super) terminal: Terminal,
    pub(super) sources: Vec<Source>,
    /// What was written to `big`, until something is written over it.
    pub(super) big: Option<String>,
    /// Empty on a character display. Text is drawn into it as it is written.
    pub(super) dots: Bitmap,
}

impl Content {
    pub fn new(geometry: Geometry) -> Self {
        let (columns, rows) = geometry.grid();
        let dots = match geometry {
            Geometry::Characters { .. } => Bitmap::default(),
            Geometry::Dots { width, height, .. } => Bitmap::new(width, height),
        };
        let (terminal, sources) = (Terminal::new(columns, rows), vec![Source::Text; rows]);
        Self { geometry, terminal, sources, big: None, dots }
    }

    /// Text wrapped from the top left, as an alert shows it. What does not fit is left out.
    pub fn wrapped(geometry: Geometry, text: &str) -> Self {
        let mut content = Self::new(geometry);
        content.set_rows(line::wrap(text, geometry.grid().0));
        content
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    pub fn terminal(&self) -> &Terminal {
        &self.terminal
    }

    pub fn dots(&self) -> &Bitmap {
        &self.dots
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.geometry);
    }

    /// A row's text, unclipped. Empty if there is no such row.
    pub fn line(&self, row: usize) -> String {
        match self.sources.get(row) {
            Some(Source::Line { written, .. }) => written.clone(),
            Some(_) => {
                self.terminal.row(row).iter().collect::<String>().trim_end_matches(' ').into()
            }
            None => String::new(),
        }
    }

    pub fn set_line(&mut self, row: usize, text: &str, now: Instant) {
        let since = match self.sources.get(row) {
            Some(Source::Line { written, since, .. }) if written == text => *since,
            _ => now,
        };
        let cells = line::lay_out(text, self.terminal.columns());
        self.set_row(row, &cells.clone(), Source::Line { written: text.into(), cells, since });
    }

    pub fn bar(&self, row: usize) -> Option<&Bar> {
        match self.sources.get(row) {
            Some(Source::Bar(bar)) => Some(bar),
            _ => None,
        }
    }

    /// None takes a bar away, and leaves any other row alone.
    pub fn set_bar(&mut self, row: usize, bar: Option<Bar>) {
        match bar {
            Some(bar) => self.set_row(row, &bar.cells(self.terminal.columns()), Source::Bar(bar)),
            None if self.bar(row).is_some() => self.set_row(row, &[], Source::Text),
            None => {}
        }
    }

    pub fn big(&self) -> Option<&str> {
        self.big.as_deref()
    }

    /// Blank text takes big digits away, and leaves anything else alone.
    pub fn set_big(&mut self, written: &str) {
        let text = written.trim();
        if !text.is_empty() || self.big.is_some() {
            self.clear();
        }
        if text.is_empty() {
            return;
        }
        let drawn = match self.geometry {
            Geometry::Characters { columns, rows } => {
                big::cells(text, columns, rows).map(|rows| self.set_rows(rows))
            }
            Geometry::Dots { width, height, .. } => {
                big::dots(text, width, height).map(|dots| self.dots = dots)
            }
        };
        if drawn.is_none() {
            self.set_rows(line::wrap(&format!("\t{text}\t"), self.terminal.columns()));
        }
        self.big = Some(written.into());
    }

    /// Continues the text from where it ended.
    pub fn append(&mut self, actions: impl IntoIterator<Item = Action>) {
        let mut terminal = self.terminal.clone();
        actions.into_iter().for_each(|action| terminal.apply(action));
        self.merge(&mut terminal);
    }

    /// Takes the rows that a writer has touched in its own terminal, and its cursor.
    pub fn merge(&mut self, terminal: &mut Terminal) {
        for row in 0..terminal.rows() {
            if terminal.take_touched(row) {
                self.set_row(row, terminal.row(row), Source::Text);
            }
        }
        self.terminal.copy_cursors(terminal);
    }

    /// Shows all of a writer's own terminal, and nothing else.
    pub fn replace(&mut self, terminal: &mut Terminal) {
        self.clear();
        self.merge(terminal);
        self.set_rows((0..terminal.rows()).map(|row| terminal.row(row).to_vec()).collect());
    }

    /// A whole frame takes the place of the text too.
    pub fn set_dots(&mut self, dots: Bitmap) {
        self.clear();
        self.dots = dots;
    }

    /// Changes bytes of the frame, each given with its offset.
    pub fn patch(&mut self, bytes: impl IntoIterator<Item = (usize, u8)>) {
        self.big = None;
        bytes.into_iter().for_each(|(offset, byte)| self.dots.bytes_mut()[offset] = byte);
    }

    /// Redraws the text in another font. A picture stays, but for the bands that hold text.
    pub fn set_font(&mut self, font: &'static Font, now: Instant) {
        let Geometry::Dots { width, height, font: old_font } = self.geometry else { return };
        if font == old_font {
            return;
        }
        let old = std::mem::replace(self, Self::new(Geometry::Dots { width, height, font }));
        let written = (0..old.sources.len())
            .filter(|&row| old.bar(row).is_some() || !old.line(row).is_empty());
        self.dots = old.dots.clone();
        for row in written.clone() {
            self.dots.clear_rows(row * old_font.height..(row + 1) * old_font.height);
        }
        for row in written {
            match &old.sources[row] {
                Source::Text => self.set_row(row, old.terminal.row(row), Source::Text),
                Source::Line { written, .. } => self.set_line(row, written, now),
                Source::Bar(bar) => self.set_bar(row, Some(bar.clone())),
            }
        }
        self.terminal.copy_cursors(&old.terminal);
        self.big = old.big;
    }

    /// This with its long lines scrolled to where they are now, and when one next moves.
    pub fn scrolled(&self, now: Instant) -> Option<(Self, Instant)> {
        let mut scrolled = None;
        for (row, source) in self.sources.iter().enumerate() {
            let Source::Line { cells, since, .. } = source else { continue };
            if cells.len() > self.terminal.columns() {
                let marquee = Marquee(cells);
                let (shown, left) = marquee.at(now.saturating_duration_since(*since));
                let (content, next) = scrolled.get_or_insert_with(|| (self.clone(), now + left));
                content.set_row(row, &shown.take(cells.len()).collect::<Vec<_>>(), Source::Text);
                *next = (now + left).min(*next);
            }
        }
        scrolled
    }

    fn set_rows(&mut self, rows: Vec<Vec<char>>) {
        for (row, cells) in rows.iter().enumerate() {
            self.set_row(row, cells, Source::Text);
        }
    }

    /// A row past the last is dropped: a file can outlive its row when the font changes.
    fn set_row(&mut self, row: usize, cells: &[char], source: Source) {
        if row >= self.sources.len() {
            return;
        }
        self.terminal.set_row(row, cells.iter().copied());
        if let Geometry::Dots { font, .. } = self.geometry {
            let top = row * font.height;
            self.dots.clear_rows(top..top + font.height);
            match &source {
                Source::Bar(bar) => bar.draw(font, top, &mut self.dots),
                _ => font.draw(self.terminal.row(row), top, &mut self.dots),
            }
        }
        self.sources[row] = source;
        self.big = None;
    }
}
