//! What shows when. It knows no file, does no I/O, and is told what time it is.

pub mod change;
pub mod focus;
pub mod journal;
pub mod page;
pub mod saved;
pub mod scheduler;
mod sleep;
pub mod state;

use std::borrow::Cow;
use std::time::Instant;

use crate::screen::content::Content;
use crate::screen::frame::{Brightness, CursorShape, Frame};
use crate::screen::snapshot;
use change::{Change, PageChange};
use focus::Focus;
use journal::{Journal, WriterId};
use page::{Page, PageId, PageName, Priority};
use scheduler::{PageRequest, Scheduler};
use sleep::Sleep;
use state::State;

pub struct Display {
    /// Writes wait here until they are shown.
    pub journal: Journal,
    scheduler: Scheduler,
    focus: Focus,
    sleep: Option<Sleep>,
    last_page: PageId,
}

impl Display {
    pub fn new(state: State, now: Instant) -> Self {
        let last_page = state.pages().map(|(id, _)| id).max().unwrap_or(PageId::MAIN);
        let scheduler = Scheduler::new(&state, now);
        Self {
            journal: Journal::new(state),
            scheduler,
            focus: Focus::default(),
            sleep: None,
            last_page,
        }
    }

    pub fn state(&self) -> &State {
        self.journal.state()
    }

    /// Shows a writer's finished writes. Returns whether there were any.
    pub fn show(&mut self, writer: WriterId, now: Instant) -> bool {
        let has_changed = self.journal.show(writer, now);
        if has_changed {
            self.scheduler.update(self.journal.state(), now);
        }
        has_changed
    }

    /// Makes a change that comes after every write so far.
    pub fn apply(&mut self, change: Change, now: Instant) {
        self.journal.apply(change, now);
        self.scheduler.update(self.journal.state(), now);
    }

    pub fn add_page(&mut self, name: PageName, now: Instant) -> PageId {
        self.last_page.0 += 1;
        self.apply(Change::AddPage(self.last_page, name), now);
        self.last_page
    }

    pub fn turn(&mut self, request: PageRequest, now: Instant) {
        self.scheduler.grant(request, self.journal.state(), now);
    }

    pub fn showing(&self) -> PageId {
        self.scheduler.current.page
    }

    /// Differs from one turn to the next, even if both are one page's.
    pub fn turn_began(&self) -> (PageId, Instant) {
        (self.showing(), self.scheduler.current.since)
    }

    /// How often the page that shows has changed.
    pub fn page_changes(&self) -> u64 {
        self.scheduler.changes
    }

    pub fn page(&self) -> &Page {
        self.state().page(self.showing()).unwrap_or(self.state().main())
    }

    /// Does what is due. Returns the pages that have expired.
    pub fn tick(&mut self, now: Instant) -> Vec<PageId> {
        let is_stale =
            |(_, page): &(PageId, &Page)| page.expiry().is_some_and(|expiry| expiry <= now);
        let stale: Vec<PageId> = self.state().pages().filter(is_stale).map(|(id, _)| id).collect();
        for &id in &stale {
            self.journal.apply(Change::Page(id, PageChange::Expire), now);
        }
        self.scheduler.update(self.journal.state(), now);
        stale
    }

    /// When a turn ends or a page expires.
    pub fn next_tick(&self) -> Option<Instant> {
        let expiries = self.state().pages().filter_map(|(_, page)| page.expiry());
        expiries.chain(self.scheduler.end(self.state())).min()
    }

    /// The text of the alert, while it shows.
    pub fn alert(&self, now: Instant) -> Option<&str> {
        let alert = self.state().alert.as_ref()?;
        alert.at(self.state().main().screen.content.geometry(), now).map(|_| alert.text.as_str())
    }

    /// What is to be seen, and when that will next change by itself within this turn.
    pub fn visible(&self, now: Instant) -> (Cow<'_, Content>, Option<Instant>) {
        match self.cover(now) {
            Some((cover, until)) => (Cow::Owned(cover), until),
            None => self.page().screen.content.at(now, Some(self.scheduler.current.since)),
        }
    }

    /// The same for the glass.
    pub fn frame(&self, now: Instant) -> (Frame, Option<Instant>) {
        let (State { glyphs, power, backlight, .. }, screen) = (self.state(), &self.page().screen);
        let (content, next) = self.visible(now);
        let cursor = if self.cover(now).is_some() { CursorShape::Off } else { screen.cursor };
        let frame = Frame {
            data: screen.frame_data(&content, cursor, glyphs),
            power: *power,
            backlight: if self.is_asleep(now) { Brightness::OFF } else { *backlight },
        };
        let sleep_deadline = self.sleep_deadline().filter(|&sleep_deadline| sleep_deadline > now);
        (frame, next.filter(|_| *power).into_iter().chain(sleep_deadline).min())
    }

    /// A picture of the glass, the way up that the files see it.
    pub fn png(&self, now: Instant) -> Result<Vec<u8>, png::EncodingError> {
        let screen = &self.state().blank;
        let mut frame = self.frame(now).0;
        frame.power &=
            !screen.module.capabilities().emits_light || frame.backlight != Brightness::OFF;
        let look = frame.render(screen.module.rom);
        snapshot::png(&screen.rotation.inverse().bitmap(&look), screen.module.colours())
    }

    /// What hides the page, and until when. It is in the font of `main`, as the top's files are.
    fn cover(&self, now: Instant) -> Option<(Content, Option<Instant>)> {
        let (state, screen) = (self.state(), &self.state().main().screen);
        if let Some(goodbye) = &state.goodbye {
            return Some((screen.notice(goodbye), None));
        }
        let alert = state.alert.as_ref().and_then(|alert| alert.at(screen.content.geometry(), now));
        if let Some((content, until)) = alert {
            return Some((content, Some(until)));
        }
        // With no page to show, it is the turn of `main`, which may not want to be seen.
        let is_hidden =
            self.page().rank() == Some(Priority::HIDDEN) && !self.scheduler.current.was_asked_for;
        is_hidden.then(|| (screen.notice(""), None))
    }
}
