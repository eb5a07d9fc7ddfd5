//! The room that a display has for the dashboard.

use super::text::{TextVariants, width};
use crate::coords::Size;
use crate::screen::fonts::{FONTS, Font};
use crate::screen::geometry::Geometry;
use crate::screen::text::marquee::MarqueeSpeed;
use crate::screen::text::text_of;

/// A font larger than 5x8 is chosen only if it leaves this many columns, and room for a title.
const PREFERRED_COLUMNS: usize = 20;
/// A graphic display has a title bar if this many rows fit, the title's included.
const MIN_ROWS_FOR_TITLE: usize = 6;
/// A display that is narrower than this, in pixels, gets the 4x6 font.
const MIN_WIDTH_FOR_5X8: usize = 48;

/// The blank pixels to the right and below on an OLED, into which `shift_every` moves the picture.
const OLED_MARGIN: usize = 2;
/// The first row of the body on an OLED of 64 rows. A two-colour panel changes colour between rows
/// 15 and 16, and the title must stay above them wherever `shift_every` moves it.
pub const TWO_COLOUR_BODY_TOP: usize = 17;

/// The kinds of panel for which the pages look different.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PanelKind {
    Lcd,
    /// Its pixels wear while they are lit, so it gets no filled title bar, and has margins.
    Oled,
}

/// The display that dashboard pages are laid out for: its size, its font, and whether it has a
/// title. The modules `flow`, `gauges` and `render` add the methods that fill it.
pub struct Viewport {
    /// The area that may be drawn in, which is the whole display less any margins.
    pub geometry: Geometry,
    pub kind: PanelKind,
    pub has_title: bool,
    pub scroll_speed: MarqueeSpeed,
}

impl Viewport {
    /// Creates the viewport for a display. On a graphic display it chooses the font itself.
    pub fn new(mut geometry: Geometry, kind: PanelKind, scroll_speed: MarqueeSpeed) -> Self {
        let mut has_title = false;
        if let Geometry::Pixels { width, height, font } = &mut geometry {
            *font = choose_font(Size::new(*width, *height));
            has_title = has_room_for_title(*height, font);
            *width -= kind.margin();
            *height -= kind.margin();
        }
        Self { geometry, kind, has_title, scroll_speed }
    }

    pub fn is_graphic(&self) -> bool {
        matches!(self.geometry, Geometry::Pixels { .. })
    }

    pub fn columns(&self) -> usize {
        self.geometry.columns().max(1)
    }

    /// Returns how many rows there are below the title bar.
    pub fn body_rows(&self) -> usize {
        let rows = match self.geometry {
            Geometry::Pixels { height, font, .. } => {
                (height - self.title_height()) / (font.height - self.row_overlap())
            }
            Geometry::Characters { rows, .. } => rows,
        };
        rows.max(1)
    }

    /// Returns the height in pixels of the title and the space below it, or 0 if there is no title.
    pub fn title_height(&self) -> usize {
        let Geometry::Pixels { height, font, .. } = self.geometry else { return 0 };
        if !self.has_title {
            0
        } else if self.kind == PanelKind::Oled && height + OLED_MARGIN == 64 {
            TWO_COLOUR_BODY_TOP
        } else {
            font.height + 3
        }
    }

    /// Returns by how many pixels a row of text overlaps the one above it.
    ///
    /// An OLED's margin would cost a 128x32 one of its four rows. But only accents use the top row
    /// of the 5x8 font, so that row can be shared.
    pub fn row_overlap(&self) -> usize {
        usize::from(self.kind == PanelKind::Oled && self.geometry.cell_size().height == 8)
    }

    /// Returns how many cells a label may take, if a percentage is to fit beside it.
    pub fn label_room(&self) -> usize {
        let columns = self.half().map_or(self.columns(), |half| half.columns());
        columns.saturating_sub(" 100%".len()).max(1)
    }

    /// Returns the character that marks a warning. The smallest font has no warning sign.
    pub fn warning_mark(&self) -> char {
        if self.sanitise("⚠") == "⚠" { '⚠' } else { '!' }
    }

    /// Whether `text` fits in one row.
    pub fn fits(&self, text: &str) -> bool {
        width(text) <= self.columns()
    }

    /// Makes a name from the system, such as a host name, fit for [`TextVariants`]. It removes
    /// controls and escapes, and replaces the characters that the display lacks.
    pub fn sanitise(&self, name: &str) -> String {
        text_of(&self.geometry.plain_cells(name))
    }

    /// Returns the text for a title bar with `left` and `right` at its two ends, or `None` if the
    /// display has no title bar.
    pub fn title(&self, left: TextVariants, right: Option<TextVariants>) -> Option<String> {
        if !self.has_title {
            return None;
        }
        let right = right.map_or(String::new(), |right| format!("\t{}", right.shortest()));
        let left = left.truncated_to(self.columns().saturating_sub(width(&right)));
        Some(left + &right)
    }
}

impl PanelKind {
    /// The blank pixels that are left to the right and below.
    pub fn margin(self) -> usize {
        match self {
            Self::Lcd => 0,
            Self::Oled => OLED_MARGIN,
        }
    }
}

fn has_room_for_title(display_height: usize, font: &Font) -> bool {
    display_height >= MIN_ROWS_FOR_TITLE * font.height + font.height / 3
}

/// Returns the largest medium font that leaves [`PREFERRED_COLUMNS`] and room for a title. If none
/// does, it returns one of the two smallest fonts.
fn choose_font(display: Size) -> &'static Font {
    let [font_4x6, font_5x8, medium_fonts @ .., _font_10x20, _unifont] = &FONTS;
    for font in medium_fonts.iter().rev() {
        let is_wide_enough = display.width >= PREFERRED_COLUMNS * font.width;
        if is_wide_enough && has_room_for_title(display.height, font) {
            return font;
        }
    }
    if display.width >= MIN_WIDTH_FOR_5X8 { font_5x8 } else { font_4x6 }
}
