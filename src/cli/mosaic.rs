//! Dots as a terminal's characters.

use crate::screen::bitmap::Bitmap;
use crate::screen::widgets::blocks::quadrants;

/// From the best looking to the most compact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mosaic {
    HalfBlocks,
    Quadrants,
    Braille,
}

impl Mosaic {
    /// The best in which these dots fit so many columns and rows.
    pub fn fitting(pixels: &Bitmap, (columns, rows): (usize, usize)) -> Self {
        let fits = |mosaic: &Self| {
            pixels.width() <= columns * mosaic.cell().0 && pixels.height() <= rows * mosaic.cell().1
        };
        [Self::HalfBlocks, Self::Quadrants].into_iter().find(fits).unwrap_or(Self::Braille)
    }

    /// How many dots one character holds, across and down.
    pub fn cell(self) -> (usize, usize) {
        match self {
            Self::HalfBlocks => (1, 2),
            Self::Quadrants => (2, 2),
            Self::Braille => (2, 4),
        }
    }

    pub fn rows(self, pixels: &Bitmap) -> Vec<String> {
        let (across, down) = self.cell();
        let row = |top| {
            (0..pixels.width())
                .step_by(across)
                .map(|left| self.character(|x, y| pixels.get(left + x, top + y)))
                .collect()
        };
        (0..pixels.height()).step_by(down).map(row).collect()
    }

    fn character(self, pixel: impl Fn(usize, usize) -> bool) -> char {
        match self {
            Self::HalfBlocks => quadrants(|_, y| pixel(0, y)),
            Self::Quadrants => quadrants(pixel),
            Self::Braille => braille(pixel),
        }
    }
}

fn braille(pixel: impl Fn(usize, usize) -> bool) -> char {
    /// From the lowest bit.
    const PLACES: [(usize, usize); 8] =
        [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    match PLACES.iter().rfold(0, |bits, &(x, y)| bits << 1 | u32::from(pixel(x, y))) {
        // Some fonts draw the empty pattern as rings.
        0 => ' ',
        bits => char::from_u32(0x2800 + bits).unwrap_or(' '),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_dot_is_drawn_in_the_best_mosaic_that_fits() {
        let diagonal = Bitmap::from_fn(4, 4, |x, y| x == y);
        let drawn = |room| Mosaic::fitting(&diagonal, room).rows(&diagonal);
        assert_eq!(drawn((4, 2)), ["▀▄  ", "  ▀▄"]);
        assert_eq!(drawn((3, 2)), ["▚ ", " ▚"]);
        assert_eq!(drawn((9, 1)), ["⠑⢄"]);
    }
}
