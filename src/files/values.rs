//! What a value means: the change or the command that its text stands for in each file.

use std::fmt::Display;
use std::time::Duration;

use super::config::FilesConfig;
use super::node::{EventFile, Node, PageFile, RootFile};
use crate::coords::{Point, Size};
use crate::display::change::{Change, Edit, PageChange};
use crate::display::page_settings::{self, PageOrder, Priority};
use crate::display::scheduler::PageRequest;
use crate::display::state::State;
use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::fonts::notation::GlyphParseError;
use crate::screen::fonts::{FONTS, Font};
use crate::screen::frame::{Brightness, CursorShape};
use crate::screen::widgets::bar::Bar;

/// The words that `power` and `backlight` take for on and off.
const SWITCH_WORDS: [(&str, bool); 8] = [
    ("on", true),
    ("off", false),
    ("true", true),
    ("false", false),
    ("yes", true),
    ("no", false),
    ("1", true),
    ("0", false),
];

/// The meaning of a valid value.
pub enum Parsed {
    Change(Change),
    Command(FileCommand),
}

/// Something that a write sets off. Unlike a change, it is not replaced by the next line.
pub enum FileCommand {
    /// Taps this pixel of a simulated touch panel.
    Tap(Point),
    /// Presses the simulated button of this name.
    Press(String),
    ShowPage(PageRequest),
}

/// Why a text is not a valid value.
pub struct InvalidValue {
    pub reason: String,
    /// Whether more text could still make it valid.
    pub is_unfinished: bool,
}

/// What a value's meaning depends on, besides its text and its file.
#[derive(Clone, Copy)]
pub struct ParseContext<'a> {
    pub state: &'a State,
    pub config: &'a FilesConfig,
}

impl<'a> ParseContext<'a> {
    /// The screen of `main`, which has the same size in pixels as every page's.
    pub fn screen(self) -> &'a Screen {
        &self.state.main().screen
    }
}

/// Parses the text of a value for one file.
pub fn parse(node: Node, text: &str, context: ParseContext) -> Result<Parsed, InvalidValue> {
    let value = ValueText { text, word: text.trim() };
    match node {
        Node::Page(page, file) => {
            Ok(Parsed::Change(Change::Page(page, value.page_change(file, context.screen())?)))
        }
        Node::Root(file) => value.for_root_file(file, context),
        Node::Glyph(character) => match text.parse() {
            Ok(glyph) => Ok(Parsed::Change(Change::Glyph(character, Some(glyph)))),
            Err(error) => {
                let is_unfinished = error == GlyphParseError::Unfinished;
                Err(InvalidValue { reason: format!("{error}"), is_unfinished })
            }
        },
        Node::Folder(_) => Err(value.not_a_value()),
    }
}

/// The text of a value, with a method that reads it for each kind of file.
struct ValueText<'a> {
    text: &'a str,
    /// The text without the blanks around it.
    word: &'a str,
}

