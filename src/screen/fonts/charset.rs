//! Chooses how a character display shows each character of a screen.
//!
//! In order of preference, a character is shown as one of the user's glyphs, a code in the
//! character ROM, a glyph of ours in CGRAM, a similar character from the ROM, or `?`. CGRAM holds
//! only eight glyphs, so they go to the characters that would lose most without one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::glyph::{Glyph, TWO_BARS};
use super::rom;
use crate::model::Rom;
use crate::screen::frame::Cell;
use crate::screen::text::transliterate;

/// How many glyphs CGRAM holds.
pub const SLOTS: usize = 8;

/// The glyphs that the user has defined in `glyphs/`, by the character that each one replaces.
pub type UserGlyphs = BTreeMap<char, Glyph>;

/// What is lost if a character gets no CGRAM slot. The variants run from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    /// A bar is off by a pixel or two.
    Precision,
    /// A letter loses its accent: é becomes e.
    Accent,
    /// A character is replaced by a similar one: Ж becomes Z.
    Shape,
    /// A character becomes `?`, or a big digit gets a hole.
    Meaning,
    /// A glyph that the user has defined does not show.
    UserGlyph,
}

/// A character on the screen that wants a CGRAM slot.
struct SlotRequest {
    character: char,
    glyph: Glyph,
    loss: Loss,
    /// How many cells hold the character.
    occurrences: usize,
}

/// Returns the cells that show a screen of text, using at most [`SLOTS`] different glyphs.
pub fn encode(text: &[char], rom: Rom, user_glyphs: &UserGlyphs) -> Vec<Cell> {
    let granted = grant_slots(slot_requests(text, rom, user_glyphs));
    let cell = |&character: &char| {
        if let Some(request) = granted.iter().find(|request| request.character == character) {
            return Cell::Drawn(request.glyph);
        }
        let code = rom::encode(rom, character).or_else(|| substitute(character, rom));
        Cell::Rom(code.unwrap_or(b'?'))
    };
    text.iter().map(cell).collect()
}

/// Returns a request for each different character in `text` that has a glyph of the user's, or that
/// the ROM lacks and we can draw.
fn slot_requests(text: &[char], rom: Rom, user_glyphs: &UserGlyphs) -> Vec<SlotRequest> {
    let mut requests: Vec<SlotRequest> = Vec::new();
    for &character in text {
        if let Some(request) = requests.iter_mut().find(|request| request.character == character) {
            request.occurrences += 1;
        } else if let Some(&glyph) = user_glyphs.get(&character) {
            requests.push(SlotRequest { character, glyph, loss: Loss::UserGlyph, occurrences: 1 });
        } else if rom::encode(rom, character).is_none() {
            let Some(glyph) = Glyph::of(character) else { continue };
            let loss = loss_without_slot(character, rom);
            requests.push(SlotRequest { character, glyph, loss, occurrences: 1 });
        }
    }
    requests
}

/// Returns the requests that get a slot: those with the greatest loss, then the most frequent.
/// Characters with the same glyph, such as Ї and Ï, share a slot.
fn grant_slots(mut requests: Vec<SlotRequest>) -> Vec<SlotRequest> {
    requests.sort_by_key(|request| Reverse((request.loss, request.occurrences)));
    let mut slots: Vec<Glyph> = Vec::new();
    for request in &requests {
        if slots.len() < SLOTS && !slots.contains(&request.glyph) {
            slots.push(request.glyph);
        }
    }
    requests.retain(|request| slots.contains(&request.glyph));
    requests
}

/// Returns the ROM code of a character that is similar enough to show in place of this one.
fn substitute(character: char, rom: Rom) -> Option<u8> {
    let code = |candidate| rom::encode(rom, candidate);
    match character {
        '▏' | '▎' | '▍' => code(' '),
        '▁'..='▃' => code('_'),
        '▄'..='▌' => code('█').or_else(|| code('#')),
        '←' => code('<'),
        '↑' => code('^'),
        '→' => code('>'),
        '↓' => code('v'),
        _ => code(unaccented(character)).or_else(|| code(transliterate(character)?)),
    }
}

fn loss_without_slot(character: char, rom: Rom) -> Loss {
    let is_bar_end = ('▁'..='▏').contains(&character) && !"▂▄█▌".contains(character);
    // Big digits are made of the other block characters, the four that are excepted above included.
    let is_digit_part = ('▀'..='▟').contains(&character) || character == TWO_BARS;
    if is_bar_end {
        Loss::Precision
    } else if is_digit_part {
        Loss::Meaning
    } else if rom::encode(rom, unaccented(character)).is_some() {
        Loss::Accent
    } else if substitute(character, rom).is_some() {
        Loss::Shape
    } else {
        Loss::Meaning
    }
}

/// Returns the first character of the canonical decomposition, such as e for é.
fn unaccented(character: char) -> char {
    let mut base = None;
    unicode_normalization::char::decompose_canonical(character, |part| base = base.or(Some(part)));
    base.unwrap_or(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the text as a Cyrillic module shows it, with `@` for each cell that has a slot.
    fn shown(text: &str, user: &UserGlyphs) -> String {
        let text: Vec<char> = text.chars().collect();
        let to_char = |cell| match cell {
            Cell::Rom(code) => rom::decode(Rom::Cyrillic, code).unwrap(),
            Cell::Drawn(_) => '@',
        };
        encode(&text, Rom::Cyrillic, user).into_iter().map(to_char).collect()
    }

    #[test]
    fn the_rom_is_tried_first_then_a_slot_then_a_transliteration() {
        assert_eq!(shown("Щ°C Ａ北\u{2003}", &UserGlyphs::new()), "Щ@C A? ");
    }

    #[test]
    fn slots_go_to_those_that_lose_most_then_to_the_most_frequent() {
        assert_eq!(shown("āăąēę ęę \\{|}~°Є", &UserGlyphs::new()), "aaae@ @@ @@@@@@@");
    }

    #[test]
    fn a_bar_without_a_slot_rounds_to_whole_cells() {
        assert_eq!(shown("▍▊ āăąćčďēę", &UserGlyphs::new()), " █ @@@@@@@@");
    }

    #[test]
    fn a_users_glyph_outranks_the_rom_and_every_other_request() {
        let user = UserGlyphs::from([('A', Glyph([1; 8]))]);
        assert_eq!(shown("\\{|}~°←→A", &user), "@@@@@@@>@");
    }
}
