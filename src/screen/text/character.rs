//! Classifies single characters, and finds substitutes for those that a display lacks.

use unicode_width::UnicodeWidthChar;

/// Whether a character has a cell of its own. Accents, joiners and controls have none.
#[inline]
pub fn takes_a_cell(character: char) -> bool {
    match character {
        ' '..='~' => true,
        // Unicode gives the half-width voicing marks no width, but the A00 ROM has them.
        '\u{ff9e}' | '\u{ff9f}' => true,
        // Some readers would take a line or paragraph separator for the end of a row.
        '\u{2028}' | '\u{2029}' => false,
        _ => character.width().is_some_and(|width| width > 0),
    }
}

/// Puts a combining mark on `base`. Returns `base` if Unicode has no such character.
pub fn compose(base: char, mark: char) -> char {
    unicode_normalization::char::compose(base, mark).unwrap_or(base)
}

/// The single ASCII character that best stands in for this one, if any does.
pub fn transliterate(character: char) -> Option<char> {
    let mut spelling = deunicode::deunicode_char(character)?.chars();
    let first = spelling.next().filter(|first| *first == ' ' || first.is_ascii_graphic())?;
    // The first letter of a longer spelling will do for a narrow letter, such as "Z" for Ж ("Zh").
    // It would mislead for 北 ("Bei") or for an emoji.
    let is_letter = character.is_alphabetic() && character.width() == Some(1);
    (spelling.next().is_none() || is_letter).then_some(first)
}

/// Escapes whatever takes no cell, so that the text is safe in one line of a terminal or a log.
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
