//! Draws the overview with icons and bars.
//!
//! The address is at the top, and the figures are in two columns below it. If the display is high
//! enough, each figure has its label and a bar below it, and the last row has the host name.

use super::icons::{self, Icon};
use super::{Figure, Overview};
use crate::apps::monitor::render::draw_bar;
use crate::apps::monitor::system::uptime_text;
use crate::apps::monitor::text::width;
use crate::apps::monitor::viewport::{TWO_COLOUR_BODY_TOP, Viewport};
use crate::coords::{Point, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::{FONTS, Font};
use crate::screen::geometry::Geometry;

/// The smallest area that has room for the icons: a 128x32, less an OLED's margins.
const MIN_AREA: Size = Size::new(126, 30);
/// From this height, there is room for labels and for the host name.
const MIN_TALL_HEIGHT: usize = 62;

/// The fonts and distances for one size of display.
struct OverviewStyle {
    /// The fonts that the address may be in, the smallest first.
    address_fonts: &'static [Font],
    /// The font of the figures.
    font: &'static Font,
    label_font: &'static Font,
    /// How many pixels each way stand for one of an icon's.
    icon_scale: usize,
    /// The height of the address and the space below it.
    header_height: usize,
}

impl OverviewStyle {
    fn for_area(area: Size) -> Self {
        let [_, font_5x8, font_6x10, font_6x13, font_9x15, font_10x20, _] = &FONTS;
        let small = Self {
            address_fonts: &FONTS[..5],
            font: font_6x10,
            label_font: font_5x8,
            icon_scale: 1,
            header_height: TWO_COLOUR_BODY_TOP + 1,
        };
        match area {
            Size { height: ..MIN_TALL_HEIGHT, .. } => {
                Self { address_fonts: &FONTS[..3], header_height: font_6x10.height, ..small }
            }
            Size { width: 230.., height: 120.. } => Self {
                address_fonts: &FONTS[..6],
                font: font_10x20,
                label_font: font_9x15,
                icon_scale: 2,
                header_height: 30,
            },
            Size { width: 150.., height: 76.. } => {
                Self { font: font_6x13, label_font: font_6x13, ..small }
            }
            Size { width: 150.., .. } => Self { label_font: font_6x10, ..small },
            _ => small,
        }
    }

    /// The width of an icon and the space after it.
    fn icon_width(&self) -> usize {
        (icons::SIZE + 2) * self.icon_scale
    }
}

/// The picture that is being drawn.
struct OverviewCanvas {
    style: OverviewStyle,
    bitmap: Bitmap,
}

/// Draws the overview. Returns `None` if the display is too small, or the address too long for it.
pub fn draw(overview: &Overview, viewport: &Viewport) -> Option<Bitmap> {
    let Geometry::Pixels { width, height, .. } = viewport.geometry else { return None };
    if width < MIN_AREA.width || height < MIN_AREA.height {
        return None;
    }
    let style = OverviewStyle::for_area(Size::new(width, height));
    let mut canvas = OverviewCanvas { style, bitmap: Bitmap::new(width, height) };
    let OverviewStyle { font, header_height, icon_scale, .. } = canvas.style;
    let is_tall = height >= MIN_TALL_HEIGHT;
    // In a tall layout, the header ends with a blank band, where a two-colour OLED changes colour.
    let address_height = if is_tall { header_height - 5 } else { header_height };
    canvas.draw_address(overview, address_height)?;

    let mut row_height = font.height;
    if is_tall {
        row_height = ((height - header_height - font.height) / 2).min(5 * font.height / 2);
        canvas.draw_footer(overview, viewport, header_height + 2 * row_height);
    }
    let cell = Size::new((width - 6 * icon_scale) / 2, row_height);
    for (index, figure) in overview.figures.iter().enumerate() {
        let left = if index % 2 == 0 { 0 } else { width - cell.width };
        let corner = Point::new(left, header_height + index / 2 * row_height);
        if is_tall {
            canvas.draw_figure_above_bar(figure, corner, cell);
        } else {
            canvas.draw_figure_beside_bar(figure, corner, cell);
        }
    }
    Some(canvas.bitmap)
}

impl OverviewCanvas {
    /// Draws the address in the largest font that fits, and the mark for a warning after it.
    fn draw_address(&mut self, overview: &Overview, height: usize) -> Option<()> {
        let icon_width = self.style.icon_width();
        let mark_width = if overview.has_warnings { icon_width } else { 0 };
        let room = self.bitmap.width() - icon_width - mark_width;
        let fits = |font: &&Font| width(&overview.address) * font.width <= room;
        let font = self.style.address_fonts.iter().rfind(fits)?;

        self.draw_icon(&icons::NETWORK, Point::new(0, 0), height);
        let top = height.saturating_sub(font.height).div_ceil(2);
        self.draw_text(&overview.address, font, Point::new(icon_width + 1, top));
        if overview.has_warnings {
            let left = self.bitmap.width() - icons::SIZE * self.style.icon_scale;
            self.draw_icon(&icons::WARNING, Point::new(left, 0), height);
        }
        Some(())
    }

    /// Draws the host name and, if there is room, the uptime.
    fn draw_footer(&mut self, overview: &Overview, viewport: &Viewport, top: usize) {
        let font = self.style.font;
        let columns = self.bitmap.width() / font.width;
        let hostname =
            String::from_iter(viewport.sanitise(&overview.hostname).chars().take(columns));
        self.draw_text(&hostname, font, Point::new(0, top));
        let uptime = overview.uptime.map(uptime_text).unwrap_or_default();
        if let Some(uptime) = uptime.longest_within(columns.saturating_sub(width(&hostname) + 1)) {
            self.draw_text_before(uptime, Point::new(self.bitmap.width(), top));
        }
    }

    fn draw_figure_above_bar(&mut self, figure: &Figure, corner: Point, cell: Size) {
        let OverviewStyle { font, label_font, .. } = self.style;
        let right = corner.x + cell.width;
        self.draw_icon(figure.icon, corner, font.height);
        let value_left = self.draw_text_before(&figure.value(), Point::new(right, corner.y));
        let label_left = corner.x + self.style.icon_width();
        if label_left + width(figure.label) * label_font.width < value_left {
            // The fonts' baselines are about four fifths of the way down.
            let top = corner.y + (font.height - label_font.height) * 4 / 5;
            self.draw_text(figure.label, label_font, Point::new(label_left, top));
        }
        let top = corner.y + font.height + 1;
        let height = (cell.height - font.height - 3).min(font.height / 2);
        draw_bar(figure.fraction, corner.x..right, top..top + height, &mut self.bitmap);
    }

    fn draw_figure_beside_bar(&mut self, figure: &Figure, corner: Point, cell: Size) {
        let font = self.style.font;
        self.draw_icon(figure.icon, corner, font.height);
        let value_width = width(&figure.value()).max("100%".len()) * font.width;
        let value_right = corner.x + self.style.icon_width() + value_width;
        self.draw_text_before(&figure.value(), Point::new(value_right, corner.y));
        let ys = corner.y + 2..corner.y + font.height - 3;
        draw_bar(figure.fraction, value_right + 2..corner.x + cell.width, ys, &mut self.bitmap);
    }

    /// Draws an icon halfway down a row of this height.
    fn draw_icon(&mut self, icon: &Icon, row: Point, height: usize) {
        let scale = self.style.icon_scale;
        let top = row.y + (height - icons::SIZE * scale) / 2;
        icon.draw(Point::new(row.x, top), scale, &mut self.bitmap);
    }

    fn draw_text(&mut self, text: &str, font: &Font, corner: Point) {
        font.draw(&Vec::from_iter(text.chars()), corner, &mut self.bitmap);
    }

    /// Draws text with its top right corner at this point, and returns where it starts.
    fn draw_text_before(&mut self, text: &str, corner: Point) -> usize {
        let font = self.style.font;
        // The last pixel column of a cell is blank.
        let left = (corner.x + 1).saturating_sub(width(text) * font.width);
        self.draw_text(text, font, Point::new(left, corner.y));
        left
    }
}
