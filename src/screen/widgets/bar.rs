//! The widget behind the files `barN`: a label and a percentage, drawn as a bar.

use std::iter;
use std::ops::Range;
use std::str::FromStr;

use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::glyph;
use crate::screen::geometry::Geometry;

/// A labelled bar that fills one row. It is parsed from text such as `CPU 42%`, or from a line of
/// another program's output.
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    /// The text that the bar was parsed from. Reading `barN` returns it.
    pub written: String,
    label: String,
    /// How full the bar is, from 0 to 1.
    fraction: f64,
}

/// The error for text that cannot be a [`Bar`], because it holds no number.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("it has no number; give a percentage, as in `42` or `CPU 42%`")]
pub struct NoNumber;

impl FromStr for Bar {
    type Err = NoNumber;

    fn from_str(written: &str) -> Result<Self, NoNumber> {
        let found = number_at_end(written).or_else(|| number_anywhere(written)).ok_or(NoNumber)?;
        Ok(Self {
            written: written.into(),
            label: found.label.trim().replace('\t', " "),
            fraction: found.value.clamp(0.0, 100.0) / 100.0,
        })
    }
}

/// A number that was found in a text, and the text before it.
#[derive(Clone, Copy)]
struct LabelledNumber<'a> {
    label: &'a str,
    value: f64,
}

/// Parses a finite number. A comma is a decimal point, because tools that follow the locale write
/// `42,5`, and no number up to 100 has a thousands separator.
fn parse_number(text: &str) -> Option<f64> {
    text.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// Takes the last word of `text` as the value, if it is a plain number. A `%` may follow it.
fn number_at_end(text: &str) -> Option<LabelledNumber<'_>> {
    let text = text.trim().strip_suffix('%').unwrap_or(text).trim();
    let (label, word) = text.rsplit_once(char::is_whitespace).unwrap_or(("", text));
    Some(LabelledNumber { label, value: parse_number(word)? })
}

/// Finds the last number in `text` that has a `%` after it, or else the last number of all. Digits
/// that continue a word, like the 1 of `sda1`, are not a number.
fn number_anywhere(text: &str) -> Option<LabelledNumber<'_>> {
    let mut last_number = None;
    let mut last_percentage = None;
    let mut last_end = 0;
    for (start, _) in text.char_indices() {
        let (before, rest) = text.split_at(start);
        if start < last_end || before.ends_with(char::is_alphanumeric) {
            continue;
        }
        let digits = numeric_prefix(rest);
        let Some(value) = parse_number(digits) else { continue };
        last_end = start + digits.len();
        // Punctuation that touches the number, as in `[42%]`, is not part of the label.
        let label = before.trim_end_matches(|c: char| c.is_ascii_punctuation());
        last_number = Some(LabelledNumber { label, value });
        if text[last_end..].trim_start().starts_with('%') {
            last_percentage = last_number;
        }
    }
    last_percentage.or(last_number)
}

/// Returns the start of `text` that has the form of a number: a sign, digits, a decimal point and
/// more digits. Each of those is optional, so the result may not parse.
fn numeric_prefix(text: &str) -> &str {
    fn skip_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let after_integer = skip_digits(unsigned);
    let has_integer = after_integer.len() < unsigned.len();
    // A comma is a decimal point only after a digit.
    let points: &[char] = if has_integer { &['.', ','] } else { &['.'] };
    let rest = after_integer.strip_prefix(points).map_or(after_integer, skip_digits);
    &text[..text.len() - rest.len()]
}

/// Returns the block characters for a bar that is `pixels` long on a character display.
pub fn blocks(pixels: usize) -> impl Iterator<Item = char> {
    let partial_cell = [None, Some('▏'), Some('▍'), Some('▋'), Some('▊')][pixels % glyph::WIDTH];
    iter::repeat_n('█', pixels / glyph::WIDTH).chain(partial_cell)
}

impl Bar {
    /// Returns the label's cells and a space after them, or nothing if there is no label. The label
    /// is cut so that the bar keeps a quarter of the row.
    pub fn label(&self, geometry: &Geometry) -> Vec<char> {
        let columns = geometry.columns();
        let mut cells = geometry.cells(&self.label);
        cells.truncate((columns - columns.div_ceil(4)).saturating_sub(1));
        if !cells.is_empty() {
            cells.push(' ');
        }
        cells
    }

    /// Returns the label and the bar as characters. On a character display, the bar's length is
    /// exact to the pixel.
    pub fn cells(&self, geometry: &Geometry) -> Vec<char> {
        let mut cells = self.label(geometry);
        let bar_columns = geometry.columns() - cells.len();
        cells.extend(blocks(self.filled_length(bar_columns * glyph::WIDTH)));
        cells
    }

    /// Draws the bar without its label on a graphic display. A full bar reaches from `left` to the
    /// right edge.
    pub fn draw(&self, left: usize, ys: Range<usize>, canvas: &mut Bitmap) {
        canvas.fill(left..left + self.filled_length(canvas.width() - left), ys);
    }

    /// Returns how many pixels are filled, if a full bar has `full_length`.
    fn filled_length(&self, full_length: usize) -> usize {
        (self.fraction * full_length as f64).round() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Rom;

    #[test]
    fn the_label_is_clipped_and_the_bar_exact_to_the_pixel() {
        let geometry =
            Geometry::Characters { columns: 8, rows: 1, rom: Rom::Japanese, own_glyphs: [].into() };
        let row =
            |written: &str| String::from_iter(written.parse::<Bar>().unwrap().cells(&geometry));
        let rows = ["42", "CPU 55%", "a b 12,5 %", "a long label 100", "0"].map(row);
        assert_eq!(rows, ["███▍", "CPU ██▏", "a b ▋", "a lon ██", ""]);
    }

    #[test]
    fn a_value_is_found_in_what_programs_print() {
        let cases = [
            ("104%", "", 100.0),
            ("-3", "", 0.0),
            ("52°C", "", 52.0),
            ("volume:100%", "volume", 100.0),
            ("CPU: 4e1", "CPU:", 40.0),
            ("temp=48.3'C", "temp", 48.3),
            ("42 CPU", "", 42.0),
            ("sda1 73,5 % of 29G", "sda1", 73.5),
            ("Mono: Playback 50 [78%] [-12.00dB] [on]", "Mono: Playback 50", 78.0),
            ("Battery 0: Full, 99%, 01:20 left", "Battery 0: Full,", 99.0),
            ("load (.5) on eth0", "load", 0.5),
            ("outside −7°C", "outside", 0.0),
            ("core-2 hot", "core", 2.0),
            ("5% and then 80", "5% and then", 80.0),
        ];
        for (written, label, percent) in cases {
            let bar: Bar = written.parse().unwrap();
            assert_eq!(bar.label, label, "{written}");
            assert_eq!(bar.fraction, percent / 100.0, "{written}");
        }
    }

    #[test]
    fn text_without_a_number_is_refused() {
        for written in ["lots", "NaN", "inf", "%", "-.", "eth0 down"] {
            assert_eq!(written.parse::<Bar>(), Err(NoNumber), "{written}");
        }
    }

    #[test]
    fn a_graphic_bar_is_exact_to_the_pixel() {
        let mut canvas = Bitmap::new(200, 10);
        "42.5".parse::<Bar>().unwrap().draw(0, 1..9, &mut canvas);
        assert_eq!((0..200).filter(|&x| canvas.get(x, 5)).count(), 85);
    }
}
