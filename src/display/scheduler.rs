//! Which page shows.

use std::collections::BTreeMap;
use std::time::Instant;

use super::page::Page;
use super::page_id::{PageId, PageName};
use super::page_settings::Priority;
use super::state::State;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageRequest {
    Page(PageId),
    Next,
    Previous,
}

pub struct Turn {
    pub page: PageId,
    /// Kept so that the next page can be found when this one has been removed.
    name: PageName,
    pub since: Instant,
    /// It then shows whatever its priority.
    pub was_asked_for: bool,
}

pub struct Scheduler {
    pub current: Turn,
    /// How often the page that shows has changed.
    pub changes: u64,
    /// Each page's at the last update, to tell which has gained since.
    ranks: BTreeMap<PageId, Option<Priority>>,
    /// The pages that have shown, the latest last.
    history: Vec<PageId>,
}

impl Scheduler {
    pub fn new(state: &State, now: Instant) -> Self {
        let current =
            Turn { page: PageId::MAIN, name: PageName::main(), since: now, was_asked_for: false };
        let mut scheduler =
            Self { current, changes: 0, ranks: BTreeMap::new(), history: Vec::new() };
        scheduler.update(state, now);
        scheduler
    }

    /// For after any change to the pages, and when a turn is over.
    pub fn update(&mut self, state: &State, now: Instant) {
        let ranks = state.pages().map(|(id, page)| (id, page.rank())).collect();
        let before = std::mem::replace(&mut self.ranks, ranks);
        let rank_before = |id| before.get(&id).copied().flatten();
        self.history.retain(|&id| state.page(id).is_some());

        let highest = highest(state);
        if let Some(&(id, _)) = highest.iter().find(|(id, page)| page.rank() > rank_before(*id)) {
            return self.begin(state, id, false, now);
        }
        let Turn { page: id, was_asked_for, .. } = self.current;
        let may_stay = match state.page(id) {
            None => false,
            Some(page) if was_asked_for => page.rank().is_some() || rank_before(id).is_none(),
            Some(_) if highest.is_empty() => id == PageId::MAIN,
            Some(_) => highest.iter().any(|&(other, _)| other == id),
        };
        if may_stay && self.end(state).is_none_or(|end| now < end) {
            return;
        }
        // After an interruption, the page that was interrupted comes back.
        let was_among_them =
            highest.first().is_some_and(|(_, page)| page.rank() == rank_before(id));
        let next = if was_among_them {
            self.neighbour(&highest, PageRequest::Next)
        } else {
            let last_shown =
                self.history.iter().rfind(|&&id| highest.iter().any(|(other, _)| *other == id));
            last_shown.copied().or(highest.first().map(|&(id, _)| id))
        };
        self.begin(state, next.unwrap_or(PageId::MAIN), false, now);
    }

    /// Shows a page for one turn.
    pub fn grant(&mut self, request: PageRequest, state: &State, now: Instant) {
        let page = match request {
            PageRequest::Page(page) => Some(page),
            PageRequest::Next | PageRequest::Previous => {
                let pages = in_order(state, |page| page.rank() > Some(Priority::HIDDEN));
                self.neighbour(&pages, request).filter(|&page| page != self.current.page)
            }
        };
        if let Some(page) = page {
            self.begin(state, page, true, now);
        }
    }

    /// When the turn is over; none while no other page is waiting.
    pub fn end(&self, state: &State) -> Option<Instant> {
        let page = state.page(self.current.page)?;
        let is_a_rival = |(id, other): (PageId, &Page)| {
            id != self.current.page
                && other.rank() > Some(Priority::HIDDEN)
                && other.rank() >= page.rank()
        };
        let ends = self.current.was_asked_for || state.pages().any(is_a_rival);
        self.current.since.checked_add(page.turn_length()).filter(|_| ends)
    }

    /// Among these, going round from the page that shows.
    fn neighbour(&self, pages: &[(PageId, &Page)], which: PageRequest) -> Option<PageId> {
        let here = self.current.name.place();
        let neighbour = match which {
            PageRequest::Previous => {
                pages.iter().rfind(|(_, page)| page.name.place() < here).or(pages.last())
            }
            _ => pages.iter().find(|(_, page)| page.name.place() > here).or(pages.first()),
        };
        neighbour.map(|&(id, _)| id)
    }

    fn begin(&mut self, state: &State, id: PageId, was_asked_for: bool, now: Instant) {
        let Some(page) = state.page(id) else { return };
        self.changes += u64::from(id != self.current.page);
        self.current = Turn { page: id, name: page.name.clone(), since: now, was_asked_for };
        self.history.retain(|&shown| shown != id);
        self.history.push(id);
    }
}

/// Those that take turns.
fn highest(state: &State) -> Vec<(PageId, &Page)> {
    let top = state.pages().filter_map(|(_, page)| page.rank()).max();
    in_order(state, |page| page.rank() == top && top > Some(Priority::HIDDEN))
}

fn in_order(state: &State, is_wanted: impl Fn(&Page) -> bool) -> Vec<(PageId, &Page)> {
    let mut pages: Vec<_> = state.pages().filter(|(_, page)| is_wanted(page)).collect();
    pages.sort_by_key(|(_, page)| page.name.place());
    pages
}
