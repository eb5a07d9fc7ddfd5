//! Keeps writes in the order in which they were made, whichever is shown first.
//!
//! A write is hidden until its writer has finished the message. A later one may be shown meanwhile.
//! It is then kept, and is made again on top of the earlier one once that is shown too.

use std::collections::VecDeque;
use std::time::Instant;

use super::change::{Change, Edit};
use super::page::PageId;
use super::state::State;

/// Past either limit, the oldest write can be hidden no longer.
const MAX_ENTRIES: usize = 512;
const MAX_WEIGHT: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriterId(pub u64);

pub struct Journal {
    /// With every write that is shown.
    state: State,
    /// From the oldest hidden write on.
    entries: VecDeque<Entry>,
    /// The state without any of `entries`. It is needed only while one of them is shown.
    base: Option<State>,
}

struct Entry {
    /// None for a change that is not a write to a file.
    writer: Option<WriterId>,
    /// None keeps the place of a picture that has not been decoded yet.
    change: Option<Change>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Half a line, which is made anew by the write that goes on with it.
    Unfinished,
    Finished,
    Shown(Instant),
}

impl Entry {
    fn is_shown(&self) -> bool {
        matches!(self.stage, Stage::Shown(_))
    }

    fn is_hidden_by(&self, writer: WriterId) -> bool {
        self.writer == Some(writer) && !self.is_shown()
    }

    fn apply_to(&self, state: &mut State) {
        if let (Some(change), Stage::Shown(time)) = (&self.change, self.stage) {
            state.apply(change, time);
        }
    }

    /// The page whose text it replaces, if any.
    fn replaced_text(&self) -> Option<PageId> {
        match self.change.as_ref()?.edit()? {
            (page, Edit::Text(author, _)) if !author.appends => Some(page),
            _ => None,
        }
    }
}

impl Journal {
    pub(super) fn new(state: State) -> Self {
        Self { state, entries: VecDeque::new(), base: None }
    }

    pub(super) fn state(&self) -> &State {
        &self.state
    }

    /// Adds a hidden write.
    pub fn push(&mut self, writer: WriterId, change: Option<Change>, stage: Stage) {
        let mut entry = Entry { writer: Some(writer), change, stage };
        if let Some(page) = entry.replaced_text() {
            self.keep_the_screen_whole(writer, page);
        }
        let last = self.entries.back_mut().filter(|last| last.writer == Some(writer));
        let last = last.filter(|last| last.stage == Stage::Finished && stage == Stage::Finished);
        if let (Some(Entry { change: Some(last), .. }), Some(_)) = (last, &entry.change) {
            entry.change = entry.change.and_then(|change| last.absorb(change));
            if entry.change.is_none() {
                return;
            }
        }
        self.entries.push_back(entry);
    }

    /// Takes out a writer's unfinished write.
    pub fn retract(&mut self, writer: WriterId) -> Option<Change> {
        let entry = self.entries.remove(self.unfinished(writer)?)?;
        self.forget_the_past();
        entry.change
    }

    /// Leaves a writer's unfinished write where it is, for good.
    pub fn finish(&mut self, writer: WriterId) {
        if let Some(index) = self.unfinished(writer) {
            self.entries[index].stage = Stage::Finished;
        }
    }

    /// Shows a writer's finished writes. Returns whether there were any.
    pub(super) fn show(&mut self, writer: WriterId, now: Instant) -> bool {
        let is_ready = |entry: &Entry| {
            entry.writer == Some(writer) && entry.stage == Stage::Finished && entry.change.is_some()
        };
        self.show_where(is_ready, now)
    }

    /// Shows a change that comes after every write so far.
    pub(super) fn apply(&mut self, change: Change, now: Instant) {
        self.entries.push_back(Entry {
            writer: None,
            change: Some(change),
            stage: Stage::Finished,
        });
        self.show_where(|entry| entry.writer.is_none() && !entry.is_shown(), now);
    }

