//! The widget behind the file `big`: a number as large as the display allows, with its label and
//! its unit beside it in ordinary text.

use std::ops::Range;

use super::blocks::{CellEdges, horizontal_bars, quadrants};
use super::segments::{DigitStyle, can_show};
use crate::coords::{Grid, Point, Size};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::geometry::Geometry;
use crate::screen::text::{bidi, line};

/// The blank pixels around the digits on a graphic display. A stroke that touches the bezel looks
/// thinner than it is.
const MARGIN: usize = 2;
/// The height of the lowest legible digit: three horizontal segments and the gaps between them.
const MIN_DIGIT_HEIGHT: usize = 5;

/// A big number, laid out for one display.
pub enum BigLayout {
    /// Rows of cells. They hold block characters, or plain text if big digits do not fit.
    Rows(Vec<Vec<char>>),
    /// A picture of the whole of a graphic display.
    Pixels(Bitmap),
}

/// Lays `text` out in big digits. If it has no number or does not fit, it becomes plain text.
pub fn lay_out(text: &str, geometry: &Geometry) -> BigLayout {
    try_lay_out(text, geometry).unwrap_or_else(|| {
        let centred = geometry.cells(&format!("\t{text}\t"));
        BigLayout::Rows(line::wrap_at_spaces(&centred, geometry.columns()))
    })
}

/// Lays `text` out in big digits. Returns `None` if it has no number or does not fit.
pub fn try_lay_out(text: &str, geometry: &Geometry) -> Option<BigLayout> {
    let number = BigNumber::parse(text, geometry)?;
    match *geometry {
        Geometry::Characters { .. } => number.to_cells(geometry.grid()).map(BigLayout::Rows),
        Geometry::Pixels { width, height, font } => {
            number.to_pixels(Size::new(width, height), font, geometry).map(BigLayout::Pixels)
        }
    }
}

/// A text such as `CO2 42%`, split into the part that is drawn big and the small text around it.
struct BigNumber<'a> {
    /// The cells before the digits. Unless there are none, the last is a space.
    label: Vec<char>,
    digits: &'a str,
    /// The cells after the digits. Unless there are none, the first is a space.
    unit: Vec<char>,
}

impl<'a> BigNumber<'a> {
    /// Splits `text` at its first number. If every character can be drawn big, all of them are.
    fn parse(text: &'a str, geometry: &Geometry) -> Option<Self> {
        let digits = if text.chars().all(can_show) { 0..text.len() } else { first_number(text)? };
        let small_cells = |text: &str| geometry.cells(&text.trim().replace('\t', " "));
        let mut label = small_cells(&text[..digits.start]);
        if !label.is_empty() {
            label.push(' ');
        }
        let mut unit = small_cells(&text[digits.end..]);
        if !unit.is_empty() {
            unit.insert(0, ' ');
        }
        Some(Self { label, digits: &text[digits], unit })
    }

    /// Whether the unit lines up with the top of the digits, as degrees do, and not the bottom.
    fn has_raised_unit(&self) -> bool {
        matches!(self.unit.get(1), Some('°' | '℃' | '℉'))
    }

    /// Draws the tallest digits that fit a graphic display, with the label and the unit in `font`.
    fn to_pixels(&self, display: Size, font: &Font, geometry: &Geometry) -> Option<Bitmap> {
        let small_width = (self.label.len() + self.unit.len()) * font.width;
        let max_width = display.width.checked_sub(small_width + 2 * MARGIN)?;
        let min_height = if small_width > 0 { font.height } else { MIN_DIGIT_HEIGHT };
        // A comma's tail hangs one stroke below the digits.
        let full_height = |digit: DigitStyle| {
            digit.height + if self.digits.contains(',') { digit.stroke } else { 0 }
        };
        let fits = |&digit: &DigitStyle| {
            digit.width_of(self.digits) <= max_width
                && full_height(digit) + 2 * MARGIN <= display.height
        };
        let digit = (min_height..display.height).rev().map(digit_of_height).find(fits)?;

        let digits_width = digit.width_of(self.digits);
        let label_left = (display.width - small_width - digits_width) / 2;
        let digits_left = label_left + self.label.len() * font.width;
        let digits_top = (display.height - full_height(digit)) / 2;
        let label_top = (digits_top + digit.height).saturating_sub(font.height);
        let unit_top = if self.has_raised_unit() { digits_top } else { label_top };

        let mut canvas = Bitmap::new(display.width, display.height);
        digit.draw(self.digits, Point::new(digits_left, digits_top), &mut canvas);
        let mut draw_small = |cells: &[char], at: Point| {
            let mut cells = geometry.spelt(cells);
            bidi::reorder(&mut cells);
            font.draw(&cells, at, &mut canvas);
        };
        draw_small(&self.label, Point::new(label_left, label_top));
        draw_small(&self.unit, Point::new(digits_left + digits_width, unit_top));
        Some(canvas)
    }

