//! Right-to-left text, by the Unicode bidirectional algorithm (UAX #9).

use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};

use super::cells::CONTINUATION;

/// Changes a row from logical to visual order. Blanks at either end stay, so the text does not
/// move.
pub fn reorder(row: &mut [char]) {
    if !row.iter().any(|&cell| matches!(bidi_class(cell), BidiClass::R | BidiClass::AL)) {
        return;
    }
    let start = row.iter().take_while(|&&cell| cell == ' ').count();
    let end = row.len() - row.iter().rev().take_while(|&&cell| cell == ' ').count();
    let row = &mut row[start..end];

    let characters: Vec<&[char]> = row.chunk_by(|_, &next| next == CONTINUATION).collect();
    let text: String = characters.iter().map(|cells| cells[0]).collect();
    let levels = ParagraphBidiInfo::new(&text, None).reordered_levels_per_char(0..text.len());
    let mut visual = Vec::with_capacity(row.len());
    for index in ParagraphBidiInfo::reorder_visual(&levels) {
        let cells = characters[index].iter().copied();
        visual.extend(cells.map(|cell| if levels[index].is_rtl() { mirrored(cell) } else { cell }));
    }
    row.copy_from_slice(&visual);
}

/// The character that takes this one's place in right-to-left text, such as `)` for `(`.
fn mirrored(character: char) -> char {
    const PAIRS: [[char; 2]; 6] =
        [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>'], ['«', '»'], ['≤', '≥']];
    match PAIRS.iter().find(|pair| pair.contains(&character)) {
        Some(&[left, right]) if character == left => right,
        Some(&[left, _]) => left,
        None => character,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hebrew_runs_from_the_right_and_numbers_and_latin_from_the_left() {
        let cases = [
            ("אבג   ", "גבא   "),
            ("  אב 21.5 גד ", "  דג 21.5 בא "),
            ("Pi: אב (גד)!", "Pi: (דג) בא!"),
            ("אב 東\0", "東\0 בא"),
            ("plain (text)", "plain (text)"),
        ];
        for (logical, visual) in cases {
            let mut row: Vec<char> = logical.chars().collect();
            reorder(&mut row);
            assert_eq!(String::from_iter(row), visual);
        }
    }
}