    /// Puts a decoded picture, or nothing, in the place that was kept for it.
    pub fn fill(&mut self, writer: WriterId, picture: Option<Change>) {
        let is_kept = |entry: &Entry| {
            entry.writer == Some(writer) && entry.stage == Stage::Finished && entry.change.is_none()
        };
        let index = self.entries.iter().position(is_kept);
        if let Some(index) = index {
            self.entries.remove(index);
        }
        if picture.is_some() {
            let entry = Entry { writer: Some(writer), change: picture, stage: Stage::Finished };
            // A place that has been given up lay before all that is still here.
            self.entries.insert(index.unwrap_or(0), entry);
        }
        self.forget_the_past();
    }

    /// The writer whose writes must be shown now, so that no more need be kept.
    pub fn overdue(&mut self) -> Option<WriterId> {
        loop {
            let changes = self.entries.iter().filter_map(|entry| entry.change.as_ref());
            let weight: usize = changes.map(Change::weight).sum();
            if self.entries.len() <= MAX_ENTRIES && weight <= MAX_WEIGHT {
                return None;
            }
            if self.entries.front()?.change.is_some() {
                return self.entries.front()?.writer;
            }
            self.entries.pop_front();
            self.forget_the_past();
        }
    }

    fn unfinished(&self, writer: WriterId) -> Option<usize> {
        let is_it =
            |entry: &Entry| entry.writer == Some(writer) && entry.stage == Stage::Unfinished;
        self.entries.iter().rposition(is_it)
    }

    /// Two screens of `text` do not mix. The one that was written to last is the later, whole.
    fn keep_the_screen_whole(&mut self, writer: WriterId, page: PageId) {
        let mut since_its_start =
            self.entries.iter().skip_while(|entry| !entry.is_hidden_by(writer));
        if since_its_start
            .any(|entry| entry.writer != Some(writer) && entry.replaced_text() == Some(page))
        {
            self.entries.make_contiguous().sort_by_key(|entry| entry.is_hidden_by(writer));
            self.forget_the_past();
        }
    }

    fn show_where(&mut self, is_chosen: impl Fn(&Entry) -> bool, now: Instant) -> bool {
        let Some(first) = self.entries.iter().position(&is_chosen) else { return false };
        let overtakes = self.entries.iter().skip_while(|entry| is_chosen(entry)).any(&is_chosen);
        if overtakes && self.base.is_none() {
            self.base = Some(self.state.clone());
        }
        let is_late = self.entries.range(first..).any(Entry::is_shown);
        let mut last = first;
        for (index, entry) in
            self.entries.iter_mut().enumerate().filter(|(_, entry)| is_chosen(entry))
        {
            (entry.stage, last) = (Stage::Shown(now), index);
            if !is_late {
                entry.apply_to(&mut self.state);
            }
        }
        if let Some(base) = self.base.as_ref().filter(|_| is_late) {
            self.state = base.clone();
            self.entries.iter().for_each(|entry| entry.apply_to(&mut self.state));
        }
        self.drop_what_is_overwritten_by(last);
        self.forget_the_past();
        true
    }

    /// So that a clock on one row does not fill the journal while another row's writer is slow.
    fn drop_what_is_overwritten_by(&mut self, index: usize) {
        let Some(change) = &self.entries[index].change else { return };
        for (earlier, entry) in self.entries.range(..index).enumerate().rev() {
            match &entry.change {
                // Where text lands depends on all that came before it.
                Some(other) if matches!(other.edit(), Some((_, Edit::Text(..)))) => return,
                Some(other) if entry.is_shown() && change.overwrites(other) => {
                    self.entries.remove(earlier);
                    return;
                }
                _ => {}
            }
        }
    }

    /// Drops the writes that no hidden one lies before.
    fn forget_the_past(&mut self) {
        let past = self.entries.iter().take_while(|entry| entry.is_shown()).count();
        if !self.entries.range(past..).any(Entry::is_shown) {
            self.base = None;
        }
        for entry in self.entries.drain(..past) {
            if let Some(base) = &mut self.base {
                entry.apply_to(base);
            }
        }
    }
}
