//! What the four character ROMs hold. The tables are in `roms/`.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::glyph::Glyph;
use crate::model::Rom;

struct Table {
    codes: HashMap<char, u8>,
    /// For each code, its character and then those that look the same.
    characters: Vec<String>,
}

impl Table {
    fn of(rom: Rom) -> &'static Self {
        static TABLES: [OnceLock<Table>; 4] = [const { OnceLock::new() }; 4];
        TABLES[rom as usize].get_or_init(|| {
            Self::parse(match rom {
                Rom::Cyrillic => include_str!("roms/ct.txt"),
                Rom::Japanese => include_str!("roms/a00.txt"),
                Rom::European => include_str!("roms/a02.txt"),
                Rom::SitronixEuropean => include_str!("roms/0b.txt"),
            })
        })
    }

    fn parse(source: &str) -> Self {
        let mut shapes = vec![String::new(); 256];
        for code in b' '..=b'~' {
            shapes[usize::from(code)].push(code.into());
        }
        for line in source.lines().filter(|line| !line.starts_with('#')) {
            let (code, characters) = line.split_once(' ').unwrap_or((line, ""));
            if let Ok(code) = usize::from_str_radix(code, 16) {
                shapes[code] = characters.into();
            }
        }
        let codes =
            (0..=u8::MAX).zip(&shapes).flat_map(|(code, all)| all.chars().map(move |c| (c, code)));
        Self { codes: codes.chain([('\u{a0}', b' ')]).collect(), characters: shapes }
    }
}

/// The code that shows this character, or one that looks the same.
pub fn encode(rom: Rom, character: char) -> Option<u8> {
    Table::of(rom).codes.get(&character).copied()
}

/// The character that a code shows; none if it is blank or has no name in Unicode.
pub fn decode(rom: Rom, code: u8) -> Option<char> {
    Table::of(rom).characters[usize::from(code)].chars().next()
}

/// What a code looks like, in a font much like the ROM's. None if no character is known for it.
pub fn approximate_glyph(rom: Rom, code: u8) -> Option<Glyph> {
    let characters = || Table::of(rom).characters[usize::from(code)].chars();
    match code {
        b' ' => Some(Glyph::default()),
        _ => characters().find_map(Glyph::of).or_else(|| characters().find_map(Glyph::squeezed)),
    }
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
