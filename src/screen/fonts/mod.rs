//! The misc-fixed fonts. See `README.md` here.

pub mod charset;
pub mod glyph;
pub mod rom;

use std::cmp::Ordering;
use std::fmt;

use crate::screen::bitmap::Bitmap;
use crate::screen::text::transliterate;

pub struct Font {
    pub name: &'static str,
    pub width: usize,
    pub height: usize,
    table: &'static str,
}

macro_rules! font {
    ($width:literal, $height:literal) => {
        Font {
            name: concat!($width, "x", $height),
            width: $width,
            height: $height,
            table: include_str!(concat!($width, "x", $height, ".hex")),
        }
    };
}

/// Those that a graphic display offers.
pub static FONTS: [Font; 6] =
    [font!(4, 6), font!(5, 8), font!(6, 10), font!(6, 13), font!(9, 15), font!(10, 20)];
pub static DEFAULT: &Font = &FONTS[2];
pub(super) static FIVE_BY_EIGHT: &Font = &FONTS[1];
pub(super) static SIX_BY_NINE: &Font = &font!(6, 9);

/// The length of `0041:`.
const KEY: usize = 5;

impl Font {
    pub fn find(name: &str) -> Option<&'static Self> {
        FONTS.iter().find(|font| font.name.eq_ignore_ascii_case(name))
    }

    /// The character's rows from the top, each with its leftmost dot in the high bit.
    pub fn rows(&self, character: char) -> Option<impl Iterator<Item = u16>> {
        let digits = 2 * self.width.div_ceil(8);
        let line = self.line(character, KEY + digits * self.height + 1)?;
        let row = move |y| hex(&line[KEY + y * digits..][..digits]) << (16 - 4 * digits);
        Some((0..self.height).map(row))
    }

    fn line(&self, character: char, length: usize) -> Option<&'static str> {
        let wanted = u16::try_from(character).ok()?;
        let (mut low, mut high) = (0, self.table.len() / length);
        while low < high {
            let middle = low.midpoint(high);
            let line = &self.table[middle * length..][..length];
            match hex(&line[..KEY - 1]).cmp(&wanted) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Some(line),
            }
        }
        None
    }

    /// Draws a row of text with its top left corner at `(0, top)`.
    pub fn draw(&self, text: &[char], top: usize, canvas: &mut Bitmap) {
        for (column, &character) in text.iter().enumerate().filter(|&(_, &c)| c != ' ') {
            let candidates = [Some(character), transliterate(character), Some('?')];
            let rows = candidates.into_iter().flatten().find_map(|c| self.rows(c));
            for (y, row) in rows.into_iter().flatten().enumerate() {
                for x in (0..self.width).filter(|x| row & (0x8000 >> x) != 0) {
                    canvas.set(column * self.width + x, top + y, true);
                }
            }
        }
    }
}

fn hex(digits: &str) -> u16 {
    u16::from_str_radix(digits, 16).unwrap_or_default()
}

impl PartialEq for Font {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(font: &Font, text: &str) -> String {
        let text: Vec<char> = text.chars().collect();
        let mut canvas = Bitmap::new(font.width * text.len(), font.height);
        font.draw(&text, 0, &mut canvas);
        canvas.to_string()
    }

    #[test]
    fn the_default_font_draws_latin_and_cyrillic() {
        let picture = "\
            ............\n\
            ..#....####.\n\
            .#.#..#...#.\n\
            #...#.#...#.\n\
            #...#..####.\n\
            #####...#.#.\n\
            #...#..#..#.\n\
            #...#.#...#.\n\
            ............\n\
            ............\n";
        assert_eq!(drawn(DEFAULT, "AЯ"), picture);
    }

    #[test]
    fn every_font_covers_the_promised_scripts() {
        let scripts = ('!'..='~').chain('¡'..='ſ').chain('Α'..='Ρ').chain('α'..='ω');
        let scripts = scripts.chain('А'..='я').chain("ЁёЄєІіЇїҐґЎў←↑→↓".chars());
        for character in scripts.chain('─'..='▓') {
            for font in &FONTS {
                assert!(font.rows(character).is_some(), "{font:?} lacks {character}");
            }
        }
    }

    #[test]
    fn a_missing_character_is_transliterated_or_a_question_mark() {
        assert_eq!(drawn(DEFAULT, "Ａ😀"), drawn(DEFAULT, "A?"));
    }
}
