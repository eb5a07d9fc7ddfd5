//! A labelled percentage, drawn as a bar.

use std::iter;
use std::str::FromStr;

use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::fonts::glyph;

#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    pub written: String,
    label: String,
    /// From 0 to 1.
    share: f64,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the last word must be a percentage from 0 to 100, as in `42` or `CPU 42%`")]
pub struct NotAPercentage;

impl FromStr for Bar {
    type Err = NotAPercentage;

    fn from_str(written: &str) -> Result<Self, NotAPercentage> {
        let text = written.trim().strip_suffix('%').unwrap_or(written).trim();
        let (label, number) = text.rsplit_once(char::is_whitespace).unwrap_or(("", text));
        // Tools that follow the locale write 42,5. Nothing up to 100 has a thousands separator.
        match number.replace(',', ".").parse::<f64>() {
            Ok(percent @ 0.0..=100.0) => {
                let label = label.trim_end().replace('\t', " ");
                Ok(Self { written: written.into(), label, share: percent / 100.0 })
            }
            _ => Err(NotAPercentage),
        }
    }
}

impl Bar {
    /// The label and a space, clipped to leave the bar a quarter of the row.
    pub fn label(&self, columns: usize) -> Vec<char> {
        let room = (columns - columns.div_ceil(4)).saturating_sub(1);
        let mut cells: Vec<char> = self.label.chars().take(room).collect();
        cells.extend((!cells.is_empty()).then_some(' '));
        cells
    }

    /// The row as characters, exact to the dot column of a character display.
    pub fn cells(&self, columns: usize) -> Vec<char> {
        let mut cells = self.label(columns);
        let dots = self.of((columns - cells.len()) * glyph::WIDTH);
        cells.extend(iter::repeat_n('█', dots / glyph::WIDTH));
        cells.extend([None, Some('▏'), Some('▍'), Some('▋'), Some('▊')][dots % glyph::WIDTH]);
        cells
    }

    /// Draws the row on a graphic display, in the band that starts at `top`.
    pub fn draw(&self, font: &Font, top: usize, canvas: &mut Bitmap) {
        let label = self.label(canvas.width() / font.width);
        font.draw(&label, top, canvas);
        let left = label.len() * font.width;
        canvas.fill(left..left + self.of(canvas.width() - left), top + 1..top + font.height - 1);
    }

    fn of(&self, dots: usize) -> usize {
        (self.share * dots as f64).round() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(written: &str) -> Result<String, NotAPercentage> {
        Ok(written.parse::<Bar>()?.cells(8).into_iter().collect())
    }

    #[test]
    fn the_last_word_is_the_value_and_the_rest_the_label() {
        assert_eq!(row("42").unwrap(), "███▍");
        assert_eq!(row("CPU 55%").unwrap(), "CPU ██▏");
        assert_eq!(row("a b 12,5 %").unwrap(), "a b ▋");
        assert_eq!(row("a long label 100").unwrap(), "a lon ██");
        assert_eq!(row("0").unwrap(), "");
    }

    #[test]
    fn anything_else_is_refused() {
        for written in ["lots", "42 CPU", "101", "-1", "NaN", "%"] {
            assert_eq!(row(written), Err(NotAPercentage), "{written}");
        }
    }

    #[test]
    fn a_graphic_bar_is_exact_to_the_dot() {
        let mut canvas = Bitmap::new(200, 10);
        "42.5".parse::<Bar>().unwrap().draw(crate::screen::fonts::DEFAULT, 0, &mut canvas);
        assert_eq!((0..200).filter(|&x| canvas.get(x, 5)).count(), 85);
    }
}
