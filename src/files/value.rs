//! What the text written to a file of values means.

use super::change::{Change, Edit};
use super::node::Node;
use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::fonts::notation::ParseError;
use crate::screen::fonts::{FONTS, Font};
use crate::screen::frame::{Brightness, CursorShape};

pub enum Meaning {
    Change(Change),
    /// On this dot of a simulated panel.
    Tap((usize, usize)),
}

pub struct Invalid {
    pub reason: String,
    /// More text could still make it valid.
    pub is_unfinished: bool,
}

impl Node {
    /// Whether all the lines written make one value. Elsewhere the last line counts.
    pub(super) fn takes_many_lines(self) -> bool {
        matches!(self, Self::Alert | Self::Glyph(_))
    }
}

const SWITCHES: [(&str, bool); 8] = [
    ("on", true),
    ("off", false),
    ("true", true),
    ("false", false),
    ("yes", true),
    ("no", false),
    ("1", true),
    ("0", false),
];

pub fn parse(node: Node, text: &str, screen: &Screen) -> Result<Meaning, Invalid> {
    let word = text.trim();
    let invalid = |expected: &dyn ToString, is_unfinished| {
        let shown: String = word.chars().take(40).collect();
        Invalid { reason: format!("{shown:?}: {}", expected.to_string()), is_unfinished }
    };
    let one_of = |words: &[&str], expected: &str| {
        let start = text.trim_start().to_ascii_lowercase();
        invalid(&expected, words.iter().any(|word| word.starts_with(&start)))
    };
    let switch =
        SWITCHES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, on)| on);
    let switches = SWITCHES.map(|(name, _)| name);
    let change = match node {
        Node::Line(row) => Ok(Change::Content(Edit::Line(row, text.into()))),
        Node::Bar(row) if word.is_empty() => Ok(Change::Content(Edit::Bar(row, None))),
        Node::Bar(row) => match text.parse() {
            Ok(bar) => Ok(Change::Content(Edit::Bar(row, Some(bar)))),
            // Any words could turn out to be the label.
            Err(error) => Err(invalid(&error, true)),
        },
        Node::Big => Ok(Change::Content(Edit::Big(text.into()))),
        Node::Alert => Ok(Change::Alert(text.into())),
        Node::Glyph(character) => match text.parse() {
            Ok(glyph) => Ok(Change::Glyph(character, Some(glyph))),
            Err(error) => Err(Invalid {
                reason: format!("{error}"),
                is_unfinished: error == ParseError::Unfinished,
            }),
        },
        Node::Backlight => {
            let switched = switch.map(|on| if on { Brightness::FULL } else { Brightness::OFF });
            let starts = [&switches[..], &["."]].concat();
            let brightness = percentage(word).or(switched).map(Change::Backlight);
            brightness.ok_or_else(|| one_of(&starts, "it takes 0 to 100, `on` or `off`"))
        }
        Node::Power => {
            switch.map(Change::Power).ok_or_else(|| one_of(&switches, "it takes `on` or `off`"))
        }
        Node::Cursor => CursorShape::find(word).map(Change::Cursor).ok_or_else(|| {
            one_of(&CursorShape::ALL.map(CursorShape::name), "it takes `off`, `line` or `block`")
        }),
        Node::Font => {
            let names = FONTS.each_ref().map(|font| font.name);
            let font = Font::find(word)
                .ok_or_else(|| one_of(&names, &format!("the fonts are {}", names.join(", "))))?;
            font.load().map(|()| Change::Font(font)).map_err(|error| invalid(&error, false))
        }
        Node::Calibration => {
            let size = screen.module.size;
            let is_numeric = word.chars().all(|c| c.is_ascii_digit() || "+-.eE \t".contains(c));
            Calibration::parse(text, (size.width, size.height))
                .map(Change::Calibration)
                .map_err(|error| invalid(&error, is_numeric))
        }
        Node::Touch => {
            let (width, height) = (screen.content.dots().width(), screen.content.dots().height());
            let numbers: Result<Vec<usize>, _> = word.split_whitespace().map(str::parse).collect();
            match numbers.as_deref() {
                Ok(&[x, y]) if x < width && y < height => return Ok(Meaning::Tap((x, y))),
                numbers => {
                    let expected =
                        format!("a tap is `X Y`, from 0 0 to {} {}", width - 1, height - 1);
                    Err(invalid(
                        &expected,
                        numbers.is_ok_and(|numbers| {
                            numbers.len() < 2 && numbers.iter().all(|&x| x < width)
                        }),
                    ))
                }
            }
        }
        _ => Err(invalid(&"this file takes no value", false)),
    };
    change.map(Meaning::Change)
}

/// A decimal is rounded, but not down to nothing.
fn percentage(word: &str) -> Option<Brightness> {
    let number = word.strip_suffix('%').unwrap_or(word).trim_end().replace(',', ".");
    match number.parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent))? {
        percent @ ..1.0 => Brightness::new(percent.ceil() as u8),
        percent => Brightness::new(percent.round() as u8),
    }
}
