//! The fonts of graphic displays, and the shapes of character ones. See `README.md` here.

pub mod charset;
pub mod glyph;
pub mod notation;
pub mod rom;
mod symbols;
mod table;

use std::sync::OnceLock;
use std::{fmt, fs, io};

use crate::coords::{Point, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::text::CONTINUATION;
use crate::screen::text::width_cache::WidthCache;
use table::{GlyphTable, hex};

/// A monospaced bitmap font.
pub struct Font {
    pub name: &'static str,
    /// The width of a cell, in pixels.
    pub width: usize,
    /// The height of a cell, in pixels.
    pub height: usize,
    source: FontSource,
    /// The glyphs, once the font has been used.
    table: OnceLock<GlyphTable>,
    /// How many cells each character takes when it is spelt in this font.
    widths: WidthCache,
}

/// Where a font's `.hex` text comes from.
enum FontSource {
    BuiltIn(&'static [u8]),
    /// A file from another package. It is megabytes long, so it is read only when the font is
    /// chosen.
    File {
        path: &'static str,
        package: &'static str,
    },
}

macro_rules! font {
    ($width:literal, $height:literal) => {
        Font {
            name: concat!($width, "x", $height),
            width: $width,
            height: $height,
            source: FontSource::BuiltIn(include_bytes!(concat!($width, "x", $height, ".hex"))),
            table: OnceLock::new(),
            widths: WidthCache::new(),
        }
    };
}

/// The fonts that a graphic display offers.
pub static FONTS: [Font; 7] = [
    font!(4, 6),
    font!(5, 8),
    font!(6, 10),
    font!(6, 13),
    font!(9, 15),
    font!(10, 20),
    Font::in_file("unifont", "/usr/share/unifont/unifont.hex", "unifont"),
];
pub static DEFAULT: &Font = &FONTS[2];
static FIVE_BY_EIGHT: &Font = &FONTS[1];
static SIX_BY_THIRTEEN: &Font = &FONTS[3];
static SIX_BY_NINE: Font = font!(6, 9);

impl Font {
    /// A font of 8x16 cells in a `.hex` file, which `package` installs.
    pub const fn in_file(name: &'static str, path: &'static str, package: &'static str) -> Self {
        Self {
            name,
            width: 8,
            height: 16,
            source: FontSource::File { path, package },
            table: OnceLock::new(),
            widths: WidthCache::new(),
        }
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        FONTS.iter().find(|font| font.name.eq_ignore_ascii_case(name))
    }

    /// Reads the font's file, if it has one. Until then such a font has no characters.
    pub fn load(&self) -> io::Result<()> {
        let FontSource::File { path, package } = self.source else { return Ok(()) };
        if self.table.get().is_none() {
            let unusable = |why: String| {
                io::Error::other(format!(
                    "cannot read {path}: {why}; install the package {package}"
                ))
            };
            let text = fs::read(path).map_err(|error| unusable(error.to_string()))?;
            let table = GlyphTable::new(text.into());
            table.digits('A').ok_or_else(|| unusable("it is not a font".into()))?;
            self.table.get_or_init(|| table);
        }
        Ok(())
    }

    /// The cache of characters' widths. A font that is not loaded has none, as its widths will
    /// change.
    pub fn widths(&self) -> Option<&WidthCache> {
        self.table().map(|_| &self.widths)
    }

    /// The font's glyphs, or `None` if its file has not been loaded.
    fn table(&self) -> Option<&GlyphTable> {
        match self.source {
            FontSource::BuiltIn(text) => {
                Some(self.table.get_or_init(|| GlyphTable::new(text.into())))
            }
            FontSource::File { .. } => self.table.get(),
        }
    }

    /// Checks that a panel of this size has room for one row, and in it for a wide character.
    pub fn require_room(&self, Size { width, height }: Size) -> Result<(), String> {
        if width < 2 * self.width || height < self.height {
            return Err(format!(
                "this font is too large for {width}x{height} pixels; choose a smaller one"
            ));
        }
        Ok(())
    }

    pub fn has(&self, character: char) -> bool {
        self.digits(character).is_some() || self.symbol(character).is_some()
    }

    /// Whether the character takes two cells.
    pub fn is_wide(&self, character: char) -> bool {
        self.width <= 8
            && self.digits(character).is_some_and(|digits| digits.len() == 4 * self.height)
    }

    /// Draws a row of cells with its top left corner at the given point.
    pub fn draw(&self, cells: &[char], Point { x: left, y: top }: Point, canvas: &mut Bitmap) {
        for (column, &cell) in
            cells.iter().enumerate().filter(|&(_, &c)| c != ' ' && c != CONTINUATION)
        {
            let rows = self.rows(cell).map(Vec::from_iter).or_else(|| self.symbol(cell));
            for (y, row) in rows.into_iter().flatten().enumerate() {
                for x in (0..16).filter(|x| row & (0x8000 >> x) != 0) {
                    canvas.set(left + column * self.width + x, top + y, true);
                }
            }
        }
    }

    /// The character's rows from the top, each with its leftmost pixel in the high bit.
    fn rows(&self, character: char) -> Option<impl Iterator<Item = u16>> {
        let digits = self.digits(character)?;
        let rows = digits.chunks(digits.len() / self.height);
        Some(rows.map(|row| (hex(row) << (16 - 4 * row.len())) as u16))
    }

    /// The hex digits of the character's glyph, if the font has a complete one.
    fn digits(&self, character: char) -> Option<&[u8]> {
        let is_whole = |digits: &&[u8]| [2 * self.height, 4 * self.height].contains(&digits.len());
        self.table()?.digits(character).filter(is_whole)
    }

    /// The rows of one of our own shapes, as large as the cell allows.
    fn symbol(&self, character: char) -> Option<Vec<u16>> {
        let scale = (self.width / glyph::WIDTH).min(self.height / glyph::HEIGHT);
        if scale == 0 {
            return None;
        }
        let shape = glyph::Glyph(symbols::shape(character)?);
        let left = (self.width - scale * glyph::WIDTH) / 2;
        let row = |y: usize| {
            let pixels = (0..scale * glyph::WIDTH).filter(|x| shape.pixel(x / scale, y / scale));
            pixels.fold(0, |row, x| row | 0x8000 >> (left + x))
        };
        let above = vec![0; (self.height - scale * glyph::HEIGHT).div_ceil(2)];
        Some(above.into_iter().chain((0..scale * glyph::HEIGHT).map(row)).collect())
    }
}

impl PartialEq for Font {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(font: &Font, text: &str) -> String {
        let text: Vec<char> = text.chars().collect();
        let mut canvas = Bitmap::new(font.width * text.len(), font.height);
        font.draw(&text, Point::new(0, 0), &mut canvas);
        canvas.to_string()
    }

    #[test]
    fn the_default_font_draws_latin_and_cyrillic() {
        let picture = "\
            ............\n\
            ..#....####.\n\
            .#.#..#...#.\n\
            #...#.#...#.\n\
            #...#..####.\n\
            #####...#.#.\n\
            #...#..#..#.\n\
            #...#.#...#.\n\
            ............\n\
            ............\n";
        assert_eq!(drawn(DEFAULT, "AЯ"), picture);
    }

    #[test]
    fn every_font_covers_the_promised_scripts() {
        let scripts = ('!'..='~').chain('¡'..='ſ').chain('Α'..='Ρ').chain('α'..='ω');
        let scripts = scripts.chain('А'..='я').chain("ЁёЄєІіЇїҐґЎў←↑→↓".chars());
        for character in scripts.chain('א'..='ת').chain('─'..='▓') {
            for font in FONTS.iter().filter(|font| matches!(font.source, FontSource::BuiltIn(_))) {
                assert!(font.rows(character).is_some(), "{font:?} lacks {character}");
            }
        }
    }

    #[test]
    fn the_dots_of_a_full_stop_and_a_colon_are_rectangles() {
        for font in FONTS.iter().filter(|font| matches!(font.source, FontSource::BuiltIn(_))) {
            for character in ['.', ':'] {
                let lit: Vec<u16> = font.rows(character).unwrap().filter(|&row| row != 0).collect();
                assert!(lit.iter().all(|&row| row == lit[0]), "{character} in {font:?}");
            }
        }
        assert_eq!(glyph::Glyph::of('.'), Some(glyph::Glyph([0, 0, 0, 0, 0, 12, 12, 0])));
    }

    #[test]
    fn a_symbol_that_the_font_lacks_is_drawn_to_its_size() {
        let pixels = |name| drawn(Font::find(name).unwrap(), "🔋").matches('#').count();
        assert_eq!(["4x6", "6x10", "10x20"].map(pixels), [0, 33, 4 * 33]);
    }

    #[test]
    fn a_font_in_a_file_is_read_when_chosen_and_may_have_wide_characters() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("font.hex").display().to_string().leak();
        let font = Font::in_file("test", path, "its-package");
        assert!(font.load().unwrap_err().to_string().ends_with("install the package its-package"));
        fs::write(&*path, "\u{ff}:\n\n").unwrap();
        assert!(font.load().unwrap_err().to_string().contains("it is not a font"));

        let narrow = "81".repeat(16);
        let wide = "8001".repeat(16);
        fs::write(&*path, format!("0041:{narrow}\n0042:00\n6771:{wide}\n")).unwrap();
        assert!(!font.has('A') && font.load().is_ok());
        assert_eq!(['A', 'B', '東'].map(|c| font.has(c)), [true, false, true]);
        assert_eq!(['A', '東'].map(|c| font.is_wide(c)), [false, true]);
        assert!(drawn(&font, "A東\0").starts_with("#......##..............#\n"));
    }
}
