//! One of a display's pages.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::change::PageChange;
use crate::screen::Screen;

/// No two pages ever have the same, even if they have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageId(pub u64);

impl PageId {
    pub const MAIN: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PageName(String);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a page's name is up to 64 of a-z, A-Z, 0-9, _, - and ., and not `next` or `previous`")]
pub struct BadName;

impl FromStr for PageName {
    type Err = BadName;

    fn from_str(name: &str) -> Result<Self, BadName> {
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        let is_taken = ["next", "previous", ".", ".."].contains(&name);
        if is_plain && !is_taken && (1..=64).contains(&name.len()) {
            Ok(Self(name.into()))
        } else {
            Err(BadName)
        }
    }
}

impl PageName {
    pub fn main() -> Self {
        Self("main".into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Pages take their turns in this order: `main`, then the others by name.
    pub(super) fn place(&self) -> (bool, &str) {
        (self.0 != "main", &self.0)
    }
}

impl fmt::Display for PageName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority(u8);

impl Priority {
    /// Such a page shows only when it is asked for.
    pub const HIDDEN: Self = Self(0);
    const USUAL: Self = Self(5);

    pub fn new(number: u8) -> Option<Self> {
        (number <= 9).then_some(Self(number))
    }

    pub fn number(self) -> u8 {
        self.0
    }
}

/// A turn or a lifetime. A shorter one would only keep the processor busy.
pub fn seconds(number: f64) -> Option<Duration> {
    (0.01..=1e9).contains(&number).then(|| Duration::from_secs_f64(number))
}

#[derive(Clone, Debug)]
pub struct Page {
    pub name: PageName,
    pub screen: Screen,
    pub priority: Priority,
    /// Of its turn, unless a long line stretches that.
    pub seconds: Duration,
    pub expires: Option<Duration>,
    pub is_leased: bool,
    /// When content was last written. Until the first time, the greeting may stand there.
    pub(super) written: Option<Instant>,
    /// Kept because every change to any page asks it of all.
    pub(super) has_content: bool,
}

impl Page {
    const LONGEST_STRETCH: Duration = Duration::from_secs(60);

    pub(super) fn new(name: PageName, screen: Screen) -> Self {
        Self {
            name,
            screen,
            priority: Priority::USUAL,
            seconds: Duration::from_secs(5),
            expires: None,
            is_leased: false,
            written: None,
            has_content: false,
        }
    }

    pub fn is_unwritten(&self) -> bool {
        self.written.is_none()
    }

    /// None if it is empty.
    pub(super) fn rank(&self) -> Option<Priority> {
        self.has_content.then_some(self.priority)
    }

    pub(super) fn turn(&self) -> Duration {
        self.seconds.max(self.screen.content.time_to_read().min(Self::LONGEST_STRETCH))
    }

    pub(super) fn expiry(&self) -> Option<Instant> {
        self.written.filter(|_| self.has_content)?.checked_add(self.expires?)
    }

    pub(super) fn apply(&mut self, change: &PageChange, now: Instant) {
        let (is_stale, screen) =
            (self.expiry().is_some_and(|expiry| expiry <= now), &mut self.screen);
        match change {
            PageChange::Content(edit) => {
                if self.written.replace(now).is_none() {
                    screen.content.clear();
                }
                edit.apply(&mut screen.content, now);
            }
            PageChange::Greeting(text) if self.written.is_none() => {
                screen.content = screen.notice(text)
            }
            PageChange::Expire if is_stale => screen.content.clear(),
            PageChange::Greeting(_) | PageChange::Expire => {}
            PageChange::Cursor(shape) => screen.cursor = *shape,
            PageChange::Font(font) => {
                screen.content.stop_playing(now);
                screen.set_font(font, now);
            }
            PageChange::Priority(priority) => self.priority = *priority,
            PageChange::Seconds(seconds) => self.seconds = *seconds,
            PageChange::Expires(lifetime) => self.expires = *lifetime,
            PageChange::Lease => self.is_leased = true,
        }
        self.has_content = self.written.is_some() && !self.screen.content.is_empty();
    }
}
