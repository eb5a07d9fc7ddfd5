//! Draws seven-segment digits of any size, and the punctuation that goes with numbers.

use std::ops::Range;

use crate::coords::Point;
use crate::screen::bitmap::Bitmap;

/// Whether [`DigitStyle::draw`] can draw this character.
pub fn can_show(character: char) -> bool {
    character.is_ascii_digit() || ":.,+- ".contains(character)
}

/// Whether a character is only one stroke wide. A space is as narrow as a colon, so that a clock
/// can blink its colon without moving its digits.
fn is_narrow(character: char) -> bool {
    ":., ".contains(character)
}

/// The state of each of a digit's seven segments.
#[derive(Clone, Copy)]
pub struct LitSegments {
    pub top: bool,
    pub upper_right: bool,
    pub lower_right: bool,
    pub bottom: bool,
    pub lower_left: bool,
    pub upper_left: bool,
    pub middle: bool,
}

impl LitSegments {
    /// Returns the segments of a digit or a minus sign. Any other character lights none.
    pub fn of(character: char) -> Self {
        // Bits 0 to 6 are the segments a to g: clockwise from the top, and then the middle.
        const DIGITS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];
        const MINUS: u8 = 0x40;
        let bits = match character.to_digit(10) {
            Some(digit) => DIGITS[digit as usize],
            None if character == '-' => MINUS,
            None => 0,
        };
        let is_set = |bit: u8| bits >> bit & 1 == 1;
        Self {
            top: is_set(0),
            upper_right: is_set(1),
            lower_right: is_set(2),
            bottom: is_set(3),
            lower_left: is_set(4),
            upper_left: is_set(5),
            middle: is_set(6),
        }
    }
}

/// The dimensions in which digits are drawn. They are in pixels of the bitmap that is drawn on,
/// which the caller may go on to turn into block characters.
#[derive(Clone, Copy)]
pub struct DigitStyle {
    pub width: usize,
    pub height: usize,
    /// The thickness of a segment, and also the gap between two digits.
    pub stroke: usize,
    /// The gap on either side of a colon, a point, a comma or a space.
    pub punctuation_gap: usize,
}

/// A character in a line of digits, and the pixel columns that it takes in that line.
struct PlacedCharacter {
    character: char,
    xs: Range<usize>,
}

/// A filled rectangle of a character, measured from the character's top left corner.
struct StrokeRect {
    xs: Range<usize>,
    ys: Range<usize>,
}

impl DigitStyle {
    pub fn width_of(self, text: &str) -> usize {
        self.place(text).last().map_or(0, |last| last.xs.end)
    }

    /// Draws `text` with its top left corner at `origin`. A comma's tail hangs below the digits.
    pub fn draw(self, text: &str, origin: Point, canvas: &mut Bitmap) {
        for placed in self.place(text) {
            let left = origin.x + placed.xs.start;
            let top = origin.y;
            for StrokeRect { xs, ys } in self.rectangles(placed.character) {
                canvas.fill(left + xs.start..left + xs.end, top + ys.start..top + ys.end);
            }
        }
    }

    /// Places the characters of `text` from left to right.
    fn place(self, text: &str) -> Vec<PlacedCharacter> {
        let mut placed: Vec<PlacedCharacter> = Vec::new();
        for character in text.chars() {
            let left = match placed.last() {
                None => 0,
                Some(previous) if is_narrow(previous.character) || is_narrow(character) => {
                    previous.xs.end + self.punctuation_gap
                }
                Some(previous) => previous.xs.end + self.stroke,
            };
            let width = if is_narrow(character) { self.stroke } else { self.width };
            placed.push(PlacedCharacter { character, xs: left..left + width });
        }
        placed
    }

    /// Returns the rectangles that make up one character.
    fn rectangles(self, character: char) -> Vec<StrokeRect> {
        let Self { width, height, stroke, .. } = self;
        let right = width - stroke;
        let bottom = height - stroke;
        let centre = right / 2;
        let middle = bottom / 2;
        let horizontal = |y: usize| StrokeRect { xs: 0..width, ys: y..y + stroke };
        let vertical = |x: usize, ys: Range<usize>| StrokeRect { xs: x..x + stroke, ys };
        let square = |y: usize| vertical(0, y..y + stroke);
        match character {
            '.' => vec![square(bottom)],
            ',' => vec![vertical(0, bottom..height + stroke)],
            ':' => {
                let inset = middle.div_ceil(2);
                vec![square(inset), square(bottom - inset)]
            }
            '+' => {
                let arm = centre.min(middle - 1);
                vec![horizontal(middle), vertical(centre, middle - arm..middle + stroke + arm)]
            }
            _ => {
                let lit = LitSegments::of(character);
                let segments = [
                    (lit.top, horizontal(0)),
                    (lit.upper_right, vertical(right, 0..middle + stroke)),
                    (lit.lower_right, vertical(right, middle..height)),
                    (lit.bottom, horizontal(bottom)),
                    (lit.lower_left, vertical(0, middle..height)),
                    (lit.upper_left, vertical(0, 0..middle + stroke)),
                    (lit.middle, horizontal(middle)),
                ];
                segments.into_iter().filter(|(is_lit, _)| *is_lit).map(|(_, rect)| rect).collect()
            }
        }
    }
}
