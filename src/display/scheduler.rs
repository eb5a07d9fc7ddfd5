//! Decides which page shows. `docs/pages.md` states the rules.
//!
//! The pages of the highest priority that have content form the *round*, and take turns. A page
//! that joins the round, or rises above it, shows at once. It only pauses the turn that it
//! interrupts, so however often it comes and goes, the others get all their time.

use std::collections::BTreeMap;
use std::mem;
use std::time::{Duration, Instant};

use super::page::{Page, RoundPosition};
use super::page_id::PageId;
use super::page_settings::Priority;
use super::state::State;

/// A user's request for a page, from the `page` file or from a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageRequest {
    Page(PageId),
    Next,
    Previous,
}

/// Each page's [`Page::rank`].
type Ranks = BTreeMap<PageId, Option<Priority>>;

/// Keeps track of whose turn it is.
pub(super) struct Scheduler {
    pub current: Turn,
    /// How many turns have begun or been resumed.
    pub turn_count: u64,
    /// How often the turn has passed to another page.
    pub page_changes: u64,
    /// The pages' ranks at the last update, to tell which have risen since.
    ranks: Ranks,
    /// The turns that have been interrupted, the latest last.
    paused: Vec<PausedTurn>,
    /// The pages that have shown, the latest last.
    history: Vec<PageId>,
}

/// The period for which one page shows.
pub(super) struct Turn {
    pub page: PageId,
    /// The page's position, from which the round goes on even if the page is removed.
    position: RoundPosition,
    /// When the turn began, as if it had never been paused. Long lines scroll from then.
    pub began: Instant,
    /// The time from which the turn's length counts.
    counted_from: Instant,
    /// Whether the user asked for the page, which then shows whatever its priority.
    pub was_requested: bool,
}

/// A turn that another page has interrupted.
struct PausedTurn {
    page: PageId,
    position: RoundPosition,
    /// The priority of the round that the turn belongs to.
    priority: Priority,
    /// How long the page had shown.
    shown_for: Duration,
    /// How much of its turn it had used. A page that is alone in its round uses none.
    used: Duration,
}

/// Why a turn ends.
#[derive(Clone, Copy, PartialEq)]
enum TurnEnd {
    /// The page is still in the round, and has had its time.
    TimeIsUp,
    /// The page has gone or dropped back, or it was shown from outside the round.
    PageLeft,
}

impl Scheduler {
    pub fn new(state: &State, now: Instant) -> Self {
        let current = Turn {
            page: PageId::MAIN,
            position: state.main().position(),
            began: now,
            counted_from: now,
            was_requested: false,
        };
        let mut scheduler = Self {
            current,
            turn_count: 0,
            page_changes: 0,
            ranks: Ranks::new(),
            paused: Vec::new(),
            history: Vec::new(),
        };
        scheduler.update(state, now);
        scheduler
    }

    /// Begins another turn if a change to the pages, or the time, calls for one.
    pub fn update(&mut self, state: &State, now: Instant) {
        let ranks = state.pages().map(|(id, page)| (id, page.rank())).collect();
        let before = mem::replace(&mut self.ranks, ranks);
        self.history.retain(|&id| state.page(id).is_some());
        if let Some(page) = state.page(self.current.page) {
            self.current.position = page.position();
        }

        let round = round(state);
        let newcomer = round.iter().find(|(id, page)| page.rank() > rank_in(&before, *id));
        if let Some(&(id, _)) = newcomer {
            self.pause(&before, state, now);
            self.begin(state, id, now);
        } else if let Some(end) = self.why_the_turn_ends(state, &round, &before, now) {
            self.pass_the_turn_on(end, state, &round, &before, now);
        }
    }

