//! A labelled percentage, drawn as a bar.

use std::iter;
use std::ops::Range;
use std::str::FromStr;

use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::glyph;
use crate::screen::geometry::Geometry;

#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    pub written: String,
    label: String,
    /// From 0 to 1.
    share: f64,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("it has no number; give a percentage, as in `42` or `CPU 42%`")]
pub struct NoNumber;

impl FromStr for Bar {
    type Err = NoNumber;

    fn from_str(written: &str) -> Result<Self, NoNumber> {
        let (label, percent) =
            last_word(written).or_else(|| among_words(written)).ok_or(NoNumber)?;
        let label = label.trim().replace('\t', " ");
        Ok(Self { written: written.into(), label, share: percent.clamp(0.0, 100.0) / 100.0 })
    }
}

/// Tools that follow the locale write 42,5. Nothing up to 100 has a thousands separator.
fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// The label and the value, if the text ends in a plain number.
fn last_word(text: &str) -> Option<(&str, f64)> {
    let text = text.trim().strip_suffix('%').unwrap_or(text).trim();
    let (label, word) = text.rsplit_once(char::is_whitespace).unwrap_or(("", text));
    Some((label, number(word)?))
}

/// The same for the last number with a `%`, else the last of all. The 1 of `sda1` is not one.
fn among_words(text: &str) -> Option<(&str, f64)> {
    let (mut last, mut last_percentage, mut end) = (None, None, 0);
    for (start, _) in text.char_indices() {
        let (before, rest) = text.split_at(start);
        if start < end || before.ends_with(char::is_alphanumeric) {
            continue;
        }
        let Some((length, value)) = number_at_the_start(rest) else { continue };
        end = start + length;
        // Punctuation that touches the number, as in `[42%]`, is not part of the label.
        let label = before.trim_end_matches(|c: char| c.is_ascii_punctuation());
        last = Some((label, value));
        if text[end..].trim_start().starts_with('%') {
            last_percentage = last;
        }
    }
    last_percentage.or(last)
}

/// Its length and its value.
fn number_at_the_start(text: &str) -> Option<(usize, f64)> {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let after_whole = after_digits(text.strip_prefix(['+', '-', '−']).unwrap_or(text));
    let has_whole = text[..text.len() - after_whole.len()].ends_with(|c: char| c.is_ascii_digit());
    let point: &[char] = if has_whole { &['.', ','] } else { &['.'] };
    let rest = after_whole.strip_prefix(point).map_or(after_whole, after_digits);
    let length = text.len() - rest.len();
    Some((length, number(&text[..length])?))
}

/// The cells of a bar that is so many dot columns long, on a character display.
pub fn blocks(pixels: usize) -> impl Iterator<Item = char> {
    let end = [None, Some('▏'), Some('▍'), Some('▋'), Some('▊')][pixels % glyph::WIDTH];
    iter::repeat_n('█', pixels / glyph::WIDTH).chain(end)
}

impl Bar {
    /// The label's cells and a space, clipped to leave the bar a quarter of the row.
    pub fn label(&self, geometry: &Geometry) -> Vec<char> {
        let (columns, mut cells) = (geometry.columns(), geometry.cells(&self.label));
        cells.truncate((columns - columns.div_ceil(4)).saturating_sub(1));
        cells.extend((!cells.is_empty()).then_some(' '));
        cells
    }

    /// The row as characters, exact to the dot column of a character display.
    pub fn cells(&self, geometry: &Geometry) -> Vec<char> {
        let mut cells = self.label(geometry);
        cells.extend(blocks(self.of((geometry.columns() - cells.len()) * glyph::WIDTH)));
        cells
    }

    /// Draws the bar alone on a graphic display, with room from `left` to the edge.
    pub fn draw(&self, left: usize, ys: Range<usize>, canvas: &mut Bitmap) {
        canvas.fill(left..left + self.of(canvas.width() - left), ys);
    }

    fn of(&self, pixels: usize) -> usize {
        (self.share * pixels as f64).round() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Rom;

    #[test]
    fn the_label_is_clipped_and_the_bar_exact_to_the_dot_column() {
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
            assert_eq!((&*bar.label, bar.share), (label, percent / 100.0), "{written}");
        }
    }

    #[test]
    fn text_without_a_number_is_refused() {
        for written in ["lots", "NaN", "inf", "%", "-.", "eth0 down"] {
            assert_eq!(written.parse::<Bar>(), Err(NoNumber), "{written}");
        }
    }

    #[test]
    fn a_graphic_bar_is_exact_to_the_dot() {
        let mut canvas = Bitmap::new(200, 10);
        "42.5".parse::<Bar>().unwrap().draw(0, 1..9, &mut canvas);
        assert_eq!((0..200).filter(|&x| canvas.get(x, 5)).count(), 85);
    }
}
