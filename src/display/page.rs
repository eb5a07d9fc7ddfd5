//! One page of a display: its screen, and the settings that decide when it shows.

use std::time::{Duration, Instant};

use super::change::PageChange;
use super::page_id::PageName;
use super::page_settings::{DEFAULT_TURN, PageOrder, Priority};
use crate::screen::Screen;

/// A long line stretches a turn up to this length.
const LONGEST_STRETCHED_TURN: Duration = Duration::from_secs(60);

/// A screen that takes turns with others on one display. It is a folder under `pages/`.
#[derive(Clone, Debug)]
pub struct Page {
    pub name: PageName,
    pub screen: Screen,
    pub priority: Priority,
    pub order: PageOrder,
    /// The length of the page's turn, unless a long line stretches it.
    pub seconds: Duration,
    /// How long after the last write of content the page is emptied, if ever.
    pub expires: Option<Duration>,
    /// Whether the page is removed when its `lease` file is closed.
    pub is_leased: bool,
    /// When content was last written. Until the first write, the screen may hold the greeting.
    pub(super) written: Option<Instant>,
    /// Whether the page has something to show. It is cached because every change asks every page.
    pub(super) has_content: bool,
}

/// Where a page comes among those of its priority. The lesser position has its turn first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RoundPosition {
    Main,
    Other(PageOrder, PageName),
}

impl Page {
    pub(super) fn new(name: PageName, screen: Screen) -> Self {
        Self {
            name,
            screen,
            priority: Priority::DEFAULT,
            order: PageOrder::DEFAULT,
            seconds: DEFAULT_TURN,
            expires: None,
            is_leased: false,
            written: None,
            has_content: false,
        }
    }

    /// Whether no content has ever been written to the page.
    pub fn is_unwritten(&self) -> bool {
        self.written.is_none()
    }

    /// The page's priority, or `None` while it is empty, which ranks below every priority.
    pub(super) fn rank(&self) -> Option<Priority> {
        self.has_content.then_some(self.priority)
    }

    pub(super) fn position(&self) -> RoundPosition {
        if self.name.as_str() == "main" {
            RoundPosition::Main
        } else {
            RoundPosition::Other(self.order, self.name.clone())
        }
    }

    /// The length of the page's turn, stretched so that its longest line can be read once.
    pub(super) fn turn_length(&self) -> Duration {
        self.seconds.max(self.screen.content.time_to_read().min(LONGEST_STRETCHED_TURN))
    }

    /// When the page will be emptied, if it has content that expires.
    pub(super) fn expiry(&self) -> Option<Instant> {
        if !self.has_content {
            return None;
        }
        self.written?.checked_add(self.expires?)
    }

    pub(super) fn has_expired(&self, now: Instant) -> bool {
        self.expiry().is_some_and(|expiry| expiry <= now)
    }

    pub(super) fn apply(&mut self, change: &PageChange, now: Instant) {
        match change {
            PageChange::Content(edit) => {
                // The first content replaces the greeting.
                if self.is_unwritten() {
                    self.screen.content.clear();
                }
                self.written = Some(now);
                edit.apply(&mut self.screen.content, now);
            }
            PageChange::Greeting(text) => {
                if self.is_unwritten() {
                    self.screen.content = self.screen.notice(text);
                }
            }
            PageChange::Expire => {
                if self.has_expired(now) {
                    self.screen.content.clear();
                }
            }
            PageChange::CloseLine(writer) => self.screen.content.close_line(*writer),
            PageChange::Cursor(shape) => self.screen.cursor = *shape,
            PageChange::Font(font) => {
                self.screen.content.stop_animation(now);
                self.screen.set_font(font, now);
            }
            PageChange::Priority(priority) => self.priority = *priority,
            PageChange::Order(order) => self.order = *order,
            PageChange::Seconds(seconds) => self.seconds = *seconds,
            PageChange::Expires(lifetime) => self.expires = *lifetime,
            PageChange::Lease => self.is_leased = true,
        }
        self.has_content = self.written.is_some() && !self.screen.content.is_empty();
    }
}
