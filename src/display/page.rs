//! One of a display's pages.

use std::time::Instant;

use super::change::PageChange;
use crate::screen::Screen;

/// No two pages ever have the same, even if they have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageId(pub u64);

impl PageId {
    pub const MAIN: Self = Self(0);
}

#[derive(Clone, Debug)]
pub struct Page {
    pub screen: Screen,
    /// No content has been written yet, so the greeting may stand there.
    pub is_unwritten: bool,
}

impl Page {
    pub fn new(screen: Screen) -> Self {
        Self { screen, is_unwritten: true }
    }

    pub(super) fn apply(&mut self, change: &PageChange, now: Instant) {
        let screen = &mut self.screen;
        match change {
            PageChange::Content(edit) => {
                if std::mem::take(&mut self.is_unwritten) {
                    screen.content.clear();
                }
                edit.apply(&mut screen.content, now);
            }
            PageChange::Greeting(text) if self.is_unwritten => screen.content = screen.notice(text),
            PageChange::Greeting(_) => {}
            PageChange::Cursor(shape) => screen.cursor = *shape,
            PageChange::Font(font) => {
                screen.content.stop_playing(now);
                screen.set_font(font, now);
            }
        }
    }
}