    /// Returns the rows of a character display, with the widest digits that fit. If none do, it
    /// tries again without the spaces that part the label and the unit from the digits.
    fn to_cells(&self, grid: Grid) -> Option<Vec<Vec<char>>> {
        self.cells_between(&self.label, &self.unit, grid).or_else(|| {
            let label = self.label.strip_suffix(&[' ']).unwrap_or_default();
            let unit = self.unit.strip_prefix(&[' ']).unwrap_or_default();
            self.cells_between(label, unit, grid)
        })
    }

    /// Returns centred rows with the digits between `label` and `unit`, if they all fit.
    fn cells_between(&self, label: &[char], unit: &[char], grid: Grid) -> Option<Vec<Vec<char>>> {
        let free_columns = grid.columns.checked_sub(label.len() + unit.len())?;
        let digit_rows = digit_cells(self.digits, Grid { columns: free_columns, ..grid })?;
        let margin = (free_columns - digit_rows[0].len()) / 2;
        let label_row = grid.rows - 1;
        let unit_row = if self.has_raised_unit() { 0 } else { label_row };
        let mut rows = Vec::new();
        for (row, digits) in digit_rows.into_iter().enumerate() {
            let mut cells = vec![' '; margin + label.len()];
            if row == label_row {
                cells[margin..].copy_from_slice(label);
            }
            cells.extend(digits);
            if row == unit_row {
                cells.extend(unit);
            }
            rows.push(cells);
        }
        Some(rows)
    }
}

/// Returns the dimensions of a digit of this height on a graphic display.
fn digit_of_height(height: usize) -> DigitStyle {
    let stroke = (height / 9).max(1);
    DigitStyle { width: (height / 2).max(3), height, stroke, punctuation_gap: stroke }
}

/// Returns the byte range of the first number in `text`, with its sign. Digits that continue a
/// word, like the 2 of `CO2`, are not a number.
fn first_number(text: &str) -> Option<Range<usize>> {
    let is_digit = |c: char| c.is_ascii_digit();
    let starts_a_number = |&start: &usize| {
        let unsigned = text[start..].strip_prefix(['+', '-']).unwrap_or(&text[start..]);
        !text[..start].ends_with(char::is_alphanumeric)
            && unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(is_digit)
    };
    let start = text.char_indices().map(|(start, _)| start).find(starts_a_number)?;
    let drawable = text[start..].split(|c| !can_show(c)).next()?;
    Some(start..start + drawable.rfind(is_digit)? + 1)
}

/// A width of digit for a character display. The digits are drawn on a coarse bitmap, and each
/// cell then shows a few of that bitmap's pixels.
struct BlockDigitStyle {
    /// The digit's width in pixels of the coarse bitmap.
    width: usize,
    /// The value for [`DigitStyle::punctuation_gap`].
    punctuation_gap: usize,
    /// How many pixels of the coarse bitmap one cell shows side by side.
    pixels_per_cell: usize,
}

/// The styles, from the widest to the narrowest.
const BLOCK_DIGIT_STYLES: [BlockDigitStyle; 4] = [
    BlockDigitStyle { width: 3, punctuation_gap: 1, pixels_per_cell: 1 },
    BlockDigitStyle { width: 3, punctuation_gap: 0, pixels_per_cell: 1 },
    BlockDigitStyle { width: 5, punctuation_gap: 1, pixels_per_cell: 2 },
    BlockDigitStyle { width: 3, punctuation_gap: 1, pixels_per_cell: 2 },
];

/// Draws `text` in block characters, in the widest style that fits in `room`. The rows are just as
/// wide as the digits, and need at most eight CGRAM slots.
fn digit_cells(text: &str, room: Grid) -> Option<Vec<Vec<char>>> {
    if room.rows < 2 {
        return None;
    }
    // A cell shows two pixels of the coarse bitmap, one above the other. That is too few for a
    // digit on two rows, so there a cell shows three, and it can then show only one across.
    let has_two_rows = room.rows == 2;
    let height = if has_two_rows { MIN_DIGIT_HEIGHT } else { 2 * room.rows - 1 };
    for &BlockDigitStyle { width, punctuation_gap, pixels_per_cell } in &BLOCK_DIGIT_STYLES {
        let digit = DigitStyle { width, height, stroke: 1, punctuation_gap };
        let columns = digit.width_of(text).div_ceil(pixels_per_cell);
        if columns > room.columns || (has_two_rows && pixels_per_cell > 1) {
            continue;
        }
        // The extra pixel row is for a comma's tail.
        let mut bitmap = Bitmap::new(columns * pixels_per_cell, height + 1);
        digit.draw(text, Point::new(0, 0), &mut bitmap);
        let cell = |row: usize, column: usize| {
            if has_two_rows {
                return two_row_cells(std::array::from_fn(|y| bitmap.get(column, y)))[row];
            }
            let left = column * pixels_per_cell;
            quadrants(|x, y| bitmap.get(left + x.min(pixels_per_cell - 1), 2 * row + y))
        };
        let row_cells = |row| (0..columns).map(|column| cell(row, column)).collect();
        return Some((0..room.rows).map(row_cells).collect());
    }
    None
}

