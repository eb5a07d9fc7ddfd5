//! A finished screen: all that a controller needs to know.

use super::bitmap::Bitmap;
use super::fonts::glyph::{self, Glyph};
use super::fonts::rom;
use super::text::terminal::Position;
use crate::model::Rom;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Rom(u8),
    /// Needs a CGRAM slot.
    Drawn(Glyph),
}

impl Cell {
    /// A ROM character is drawn in a font much like the ROM's, not dot for dot.
    pub fn look(self, rom: Rom) -> Glyph {
        const NO_LIKENESS: Glyph = Glyph([31, 17, 17, 17, 17, 17, 31, 0]);
        match self {
            Self::Drawn(glyph) => glyph,
            Self::Rom(code) => rom::likeness(rom, code).unwrap_or(NO_LIKENESS),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CursorShape {
    #[default]
    Off,
    Line,
    Block,
}

impl CursorShape {
    pub const ALL: [Self; 3] = [Self::Off, Self::Line, Self::Block];

    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Line => "line",
            Self::Block => "block",
        }
    }

    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|shape| shape.name().eq_ignore_ascii_case(name))
    }
}

/// From 0 to 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Brightness(u8);

impl Brightness {
    pub const OFF: Self = Self(0);
    pub const FULL: Self = Self(100);

    pub fn new(percent: u8) -> Option<Self> {
        (percent <= 100).then_some(Self(percent))
    }

    pub fn percent(self) -> u8 {
        self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// A character display's rows, with no more different glyphs than CGRAM holds.
    pub cells: Vec<Vec<Cell>>,
    /// A graphic display's dots, on the axes of the glass.
    pub dots: Bitmap,
    pub cursor: CursorShape,
    pub cursor_at: Position,
    pub power: bool,
    pub backlight: Brightness,
}

impl Default for Frame {
    fn default() -> Self {
        Self {
            cells: Vec::new(),
            dots: Bitmap::default(),
            cursor: CursorShape::Off,
            cursor_at: Position::default(),
            power: true,
            backlight: Brightness::FULL,
        }
    }
}

impl Frame {
    /// The dots that the glass drives, with one undriven between and around character cells.
    pub fn look(&self, rom: Rom) -> Bitmap {
        let mut dots = match self.cells.first() {
            Some(row) => self.look_of_cells(row.len(), rom),
            None => self.dots.clone(),
        };
        if !self.power {
            dots.bytes_mut().fill(0);
        }
        dots
    }

    fn look_of_cells(&self, columns: usize, rom: Rom) -> Bitmap {
        let (across, down) = (glyph::WIDTH + 1, glyph::HEIGHT + 1);
        let mut dots = Bitmap::new(1 + columns * across, 1 + self.cells.len() * down);
        for (row, cells) in self.cells.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let mut look = cell.look(rom);
                match self.cursor {
                    _ if self.cursor_at != (Position { row, column }) => {}
                    CursorShape::Off => {}
                    CursorShape::Line => look.0[glyph::HEIGHT - 1] = 31,
                    CursorShape::Block => look.0.fill(31),
                }
                for y in 0..glyph::HEIGHT {
                    for x in 0..glyph::WIDTH {
                        dots.set(1 + column * across + x, 1 + row * down + y, look.dot(x, y));
                    }
                }
            }
        }
        dots
    }
}
