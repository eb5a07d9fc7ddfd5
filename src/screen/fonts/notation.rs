//! Glyphs as text, for the files in `glyphs/`. A glyph is printed as a drawing, and is parsed from
//! a drawing or from a list of numbers in source code.

use std::fmt;
use std::str::FromStr;

use super::glyph::{Glyph, HEIGHT, WIDTH};

impl fmt::Display for Glyph {
    /// Prints eight lines of five characters: `#` for a lit pixel, and `.` for an unlit one.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for y in 0..HEIGHT {
            let row = (0..WIDTH).map(|x| if self.pixel(x, y) { '#' } else { '.' });
            writeln!(f, "{}", row.collect::<String>())?;
        }
        Ok(())
    }
}

/// The start of every [`GlyphParseError`] message.
const EXPECTED: &str = "a glyph is seven or eight rows, each five `#` or `.`, or a number up to 31";

/// The reason why a text is not a glyph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GlyphParseError {
    /// This row, counted from 1, is malformed.
    #[error("{EXPECTED}, and row {0} is not")]
    BadRow(usize),
    #[error("{EXPECTED}, and this has more")]
    TooLong,
    /// The text is incomplete: more text could still make it a glyph.
    #[error("{EXPECTED}, and this has fewer")]
    Unfinished,
}

impl FromStr for Glyph {
    type Err = GlyphParseError;

    /// Parses seven or eight rows. With seven, the last row, where the cursor goes, is left blank.
    fn from_str(text: &str) -> Result<Self, GlyphParseError> {
        let start = text.trim_start();
        // A `#` with a space after it starts a comment, and not a row.
        let is_drawing = start.starts_with(['#', '.']) && !start.starts_with("# ");
        let rows = if is_drawing { parse_drawing(text)? } else { parse_number_list(text)? };
        if rows.len() < HEIGHT - 1 {
            return Err(GlyphParseError::Unfinished);
        }
        if rows.len() > HEIGHT {
            return Err(GlyphParseError::TooLong);
        }
        let mut glyph = Self::default();
        glyph.0[..rows.len()].copy_from_slice(&rows);
        Ok(glyph)
    }
}

/// Parses rows of `#` and `.`, which are separated by any white space.
fn parse_drawing(text: &str) -> Result<Vec<u8>, GlyphParseError> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut rows = Vec::new();
    for (row_number, word) in (1..).zip(&words) {
        if row_number > HEIGHT {
            return Err(GlyphParseError::TooLong);
        }
        let is_pixels = word.chars().all(|pixel| "#.".contains(pixel));
        let ends_the_text = row_number == words.len() && text.ends_with(word);
        if is_pixels && word.len() < WIDTH && ends_the_text {
            return Err(GlyphParseError::Unfinished);
        }
        if !is_pixels || word.len() != WIDTH {
            return Err(GlyphParseError::BadRow(row_number));
        }
        rows.push(word.chars().fold(0, |bits, pixel| bits << 1 | u8::from(pixel == '#')));
    }
    Ok(rows)
}

/// Parses a list of numbers as it is written in C, Python or an Arduino sketch, with or without
/// its declaration and comments.
fn parse_number_list(text: &str) -> Result<Vec<u8>, GlyphParseError> {
    let code = without_comments(text);
    let value = code.rsplit('=').next().unwrap_or_default();
    // The list is what follows the last opening bracket or quote that has digits after it.
    let list =
        value.rsplit(['{', '[', '(', '\'', '"']).find(|part| part.contains(char::is_numeric));
    let words =
        list.unwrap_or(value).split(|c: char| c.is_whitespace() || ",;\\{}[]()".contains(c));
    let mut rows = Vec::new();
    for word in words.filter(|word| !word.is_empty()) {
        if let Some(row) = parse_row_number(word).filter(|&row| row < 1 << WIDTH) {
            rows.push(row);
        } else if text.ends_with('\n') {
            return Err(GlyphParseError::BadRow(rows.len() + 1));
        } else {
            // Until its line ends, any word may turn out to be part of a declaration.
            return Err(GlyphParseError::Unfinished);
        }
    }
    Ok(rows)
}

