//! Draws pixels with a terminal's characters.

use crate::coords::{Grid, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::widgets::blocks::quadrants;

/// A set of characters that each show a block of pixels, from the best looking to the most compact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mosaic {
    HalfBlocks,
    Quadrants,
    Braille,
}

impl Mosaic {
    /// Returns the best looking mosaic in which a picture fits the room, or else the most compact.
    pub fn best_fit(pixels: &Bitmap, room: Grid) -> Self {
        let fits = |mosaic: &Self| {
            let block = mosaic.block_size();
            pixels.width() <= room.columns * block.width
                && pixels.height() <= room.rows * block.height
        };
        [Self::HalfBlocks, Self::Quadrants].into_iter().find(fits).unwrap_or(Self::Braille)
    }

    /// Returns the size of the block of pixels that one character shows.
    pub fn block_size(self) -> Size {
        match self {
            Self::HalfBlocks => Size::new(1, 2),
            Self::Quadrants => Size::new(2, 2),
            Self::Braille => Size::new(2, 4),
        }
    }

    /// Returns a picture as rows of text.
    pub fn rows(self, pixels: &Bitmap) -> Vec<String> {
        let block = self.block_size();
        let row = |top| {
            (0..pixels.width())
                .step_by(block.width)
                .map(|left| self.character(|x, y| pixels.get(left + x, top + y)))
                .collect()
        };
        (0..pixels.height()).step_by(block.height).map(row).collect()
    }

    /// Returns the character for one block. `pixel` says whether its pixel at x and y is set.
    fn character(self, pixel: impl Fn(usize, usize) -> bool) -> char {
        match self {
            Self::HalfBlocks => quadrants(|_, y| pixel(0, y)),
            Self::Quadrants => quadrants(pixel),
            Self::Braille => braille(pixel),
        }
    }
}

fn braille(pixel: impl Fn(usize, usize) -> bool) -> char {
    /// The bit of a Braille character's code for each pixel, by row and then by column.
    const BITS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    let mut pattern = 0;
    for (y, row) in BITS.iter().enumerate() {
        for (x, bit) in row.iter().enumerate() {
            if pixel(x, y) {
                pattern |= bit;
            }
        }
    }
    // Some fonts draw the empty pattern as rings.
    if pattern == 0 { ' ' } else { char::from_u32(0x2800 + pattern).unwrap_or(' ') }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pixel_is_drawn_in_the_best_mosaic_that_fits() {
        let diagonal = Bitmap::from_fn(4, 4, |x, y| x == y);
        let drawn =
            |columns, rows| Mosaic::best_fit(&diagonal, Grid { columns, rows }).rows(&diagonal);
        assert_eq!(drawn(4, 2), ["▀▄  ", "  ▀▄"]);
        assert_eq!(drawn(3, 2), ["▚ ", " ▚"]);
        assert_eq!(drawn(9, 1), ["⠑⢄"]);
    }
}
