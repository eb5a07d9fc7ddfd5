//! From a writer's bytes to rows of cells.

pub mod bidi;
pub mod decode;
pub mod escape;
pub mod line;
pub mod pen;
pub mod spelling;
pub mod terminal;

use unicode_normalization::char::compose;
use unicode_width::UnicodeWidthChar;

/// Stands in each further cell of a character that takes several.
pub const CONTINUATION: char = '\0';

/// The text in a row of cells, without its trailing spaces.
pub fn text_of(cells: &[char]) -> String {
    let text: String = cells.iter().filter(|&&cell| cell != CONTINUATION).collect();
    text.trim_end_matches(' ').into()
}

/// Whether a character has a cell of its own. Accents, joiners and controls have none.
pub fn takes_a_cell(character: char) -> bool {
    match character {
        // Half-width voicing marks: zero wide in Unicode's tables, but the A00 ROM has them.
        '\u{ff9e}' | '\u{ff9f}' => true,
        // Line and paragraph separators, which some readers would take for the end of a row.
        '\u{2028}' | '\u{2029}' => false,
        _ => character.width().is_some_and(|width| width > 0),
    }
}

/// `base` with a mark on it, or as it was if Unicode has no such character.
pub fn accented(base: char, mark: char) -> char {
    compose(base, mark).unwrap_or(base)
}

/// The one ASCII character that stands in best, if any does.
pub fn transliterate(character: char) -> Option<char> {
    let mut spelling = deunicode::deunicode_char(character)?.chars();
    let first = spelling.next().filter(|first| *first == ' ' || first.is_ascii_graphic())?;
    // "Z" is a fair Ж in one cell, but "B" is no 北 and "s" no smiley.
    let is_letter = character.is_alphabetic() && character.width() == Some(1);
    (spelling.next().is_none() || is_letter).then_some(first)
}

/// Text made safe for one line of a terminal, a log or `status`.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if takes_a_cell(character) {
            safe.push(character);
        } else {
            safe.extend(character.escape_default());
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transliteration_is_one_cell() {
        let cells: String =
            "éЖß“\u{a0}北😀™".chars().map(|c| transliterate(c).unwrap_or('?')).collect();
        assert_eq!(cells, "eZs\" ???");
    }

    #[test]
    fn printable_text_cannot_start_a_line_or_an_escape() {
        let hostile = "é\n\x1b[2J\u{9b}\u{202e}\u{2028}";
        assert_eq!(printable(hostile), r"é\n\u{1b}[2J\u{9b}\u{202e}\u{2028}");
    }
}
