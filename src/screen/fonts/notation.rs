//! The ways in which people write a glyph down.

use std::fmt;
use std::str::FromStr;

use super::glyph::{Glyph, HEIGHT, WIDTH};

/// Eight lines of five `#` or `.`.
impl fmt::Display for Glyph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..HEIGHT).try_for_each(|y| {
            let row = (0..WIDTH).map(|x| if self.pixel(x, y) { '#' } else { '.' });
            writeln!(f, "{}", row.collect::<String>())
        })
    }
}

const FORM: &str = "a glyph is seven or eight rows, each five `#` or `.`, or a number up to 31";

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("{FORM}, and row {0} is not")]
    BadRow(usize),
    #[error("{FORM}, and this has more")]
    TooLong,
    /// More text could still make it a glyph.
    #[error("{FORM}, and this has fewer")]
    Unfinished,
}

impl FromStr for Glyph {
    type Err = ParseError;

    /// Seven rows leave the last, where the cursor goes, empty.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let start = text.trim_start();
        let is_drawn = start.starts_with(['#', '.']) && !start.starts_with("# ");
        let rows = if is_drawn { drawn_rows(text)? } else { numbered_rows(text)? };
        if rows.len() < HEIGHT - 1 {
            return Err(ParseError::Unfinished);
        }
        let mut glyph = Self::default();
        glyph.0.get_mut(..rows.len()).ok_or(ParseError::TooLong)?.copy_from_slice(&rows);
        Ok(glyph)
    }
}

/// Any white space parts the rows.
fn drawn_rows(text: &str) -> Result<Vec<u8>, ParseError> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut rows = Vec::new();
    for (number, word) in (1..).zip(&words) {
        let may_grow = number == words.len() && text.ends_with(word);
        match (word.chars().all(|pixel| "#.".contains(pixel)), word.len()) {
            _ if number > HEIGHT => return Err(ParseError::TooLong),
            (true, WIDTH) => {
                rows.push(word.chars().fold(0, |bits, pixel| bits << 1 | u8::from(pixel == '#')))
            }
            (true, ..WIDTH) if may_grow => return Err(ParseError::Unfinished),
            _ => return Err(ParseError::BadRow(number)),
        }
    }
    Ok(rows)
}

/// A list as C, Python or Arduino has it, with or without its declaration and comments.
fn numbered_rows(text: &str) -> Result<Vec<u8>, ParseError> {
    let code = without_comments(text);
    let value = code.rsplit('=').next().unwrap_or_default();
    let list =
        value.rsplit(['{', '[', '(', '\'', '"']).find(|part| part.contains(char::is_numeric));
    let words =
        list.unwrap_or(value).split(|c: char| c.is_whitespace() || ",;\\{}[]()".contains(c));
    let rows = (1..).zip(words.filter(|word| !word.is_empty())).map(|(number, word)| {
        let row = number_in(word).filter(|&row| row < 1 << WIDTH);
        // Until its line ends, any word may turn out to be part of a declaration.
        row.ok_or(if text.ends_with('\n') {
            ParseError::BadRow(number)
        } else {
            ParseError::Unfinished
        })
    });
    rows.collect()
}

fn number_in(word: &str) -> Option<u8> {
    let word = word.to_ascii_lowercase();
    let after = |prefixes: [&str; 2]| prefixes.iter().find_map(|prefix| word.strip_prefix(prefix));
    let (digits, radix) = match (after(["0x", "x"]), after(["0b", "b"])) {
        (Some(digits), _) => (digits, 16),
        (_, Some(digits)) => (digits, 2),
        // No decimal row needs this many digits.
        _ if word.len() >= WIDTH => (&*word, 2),
        _ => (&*word, 10),
    };
    u8::from_str_radix(digits, radix).ok()
}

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
    fn a_glyph_is_taken_as_people_write_it() {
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
            // It may come a line or a byte at a time.
            for end in 0..text.len() {
                let start = text[..end].parse::<Glyph>();
                assert!(matches!(start, Ok(_) | Err(ParseError::Unfinished)), "{}", &text[..end]);
            }
        }
    }

    #[test]
    fn what_is_printed_parses_and_anything_else_says_why_not() {
        let glyph = Glyph([16, 8, 4, 2, 1, 0, 0, 31]);
        assert_eq!(glyph.to_string().parse(), Ok(glyph));
        let cases = [
            ("#####\n####\n", ParseError::BadRow(2)),
            ("##x", ParseError::BadRow(1)),
            ("heart\n", ParseError::BadRow(1)),
            ("1, 2, 32, 4, 5, 6, 7, 8\n", ParseError::BadRow(3)),
            ("1, 2, -3, 4, 5, 6, 7, 8\n", ParseError::BadRow(3)),
            ("1 2 3 4 5 6\n", ParseError::Unfinished),
            ("1 2 3 4 5 6 7 8 9", ParseError::TooLong),
            (&format!("{glyph}#"), ParseError::TooLong),
        ];
        for (text, error) in cases {
            assert_eq!(text.parse::<Glyph>(), Err(error), "{text}");
        }
    }
}
