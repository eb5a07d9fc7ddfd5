//! The 5x8 bitmaps of a character display: the user's own, and those made from the fonts.

use std::fmt;
use std::str::FromStr;

use crate::screen::fonts::{self, Font};

pub const WIDTH: usize = 5;
pub const HEIGHT: usize = 8;

/// Rows from the top, as CGRAM holds them: bit 4 is the leftmost dot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Glyph(pub [u8; HEIGHT]);

/// A bar along the top of the cell and one along the bottom, for big digits.
pub const TWO_BARS: char = '〓';

impl Glyph {
    pub fn of(character: char) -> Option<Self> {
        match character {
            TWO_BARS => Some(Self([31, 31, 0, 0, 0, 0, 31, 31])),
            '▔' => Some(Self([31, 31, 0, 0, 0, 0, 0, 0])),
            // The left eighths, to the nearest of five columns.
            '▉'..='▏' => {
                let eighths = '▏' as usize - character as usize + 1;
                Some(Self([31 & !(31 >> ((eighths * WIDTH + 3) / 8)); HEIGHT]))
            }
            // Lines and blocks must reach the edges of the cell to meet their neighbours.
            '─'..='▟' => Self::cropped(fonts::FIVE_BY_EIGHT, character, 0),
            // 6x10 has the ROM's own 5x7 capitals; the others are smaller but fit more often.
            _ => Self::cropped(fonts::DEFAULT, character, 1)
                .or_else(|| Self::cropped(fonts::SIX_BY_NINE, character, 0))
                .or_else(|| Self::cropped(fonts::FIVE_BY_EIGHT, character, 0)),
        }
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

    pub fn dot(self, x: usize, y: usize) -> bool {
        self.0[y] & (0x10 >> x) != 0
    }
}

/// Eight lines of five `#` or `.`.
impl fmt::Display for Glyph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..HEIGHT).try_for_each(|y| {
            let row = (0..WIDTH).map(|x| if self.dot(x, y) { '#' } else { '.' });
            writeln!(f, "{}", row.collect::<String>())
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("a glyph is eight rows of five `#` or `.`, and row {0} is not")]
    BadRow(usize),
    #[error("a glyph is eight rows of five `#` or `.`, and this has more")]
    TooLong,
    /// More text could still make it a glyph.
    #[error("a glyph is eight rows of five `#` or `.`, and this has fewer")]
    Unfinished,
}

impl FromStr for Glyph {
    type Err = ParseError;

    /// Any white space parts the rows.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut glyph = Self::default();
        let mut rows = text.split_whitespace().peekable();
        for (y, bits) in glyph.0.iter_mut().enumerate() {
            let row = rows.next().ok_or(ParseError::Unfinished)?;
            let may_grow = rows.peek().is_none() && text.ends_with(row);
            match (row.chars().all(|dot| "#.".contains(dot)), row.len()) {
                (true, WIDTH) => {
                    *bits = row.chars().fold(0, |bits, dot| bits << 1 | u8::from(dot == '#'))
                }
                (true, ..WIDTH) if may_grow => return Err(ParseError::Unfinished),
                _ => return Err(ParseError::BadRow(y + 1)),
            }
        }
        rows.next().map_or(Ok(glyph), |_| Err(ParseError::TooLong))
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
        for character in latin.chain(others).chain('←'..='↕').chain('─'..='▓') {
            assert!(
                Glyph::of(character).is_some_and(|glyph| glyph != Glyph::default()),
                "{character}"
            );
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
        let dots = |c| Glyph::of(c).unwrap().0.iter().map(|row| row.count_ones()).sum::<u32>();
        assert_eq!(
            "▁▂▃▄▅▆▇█".chars().map(dots).collect::<Vec<_>>(),
            [5, 10, 15, 20, 25, 30, 35, 40]
        );
        assert_eq!("▏▍▋▊".chars().map(dots).collect::<Vec<_>>(), [8, 16, 24, 32]);
    }

    #[test]
    fn what_is_printed_parses_and_a_prefix_is_unfinished() {
        let glyph = Glyph([16, 8, 4, 2, 1, 0, 0, 31]);
        let text = glyph.to_string();
        assert_eq!(text.parse(), Ok(glyph));
        for end in 0..text.len() - 1 {
            assert_eq!(text[..end].parse::<Glyph>(), Err(ParseError::Unfinished));
        }
        assert_eq!("#####\n####\n".parse::<Glyph>(), Err(ParseError::BadRow(2)));
        assert_eq!("##x".parse::<Glyph>(), Err(ParseError::BadRow(1)));
        assert_eq!((text + "#").parse::<Glyph>(), Err(ParseError::TooLong));
    }
}
