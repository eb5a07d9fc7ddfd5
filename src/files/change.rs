//! What a write does to the display.

use std::time::{Duration, Instant};

use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::animation::{Animation, Frames};
use crate::screen::bitmap::Bitmap;
use crate::screen::content::{Author, Content};
use crate::screen::fonts::Font;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Brightness, CursorShape};
use crate::screen::text::escape::Action;
use crate::screen::widgets::alert::Alert;
use crate::screen::widgets::bar::Bar;

/// All that can be written.
#[derive(Clone)]
pub struct State {
    pub screen: Screen,
    pub calibration: Calibration,
    pub alert_time: Duration,
}

#[derive(Clone, Debug)]
pub enum Change {
    Content(Edit),
    /// Empty dismisses it.
    Alert(String),
    Glyph(char, Option<Glyph>),
    Backlight(Brightness),
    Power(bool),
    Cursor(CursorShape),
    Font(&'static Font),
    Calibration(Calibration),
    Greeting(String),
    Goodbye(Option<String>),
}

#[derive(Clone, Debug)]
pub enum Edit {
    Clear,
    Line(usize, String),
    Bar(usize, Option<Bar>),
    Big(String),
    Text(Author, Vec<Action>),
    Dots(Bitmap),
    Picture(Frames),
    /// Bytes of the frame, with their offsets.
    Patch(Vec<(usize, u8)>),
}

impl State {
    /// The same changes at the same times always give the same state.
    pub fn apply(&mut self, change: &Change, now: Instant) {
        let screen = &mut self.screen;
        match change {
            Change::Content(edit) => {
                if std::mem::take(&mut screen.is_unwritten) {
                    screen.content.clear();
                }
                edit.apply(&mut screen.content, now);
            }
            Change::Alert(text) if text.trim_matches('\n').is_empty() => screen.alert = None,
            Change::Alert(text) => {
                screen.alert = Some(Alert { text: text.clone(), since: now, time: self.alert_time })
            }
            Change::Glyph(character, glyph) => screen.set_glyph(*character, *glyph, now),
            Change::Backlight(brightness) => screen.backlight = *brightness,
            Change::Power(on) => screen.power = *on,
            Change::Cursor(shape) => screen.cursor = *shape,
            Change::Font(font) => {
                screen.content.stop_playing(now);
                screen.set_font(font, now);
            }
            Change::Calibration(calibration) => self.calibration = *calibration,
            Change::Greeting(text) if screen.is_unwritten => screen.content = screen.notice(text),
            Change::Greeting(_) => {}
            Change::Goodbye(text) => (screen.goodbye, screen.alert) = (text.clone(), None),
        }
    }
}

impl Edit {
    fn apply(&self, content: &mut Content, now: Instant) {
        content.stop_playing(now);
        match self {
            Self::Clear => content.clear(),
            Self::Line(row, text) => content.set_line(*row, text, now),
            Self::Bar(row, bar) => content.set_bar(*row, bar.clone()),
            Self::Big(text) => content.set_big(text),
            Self::Text(author, actions) => content.write_text(*author, actions),
            Self::Dots(dots) => content.set_dots(dots.clone()),
            Self::Picture(frames) => content.play(Animation { frames: frames.clone(), since: now }),
            Self::Patch(bytes) => content.patch(bytes.iter().copied()),
        }
    }
}

impl Change {
    /// Who it is by, if it is a write to `text`.
    pub fn author(&self) -> Option<Author> {
        match self {
            Self::Content(Edit::Text(author, _)) => Some(*author),
            _ => None,
        }
    }

    /// Whether it leaves nothing of an earlier change.
    pub fn overwrites(&self, earlier: &Self) -> bool {
        use Edit::{Bar, Big, Clear, Dots, Line, Picture};
        match (self, earlier) {
            (Self::Content(later), Self::Content(earlier)) => match (later, earlier) {
                (Line(row, _) | Bar(row, Some(_)), Line(other, _) | Bar(other, _)) => row == other,
                (Big(text), Big(_)) => !text.trim().is_empty(),
                (Clear | Dots(_) | Picture(_), Clear | Dots(_) | Picture(_)) => true,
                _ => false,
            },
            (Self::Glyph(character, _), Self::Glyph(other, _)) => character == other,
            // A font that was there for a moment may have cost the text some rows.
            (Self::Font(_), _) => false,
            _ => std::mem::discriminant(self) == std::mem::discriminant(earlier),
        }
    }

    /// Makes one change of this and the next, or gives the next back.
    pub fn absorb(&mut self, next: Self) -> Option<Self> {
        match (self, next) {
            (Self::Content(Edit::Text(author, actions)), Self::Content(Edit::Text(same, more)))
                if *author == same =>
            {
                actions.extend(more)
            }
            (Self::Content(Edit::Patch(bytes)), Self::Content(Edit::Patch(more))) => {
                bytes.extend(more)
            }
            (this, next) if next.overwrites(this) => *this = next,
            (_, next) => return Some(next),
        }
        None
    }

    /// Roughly the bytes of memory that it takes, where those have no small limit.
    pub fn weight(&self) -> usize {
        match self {
            Self::Content(Edit::Text(_, actions)) => size_of_val(&actions[..]),
            Self::Content(Edit::Patch(bytes)) => size_of_val(&bytes[..]),
            _ => 0,
        }
    }
}
