//! Makes 5x8 glyphs from the built-in fonts, for characters that a ROM lacks.
//!
//! A font's rows have 16 bits, with the leftmost pixel in the highest.

use super::{Glyph, HEIGHT, TWO_BARS, WIDTH};
use crate::screen::fonts::{self, Font, symbols};

/// A row of a glyph with all five pixels lit.
const FULL: u8 = 0b11111;
/// A row of a glyph with the left half lit, rounded up to three pixels as in ▌.
const LEFT: u8 = 0b11100;

impl Glyph {
    /// Returns our glyph for a character, or `None` if it cannot be drawn or would be blank.
    pub fn of(character: char) -> Option<Self> {
        let glyph = match character {
            TWO_BARS => Some(Self([FULL, FULL, 0, 0, 0, 0, FULL, FULL])),
            '▔' => Some(Self([FULL, FULL, 0, 0, 0, 0, 0, 0])),
            // These blocks fill some eighths from the left. Each is rounded to whole pixel columns.
            '▉'..='▏' => {
                let eighths = '▏' as usize - character as usize + 1;
                let lit_columns = (eighths * WIDTH + 3) / 8;
                Some(Self([FULL & !(FULL >> lit_columns); HEIGHT]))
            }
            // Big digits are made of these, and their strokes must be as wide as the stroke of ▌.
            '▖' => Some(Self([0, 0, 0, 0, LEFT, LEFT, LEFT, LEFT])),
            '▘' => Some(Self([LEFT, LEFT, LEFT, LEFT, 0, 0, 0, 0])),
            '▙' => Some(Self([LEFT, LEFT, LEFT, LEFT, FULL, FULL, FULL, FULL])),
            '▛' => Some(Self([FULL, FULL, FULL, FULL, LEFT, LEFT, LEFT, LEFT])),
            // Lines and blocks must reach the edges of the cell to meet their neighbours.
            '─'..='▟' => Self::cropped(fonts::FIVE_BY_EIGHT, character, 0),
            // The 6x10 font has the same 5x7 capitals as the ROM. The letters of the other two
            // fonts are smaller, but more of them fit.
            _ => symbols::shape(character)
                .map(Self)
                .or_else(|| Self::cropped(fonts::DEFAULT, character, 1))
                .or_else(|| Self::cropped(&fonts::SIX_BY_NINE, character, 0))
                .or_else(|| Self::cropped(fonts::FIVE_BY_EIGHT, character, 0)),
        };
        glyph.filter(|&glyph| glyph != Self::default())
    }

    /// Shrinks a character of the 6x13 font to 5x7, by merging the rows that are most alike. The
    /// result can stand for a ROM's character in a picture of the display, but it is too rough to
    /// be sent to the panel.
    pub fn shrunk(character: char) -> Option<Self> {
        let mut rows: Vec<u16> = fonts::SIX_BY_THIRTEEN.rows(character)?.collect();
        let blank_at_top = rows.iter().take(3).take_while(|&&row| row == 0).count();
        rows.drain(..blank_at_top);
        while rows.len() > HEIGHT - 1 {
            if rows.last() == Some(&0) {
                rows.pop();
                continue;
            }
            let difference_from_above = |&y: &usize| (rows[y] ^ rows[y - 1]).count_ones();
            let y = (1..rows.len()).min_by_key(difference_from_above)?;
            rows[y - 1] |= rows[y];
            rows.remove(y);
        }
        rows.resize(HEIGHT, 0);
        // The sixth column is merged into the fifth.
        Some(Self(std::array::from_fn(|y| (rows[y] >> 11 | rows[y] >> 10 & 1) as u8)))
    }

    /// Cuts 5x8 pixels out of a font's character, starting at row `top` or one row above or below.
    /// Returns `None` if that would lose a lit pixel.
    fn cropped(font: &Font, character: char, top: usize) -> Option<Self> {
        let mut rows: Vec<u16> = font.rows(character)?.collect();
        if rows.iter().any(|row| row << WIDTH != 0) {
            return None;
        }
        if top == 1 && rows[0] != 0 {
            lower_accent(&mut rows)?;
        }
        let lit_rows = |rows: &[u16]| rows.iter().filter(|&&row| row != 0).count();
        let mut windows =
            [top, top + 1, 0].into_iter().filter_map(|top| rows.get(top..top + HEIGHT));
        let window = windows.find(|window| lit_rows(window) == lit_rows(&rows))?;
        Some(Self(std::array::from_fn(|y| (window[y] >> (16 - WIDTH)) as u8)))
    }
}

/// Moves an accent in the top row down by one row, so that it does not push its letter off the
/// baseline. Returns `None` if there is no row to spare.
///
/// A tall accent takes the gap beneath it. Under any other accent, the letter loses a row that it
/// repeats.
fn lower_accent(rows: &mut Vec<u16>) -> Option<()> {
    let gap = (1..HEIGHT).find(|&y| rows[y] == 0);
    let repeated = (2..HEIGHT).find(|&y| rows[y] == rows[y - 1]);
    let is_tall = rows[1] != 0;
    let spare = if is_tall { gap.or(repeated) } else { repeated.or(gap) };
    rows.remove(spare?);
    rows.insert(0, 0);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn glyphs_cover_the_promised_scripts() {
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