    /// Shows a page for one turn, whatever its priority.
    pub fn grant(&mut self, request: PageRequest, state: &State, now: Instant) {
        let visible = sorted(state, |page| page.rank() > Some(Priority::HIDDEN));
        let neighbour = |page: Option<PageId>| page.filter(|&page| page != self.current.page);
        let page = match request {
            PageRequest::Page(page) => Some(page),
            PageRequest::Next => neighbour(page_after(&visible, &self.current.position)),
            PageRequest::Previous => neighbour(page_before(&visible, &self.current.position)),
        };
        let Some(page) = page else { return };
        if round(state).iter().any(|&(id, _)| id == page) {
            // The user has moved the round itself, so it goes on from this page.
            let priority = rank_in(&self.ranks, page);
            self.paused.retain(|turn| Some(turn.priority) != priority);
        } else {
            self.pause(&self.ranks.clone(), state, now);
        }
        self.begin(state, page, now);
        self.current.was_requested = true;
    }

    /// When the current turn is over, or `None` while no other page is waiting for it.
    pub fn deadline(&self, state: &State) -> Option<Instant> {
        let page = state.page(self.current.page)?;
        let is_waiting = |(id, other): (PageId, &Page)| {
            id != self.current.page
                && other.rank() > Some(Priority::HIDDEN)
                && other.rank() >= page.rank()
        };
        if !self.current.was_requested && !state.pages().any(is_waiting) {
            return None;
        }
        self.current.counted_from.checked_add(page.turn_length())
    }

    /// Returns `None` if the current turn goes on. `before` has the ranks before the last change.
    fn why_the_turn_ends(
        &self,
        state: &State,
        round: &[(PageId, &Page)],
        before: &Ranks,
        now: Instant,
    ) -> Option<TurnEnd> {
        let id = self.current.page;
        let Some(page) = state.page(id) else { return Some(TurnEnd::PageLeft) };
        let is_in_the_round = round.iter().any(|&(other, _)| other == id);
        let has_dropped = page.rank() < rank_in(before, id);
        let may_stay = if self.current.was_requested {
            !has_dropped || page.rank().is_some()
        } else if round.is_empty() {
            id == PageId::MAIN
        } else {
            // A page that drops back into the round that it interrupted gives way to it.
            let has_interrupted = self.paused.iter().any(|turn| Some(turn.priority) == page.rank());
            is_in_the_round && !(has_dropped && has_interrupted)
        };
        if !may_stay {
            return Some(TurnEnd::PageLeft);
        }
        if self.deadline(state).is_none_or(|deadline| now < deadline) {
            return None;
        }
        Some(if is_in_the_round { TurnEnd::TimeIsUp } else { TurnEnd::PageLeft })
    }

    /// Resumes a paused turn if the round has one, and otherwise begins the round's next.
    fn pass_the_turn_on(
        &mut self,
        end: TurnEnd,
        state: &State,
        round: &[(PageId, &Page)],
        before: &Ranks,
        now: Instant,
    ) {
        let Some(&(first, &Page { priority, .. })) = round.first() else {
            return self.begin(state, PageId::MAIN, now);
        };
        let page_in_round = |id| round.iter().find(|&&(other, _)| other == id).map(|entry| entry.1);
        let next = if let Some(turn) = self.take_paused(end, priority, round) {
            let has_just_shown = end == TurnEnd::TimeIsUp && turn.page == self.current.page;
            let has_time =
                page_in_round(turn.page).is_some_and(|page| turn.used < page.turn_length());
            if has_time && !has_just_shown {
                return self.resume(state, &turn, now);
            }
            page_after(round, &turn.position)
        } else if rank_in(before, self.current.page) == Some(priority) {
            page_after(round, &self.current.position)
        } else {
            self.history.iter().copied().rfind(|&id| page_in_round(id).is_some())
        };
        self.begin(state, next.unwrap_or(first), now);
    }

