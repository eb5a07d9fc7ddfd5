//! The 5x8 bitmap of one cell of a character display.

mod from_font;

/// The width of a glyph in pixels.
pub const WIDTH: usize = 5;
/// The height of a glyph in pixels. The cursor uses the last row.
pub const HEIGHT: usize = 8;

/// The character that we draw as one bar along the top of the cell and one along the bottom. Big
/// digits need that shape, and Unicode's block elements do not include it.
pub const TWO_BARS: char = '〓';

/// The bitmap of one character, either the user's own or one that is made from a font. It holds
/// the rows from the top as CGRAM does, with the leftmost pixel in bit 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Glyph(pub [u8; HEIGHT]);

impl Glyph {
    /// Whether the pixel at `x` and `y` is lit.
    pub fn pixel(self, x: usize, y: usize) -> bool {
        self.0[y] & (0x10 >> x) != 0
    }
}
