//! What the text written to a file of values means.

use std::time::Duration;

use super::config::FilesConfig;
use super::node::{EventFile, Node, PageFile, RootFile};
use crate::coords::Point;
use crate::display::change::{Change, Edit, PageChange};
use crate::display::page_settings::{self, PageOrder, Priority};
use crate::display::scheduler::PageRequest;
use crate::display::state::State;
use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::fonts::notation::ParseError;
use crate::screen::fonts::{FONTS, Font};
use crate::screen::frame::{Brightness, CursorShape};

pub enum Parsed {
    Change(Change),
    Command(FileCommand),
}

/// Unlike a value, it is not replaced by the next: each line is carried out.
pub enum FileCommand {
    /// On this dot of a simulated panel.
    Tap(Point),
    /// A simulated button, by its name.
    Press(String),
    ShowPage(PageRequest),
}

pub struct InvalidValue {
    pub reason: String,
    /// More text could still make it valid.
    pub is_unfinished: bool,
}

impl Node {
    /// Whether all the lines written make one value. Elsewhere the last line counts.
    pub(super) fn takes_many_lines(self) -> bool {
        matches!(self, Self::Root(RootFile::Alert) | Self::Glyph(_))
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

/// What a value's meaning depends on.
#[derive(Clone, Copy)]
pub struct ParseContext<'a> {
    pub state: &'a State,
    pub config: &'a FilesConfig,
}

impl<'a> ParseContext<'a> {
    /// Its size is that of every page.
    pub fn screen(self) -> &'a Screen {
        &self.state.main().screen
    }
}

pub fn parse(node: Node, text: &str, context: ParseContext) -> Result<Parsed, InvalidValue> {
    let screen = context.screen();
    let value = Value { text, word: text.trim() };
    let change = match node {
        Node::Page(page, file) => Change::Page(page, value.for_a_page(file, screen)?),
        Node::Glyph(character) => match text.parse() {
            Ok(glyph) => Change::Glyph(character, Some(glyph)),
            Err(error) => {
                let is_unfinished = error == ParseError::Unfinished;
                return Err(InvalidValue { reason: format!("{error}"), is_unfinished });
            }
        },
        Node::Root(RootFile::Alert) => Change::Alert(text.into()),
        Node::Root(RootFile::Backlight) => Change::Backlight(value.brightness()?),
        Node::Root(RootFile::Power) => Change::Power(value.switch("it takes `on` or `off`")?),
        Node::Root(RootFile::Calibration) => Change::Calibration(value.calibration(screen)?),
        Node::Root(RootFile::Events(EventFile::Touch)) => {
            return value.tap(screen).map(Parsed::Command);
        }
        Node::Root(RootFile::Events(EventFile::Buttons)) => {
            return value.press(&context.config.press_names()).map(Parsed::Command);
        }
        Node::Root(RootFile::Page) => return value.turn(context.state).map(Parsed::Command),
        Node::Root(RootFile::Png | RootFile::Status | RootFile::Events(EventFile::TouchRaw))
        | Node::Folder(_) => {
            return Err(value.not_a_value());
        }
    };
    Ok(Parsed::Change(change))
}

struct Value<'a> {
    text: &'a str,
    /// The same without blanks around it.
    word: &'a str,
}

