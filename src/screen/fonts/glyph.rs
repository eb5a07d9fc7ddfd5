//! The 5x8 bitmaps of a character display: the user's own, and those made from the fonts.

use crate::screen::fonts::{self, Font, symbols};

pub const WIDTH: usize = 5;
pub const HEIGHT: usize = 8;

/// Rows from the top, as CGRAM holds them: bit 4 is the leftmost dot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Glyph(pub [u8; HEIGHT]);

/// A bar along the top of the cell and one along the bottom, for big digits.
pub const TWO_BARS: char = '〓';

impl Glyph {
    /// None for one that cannot be drawn, or has no dots.
    pub fn of(character: char) -> Option<Self> {
        let glyph = match character {
            TWO_BARS => Some(Self([31, 31, 0, 0, 0, 0, 31, 31])),
            '▔' => Some(Self([31, 31, 0, 0, 0, 0, 0, 0])),
            // The left eighths, to the nearest of five columns.
            '▉'..='▏' => {
                let eighths = '▏' as usize - character as usize + 1;
                Some(Self([31 & !(31 >> ((eighths * WIDTH + 3) / 8)); HEIGHT]))
            }
            // Big digits are made of these, and their strokes must be as wide as that of ▌.
            '▖' => Some(Self([0, 0, 0, 0, 28, 28, 28, 28])),
            '▘' => Some(Self([28, 28, 28, 28, 0, 0, 0, 0])),
            '▙' => Some(Self([28, 28, 28, 28, 31, 31, 31, 31])),
            '▛' => Some(Self([31, 31, 31, 31, 28, 28, 28, 28])),
            // Lines and blocks must reach the edges of the cell to meet their neighbours.
            '─'..='▟' => Self::cropped(fonts::FIVE_BY_EIGHT, character, 0),
            // 6x10 has the ROM's own 5x7 capitals; the others are smaller but fit more often.
            _ => symbols::shape(character)
                .map(Self)
                .or_else(|| Self::cropped(fonts::DEFAULT, character, 1))
                .or_else(|| Self::cropped(&fonts::SIX_BY_NINE, character, 0))
                .or_else(|| Self::cropped(fonts::FIVE_BY_EIGHT, character, 0)),
        };
        glyph.filter(|&glyph| glyph != Self::default())
    }

    /// A larger font's glyph, less the rows and columns that matter least. It is good enough to
    /// stand for a ROM's character in a picture, but not to be sent to the glass.
    pub fn squeezed(character: char) -> Option<Self> {
        let mut rows: Vec<u16> = fonts::SIX_BY_THIRTEEN.rows(character)?.collect();
        let top = rows.iter().take(3).take_while(|&&row| row == 0).count();
        rows.drain(..top);
        while rows.len() > HEIGHT - 1 {
            let difference = |&y: &usize| (rows[y] ^ rows[y - 1]).count_ones();
            let is_padding = rows.last() == Some(&0);
            let y =
                if is_padding { rows.len() - 1 } else { (1..rows.len()).min_by_key(difference)? };
            rows[y - 1] |= rows[y];
            rows.remove(y);
        }
        rows.resize(HEIGHT, 0);
        // The sixth column joins the fifth.
        Some(Self(std::array::from_fn(|y| (rows[y] >> 11 | rows[y] >> 10 & 1) as u8)))
    }

    /// The font's glyph, if it fits with at most one row's shift from starting at row `top`.
    fn cropped(font: &Font, character: char, top: usize) -> Option<Self> {
        let mut rows: Vec<u16> = font.rows(character)?.collect();
        if rows.iter().any(|row| row << WIDTH != 0) {
            return None;
        }
        if top == 1 && rows[0] != 0 {
            // An accent must come down, or it would push the letter off the baseline. A tall one
            // takes the gap beneath it; under any other, the letter loses a row that it repeats.
            let gap = (1..HEIGHT).find(|&y| rows[y] == 0);
            let repeat = (2..HEIGHT).find(|&y| rows[y] == rows[y - 1]);
            rows.remove(if rows[1] != 0 { gap.or(repeat) } else { repeat.or(gap) }?);
            rows.insert(0, 0);
        }
        let inked = |rows: &[u16]| rows.iter().filter(|&&row| row != 0).count();
        let windows = [top, top + 1, 0].into_iter().filter_map(|top| rows.get(top..top + HEIGHT));
        let window = windows.into_iter().find(|window| inked(window) == inked(&rows))?;
        Some(Self(std::array::from_fn(|y| (window[y] >> (16 - WIDTH)) as u8)))
    }

    pub fn pixel(self, x: usize, y: usize) -> bool {
        self.0[y] & (0x10 >> x) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bitmaps_cover_the_promised_scripts() {
        let latin = ('!'..='~').chain('¡'..='ſ');
        let others =
            ('Α'..='Ρ').chain('Σ'..='ώ').chain('Ё'..='Ќ').chain('Ў'..='я').chain("ёєіїўҐґ".chars());
        for character in latin.chain(others).chain('א'..='ת').chain('←'..='↕').chain('─'..='▓')
        {
            assert!(Glyph::of(character).is_some(), "{character}");
        }
    }

    #[test]
    fn a_capital_has_the_shape_and_the_baseline_of_the_roms() {
        let wanted = ".###. #...# #.... ###.. #.... #...# .###. .....";
        assert_eq!(Glyph::of('Є'), wanted.parse().ok());
        for letter in "óéüñåšÄÉÖЇї".chars() {
            assert!(matches!(Glyph::of(letter), Some(Glyph([.., 1..=31, 0]))), "{letter}");
        }
    }

    #[test]
    fn block_elements_rise_by_rows_and_grow_by_columns() {
        let pixels = |c| Glyph::of(c).unwrap().0.iter().map(|row| row.count_ones()).sum::<u32>();
        assert_eq!(
            "▁▂▃▄▅▆▇█".chars().map(pixels).collect::<Vec<_>>(),
            [5, 10, 15, 20, 25, 30, 35, 40]
        );
        assert_eq!("▏▍▋▊".chars().map(pixels).collect::<Vec<_>>(), [8, 16, 24, 32]);
    }
}
