//! Spells a character that a display lacks with characters that it has.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

use super::character::takes_a_cell;
use super::emoji::is_pictograph;

/// Returns the characters that show `character` on a display. `has` tells which it can show.
///
/// The first of these that the display has all of is chosen: the character itself, its half-width
/// kana, its compatibility form in Unicode, and its transliteration. The last resort is `?`.
pub fn spell(character: char, has: impl Fn(char) -> bool) -> Vec<char> {
    // Every display has ASCII, in its ROM or as a glyph.
    let is_usable = |part: &char| takes_a_cell(*part) && (part.is_ascii() || has(*part));
    // Squeezed into one cell, these two lose their degree sign.
    if !matches!(character, '℃' | '℉') && is_usable(&character) {
        return vec![character];
    }
    for find in [half_width_kana, compatibility_form, transliteration] {
        if let Some(spelling) = find(character) {
            if !spelling.is_empty() && spelling.iter().all(is_usable) {
                return spelling;
            }
        }
    }
    vec!['?']
}

/// Spells kana in half-width katakana, since no display has hiragana. A voicing mark takes a cell.
fn half_width_kana(character: char) -> Option<Vec<char>> {
    let katakana = match character {
        'ぁ'..='ゖ' => char::from_u32(u32::from(character) + u32::from('ァ') - u32::from('ぁ'))?,
        '、'..='ー' => character,
        _ => return None,
    };
    let half_width = |part: char| ('｡'..='ﾟ').find(|&half| [half].into_iter().nfkd().eq([part]));
    let mut parts = Vec::new();
    decompose_canonical(katakana, |part| parts.push(half_width(part)));
    parts.into_iter().collect()
}

/// The character's plainer form in Unicode (NFKC), such as `km` for `㎞`, if it has one.
fn compatibility_form(character: char) -> Option<Vec<char>> {
    let form: Vec<char> = [character].into_iter().nfkc().collect();
    if form == [character] { None } else { Some(form) }
}

/// Spells the character in ASCII. An emoji is not spelt, since that would give its name.
fn transliteration(character: char) -> Option<Vec<char>> {
    let spelling = deunicode::deunicode_char(character)?;
    // The ballot box and the circled tens are no emoji, and `[ ]` and `10` are not names.
    let is_plain_symbol = matches!(character, '☐' | '❿' | '➉' | '➓');
    let is_name = is_pictograph(character) && spelling.len() > 1 && !is_plain_symbol;
    if is_name || spelling.contains("[?]") {
        return None;
    }
    Some(spelling.chars().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelt(text: &str, has: impl Fn(char) -> bool + Copy) -> String {
        text.chars().flat_map(|character| spell(character, has)).collect()
    }

    #[test]
    fn a_character_takes_as_many_cells_as_keep_its_meaning() {
        let japanese = |c: char| c.is_ascii() || c == '°' || ('｡'..='ﾟ').contains(&c);
        assert_eq!(spelt("バス パス ハス", japanese), "ﾊﾞｽ ﾊﾟｽ ﾊｽ");
        assert_eq!(spelt("こんにちは、ヴィー", japanese), "ｺﾝﾆﾁﾊ､ｳﾞｨｰ");
        assert_eq!(spelt("25℃ ㎞ Ａ…", japanese), "25°C km A...");
        assert_eq!(spelt("한글 Щи バス 北京", |c| c.is_ascii()), "hangeul Shchi basu Bei Jing ");
        assert_eq!(spelt("\u{e000}", japanese), "?");
    }
}
