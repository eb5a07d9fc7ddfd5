//! Digits of any size, built from seven segments.

use std::ops::Range;

use crate::coords::Point;
use crate::screen::bitmap::Bitmap;

pub fn can_show(character: char) -> bool {
    character.is_ascii_digit() || ":.,+- ".contains(character)
}

/// A space is as wide as a colon, so that one can blink.
fn is_narrow(character: char) -> bool {
    ":., ".contains(character)
}

/// Bit 0 is the top segment; then clockwise, and the middle last.
pub fn of(character: char) -> u8 {
    const DIGITS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];
    match character.to_digit(10) {
        Some(digit) => DIGITS[digit as usize],
        None if character == '-' => 0x40,
        None => 0,
    }
}

/// The measures of a digit, in dots or in whatever stands for them.
#[derive(Clone, Copy)]
pub struct Digit {
    pub width: usize,
    pub height: usize,
    pub stroke: usize,
    /// On either side of a narrow character. Digits are always a stroke apart.
    pub punctuation_gap: usize,
}

impl Digit {
    pub fn width_of(self, text: &str) -> usize {
        self.place(text).1
    }

    /// With its top left corner there. A comma's tail hangs below the digits.
    pub fn draw(self, text: &str, Point { x: left, y: top }: Point, canvas: &mut Bitmap) {
        for (character, x) in self.place(text).0 {
            for (xs, ys) in self.shapes(character) {
                canvas.fill(left + x + xs.start..left + x + xs.end, top + ys.start..top + ys.end);
            }
        }
    }

    /// Each character with its left edge, and the width of them all.
    fn place(self, text: &str) -> (Vec<(char, usize)>, usize) {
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

    /// Rectangles, across and down.
    fn shapes(self, character: char) -> Vec<(Range<usize>, Range<usize>)> {
        let Self { width, height, stroke, .. } = self;
        let (middle, centre) = ((height - stroke) / 2, (width - stroke) / 2);
        let thick = |start: usize| start..start + stroke;
        let (left, right, bottom) = (thick(0), thick(width - stroke), thick(height - stroke));
        let (upper, lower) = (0..middle + stroke, middle..height);
        let bars = [
            (0..width, thick(0)),
            (right.clone(), upper.clone()),
            (right, lower.clone()),
            (0..width, bottom.clone()),
            (left.clone(), lower),
            (left.clone(), upper),
            (0..width, thick(middle)),
        ];
        let (high, low) = (middle.div_ceil(2), height - stroke - middle.div_ceil(2));
        match character {
            '.' => vec![(left, bottom)],
            ',' => vec![(left, bottom.start..height + stroke)],
            ':' => vec![(left.clone(), thick(high)), (left, thick(low))],
            '+' => {
                let arm = centre.min(middle - 1);
                vec![
                    (0..width, thick(middle)),
                    (thick(centre), middle - arm..middle + stroke + arm),
                ]
            }
            _ => {
                let is_lit = |&(bit, _): &(u8, _)| of(character) >> bit & 1 == 1;
                (0..).zip(bars).filter(is_lit).map(|(_, bar)| bar).collect()
            }
        }
    }
}
