//! How each character reaches a character display: from the first of the user's glyphs, the ROM,
//! a bitmap in CGRAM, a one-letter stand-in and `?` that can serve.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::glyph::{Glyph, TWO_BARS};
use super::rom;
use crate::model::Rom;
use crate::screen::frame::Cell;
use crate::screen::text::transliterate;

/// How many glyphs CGRAM holds.
pub const SLOTS: usize = 8;

pub type UserGlyphs = BTreeMap<char, Glyph>;

/// What a character loses without a slot, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    /// A bar is off by a dot or two.
    Precision,
    /// é becomes e.
    Accent,
    /// Ж becomes Z.
    Shape,
    /// It becomes `?`, or a hole in a big digit.
    Meaning,
    /// The user asked for it.
    UsersGlyph,
}

/// The cells that show a screen of text, using at most [`SLOTS`] different glyphs.
pub fn encode(text: &[char], rom: Rom, user: &UserGlyphs) -> Vec<Cell> {
    let mut needs: Vec<(char, Glyph, Loss, usize)> = Vec::new();
    for &character in text {
        if let Some((.., cells)) = needs.iter_mut().find(|(needy, ..)| *needy == character) {
            *cells += 1;
        } else if let Some(&glyph) = user.get(&character) {
            needs.push((character, glyph, Loss::UsersGlyph, 1));
        } else if rom::encode(rom, character).is_none() {
            let glyph = Glyph::of(character);
            needs.extend(glyph.map(|glyph| (character, glyph, loss(character, rom), 1)));
        }
    }
    needs.sort_by_key(|&(_, _, loss, cells)| Reverse((loss, cells)));

    // Characters of one shape, such as Ї and Ï, share a slot.
    let mut granted: Vec<Glyph> = Vec::new();
    needs.retain(|&(_, glyph, ..)| {
        if !granted.contains(&glyph) && granted.len() < SLOTS {
            granted.push(glyph);
        }
        granted.contains(&glyph)
    });

    let cell = |&character: &char| match needs.iter().find(|(needy, ..)| *needy == character) {
        Some(&(_, glyph, ..)) => Cell::Drawn(glyph),
        None => Cell::Rom(rom::encode(rom, character).or(stand_in(character, rom)).unwrap_or(b'?')),
    };
    text.iter().map(cell).collect()
}

fn stand_in(character: char, rom: Rom) -> Option<u8> {
    let candidates = match character {
        '▏' | '▎' | '▍' => [Some(' '), None],
        '▁'..='▃' => [Some('_'), None],
        '▄'..='▌' => [Some('█'), Some('#')],
        '←' => [Some('<'), None],
        '↑' => [Some('^'), None],
        '→' => [Some('>'), None],
        '↓' => [Some('v'), None],
        _ => [Some(unaccented(character)), transliterate(character)],
    };
    candidates.into_iter().flatten().find_map(|candidate| rom::encode(rom, candidate))
}

fn loss(character: char, rom: Rom) -> Loss {
    match character {
        // Big digits are made of the others.
        '▁'..='▏' if !"▂▄█▌".contains(character) => Loss::Precision,
        '▀'..='▟' | TWO_BARS => Loss::Meaning,
        _ if rom::encode(rom, unaccented(character)).is_some() => Loss::Accent,
        _ if stand_in(character, rom).is_some() => Loss::Shape,
        _ => Loss::Meaning,
    }
}

fn unaccented(character: char) -> char {
    let mut base = None;
    unicode_normalization::char::decompose_canonical(character, |part| base = base.or(Some(part)));
    base.unwrap_or(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text as a Cyrillic module shows it, with `@` for each cell that has a slot.
    fn shown(text: &str, user: &UserGlyphs) -> String {
        let text: Vec<char> = text.chars().collect();
        let look = |cell| match cell {
            Cell::Rom(code) => rom::decode(Rom::Cyrillic, code).unwrap(),
            Cell::Drawn(_) => '@',
        };
        encode(&text, Rom::Cyrillic, user).into_iter().map(look).collect()
    }

    #[test]
    fn the_rom_serves_first_then_a_slot_then_a_transliteration() {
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
    fn a_users_glyph_outranks_the_rom_and_every_other_need() {
        let user = UserGlyphs::from([('A', Glyph([1; 8]))]);
        assert_eq!(shown("\\{|}~°←→A", &user), "@@@@@@@>@");
    }
}