/// Returns the upper and the lower cell for one pixel column of a digit that is two rows high. The
/// column's pixels are given from the top.
fn two_row_cells([top, upper, middle, lower, bottom, comma_tail]: [bool; 6]) -> [char; 2] {
    // Only a colon lights `upper` without `middle`.
    if upper && !middle {
        return ['·', '·'];
    }
    // Only the stem of a plus sign reaches neither the top nor the bottom.
    let is_plus_stem = upper && !top && lower && !bottom;
    let upper_cell = if is_plus_stem {
        '▄'
    } else if upper {
        '█'
    } else {
        horizontal_bars(CellEdges { top, bottom: middle })
    };
    let lower_cell = if lower && !bottom {
        '▔'
    } else if lower {
        '█'
    } else if comma_tail {
        ','
    } else {
        horizontal_bars(CellEdges { top: false, bottom })
    };
    [upper_cell, lower_cell]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Rom;
    use crate::screen::fonts;

    /// Lays `text` out on a character display, and returns its rows without trailing spaces.
    fn rows(text: &str, columns: usize, rows: usize) -> Vec<String> {
        let geometry =
            Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() };
        let BigLayout::Rows(rows) = lay_out(text, &geometry) else { panic!() };
        rows.iter().map(|row| String::from_iter(row).trim_end().into()).collect()
    }

    /// Lays `text` out on a 128x64 display. Returns `None` if it became plain text.
    fn graphic(text: &str) -> Option<Bitmap> {
        match lay_out(text, &Geometry::Pixels { width: 128, height: 64, font: fonts::DEFAULT }) {
            BigLayout::Pixels(pixels) => Some(pixels),
            BigLayout::Rows(_) => None,
        }
    }

    #[test]
    #[rustfmt::skip]
    fn four_rows_make_digits_of_blocks_and_narrower_ones_for_seconds() {
        assert_eq!(rows("12:34", 20, 4), [
            "   █ ▀▀█   ▀▀█ █ █",
            "   █ ▄▄█ ▀ ▄▄█ █▄█",
            "   █ █   ▀   █   █",
            "   ▀ ▀▀▀   ▀▀▀   ▀",
        ]);
        assert_eq!(rows("20:48:56", 20, 4), [
            "▀▀▌▛▀▌ ▌ ▌▛▀▌ ▛▀▘▛▀▘",
            "▄▄▌▌ ▌▘▙▄▌▙▄▌▘▙▄▖▙▄▖",
            "▌  ▌ ▌▘  ▌▌ ▌▘  ▌▌ ▌",
            "▀▀▘▀▀▘   ▘▀▀▘ ▀▀▘▀▀▘",
        ]);
    }

    #[test]
    #[rustfmt::skip]
    fn a_label_and_a_unit_are_ordinary_text_beside_the_digits() {
        assert_eq!(rows("+1,5°C", 20, 4), [
            "        █   █▀▀ °C",
            "  ▄█▄   █   █▄▄",
            "   ▀    █     █",
            "        ▀ █ ▀▀▀",
        ]);
        assert_eq!(rows("CO2 42%", 16, 2), ["     █▂█ 〓〓█", " CO2   █ █▂▂ %"]);
        assert_eq!(rows("+1,5", 16, 2), [" ▂▄▂   █   █〓〓", "  ▔    █ , ▂▂█"]);
    }

    #[test]
    fn two_rows_make_digits_of_thin_bars() {
        assert_eq!(rows("07:56", 16, 2), ["█▔█ ▔▔█·█〓〓 █〓〓", "█▂█   █·▂▂█ █▂█"]);
    }

    #[test]
    fn a_blinking_colon_moves_no_digit() {
        for (columns, height) in [(16, 2), (20, 2), (16, 4), (20, 4), (40, 4)] {
            let without_colons = rows("10:08", columns, height).concat().replace('·', " ");
            let differences = rows("10 08", columns, height)
                .concat()
                .chars()
                .zip(without_colons.chars())
                .filter(|(a, b)| a != b)
                .count();
            assert_eq!(differences, if height == 2 { 0 } else { 2 });
        }
    }

    #[test]
    fn what_does_not_fit_or_has_no_number_is_plain_text() {
        assert_eq!(rows("12:34", 8, 2), [" 12:34"]);
        assert_eq!(rows("N/A", 16, 2), ["      N/A"]);
        assert_eq!(rows("21.5 degrees outside", 16, 2), ["21.5 degrees", "outside"]);
        assert_eq!(graphic(&"8".repeat(40)), None);
    }

    #[test]
    fn graphic_digits_are_large_but_keep_off_the_edge() {
        for text in ["8", "88:88", "88:88:88", "8,8", "-8.8°C", "T 88%"] {
            let pixels = graphic(text).unwrap();
            let lit = || {
                (0..128 * 64)
                    .map(|pixel| (pixel % 128, pixel / 128))
                    .filter(|&(x, y)| pixels.get(x, y))
            };
            assert!(lit().all(|(x, y)| (2..126).contains(&x) && (2..62).contains(&y)), "{text}");
            assert!(lit().any(|(x, y)| x < 8 || y < 4), "{text}{pixels:?}");
        }
    }
}
