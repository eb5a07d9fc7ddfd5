//! A reading as large as the screen allows, with its label and its unit small beside it.

use super::blocks::{quadrants, strokes};
use super::segments::{Digit, can_show};
use crate::coords::Point;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::geometry::Geometry;
use crate::screen::text::{bidi, line};

pub enum Layout {
    Rows(Vec<Vec<char>>),
    Pixels(Bitmap),
}

/// If that does not fit, it is plain text.
pub fn lay_out(text: &str, geometry: &Geometry) -> Layout {
    lay_out_large(text, geometry).unwrap_or_else(|| {
        Layout::Rows(line::wrap_at_spaces(
            &geometry.cells(&format!("\t{text}\t")),
            geometry.columns(),
        ))
    })
}

pub fn lay_out_large(text: &str, geometry: &Geometry) -> Option<Layout> {
    let reading = Reading::of(text, geometry)?;
    match *geometry {
        Geometry::Characters { columns, rows, .. } => {
            reading.cells(columns, rows).map(Layout::Rows)
        }
        Geometry::Pixels { width, height, font } => {
            reading.pixels(width, height, font, geometry).map(Layout::Pixels)
        }
    }
}

struct Reading<'a> {
    /// The cells of these two have a space on the digits' side, unless they are empty.
    label: Vec<char>,
    digits: &'a str,
    unit: Vec<char>,
}

impl<'a> Reading<'a> {
    fn of(text: &'a str, geometry: &Geometry) -> Option<Self> {
        let (start, end) =
            if text.chars().all(can_show) { (0, text.len()) } else { number_in(text)? };
        let small = |text: &str| geometry.cells(&text.trim().replace('\t', " "));
        let (mut label, mut unit) = (small(&text[..start]), small(&text[end..]));
        if !label.is_empty() {
            label.push(' ');
        }
        if !unit.is_empty() {
            unit.insert(0, ' ');
        }
        Some(Self { label, digits: &text[start..end], unit })
    }

    /// A degree stands at the digits' top, and other units at their foot.
    fn has_high_unit(&self) -> bool {
        matches!(self.unit.get(1), Some('°' | '℃' | '℉'))
    }

    fn pixels(
        &self,
        width: usize,
        height: usize,
        font: &Font,
        geometry: &Geometry,
    ) -> Option<Bitmap> {
        // Against the bezel, a stroke looks thinner than it is.
        const MARGIN: usize = 2;
        let small = (self.label.len() + self.unit.len()) * font.width;
        let room = width.checked_sub(small + 2 * MARGIN)?;
        let least = if small > 0 { font.height } else { 5 };
        let digit = |tall: usize| {
            let stroke = (tall / 9).max(1);
            Digit { width: (tall / 2).max(3), height: tall, stroke, punctuation_gap: stroke }
        };
        let tail = |digit: &Digit| if self.digits.contains(',') { digit.stroke } else { 0 };
        let digit = (least..height).rev().map(digit).find(|digit| {
            digit.width_of(self.digits) <= room && digit.height + tail(digit) + 2 * MARGIN <= height
        })?;

        let used = digit.width_of(self.digits);
        let (left, top) = ((width - small - used) / 2, (height - digit.height - tail(&digit)) / 2);
        let (middle, foot) = (
            left + self.label.len() * font.width,
            (top + digit.height).saturating_sub(font.height),
        );
        let mut canvas = Bitmap::new(width, height);
        digit.draw(self.digits, Point::new(middle, top), &mut canvas);
        let unit_at = Point::new(middle + used, if self.has_high_unit() { top } else { foot });
        for (cells, at) in [(&self.label, Point::new(left, foot)), (&self.unit, unit_at)] {
            let mut cells = geometry.spelt(cells);
            bidi::reorder(&mut cells);
            font.draw(&cells, at, &mut canvas);
        }
        Some(canvas)
    }

