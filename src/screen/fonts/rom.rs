//! Maps between Unicode and the codes of the four character ROMs. The tables are in `roms/`.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::glyph::Glyph;
use crate::model::Rom;

/// The contents of one character ROM, indexed both ways.
struct RomTable {
    /// The code that shows each character.
    codes: HashMap<char, u8>,
    /// For each code, the character that it is, followed by any others that look the same.
    characters: Vec<String>,
}

impl RomTable {
    /// Returns the table for a ROM, which is parsed when it is first used.
    fn of(rom: Rom) -> &'static Self {
        static TABLES: [OnceLock<RomTable>; 4] = [const { OnceLock::new() }; 4];
        TABLES[rom as usize].get_or_init(|| {
            Self::parse(match rom {
                Rom::Cyrillic => include_str!("roms/ct.txt"),
                Rom::Japanese => include_str!("roms/a00.txt"),
                Rom::European => include_str!("roms/a02.txt"),
                Rom::SitronixEuropean => include_str!("roms/0b.txt"),
            })
        })
    }

    /// Parses a file from `roms/`. Each line has a code in hexadecimal, a space, and the code's
    /// characters. A printable ASCII code that is not listed shows its ASCII character.
    fn parse(source: &str) -> Self {
        let mut characters = vec![String::new(); 256];
        for code in b' '..=b'~' {
            characters[usize::from(code)].push(code.into());
        }
        for line in source.lines().filter(|line| !line.starts_with('#')) {
            let (code, listed) = line.split_once(' ').unwrap_or((line, ""));
            if let Ok(code) = usize::from_str_radix(code, 16) {
                characters[code] = listed.into();
            }
        }
        let mut codes = HashMap::new();
        for (code, look_alikes) in (0..=u8::MAX).zip(&characters) {
            codes.extend(look_alikes.chars().map(|character| (character, code)));
        }
        // A no-break space shows as a space.
        codes.insert('\u{a0}', b' ');
        Self { codes, characters }
    }
}

/// Returns the code that shows this character, or a character that looks the same.
pub fn encode(rom: Rom, character: char) -> Option<u8> {
    RomTable::of(rom).codes.get(&character).copied()
}

/// Returns the character that a code shows, or `None` if it is blank or is not in Unicode.
pub fn decode(rom: Rom, code: u8) -> Option<char> {
    RomTable::of(rom).characters[usize::from(code)].chars().next()
}

/// Returns roughly what a code looks like, from a font that is much like the ROM's. Returns `None`
/// if no character is known for the code.
pub fn approximate_glyph(rom: Rom, code: u8) -> Option<Glyph> {
    if code == b' ' {
        return Some(Glyph::default());
    }
    let characters = || RomTable::of(rom).characters[usize::from(code)].chars();
    characters().find_map(Glyph::of).or_else(|| characters().find_map(Glyph::shrunk))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cyrillic_rom_has_all_of_russian() {
        assert!(
            ('А'..='я').chain(['Ё', 'ё']).all(|letter| encode(Rom::Cyrillic, letter).is_some())
        );
        let codes: Vec<u8> = "Привет".chars().filter_map(|c| encode(Rom::Cyrillic, c)).collect();
        assert_eq!(codes, b"\xa8p\xb8\xb3e\xbf");
    }

    #[test]
    fn ascii_that_a_rom_lacks_is_not_encoded() {
        let lacks = |rom| (' '..='~').filter(|&c| encode(rom, c).is_none()).collect::<String>();
        assert_eq!(Rom::ALL.map(lacks), ["\\{|}~", "\\~", "", ""]);
    }

    #[test]
    fn the_degree_sign_is_where_each_rom_has_it() {
        assert_eq!(
            Rom::ALL.map(|rom| encode(rom, '°')),
            [None, Some(0xdf), Some(0xb0), Some(0xb2)]
        );
    }

    #[test]
    fn every_code_that_can_be_sent_has_an_approximate_glyph() {
        let lacking = Rom::ALL.map(|rom| {
            let codes = (0..=u8::MAX).filter(|&code| approximate_glyph(rom, code).is_none());
            codes.filter_map(|code| decode(rom, code)).collect::<String>()
        });
        assert_eq!(lacking, ["", "", "", ""]);
        assert_eq!(approximate_glyph(Rom::Japanese, 0xdf), Glyph::of('°'));
    }

    #[test]
    fn every_code_decodes_to_a_character_that_encodes_to_it() {
        for rom in Rom::ALL {
            for code in 0..=u8::MAX {
                assert!(decode(rom, code).is_none_or(|c| encode(rom, c) == Some(code)));
            }
        }
    }
}
