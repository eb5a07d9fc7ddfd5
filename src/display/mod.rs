//! What a display shows, and when: its pages and their turns, the alert, and sleep.
//!
//! This layer knows nothing of files, does no I/O, and is told what time it is.

pub mod change;
pub mod focus;
mod journal;
pub mod night;
pub mod page;
pub mod page_id;
pub mod page_settings;
mod render;
pub mod saved;
pub mod scheduler;
mod sleep;
pub mod state;
pub mod timestamp;
mod writes;

use std::collections::BTreeMap;
use std::time::Instant;

pub use journal::WriterId;

use change::{Change, PageChange, Scope};
use focus::Focus;
use journal::Journal;
use page::Page;
use page_id::{PageId, PageName};
use scheduler::{PageRequest, Scheduler};
use sleep::SleepTimer;
use state::State;

/// One display, without its files and its hardware: what has been written, and what shows now.
pub struct Display {
    state: State,
    /// The writes that are not in `state` yet. The settings and every page have a journal each.
    journals: BTreeMap<Scope, Journal>,
    scheduler: Scheduler,
    focus: Focus,
    sleep_timer: SleepTimer,
    /// What the daemon has asked for as it stops, or `None` while it runs.
    stopped: Option<AtStop>,
    /// The highest page id that has been given out.
    last_page_id: PageId,
}

/// What becomes of a display when the daemon stops.
#[derive(Clone, Debug, PartialEq)]
pub enum AtStop {
    /// It goes on showing its page.
    Keep,
    /// It shows this text.
    Goodbye(String),
    /// It is switched off, with its backlight.
    Off,
}

impl Display {
    pub fn new(state: State, now: Instant) -> Self {
        let scopes = state.pages().map(|(id, _)| Scope::Page(id)).chain([Scope::Settings]);
        Self {
            journals: scopes.map(|scope| (scope, Journal::new(scope))).collect(),
            scheduler: Scheduler::new(&state, now),
            focus: Focus::default(),
            sleep_timer: SleepTimer::new(now),
            stopped: None,
            last_page_id: state.pages().map(|(id, _)| id).max().unwrap_or(PageId::MAIN),
            state,
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Adds an empty page. The caller has checked that the name is free and that there is room.
    pub fn add_page(&mut self, name: PageName, now: Instant) -> PageId {
        self.last_page_id.0 += 1;
        let id = self.last_page_id;
        self.state.pages.insert(id, Page::new(name, self.state.blank.clone()).into());
        self.journals.insert(Scope::Page(id), Journal::new(Scope::Page(id)));
        self.after_change(now);
        id
    }

    /// Removes a page with its staged writes. The page `main` is never removed.
    pub fn remove_page(&mut self, id: PageId, now: Instant) {
        if id != PageId::MAIN {
            self.state.pages.remove(&id);
            self.journals.remove(&Scope::Page(id));
            self.after_change(now);
        }
    }

    /// Dismisses the alert, and leaves the display as `at_stop` says. The saved state is not
    /// affected.
    pub fn stop(&mut self, at_stop: AtStop) {
        self.stopped = Some(at_stop);
        self.state.alert = None;
    }

    /// Shows a page for one turn, because the user has asked for it.
    pub fn request_page(&mut self, request: PageRequest, now: Instant) {
        self.scheduler.grant(request, &self.state, now);
        self.tell_page_of_its_turn();
    }

    /// The id of the page whose turn it is.
    pub fn page_id(&self) -> PageId {
        self.scheduler.current.page
    }

    /// The page whose turn it is.
    pub fn page(&self) -> &Page {
        self.state.page(self.page_id()).unwrap_or(self.state.main())
    }

    /// How many turns have begun. It rises even if one page has two turns in a row.
    pub fn turn_count(&self) -> u64 {
        self.scheduler.turn_count
    }

    /// How often the turn has passed to another page.
    pub fn page_changes(&self) -> u64 {
        self.scheduler.page_changes
    }

    /// Empties the pages that have expired, and ends a turn that is over. Returns those pages.
    pub fn tick(&mut self, now: Instant) -> Vec<PageId> {
        let pages = self.state.pages().filter(|(_, page)| page.has_expired(now));
        let expired: Vec<PageId> = pages.map(|(id, _)| id).collect();
        for &id in &expired {
            if let Some(journal) = self.journals.get_mut(&Scope::Page(id)) {
                journal.apply(Change::Page(id, PageChange::Expire), &mut self.state, now);
            }
        }
        self.after_change(now);
        expired
    }

    /// When [`Self::tick`] next has something to do.
    pub fn next_tick(&self) -> Option<Instant> {
        let expiries = self.state.pages().filter_map(|(_, page)| page.expiry());
        expiries.chain(self.scheduler.deadline(&self.state)).min()
    }

    /// Brings the layout and the turns up to date with the state.
    fn after_change(&mut self, now: Instant) {
        self.state.lay_out_for_glyphs(now);
        self.scheduler.update(&self.state, now);
        self.tell_page_of_its_turn();
    }

    /// Tells the current page when its turn began, since its long lines scroll from then.
    fn tell_page_of_its_turn(&mut self) {
        let since = Some(self.scheduler.current.began);
        if self.page().screen.content.shown_since() != since {
            if let Some(page) = self.state.page_mut(self.page_id()) {
                page.screen.content.set_shown_since(since);
            }
        }
    }
}
