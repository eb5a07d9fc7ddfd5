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

/// The display that dashboard pages are laid out for: its size, its font, and whether it has a
/// title bar. The modules `flow`, `gauges` and `render` add the methods that fill it.
pub struct Viewport {
    pub geometry: Geometry,
    pub has_title: bool,
    pub scroll_speed: MarqueeSpeed,
}

impl Viewport {
    /// Creates the viewport for a display. On a graphic display it chooses the font itself.
    pub fn new(mut geometry: Geometry) -> Self {
        let mut has_title = false;
        if let Geometry::Pixels { width, height, font } = &mut geometry {
            *font = choose_font(Size::new(*width, *height));
            has_title = has_room_for_title(*height, font);
        }
        Self { geometry, has_title, scroll_speed: MarqueeSpeed::default() }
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
            Geometry::Pixels { height, font, .. } if self.has_title => {
                (height - title_height(font)) / font.height
            }
            _ => self.geometry.rows(),
        };
        rows.max(1)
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

/// Returns the height in pixels of the title bar and the space below it.
pub fn title_height(font: &Font) -> usize {
    font.height + 3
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