    /// Takes the paused turn at which the round of this priority goes on, and forgets later ones.
    ///
    /// When a page leaves, the one that it interrupted comes back. When it has had its time, the
    /// round goes on from its first interruption, since all turns after that were out of order.
    fn take_paused(
        &mut self,
        end: TurnEnd,
        priority: Priority,
        round: &[(PageId, &Page)],
    ) -> Option<PausedTurn> {
        let mut index = self.paused.iter().position(|turn| turn.priority == priority)?;
        if end == TurnEnd::PageLeft {
            let can_resume = |turn: &PausedTurn| {
                turn.priority == priority && round.iter().any(|&(id, _)| id == turn.page)
            };
            index = self.paused.iter().rposition(can_resume).unwrap_or(index);
        }
        let mut later = self.paused.split_off(index).into_iter();
        let turn = later.next();
        self.paused.extend(later.filter(|turn| turn.priority != priority));
        turn
    }

    /// Pauses the current turn, if its page is in the round that these ranks make.
    fn pause(&mut self, ranks: &Ranks, state: &State, now: Instant) {
        let Turn { page, began, counted_from, .. } = self.current;
        let Some(priority) = rank_in(ranks, page) else { return };
        if priority == Priority::HIDDEN || ranks.values().any(|&rank| rank > Some(priority)) {
            return;
        }
        // The first paused turn of a round marks its position. Others are kept only while they
        // count.
        let mut rounds_seen = Vec::new();
        self.paused.retain(|turn| {
            let is_first = !rounds_seen.contains(&turn.priority);
            rounds_seen.push(turn.priority);
            let is_superseded = turn.page == page && turn.priority == priority;
            is_first || (state.page(turn.page).is_some() && !is_superseded)
        });
        let is_alone = ranks.values().filter(|&&rank| rank == Some(priority)).count() == 1;
        let used =
            if is_alone { Duration::ZERO } else { now.saturating_duration_since(counted_from) };
        let shown_for = now.saturating_duration_since(began);
        self.paused.push(PausedTurn {
            page,
            position: self.current.position.clone(),
            priority,
            shown_for,
            used,
        });
    }

    fn resume(&mut self, state: &State, turn: &PausedTurn, now: Instant) {
        self.begin(state, turn.page, now);
        self.current.began = now - turn.shown_for;
        self.current.counted_from = now - turn.used;
    }

    fn begin(&mut self, state: &State, id: PageId, now: Instant) {
        let Some(page) = state.page(id) else { return };
        self.turn_count += 1;
        if id != self.current.page {
            self.page_changes += 1;
        }
        self.current = Turn {
            page: id,
            position: page.position(),
            began: now,
            counted_from: now,
            was_requested: false,
        };
        self.history.retain(|&shown| shown != id);
        self.history.push(id);
    }
}

fn rank_in(ranks: &Ranks, page: PageId) -> Option<Priority> {
    ranks.get(&page).copied().flatten()
}

/// The pages that take turns, in their order.
fn round(state: &State) -> Vec<(PageId, &Page)> {
    let highest = state.pages().filter_map(|(_, page)| page.rank()).max();
    sorted(state, |page| page.rank() == highest && highest > Some(Priority::HIDDEN))
}

fn sorted(state: &State, is_wanted: impl Fn(&Page) -> bool) -> Vec<(PageId, &Page)> {
    let mut pages: Vec<_> = state.pages().filter(|(_, page)| is_wanted(page)).collect();
    pages.sort_by_cached_key(|(_, page)| page.position());
    pages
}

/// The first of these sorted pages that comes after a position, going round.
fn page_after(pages: &[(PageId, &Page)], position: &RoundPosition) -> Option<PageId> {
    let after = pages.iter().find(|(_, page)| page.position() > *position);
    after.or(pages.first()).map(|&(id, _)| id)
}

/// The last of these sorted pages that comes before a position, going round.
fn page_before(pages: &[(PageId, &Page)], position: &RoundPosition) -> Option<PageId> {
    let before = pages.iter().rfind(|(_, page)| page.position() < *position);
    before.or(pages.last()).map(|&(id, _)| id)
}
