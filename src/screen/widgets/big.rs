//! Digits as large as the screen allows, built from seven segments.

use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::glyph::TWO_BARS;

pub fn can_show(character: char) -> bool {
    character.is_ascii_digit() || ":.- ".contains(character)
}

/// Bit 0 is the top segment; then clockwise, and the middle last.
fn segments(character: char) -> u8 {
    const DIGITS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];
    match character.to_digit(10) {
        Some(digit) => DIGITS[digit as usize],
        None if character == '-' => 0x40,
        None => 0,
    }
}

/// The measures of a digit, in dots or in whatever stands for them.
#[derive(Clone, Copy)]
struct Digit {
    width: usize,
    height: usize,
    stroke: usize,
    /// On either side of `:` and `.`. Digits are always a stroke apart.
    punctuation_gap: usize,
}

impl Digit {
    /// Each character with its left edge, and the width of them all.
    fn place(self, text: &str) -> (Vec<(char, usize)>, usize) {
        let is_narrow = |character| ":.".contains(character);
        let (mut places, mut right) = (Vec::<(char, usize)>::new(), 0);
        for character in text.chars() {
            right += match places.last() {
                None => 0,
                Some(&(before, _)) if is_narrow(before) || is_narrow(character) => {
                    self.punctuation_gap
                }
                Some(_) => self.stroke,
            };
            places.push((character, right));
            right += if is_narrow(character) { self.stroke } else { self.width };
        }
        (places, right)
    }

    /// The text in the middle of a bitmap, if it fits.
    fn draw(self, text: &str, width: usize, height: usize) -> Option<Bitmap> {
        let (places, used) = self.place(text);
        let (margin, top) = (width.checked_sub(used)? / 2, (height - self.height) / 2);
        let Self { width: w, height: h, stroke: s, .. } = self;
        let middle = (h - s) / 2;
        let (across, left, right) = ((0, w), (0, s), (w - s, w));
        let (upper, lower) = ((0, middle + s), (middle, h));
        let bars = [
            (across, (0, s)),
            (right, upper),
            (right, lower),
            (across, (h - s, h)),
            (left, lower),
            (left, upper),
            (across, (middle, middle + s)),
        ];
        let mut canvas = Bitmap::new(width, height);
        for (character, x) in places {
            let dot = |y| (left, (y, y + s));
            let shapes = match character {
                '.' => vec![dot(h - s)],
                ':' => vec![dot(middle.div_ceil(2)), dot(h - s - middle.div_ceil(2))],
                _ => (0..7)
                    .filter(|bit| segments(character) >> bit & 1 == 1)
                    .map(|bit| bars[bit])
                    .collect(),
            };
            for (xs, ys) in shapes {
                canvas.fill(margin + x + xs.0..margin + x + xs.1, top + ys.0..top + ys.1);
            }
        }
        Some(canvas)
    }
}

/// For a graphic display. None if even the smallest digits do not fit.
pub fn dots(text: &str, width: usize, height: usize) -> Option<Bitmap> {
    (5..=height).rev().find_map(|tall| {
        let stroke = (tall / 9).max(1);
        let digit =
            Digit { width: (tall / 2).max(3), height: tall, stroke, punctuation_gap: stroke };
        digit.draw(text, width, height)
    })
}

/// For a character display, in at most five glyphs. None if that is too small.
pub fn cells(text: &str, columns: usize, rows: usize) -> Option<Vec<Vec<char>>> {
    // A cell holds two dots of a digit, one above the other. On two rows the upper holds three.
    let (tall, height) = match rows {
        ..2 => return None,
        2 => (5, 5),
        _ => (2 * rows - 1, 2 * rows),
    };
    let fit = |punctuation_gap| {
        Digit { width: 3, height: tall, stroke: 1, punctuation_gap }.draw(text, columns, height)
    };
    let canvas = fit(1).or_else(|| fit(0))?;
    let cell = |row: usize, x: usize| {
        let dot = |y| canvas.get(x, y);
        match (rows, row) {
            // Only a colon has dots there without the middle one between them.
            (2, _) if dot(1) && !dot(2) => '·',
            (2, 0) if dot(1) => '█',
            (2, 0) => [[' ', '▂'], ['▔', TWO_BARS]][usize::from(dot(0))][usize::from(dot(2))],
            (2, _) if dot(3) => '█',
            (2, _) => [' ', '▂'][usize::from(dot(4))],
            _ => [[' ', '▄'], ['▀', '█']][usize::from(dot(2 * row))][usize::from(dot(2 * row + 1))],
        }
    };
    Some((0..rows).map(|row| (0..columns).map(|x| cell(row, x)).collect()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, columns: usize, rows: usize) -> Option<Vec<String>> {
        Some(cells(text, columns, rows)?.iter().map(|row| row.iter().collect()).collect())
    }

    #[test]
    fn four_rows_make_digits_of_half_blocks() {
        #[rustfmt::skip]
        let picture = [
            "   █ ▀▀█   ▀▀█ █ █  ",
            "   █ ▄▄█ ▀ ▄▄█ █▄█  ",
            "   █ █   ▀   █   █  ",
            "   ▀ ▀▀▀   ▀▀▀   ▀  ",
        ];
        assert_eq!(rows("12:34", 20, 4).unwrap(), picture);
    }

    #[test]
    fn two_rows_make_digits_of_thin_bars() {
        assert_eq!(rows("07:56", 16, 2).unwrap(), ["█▔█ ▔▔█·█〓〓 █〓〓 ", "█▂█   █·▂▂█ █▂█ "]);
    }

    #[test]
    fn what_does_not_fit_is_not_drawn() {
        assert_eq!((rows("12:34", 8, 2), rows("1", 16, 1)), (None, None));
        assert_eq!(dots(&"8".repeat(40), 128, 64), None);
    }

    #[test]
    fn graphic_digits_fill_the_height_or_the_width() {
        assert_eq!(
            dots("-2.", 9, 5).unwrap().to_string(),
            "....###..\n......#..\n###.###..\n....#....\n....###.#\n"
        );
        let one_digit = dots("8", 128, 64).unwrap();
        assert!(one_digit.get(64, 0) && one_digit.get(64, 63));
    }
}
