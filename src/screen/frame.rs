//! A finished screen, which is all that a controller's driver needs to know.

use super::bitmap::Bitmap;
use super::fonts::glyph::{self, Glyph};
use super::fonts::rom;
use super::text::terminal::Position;
use crate::model::{Module, PanelSize, Rom};

/// What one position of a character display shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A character of the controller's ROM, by its code.
    Rom(u8),
    /// A shape that the ROM lacks, and that therefore needs a CGRAM slot.
    Drawn(Glyph),
}

impl Cell {
    /// The cell's pixels. A ROM character is drawn in a font that only resembles the ROM's.
    pub fn render(self, rom: Rom) -> Glyph {
        const UNKNOWN_GLYPH: Glyph = Glyph([31, 17, 17, 17, 17, 17, 31, 0]);
        match self {
            Self::Drawn(glyph) => glyph,
            Self::Rom(code) => rom::approximate_glyph(rom, code).unwrap_or(UNKNOWN_GLYPH),
        }
    }
}

/// How a character display marks the place where the next character will go.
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

/// The level of a backlight or of an OLED, as a percentage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Brightness(u8);

impl Default for Brightness {
    fn default() -> Self {
        Self::FULL
    }
}

impl Brightness {
    pub const OFF: Self = Self(0);
    pub const FULL: Self = Self(100);

    pub fn new(percent: u8) -> Option<Self> {
        (percent <= 100).then_some(Self(percent))
    }

    pub fn percent(self) -> u8 {
        self.0
    }

    /// The fraction of full light, from 0 to 1.
    ///
    /// The percentage is taken as CIE 1976 lightness, in which equal steps look equal.
    pub fn share_of_light(self) -> f64 {
        match f64::from(self.0) {
            lightness @ ..=8.0 => lightness / 903.3,
            lightness => ((lightness + 16.0) / 116.0).powi(3),
        }
    }
}

/// Everything that a module should show at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub data: FrameData,
    /// Whether the display is switched on.
    pub power: bool,
    pub backlight: Brightness,
}

/// The part of a frame that goes into the controller's display RAM.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameData {
    /// The rows of a character display. They hold no more different glyphs than CGRAM does.
    Cells(Vec<Vec<Cell>>, Cursor),
    /// The pixels of a graphic display, already rotated to the panel's own axes.
    Pixels(Bitmap),
}

/// The hardware cursor of a character display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    pub shape: CursorShape,
    pub at: Position,
}

impl From<FrameData> for Frame {
    fn from(data: FrameData) -> Self {
        Self { data, power: true, backlight: Brightness::FULL }
    }
}

impl Frame {
    pub fn blank(module: &Module) -> Self {
        let PanelSize { width, height, .. } = module.size;
        Self::from(if module.is_graphic() {
            FrameData::Pixels(Bitmap::new(width, height))
        } else {
            FrameData::Cells(vec![vec![Cell::Rom(b' '); width]; height], Cursor::default())
        })
    }

    /// Whether the module shows anything. An LCD can be read without its backlight.
    pub fn is_visible(&self, module: &Module) -> bool {
        let is_dark_oled = module.capabilities().emits_light && self.backlight == Brightness::OFF;
        self.power && !is_dark_oled
    }

    pub fn cells(&self) -> Option<&[Vec<Cell>]> {
        match &self.data {
            FrameData::Cells(rows, _) => Some(rows),
            FrameData::Pixels(_) => None,
        }
    }

    pub fn pixels(&self) -> Option<&Bitmap> {
        match &self.data {
            FrameData::Cells(..) => None,
            FrameData::Pixels(pixels) => Some(pixels),
        }
    }

    /// Draws the frame as the panel shows it, with a gap of one pixel around each character cell.
    pub fn render(&self, rom: Rom) -> Bitmap {
        let mut pixels = match &self.data {
            FrameData::Cells(rows, cursor) => Self::render_cells(rows, *cursor, rom),
            FrameData::Pixels(pixels) => pixels.clone(),
        };
        if !self.power {
            pixels.bytes_mut().fill(0);
        }
        pixels
    }

    fn render_cells(rows: &[Vec<Cell>], cursor: Cursor, rom: Rom) -> Bitmap {
        const FULL_ROW: u8 = 0b11111;
        let pitch_x = glyph::WIDTH + 1;
        let pitch_y = glyph::HEIGHT + 1;
        let columns = rows.first().map_or(0, Vec::len);
        let mut pixels = Bitmap::new(1 + columns * pitch_x, 1 + rows.len() * pitch_y);
        for (row, cells) in rows.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let mut shape = cell.render(rom);
                if cursor.at == (Position { row, column }) {
                    match cursor.shape {
                        CursorShape::Off => {}
                        CursorShape::Line => shape.0[glyph::HEIGHT - 1] = FULL_ROW,
                        CursorShape::Block => shape.0.fill(FULL_ROW),
                    }
                }
                for y in 0..glyph::HEIGHT {
                    for x in 0..glyph::WIDTH {
                        pixels.set(
                            1 + column * pitch_x + x,
                            1 + row * pitch_y + y,
                            shape.pixel(x, y),
                        );
                    }
                }
            }
        }
        pixels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_as_bright_to_the_eye_is_a_fifth_of_the_light() {
        let levels = (0..=100).filter_map(Brightness::new);
        let shares: Vec<f64> = levels.map(Brightness::share_of_light).collect();
        assert_eq!(
            [0, 1, 50, 100].map(|percent| (shares[percent] * 1000.0).round()),
            [0.0, 1.0, 184.0, 1000.0]
        );
        assert!(shares.is_sorted_by(|dimmer, brighter| dimmer < brighter));
    }
}
