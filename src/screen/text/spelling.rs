//! What stands in for a character that a display lacks.

use unicode_normalization::UnicodeNormalization;

use super::character::takes_a_cell;

/// The first of these that the display `has` all of: the character, its half-width kana, its
/// plainer form in Unicode, and its transliteration. Failing those, `?`.
pub fn spell(character: char, has: impl Fn(char) -> bool) -> Vec<char> {
    let plainer = || Some([character].into_iter().nfkc().collect::<Vec<_>>());
    let transliterated = || {
        let spelling = deunicode::deunicode_char(character).filter(|text| !text.contains("[?]"))?;
        Some(spelling.chars().collect())
    };
    // Squeezed into one cell, these lose their degree.
    let itself = || (!matches!(character, '℃' | '℉')).then(|| vec![character]);
    let candidates: [&dyn Fn() -> Option<Vec<char>>; 4] =
        [&itself, &|| half_width_kana(character), &plainer, &transliterated];
    let is_usable = |spelling: &Vec<char>| {
        !spelling.is_empty() && spelling.iter().all(|&c| takes_a_cell(c) && has(c))
    };
    let mut spellings = candidates.into_iter().filter_map(|candidate| candidate());
    spellings.find(is_usable).unwrap_or(vec!['?'])
}

/// Hiragana too, since no display has it. A voicing mark gets a cell of its own.
fn half_width_kana(character: char) -> Option<Vec<char>> {
    let katakana = match character {
        'ぁ'..='ゖ' => char::from_u32(u32::from(character) + u32::from('ァ') - u32::from('ぁ'))?,
        '、'..='ー' => character,
        _ => return None,
    };
    let half_width = |part: char| ('｡'..='ﾟ').find(|&half| [half].into_iter().nfkd().eq([part]));
    [katakana].into_iter().nfd().map(half_width).collect()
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
