//! A font's glyphs, in the `.hex` format of GNU Unifont.
//!
//! Each line holds a code point, a colon and the glyph's rows from the top, all in hex.

use std::borrow::Cow;

/// The text of a `.hex` file, with an index of its glyphs.
pub struct GlyphTable {
    text: Cow<'static, [u8]>,
    /// One entry for each line, in the order of the code points.
    index: Vec<IndexEntry>,
}

/// Where one glyph's digits start in the text.
struct IndexEntry {
    code_point: u32,
    offset: u32,
}

impl GlyphTable {
    pub fn new(text: Cow<'static, [u8]>) -> Self {
        let mut index = Vec::new();
        let mut line_start = 0;
        for line in text.split(|&byte| byte == b'\n') {
            if let Some(colon) = line.iter().position(|&byte| byte == b':') {
                let offset = (line_start + colon + 1) as u32;
                index.push(IndexEntry { code_point: hex(&line[..colon]), offset });
            }
            line_start += line.len() + 1;
        }
        index.sort_unstable_by_key(|entry| entry.code_point);
        Self { text, index }
    }

    /// The hex digits of a character's glyph, if the table has one.
    pub fn digits(&self, character: char) -> Option<&[u8]> {
        let found = self.index.binary_search_by_key(&character.into(), |entry| entry.code_point);
        let offset = self.index[found.ok()?].offset as usize;
        self.text[offset..].split(|&byte| byte == b'\n').next()
    }
}

/// Reads hex digits as a number. Any other byte counts as 0.
pub fn hex(digits: &[u8]) -> u32 {
    let value = |&digit: &u8| char::from(digit).to_digit(16).unwrap_or_default();
    digits.iter().map(value).fold(0, |number, digit| number << 4 | digit)
}