impl Value<'_> {
    fn for_a_page(&self, file: PageFile, screen: &Screen) -> Result<PageChange, InvalidValue> {
        Ok(match file {
            PageFile::Line(row) => PageChange::Content(Edit::Line(row, self.text.into())),
            PageFile::Bar(row) if self.word.is_empty() => PageChange::Content(Edit::Bar(row, None)),
            PageFile::Bar(row) => {
                // Any words could turn out to be the label.
                let bar = self.text.parse().map_err(|error| self.invalid(error, true))?;
                PageChange::Content(Edit::Bar(row, Some(bar)))
            }
            PageFile::Big => PageChange::Content(Edit::Big(self.text.into())),
            PageFile::Cursor => {
                PageChange::Cursor(CursorShape::find(self.word).ok_or_else(|| {
                    self.not_among(
                        CursorShape::ALL.map(CursorShape::name),
                        "it takes `off`, `line` or `block`",
                    )
                })?)
            }
            PageFile::Font => PageChange::Font(self.font(screen)?),
            PageFile::Priority => {
                let priority = self.word.parse().ok().and_then(Priority::new);
                PageChange::Priority(
                    priority
                        .ok_or_else(|| self.invalid("it takes 0 to 9", self.word.is_empty()))?,
                )
            }
            PageFile::Order => {
                let order = self.word.parse().ok().and_then(PageOrder::new);
                PageChange::Order(
                    order.ok_or_else(|| self.invalid("it takes 0 to 99", self.word.is_empty()))?,
                )
            }
            PageFile::Seconds => {
                PageChange::Seconds(self.seconds(&[], "it takes seconds, from 0.01")?)
            }
            PageFile::Expires if self.word.eq_ignore_ascii_case("never") => {
                PageChange::Expires(None)
            }
            PageFile::Expires => PageChange::Expires(Some(
                self.seconds(&["never"], "it takes seconds, from 0.01, or `never`")?,
            )),
            PageFile::Text
            | PageFile::Fb
            | PageFile::Image
            | PageFile::Lease
            | PageFile::Events(_) => return Err(self.not_a_value()),
        })
    }

    fn switch(&self, expected: &str) -> Result<bool, InvalidValue> {
        let known = SWITCHES.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.word));
        known
            .map(|&(_, on)| on)
            .ok_or_else(|| self.not_among(SWITCHES.map(|(name, _)| name), expected))
    }

    /// A decimal is rounded, but not down to nothing.
    fn brightness(&self) -> Result<Brightness, InvalidValue> {
        let expected = "it takes 0 to 100, `on` or `off`";
        let percent = match decimal(self.word.strip_suffix('%').unwrap_or(self.word)) {
            Some(percent @ 0.0..1.0) => percent.ceil(),
            Some(percent @ 1.0..=100.0) => percent.round(),
            _ if self.word == "." => return Err(self.invalid(expected, true)),
            _ if self.switch(expected)? => 100.0,
            _ => 0.0,
        };
        Brightness::new(percent as u8).ok_or_else(|| self.invalid(expected, false))
    }

    fn seconds(&self, words: &[&str], expected: &str) -> Result<Duration, InvalidValue> {
        decimal(self.word).and_then(page_settings::seconds).ok_or_else(|| {
            self.not_among(["0.0", ".0", "0,0"].iter().chain(words).copied(), expected)
        })
    }

    fn turn(&self, state: &State) -> Result<FileCommand, InvalidValue> {
        let names = state.pages().map(|(_, page)| page.name.as_str()).chain(["next", "previous"]);
        let request = match self.word {
            "next" => Some(PageRequest::Next),
            "previous" => Some(PageRequest::Previous),
            name => state.page_named(name).map(PageRequest::Page),
        };
        let expected = "there is no such page; give a name from `pages/`, `next` or `previous`";
        request.map(FileCommand::ShowPage).ok_or_else(|| self.not_among(names, expected))
    }

    fn press(&self, buttons: &[&str]) -> Result<FileCommand, InvalidValue> {
        let expected = format!("the buttons are {}", buttons.join(", "));
        let button = buttons.iter().find(|&&name| name == self.word).map(|&name| name.into());
        button
            .map(FileCommand::Press)
            .ok_or_else(|| self.not_among(buttons.iter().copied(), &expected))
    }

    fn font(&self, screen: &Screen) -> Result<&'static Font, InvalidValue> {
        let names = FONTS.each_ref().map(|font| font.name);
        let font = Font::find(self.word)
            .ok_or_else(|| self.not_among(names, &format!("the fonts are {}", names.join(", "))))?;
        font.require_room(screen.size()).map_err(|reason| self.invalid(reason, false))?;
        font.load().map(|()| font).map_err(|error| self.invalid(error, false))
    }

    fn calibration(&self, screen: &Screen) -> Result<Calibration, InvalidValue> {
        let size = screen.module.size;
        let is_numeric = self.word.chars().all(|c| c.is_ascii_digit() || "+-.eE \t".contains(c));
        Calibration::parse(self.text, size.into()).map_err(|error| self.invalid(error, is_numeric))
    }

    fn tap(&self, screen: &Screen) -> Result<FileCommand, InvalidValue> {
        let (width, height) = (screen.content.pixels().width(), screen.content.pixels().height());
        let expected = format!("a tap is `X Y`, from 0 0 to {} {}", width - 1, height - 1);
        let numbers: Result<Vec<usize>, _> = self.word.split_whitespace().map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[x, y]) if x < width && y < height => Ok(FileCommand::Tap(Point::new(x, y))),
            Ok(&[]) => Err(self.invalid(expected, true)),
            Ok(&[x]) => Err(self.invalid(expected, x < width)),
            _ => Err(self.invalid(expected, false)),
        }
    }

    fn invalid(&self, expected: impl ToString, is_unfinished: bool) -> InvalidValue {
        let shown: String = self.word.chars().take(40).collect();
        InvalidValue { reason: format!("{shown:?}: {}", expected.to_string()), is_unfinished }
    }

    fn not_among<'a>(
        &self,
        words: impl IntoIterator<Item = &'a str>,
        expected: &str,
    ) -> InvalidValue {
        let start = self.text.trim_start().to_lowercase();
        self.invalid(
            expected,
            words.into_iter().any(|word| word.to_lowercase().starts_with(&start)),
        )
    }

    fn not_a_value(&self) -> InvalidValue {
        self.invalid("this file takes no value", false)
    }
}

/// With a point or a comma.
fn decimal(text: &str) -> Option<f64> {
    text.trim_end().replace(',', ".").parse().ok()
}
