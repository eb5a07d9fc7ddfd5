//! The room that a display has for text, and how many cells each character takes in it.

use std::iter;
use std::sync::Arc;

use super::fonts::glyph::{self, Glyph};
use super::fonts::{Font, rom};
use super::text::width_cache::WidthCache;
use super::text::{CONTINUATION, line, spelling};
use crate::coords::{Grid, Size};
use crate::model::Rom;

/// The size of a display after rotation, and the characters that it can show.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// A character display. The user has drawn a glyph for each character in `own_glyphs`.
    Characters { columns: usize, rows: usize, rom: Rom, own_glyphs: Arc<[char]> },
    /// A graphic display, on which text is drawn in `font`.
    Pixels { width: usize, height: usize, font: &'static Font },
}

impl Geometry {
    /// The columns and rows of text that fit.
    pub fn grid(&self) -> Grid {
        match *self {
            Self::Characters { columns, rows, .. } => Grid { columns, rows },
            Self::Pixels { width, height, font } => {
                Grid { columns: width / font.width, rows: height / font.height }
            }
        }
    }

    pub fn columns(&self) -> usize {
        self.grid().columns
    }

    pub fn rows(&self) -> usize {
        self.grid().rows
    }

    /// The size of one character cell.
    pub fn cell_size(&self) -> Size {
        match self {
            Self::Characters { .. } => Size::new(glyph::WIDTH, glyph::HEIGHT),
            Self::Pixels { font, .. } => Size::new(font.width, font.height),
        }
    }

    /// How many cells a character takes. It is quick, since a flood of text asks for every one.
    pub fn width_of(&self, character: char) -> usize {
        static ROM_WIDTHS: [WidthCache; Rom::ALL.len()] =
            [const { WidthCache::new() }; Rom::ALL.len()];
        if character.is_ascii() {
            return 1;
        }
        let cache = match self {
            Self::Characters { own_glyphs, .. } if own_glyphs.contains(&character) => return 1,
            Self::Characters { rom, .. } => Some(&ROM_WIDTHS[*rom as usize]),
            Self::Pixels { font, .. } => font.widths(),
        };
        let measure = || self.spell(character).len();
        match cache {
            Some(cache) => cache.get(character, measure),
            None => measure(),
        }
    }

    /// Converts text to cells: each character, then a [`CONTINUATION`] for each further cell it
    /// takes.
    pub fn cells(&self, text: &str) -> Vec<char> {
        let cells = |character| {
            iter::once(character).chain(iter::repeat_n(CONTINUATION, self.width_of(character) - 1))
        };
        text.chars().flat_map(cells).collect()
    }

    /// Replaces each character that the display lacks with its spelling, in the same number of
    /// cells.
    ///
    /// In the result, only a font's wide character is followed by a [`CONTINUATION`].
    pub fn spelt(&self, cells: &[char]) -> Vec<char> {
        let mut spelt = Vec::with_capacity(cells.len());
        for cells in cells.chunk_by(|_, &next| next == CONTINUATION) {
            let spelling = if cells[0] == CONTINUATION { Vec::new() } else { self.spell(cells[0]) };
            spelt.extend(spelling.into_iter().chain(iter::repeat(' ')).take(cells.len()));
        }
        spelt
    }

    /// Converts untrusted text to the cells of one row, without control characters or escapes.
    pub fn plain_cells(&self, text: &str) -> Vec<char> {
        let words = text.replace(['\t', '\n', '\r'], " ");
        self.spelt(&self.cells(&line::clean(&words).replace('\t', " ")))
    }

    /// The cells that stand for one character on this display.
    fn spell(&self, character: char) -> Vec<char> {
        if character.is_ascii() {
            return vec![character];
        }
        match self {
            Self::Characters { own_glyphs, .. } if own_glyphs.contains(&character) => {
                vec![character]
            }
            Self::Characters { rom, .. } => spelling::spell(character, |character| {
                rom::encode(*rom, character).is_some() || Glyph::of(character).is_some()
            }),
            Self::Pixels { font, .. } => {
                let spelling = spelling::spell(character, |character| font.has(character));
                let cells = |&character| {
                    iter::once(character).chain(font.is_wide(character).then_some(CONTINUATION))
                };
                spelling.iter().flat_map(cells).collect()
            }
        }
    }
}