/// Parses a row in hexadecimal (`0x1f`, `x1f`), binary (`0b11111`, `B11111`, `11111`) or decimal.
fn parse_row_number(word: &str) -> Option<u8> {
    let word = word.to_ascii_lowercase();
    if let Some(digits) = word.strip_prefix("0x").or(word.strip_prefix('x')) {
        u8::from_str_radix(digits, 16).ok()
    } else if let Some(digits) = word.strip_prefix("0b").or(word.strip_prefix('b')) {
        u8::from_str_radix(digits, 2).ok()
    } else if word.len() >= WIDTH {
        // No decimal row needs this many digits.
        u8::from_str_radix(&word, 2).ok()
    } else {
        word.parse().ok()
    }
}

/// Removes `/* … */` comments, and everything from a `#` or a `/` to the end of its line.
fn without_comments(text: &str) -> String {
    let mut parts = text.split("/*");
    let mut code = parts.next().unwrap_or_default().to_owned();
    code.extend(parts.filter_map(|part| Some(part.split_once("*/")?.1)));
    let before_comment = |line: &str| line.split(['#', '/']).next().unwrap_or_default().to_owned();
    code.lines().map(before_comment).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glyph_is_parsed_in_each_common_notation() {
        let hearts = [
            "..... .#.#. ##### ##### .###. ..#.. .....",
            "0,0x0A,0x1F,0x1F,0x0E,4,0,0\n",
            "0 10 31 31 14 4 0\n",
            "00000\n01010\n11111\n11111\n01110\n00100\n00000\n00000\n",
            "byte heart[8] = {\n  B00000, // row 1\n  B01010,\n  B11111,\n  B11111,\n  B01110,\n  B00100,\n  B00000\n};\n",
            "const uint8_t c1[] PROGMEM = { 0x0, 0xa, 0x1f, /* 2 */ 0X1F, 0xe, 0x4, 0x0, 0x0, };\n",
            "# a 5x8 heart\nheart = (0b00000, 0b01010, 0b11111, 0b11111, 0b01110, 0b00100, 0b00000, 0b00000)\n",
            "bytearray([0x00,0x0A,0x1F,0x1F,0x0E,0x04,0x00,0x00])",
            r"b'\x00\x0a\x1f\x1f\x0e\x04\x00\x00'",
        ];
        for text in hearts {
            assert_eq!(text.parse(), Ok(Glyph([0, 10, 31, 31, 14, 4, 0, 0])), "{text}");
            // The text may be written a line or a byte at a time, so no prefix of it is an error.
            for end in 0..text.len() {
                let start = text[..end].parse::<Glyph>();
                assert!(
                    matches!(start, Ok(_) | Err(GlyphParseError::Unfinished)),
                    "{}",
                    &text[..end]
                );
            }
        }
    }

    #[test]
    fn a_printed_glyph_parses_back_and_bad_text_gives_the_reason() {
        let glyph = Glyph([16, 8, 4, 2, 1, 0, 0, 31]);
        assert_eq!(glyph.to_string().parse(), Ok(glyph));
        let cases = [
            ("#####\n####\n", GlyphParseError::BadRow(2)),
            ("##x", GlyphParseError::BadRow(1)),
            ("heart\n", GlyphParseError::BadRow(1)),
            ("1, 2, 32, 4, 5, 6, 7, 8\n", GlyphParseError::BadRow(3)),
            ("1, 2, -3, 4, 5, 6, 7, 8\n", GlyphParseError::BadRow(3)),
            ("1 2 3 4 5 6\n", GlyphParseError::Unfinished),
            ("1 2 3 4 5 6 7 8 9", GlyphParseError::TooLong),
            (&format!("{glyph}#"), GlyphParseError::TooLong),
        ];
        for (text, error) in cases {
            assert_eq!(text.parse::<Glyph>(), Err(error), "{text}");
        }
    }
}