    /// The widest digits that fit. Failing those, the small text gives up its spaces.
    fn cells(&self, columns: usize, rows: usize) -> Option<Vec<Vec<char>>> {
        let spaced = (&self.label[..], &self.unit[..]);
        let tight = (
            self.label.strip_suffix(&[' ']).unwrap_or_default(),
            self.unit.strip_prefix(&[' ']).unwrap_or_default(),
        );
        let (digits, (label, unit)) = [spaced, tight].into_iter().find_map(|(label, unit)| {
            let room = columns.checked_sub(label.len() + unit.len())?;
            Some((digit_cells(self.digits, room, rows)?, (label, unit)))
        })?;
        let left = (columns - label.len() - digits[0].len() - unit.len()) / 2;
        let unit_row = if self.has_high_unit() { 0 } else { rows - 1 };
        let row = |(row, digits): (usize, Vec<char>)| {
            let label = if row == rows - 1 { label.to_vec() } else { vec![' '; label.len()] };
            let unit = if row == unit_row { unit } else { &[] };
            [&vec![' '; left], &label, &digits, unit].concat()
        };
        Some(digits.into_iter().enumerate().map(row).collect())
    }
}

/// Where the first number starts and ends, with its sign. The 2 of `CO2` is not one.
fn number_in(text: &str) -> Option<(usize, usize)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let starts_a_number = |&start: &usize| {
        let unsigned = text[start..].strip_prefix(['+', '-']).unwrap_or(&text[start..]);
        !text[..start].ends_with(char::is_alphanumeric)
            && unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(is_digit)
    };
    let start = text.char_indices().map(|(start, _)| start).find(starts_a_number)?;
    let run = text[start..].split(|c| !can_show(c)).next()?;
    Some((start, start + run.rfind(is_digit)? + 1))
}

/// Rows just as wide as the digits, in at most eight glyphs. None if that is over `room`.
fn digit_cells(text: &str, room: usize, rows: usize) -> Option<Vec<Vec<char>>> {
    // A cell holds two dots of a digit, one above the other. On two rows the upper holds three.
    let height = match rows {
        ..2 => return None,
        2 => 5,
        _ => 2 * rows - 1,
    };
    // The digits' width, their gap, and how many dots a cell holds across.
    let styles: &[_] = if rows == 2 {
        &[(3, 1, 1), (3, 0, 1)]
    } else {
        &[(3, 1, 1), (3, 0, 1), (5, 1, 2), (3, 1, 2)]
    };
    let (digit, across) = styles
        .iter()
        .map(|&(width, punctuation_gap, across)| {
            (Digit { width, height, stroke: 1, punctuation_gap }, across)
        })
        .find(|(digit, across)| digit.width_of(text) <= room * across)?;
    let columns = digit.width_of(text).div_ceil(across);
    let mut canvas = Bitmap::new(columns * across, height + 1);
    digit.draw(text, Point::new(0, 0), &mut canvas);

    let cell = |row: usize, column: usize| {
        let pixel = |y| canvas.get(column, y);
        match (rows, row) {
            // Only a colon and a plus have a dot there but not at the top.
            (2, _) if pixel(1) && !pixel(2) => '·',
            (2, 0) if pixel(1) && !pixel(0) && pixel(3) && !pixel(4) => '▄',
            (2, 0) if pixel(1) => '█',
            (2, 0) => strokes(pixel(0), pixel(2)),
            (2, _) if pixel(3) && !pixel(4) => '▔',
            (2, _) if pixel(3) => '█',
            (2, _) if pixel(5) => ',',
            (2, _) => strokes(false, pixel(4)),
            _ => quadrants(|x, y| canvas.get(column * across + x.min(across - 1), 2 * row + y)),
        }
    };
    Some((0..rows).map(|row| (0..columns).map(|column| cell(row, column)).collect()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Rom;
    use crate::screen::fonts;

    fn rows(text: &str, columns: usize, rows: usize) -> Vec<String> {
        let geometry =
            Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() };
        let Layout::Rows(rows) = lay_out(text, &geometry) else { panic!() };
        rows.iter().map(|row| String::from_iter(row).trim_end().into()).collect()
    }

    fn graphic(text: &str) -> Option<Bitmap> {
        match lay_out(text, &Geometry::Pixels { width: 128, height: 64, font: fonts::DEFAULT }) {
            Layout::Pixels(pixels) => Some(pixels),
            Layout::Rows(_) => None,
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
    fn a_label_and_a_unit_stand_small_beside_the_digits() {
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
