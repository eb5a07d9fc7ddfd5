//! What a write does to a display, as a value that can be kept and applied again.

use std::mem::discriminant;
use std::time::{Duration, Instant};

use super::page_id::PageId;
use super::page_settings::{PageOrder, Priority};
use crate::input::calibration::Calibration;
use crate::screen::animation::{Animation, Frames};
use crate::screen::bitmap::Bitmap;
use crate::screen::content::Content;
use crate::screen::fonts::Font;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Brightness, CursorShape};
use crate::screen::pixel_layer::PatchByte;
use crate::screen::text::edit::{TextEdit, TextWriter};
use crate::screen::text::escape::Action;
use crate::screen::widgets::bar::Bar;

/// A change to one page, or to a setting that all pages share.
#[derive(Clone, Debug)]
pub enum Change {
    Page(PageId, PageChange),
    /// Shows an alert. An empty text dismisses the alert.
    Alert(String),
    /// Defines a glyph of the user's, or removes it.
    Glyph(char, Option<Glyph>),
    Backlight(Brightness),
    Power(bool),
    Calibration(Calibration),
}

/// A change to one page's content or settings.
#[derive(Clone, Debug)]
pub enum PageChange {
    Content(Edit),
    /// Shows the configuration's `hello` text, unless content has been written.
    Greeting(String),
    /// Notes that a writer has closed `text` within a line, which others may now continue.
    CloseLine(TextWriter),
    Cursor(CursorShape),
    Font(&'static Font),
    Priority(Priority),
    Order(PageOrder),
    Seconds(Duration),
    Expires(Option<Duration>),
    /// Empties the page, unless a write that was committed late has made it fresh again.
    Expire,
    /// Marks the page as leased.
    Lease,
}

/// A change to a page's content.
#[derive(Clone, Debug)]
pub enum Edit {
    Clear,
    /// Sets the text of a row.
    Line(usize, String),
    /// Puts a bar in a row, or removes the bar that is there.
    Bar(usize, Option<Bar>),
    Big(String),
    Text(TextEdit),
    /// Replaces the content with a raw frame.
    Pixels(Bitmap),
    /// Replaces the content with a decoded picture or animation.
    Picture(Frames),
    /// Changes some bytes of the frame.
    Patch(Vec<PatchByte>),
}

/// The part of a display that a change affects. Changes in different scopes are independent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// The alert, the glyphs, the backlight, the power and the calibration.
    Settings,
    Page(PageId),
}

impl Edit {
    /// The change that makes this edit on a page.
    pub fn on(self, page: PageId) -> Change {
        Change::Page(page, PageChange::Content(self))
    }

    pub(super) fn apply(&self, content: &mut Content, now: Instant) {
        content.stop_animation(now);
        match self {
            Self::Clear => content.clear(),
            Self::Line(row, text) => content.set_line(*row, text, now),
            Self::Bar(row, bar) => content.set_bar(*row, bar.clone()),
            Self::Big(text) => content.set_big(text),
            Self::Text(edit) => content.write_text(edit),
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
                (Line(row, _) | Bar(row, Some(_)), Line(earlier_row, _) | Bar(earlier_row, _)) => {
                    row == earlier_row
                }
                (Big(text), Big(_)) => !text.trim().is_empty(),
                (Clear | Pixels(_) | Picture(_), Clear | Pixels(_) | Picture(_)) => true,
                _ => false,
            },
            // An earlier font or lifetime may have cost the page some text, however briefly it
            // held.
            (Self::Font(_) | Self::Expires(_) | Self::Expire, _) => false,
            (Self::CloseLine(_), _) => false,
            _ => discriminant(self) == discriminant(earlier),
        }
    }
}

impl Change {
    pub(super) fn scope(&self) -> Scope {
        match self {
            Self::Page(page, _) => Scope::Page(*page),
            Self::Alert(_)
            | Self::Glyph(..)
            | Self::Backlight(_)
            | Self::Power(_)
            | Self::Calibration(_) => Scope::Settings,
        }
    }

    /// The edit, if this is a write to a `text` file.
    pub(super) fn text_edit(&self) -> Option<&TextEdit> {
        match self {
            Self::Page(_, PageChange::Content(Edit::Text(edit))) => Some(edit),
            _ => None,
        }
    }

    /// Whether this change leaves no trace of an earlier one in the same scope.
    pub(super) fn overwrites(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Page(_, later), Self::Page(_, earlier)) => later.overwrites(earlier),
            (Self::Glyph(character, _), Self::Glyph(earlier, _)) => character == earlier,
            _ => discriminant(self) == discriminant(earlier),
        }
    }

    /// Merges the same writer's next change into this one, or returns it if they cannot be merged.
    pub(super) fn merge(&mut self, mut next: Self) -> Option<Self> {
        if next.overwrites(self) {
            *self = next;
            return None;
        }
        let Self::Page(_, PageChange::Content(edit)) = self else { return Some(next) };
        let Self::Page(_, PageChange::Content(next_edit)) = &mut next else { return Some(next) };
        match (edit, next_edit) {
            (Edit::Text(text), Edit::Text(more)) if text.writer == more.writer => text.append(more),
            (Edit::Patch(bytes), Edit::Patch(more)) => bytes.append(more),
            _ => return Some(next),
        }
        None
    }

    /// The memory that a text or a patch takes. Other changes count as 0, since they cannot grow.
    pub(super) fn size_bytes(&self) -> usize {
        match self {
            Self::Page(_, PageChange::Content(Edit::Text(edit))) => {
                edit.actions.iter().map(Action::size_bytes).sum()
            }
            Self::Page(_, PageChange::Content(Edit::Patch(bytes))) => size_of_val(&bytes[..]),
            _ => 0,
        }
    }
}
