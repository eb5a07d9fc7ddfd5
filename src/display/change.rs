//! What a write does to the display.

use std::mem::discriminant;
use std::time::{Duration, Instant};

use super::page::{PageId, PageName, Priority};
use crate::input::calibration::Calibration;
use crate::screen::animation::{Animation, Frames};
use crate::screen::bitmap::Bitmap;
use crate::screen::content::{Content, TextWriter};
use crate::screen::fonts::Font;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Brightness, CursorShape};
use crate::screen::text::escape::Action;
use crate::screen::widgets::bar::Bar;

#[derive(Clone, Debug)]
pub enum Change {
    Page(PageId, PageChange),
    AddPage(PageId, PageName),
    RemovePage(PageId),
    /// Empty dismisses it.
    Alert(String),
    Glyph(char, Option<Glyph>),
    Backlight(Brightness),
    Power(bool),
    Calibration(Calibration),
    Goodbye(Option<String>),
}

#[derive(Clone, Debug)]
pub enum PageChange {
    Content(Edit),
    Greeting(String),
    Cursor(CursorShape),
    Font(&'static Font),
    Priority(Priority),
    Seconds(Duration),
    Expires(Option<Duration>),
    /// Empties it, unless a write that was shown late has made it fresh.
    Expire,
    Lease,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Clear,
    Line(usize, String),
    Bar(usize, Option<Bar>),
    Big(String),
    Text(TextWriter, Vec<Action>),
    Pixels(Bitmap),
    Picture(Frames),
    /// Bytes of the frame, with their offsets.
    Patch(Vec<(usize, u8)>),
}

impl Edit {
    pub fn of(self, page: PageId) -> Change {
        Change::Page(page, PageChange::Content(self))
    }

    pub(super) fn apply(&self, content: &mut Content, now: Instant) {
        content.stop_playing(now);
        match self {
            Self::Clear => content.clear(),
            Self::Line(row, text) => content.set_line(*row, text, now),
            Self::Bar(row, bar) => content.set_bar(*row, bar.clone()),
            Self::Big(text) => content.set_big(text),
            Self::Text(author, actions) => content.write_text(*author, actions),
            Self::Pixels(pixels) => content.set_pixels(pixels.clone()),
            Self::Picture(frames) => content.play(Animation { frames: frames.clone(), since: now }),
            Self::Patch(bytes) => content.patch(bytes.iter().copied()),
        }
    }
}

impl PageChange {
    fn overwrites(&self, earlier: &Self) -> bool {
        use Edit::{Bar, Big, Clear, Line, Picture, Pixels};
        match (self, earlier) {
            (Self::Content(later), Self::Content(earlier)) => match (later, earlier) {
                (Line(row, _) | Bar(row, Some(_)), Line(same, _) | Bar(same, _)) => row == same,
                (Big(text), Big(_)) => !text.trim().is_empty(),
                (Clear | Pixels(_) | Picture(_), Clear | Pixels(_) | Picture(_)) => true,
                _ => false,
            },
            // Each of these may have cost the page some text, however briefly it held.
            (Self::Font(_) | Self::Expires(_) | Self::Expire, _) => false,
            _ => discriminant(self) == discriminant(earlier),
        }
    }
}

impl Change {
    pub(super) fn edit(&self) -> Option<(PageId, &Edit)> {
        match self {
            Self::Page(page, PageChange::Content(edit)) => Some((*page, edit)),
            _ => None,
        }
    }

    /// Whether it leaves nothing of an earlier change.
    pub(super) fn overwrites(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Page(page, later), Self::Page(same, earlier)) => {
                page == same && later.overwrites(earlier)
            }
            (Self::Glyph(character, _), Self::Glyph(same, _)) => character == same,
            (Self::Alert(_) | Self::Backlight(_) | Self::Power(_) | Self::Calibration(_), _) => {
                discriminant(self) == discriminant(earlier)
            }
            _ => false,
        }
    }

    /// Makes one change of this and its writer's next, or gives the next back.
    pub(super) fn absorb(&mut self, mut next: Self) -> Option<Self> {
        if next.overwrites(self) {
            *self = next;
            return None;
        }
        let (Self::Page(_, PageChange::Content(edit)), Self::Page(_, PageChange::Content(more))) =
            (self, &mut next)
        else {
            return Some(next);
        };
        match (edit, more) {
            (Edit::Text(author, actions), Edit::Text(same, more)) if author == same => {
                actions.append(more)
            }
            (Edit::Patch(bytes), Edit::Patch(more)) => bytes.append(more),
            _ => return Some(next),
        }
        None
    }

    /// Roughly the bytes of memory that it takes, where those have no small limit.
    pub(super) fn weight(&self) -> usize {
        match self.edit() {
            Some((_, Edit::Text(_, actions))) => size_of_val(&actions[..]),
            Some((_, Edit::Patch(bytes))) => size_of_val(&bytes[..]),
            _ => 0,
        }
    }
}
