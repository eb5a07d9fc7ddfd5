//! The files that a display has, and their names.

use unicode_normalization::UnicodeNormalization;

use crate::screen::text::takes_a_cell;

const PICTURE_EXTENSIONS: [&str; 11] =
    ["png", "jpg", "jpeg", "gif", "bmp", "pbm", "pgm", "ppm", "pnm", "webp", "xbm"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Root,
    Glyphs,
    Glyph(char),
    /// Rows count from 0 here, and from 1 in names.
    Line(usize),
    Bar(usize),
    Text,
    Fb,
    Image,
    Png,
    Big,
    Alert,
    Backlight,
    Power,
    Cursor,
    Font,
    Touch,
    TouchRaw,
    Calibration,
    Buttons,
    Status,
}

impl Node {
    /// Those of which there is just one.
    pub const SINGLE: [(Self, &str); 17] = [
        (Self::Root, "."),
        (Self::Text, "text"),
        (Self::Fb, "fb"),
        (Self::Image, "image"),
        (Self::Png, "screen.png"),
        (Self::Glyphs, "glyphs"),
        (Self::Big, "big"),
        (Self::Alert, "alert"),
        (Self::Backlight, "backlight"),
        (Self::Power, "power"),
        (Self::Cursor, "cursor"),
        (Self::Font, "font"),
        (Self::Touch, "touch"),
        (Self::TouchRaw, "touch_raw"),
        (Self::Calibration, "calibration"),
        (Self::Buttons, "buttons"),
        (Self::Status, "status"),
    ];

    pub fn name(self) -> String {
        match self {
            Self::Line(row) => format!("line{}", row + 1),
            Self::Bar(row) => format!("bar{}", row + 1),
            Self::Glyph(character) if "/.".contains(character) || character.is_whitespace() => {
                format!("U+{:04X}", u32::from(character))
            }
            Self::Glyph(character) => character.into(),
            _ => Self::SINGLE
                .iter()
                .filter(|(node, _)| *node == self)
                .map(|(_, name)| *name)
                .collect(),
        }
    }

    /// What a name in this folder would mean, whether or not the display has that file.
    pub fn child(self, name: &str) -> Option<Self> {
        if self == Self::Glyphs {
            return glyph_named(name).map(Self::Glyph);
        }
        // Some programs choose the format by the extension.
        if let Some(extension) = name.strip_prefix("image.") {
            let is_a_picture =
                PICTURE_EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
            return is_a_picture.then_some(Self::Image);
        }
        let row = |prefix| name.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(1);
        let single = Self::SINGLE.iter().find(|(_, known)| *known == name).map(|&(node, _)| node);
        single
            .or(row("line").map(Self::Line))
            .or(row("bar").map(Self::Bar))
            .filter(|node| node.name() == name)
    }

    pub fn is_folder(self) -> bool {
        matches!(self, Self::Root | Self::Glyphs)
    }

    /// Whether reads wait for events.
    pub fn has_events(self) -> bool {
        matches!(self, Self::Touch | Self::TouchRaw | Self::Buttons)
    }
}

fn glyph_named(name: &str) -> Option<char> {
    let character = match name.strip_prefix("U+").or(name.strip_prefix("u+")) {
        Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
        // As text loses it, a name loses the selector that makes an emoji of ❤.
        None => {
            let composed = || name.nfc().filter(|&c| takes_a_cell(c)).collect::<String>().parse();
            name.parse().or_else(|_| composed()).ok()?
        }
    };
    takes_a_cell(character).then_some(character)
}
