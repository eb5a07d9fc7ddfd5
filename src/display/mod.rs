//! What shows when. It knows no file, does no I/O, and is told what time it is.

pub mod change;
pub mod journal;
pub mod page;
pub mod saved;
pub mod state;

use std::borrow::Cow;
use std::time::Instant;

use crate::screen::content::Content;
use crate::screen::frame::{CursorShape, Frame};
use crate::screen::snapshot;
use change::Change;
use journal::{Journal, WriterId};
use page::Page;
use state::State;

pub struct Display {
    /// Writes wait here until they are shown.
    pub journal: Journal,
}

impl Display {
    pub fn new(state: State) -> Self {
        Self { journal: Journal::new(state) }
    }

    pub fn state(&self) -> &State {
        self.journal.state()
    }

    /// Shows a writer's finished writes. Returns whether there were any.
    pub fn show(&mut self, writer: WriterId, now: Instant) -> bool {
        self.journal.show(writer, now)
    }

    /// Makes a change that comes after every write so far.
    pub fn apply(&mut self, change: Change, now: Instant) {
        self.journal.apply(change, now);
    }

    /// The text of the alert, while it shows.
    pub fn alert(&self, now: Instant) -> Option<&str> {
        let alert = self.state().alert.as_ref()?;
        alert.at(self.state().main().screen.content.geometry(), now).map(|_| alert.text.as_str())
    }

    /// What is to be seen, and when that will next change by itself.
    pub fn visible(&self, now: Instant) -> (Cow<'_, Content>, Option<Instant>) {
        match self.cover(now) {
            Some((cover, until)) => (Cow::Owned(cover), until),
            None => self.page().screen.content.at(now),
        }
    }

    /// The same for the glass.
    pub fn frame(&self, now: Instant) -> (Frame, Option<Instant>) {
        let (State { glyphs, power, backlight, .. }, screen) = (self.state(), &self.page().screen);
        let (content, next) = self.visible(now);
        let cursor = if self.cover(now).is_some() { CursorShape::Off } else { screen.cursor };
        let frame = Frame {
            face: screen.face(&content, cursor, glyphs),
            power: *power,
            backlight: *backlight,
        };
        (frame, next.filter(|_| *power))
    }

    /// A picture of the glass, the way up that the files see it.
    pub fn png(&self, now: Instant) -> Result<Vec<u8>, png::EncodingError> {
        let screen = &self.state().blank;
        let look = self.frame(now).0.look(screen.module.rom);
        snapshot::png(&screen.rotation.inverse().bitmap(&look), screen.module.colours())
    }

    fn page(&self) -> &Page {
        self.state().main()
    }

    /// What hides the page, and until when. It is in the font of `main`, as the top's files are.
    fn cover(&self, now: Instant) -> Option<(Content, Option<Instant>)> {
        let (state, screen) = (self.state(), &self.state().main().screen);
        if let Some(goodbye) = &state.goodbye {
            return Some((screen.notice(goodbye), None));
        }
        let (content, until) = state.alert.as_ref()?.at(screen.content.geometry(), now)?;
        Some((content, Some(until)))
    }
}