impl ValueText<'_> {
    fn for_root_file(&self, file: RootFile, context: ParseContext) -> Result<Parsed, InvalidValue> {
        use Parsed::Command;
        let screen = context.screen();
        let change = match file {
            RootFile::Alert => Change::Alert(self.text.into()),
            RootFile::Backlight => Change::Backlight(self.brightness(context.config.brightness)?),
            RootFile::Power => Change::Power(self.switch("it takes `on` or `off`")?),
            RootFile::Calibration => Change::Calibration(self.calibration(screen)?),
            RootFile::Page => return self.page_request(context.state).map(Command),
            RootFile::Events(EventFile::Touch) => return self.tap(screen).map(Command),
            RootFile::Events(EventFile::Buttons) => {
                return self.press(&context.config.press_names()).map(Command);
            }
            RootFile::Png | RootFile::Status | RootFile::Events(EventFile::TouchRaw) => {
                return Err(self.not_a_value());
            }
        };
        Ok(Parsed::Change(change))
    }

    fn page_change(&self, file: PageFile, screen: &Screen) -> Result<PageChange, InvalidValue> {
        Ok(match file {
            PageFile::Line(row) => PageChange::Content(Edit::Line(row, self.text.into())),
            PageFile::Bar(row) => PageChange::Content(Edit::Bar(row, self.bar()?)),
            PageFile::Big => PageChange::Content(Edit::Big(self.text.into())),
            PageFile::Cursor => PageChange::Cursor(self.cursor()?),
            PageFile::Font => PageChange::Font(self.font(screen)?),
            PageFile::Priority => {
                PageChange::Priority(self.number(Priority::new, "it takes 0 to 9")?)
            }
            PageFile::Order => PageChange::Order(self.number(PageOrder::new, "it takes 0 to 99")?),
            PageFile::Seconds => {
                PageChange::Seconds(self.seconds(&[], "it takes seconds, from 0.01")?)
            }
            PageFile::Expires => PageChange::Expires(self.lifetime()?),
            PageFile::Text
            | PageFile::Fb
            | PageFile::Image
            | PageFile::Lease
            | PageFile::Events(_) => return Err(self.not_a_value()),
        })
    }

    /// Reads a bar. A blank text gives `None`, which removes the bar.
    fn bar(&self) -> Result<Option<Bar>, InvalidValue> {
        if self.word.is_empty() {
            return Ok(None);
        }
        // Any words could turn out to be the label of a number that follows.
        self.text.parse().map(Some).map_err(|error| self.unfinished(error))
    }

    fn cursor(&self) -> Result<CursorShape, InvalidValue> {
        let names = CursorShape::ALL.map(CursorShape::name);
        CursorShape::find(self.word)
            .ok_or_else(|| self.not_among(names, "it takes `off`, `line` or `block`"))
    }

    /// Reads a small whole number, whose range `check` knows.
    fn number<T>(&self, check: fn(u8) -> Option<T>, expected: &str) -> Result<T, InvalidValue> {
        if self.word.is_empty() {
            return Err(self.unfinished(expected));
        }
        self.word.parse().ok().and_then(check).ok_or_else(|| self.invalid(expected))
    }

    fn switch(&self, expected: &str) -> Result<bool, InvalidValue> {
        match SWITCH_WORDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.word)) {
            Some(&(_, is_on)) => Ok(is_on),
            None => Err(self.not_among(SWITCH_WORDS.map(|(name, _)| name), expected)),
        }
    }

    /// Reads a percentage, or a switch whose `on` means `level`. A decimal is rounded, but never
    /// down to 0.
    fn brightness(&self, level: Brightness) -> Result<Brightness, InvalidValue> {
        let expected = "it takes 0 to 100, `on` or `off`";
        if self.word == "." {
            return Err(self.unfinished(expected));
        }
        let percent = match decimal(self.word.strip_suffix('%').unwrap_or(self.word)) {
            Some(percent @ 0.0..1.0) => percent.ceil(),
            Some(percent @ 1.0..=100.0) => percent.round(),
            _ => {
                return Ok(if self.switch(expected)? { level } else { Brightness::OFF });
            }
        };
        Brightness::new(percent as u8).ok_or_else(|| self.invalid(expected))
    }

    /// Reads a number of seconds. `words` are the other values that the file takes.
    fn seconds(&self, words: &[&str], expected: &str) -> Result<Duration, InvalidValue> {
        // These numbers are too small, but start ones that are not.
        let starts = ["0.0", ".0", "0,0"];
        let seconds = decimal(self.word).and_then(page_settings::seconds);
        seconds.ok_or_else(|| self.not_among(starts.iter().chain(words).copied(), expected))
    }

    fn lifetime(&self) -> Result<Option<Duration>, InvalidValue> {
        if self.word.eq_ignore_ascii_case("never") {
            return Ok(None);
        }
        self.seconds(&["never"], "it takes seconds, from 0.01, or `never`").map(Some)
    }

    fn page_request(&self, state: &State) -> Result<FileCommand, InvalidValue> {
        let request = match self.word {
            "next" => Some(PageRequest::Next),
            "previous" => Some(PageRequest::Previous),
            name => state.page_named(name).map(PageRequest::Page),
        };
        let names = state.pages().map(|(_, page)| page.name.as_str()).chain(["next", "previous"]);
        let expected = "there is no such page; give a name from `pages/`, `next` or `previous`";
        request.map(FileCommand::ShowPage).ok_or_else(|| self.not_among(names, expected))
    }

    fn press(&self, buttons: &[&str]) -> Result<FileCommand, InvalidValue> {
        if buttons.contains(&self.word) {
            return Ok(FileCommand::Press(self.word.into()));
        }
        let expected = format!("the buttons are {}", buttons.join(", "));
        Err(self.not_among(buttons.iter().copied(), &expected))
    }

    fn font(&self, screen: &Screen) -> Result<&'static Font, InvalidValue> {
        let Some(font) = Font::find(self.word) else {
            let names = FONTS.each_ref().map(|font| font.name);
            return Err(self.not_among(names, &format!("the fonts are {}", names.join(", "))));
        };
        font.require_room(screen.size()).map_err(|reason| self.invalid(reason))?;
        font.load().map_err(|error| self.invalid(error))?;
        Ok(font)
    }

    fn calibration(&self, screen: &Screen) -> Result<Calibration, InvalidValue> {
        let is_numeric = self.word.chars().all(|c| c.is_ascii_digit() || "+-.eE \t".contains(c));
        Calibration::parse(self.text, screen.module.size.into())
            .map_err(|error| if is_numeric { self.unfinished(error) } else { self.invalid(error) })
    }

    fn tap(&self, screen: &Screen) -> Result<FileCommand, InvalidValue> {
        let Size { width, height } = screen.size();
        let expected = format!("a tap is `X Y`, from 0 0 to {} {}", width - 1, height - 1);
        let numbers: Result<Vec<usize>, _> = self.word.split_whitespace().map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[x, y]) if x < width && y < height => Ok(FileCommand::Tap(Point::new(x, y))),
            Ok(&[]) => Err(self.unfinished(expected)),
            Ok(&[x]) if x < width => Err(self.unfinished(expected)),
            _ => Err(self.invalid(expected)),
        }
    }

    /// The error for a text that no more text can make valid.
    fn invalid(&self, expected: impl Display) -> InvalidValue {
        let start: String = self.word.chars().take(40).collect();
        InvalidValue { reason: format!("{start:?}: {expected}"), is_unfinished: false }
    }

    /// The error for a text that more text may make valid.
    fn unfinished(&self, expected: impl Display) -> InvalidValue {
        InvalidValue { is_unfinished: true, ..self.invalid(expected) }
    }

    /// The error for a text that is none of these words. It is unfinished if it starts one of them.
    fn not_among<'a>(
        &self,
        words: impl IntoIterator<Item = &'a str>,
        expected: &str,
    ) -> InvalidValue {
        let start = self.text.trim_start().to_lowercase();
        if words.into_iter().any(|word| word.to_lowercase().starts_with(&start)) {
            self.unfinished(expected)
        } else {
            self.invalid(expected)
        }
    }

    fn not_a_value(&self) -> InvalidValue {
        self.invalid("this file takes no value")
    }
}

/// Reads a number that may have a decimal point or a decimal comma.
fn decimal(text: &str) -> Option<f64> {
    text.trim_end().replace(',', ".").parse().ok()
}
