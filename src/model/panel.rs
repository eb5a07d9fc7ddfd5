//! What a module looks like: its size, its colours and its built-in characters.

use std::fmt;

use crate::coords::Size;

/// The character generator ROM of an HD44780, which decides the glyph of each code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rom {
    Cyrillic,
    Japanese,
    European,
    SitronixEuropean,
}

impl Rom {
    pub const ALL: [Self; 4] =
        [Self::Cyrillic, Self::Japanese, Self::European, Self::SitronixEuropean];

    /// Returns the ROM's name in the configuration, which is the code in its chip's part number.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cyrillic => "ct",
            Self::Japanese => "a00",
            Self::European => "a02",
            Self::SitronixEuropean => "0b",
        }
    }
}

/// The size of a panel: in characters on a character module, and in pixels on a graphic one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PanelSize {
    pub width: usize,
    pub height: usize,
    /// Whether the panel's one row is wired as two controller lines side by side.
    pub split: bool,
}

/// Returns the size of a panel that is not split.
pub(super) const fn size(width: usize, height: usize) -> PanelSize {
    PanelSize { width, height, split: false }
}

impl From<PanelSize> for Size {
    fn from(size: PanelSize) -> Self {
        Self::new(size.width, size.height)
    }
}

impl fmt::Display for PanelSize {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Most 16x1 modules are split, so those have the plain name.
        let suffix = if *self == size(16, 1) { "-linear" } else { "" };
        write!(f, "{}x{}{suffix}", self.width, self.height)
    }
}

/// A colour as its red, green and blue parts.
pub type Rgb = [u8; 3];

/// The colours of a panel with its backlight on, for drawing it on a terminal or in a snapshot.
#[derive(Clone, Copy, Debug)]
pub struct Colours {
    pub background: Rgb,
    pub pixel: Rgb,
}

impl Colours {
    pub(super) const WHITE: Self = Self { background: [226, 231, 234], pixel: [18, 22, 30] };
    pub(super) const YELLOW_GREEN: Self = Self { background: [164, 204, 44], pixel: [20, 40, 16] };
    pub(super) const BLUE: Self = Self { background: [24, 56, 208], pixel: [232, 240, 255] };
    pub(super) const OLED: Self = Self { background: [8, 10, 14], pixel: [200, 236, 255] };
    pub(super) const GREY: Self = Self { background: [198, 210, 204], pixel: [28, 36, 96] };
}
