//! Keeps writes in the order in which they were made, whichever of them shows first.
//!
//! A write is *staged* when it arrives, and *committed* when its writer has finished its message.
//! Only committed writes are in the display's [`State`], so nothing shows half written. A quick
//! writer can therefore overtake a slow one, and the journal must restore their order afterwards.
//!
//! In this example, writer A is `{ echo boot; sleep 0.5; } > text`, and writer B is
//! `echo ready > line2`, which runs while A sleeps. A star marks a committed entry.
//!
//! | Step | Entries | `base` | The state's rows |
//! |---|---|---|---|
//! | At first | | none | `old`, `old` |
//! | A writes | A | none | `old`, `old` |
//! | B writes | A, B | none | `old`, `old` |
//! | B closes | A, B\* | `old`, `old` | `old`, `ready` |
//! | A closes | A\*, B\* | `old`, `old` | `boot`, `ready` |
//! | Then, at once | | none | `boot`, `ready` |
//!
//! B overtakes A, so the journal copies the state into `base` before it applies B. Applying A on
//! top of that would clear B's row, although B wrote later. So the journal goes back to `base` and
//! applies A and B again, in that order. Nothing is left to overtake, and it forgets them both.
//!
//! Each [`Scope`] has a journal of its own, so a flood on one page cannot disturb another.

use std::collections::VecDeque;
use std::time::Instant;

use super::change::{Change, Scope};
use super::state::State;
use crate::screen::text::edit::TextMode;

/// Past this many entries, the oldest staged write is committed early.
const MAX_ENTRIES: usize = 512;
/// Past this many bytes of text and patches, the oldest staged write is committed early.
const MAX_BYTES: usize = 256 << 10;

/// Identifies a file that is open for writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriterId {
    /// The number of the file's handle, which no other open file has.
    pub handle: u64,
    /// What the file's writes change.
    pub scope: Scope,
}

/// The writes to one scope that are staged, and the committed ones that have overtaken them.
pub(super) struct Journal {
    scope: Scope,
    /// The writes in the order in which they were made, from the oldest staged one on.
    entries: VecDeque<JournalEntry>,
    /// The state without any of `entries`. It is kept only while one of them is committed.
    base: Option<State>,
}

/// One write in a [`Journal`].
struct JournalEntry {
    /// The file that was written, or `None` for a change such as a page's expiry.
    writer: Option<WriterId>,
    /// The change, or `None` to reserve the place of a picture that has not been decoded yet.
    change: Option<Change>,
    status: EntryStatus,
}

/// How far a write has come.
#[derive(Clone, Copy, PartialEq)]
enum EntryStatus {
    /// It is staged, and the writer's next write will replace or continue it, as with half a line.
    Partial,
    /// It is staged, and will keep its place.
    Complete,
    /// It has been in the state since this time.
    Committed(Instant),
}

impl JournalEntry {
    fn is_committed(&self) -> bool {
        matches!(self.status, EntryStatus::Committed(_))
    }

    fn is_from(&self, writer: WriterId, status: EntryStatus) -> bool {
        self.writer == Some(writer) && self.status == status
    }

    fn is_staged_by(&self, writer: WriterId) -> bool {
        self.writer == Some(writer) && !self.is_committed()
    }

    /// Whether it comes from `> text`, as opposed to `>> text` or any other file.
    fn replaces_text(&self) -> bool {
        let edit = self.change.as_ref().and_then(Change::text_edit);
        edit.is_some_and(|edit| edit.writer.mode == TextMode::Replace)
    }

    fn apply_if_committed(&self, state: &mut State) {
        if let (Some(change), EntryStatus::Committed(time)) = (&self.change, self.status) {
            state.apply(change, time);
        }
    }
}

impl Journal {
    pub fn new(scope: Scope) -> Self {
        Self { scope, entries: VecDeque::new(), base: None }
    }

    /// Stages what one write has come to: a `complete` change, followed by a `partial` one.
    ///
    /// The writer's earlier partial change gives way to them. If it is half a line of `text`, it is
    /// put in front of them instead, so that the line counts from its last part.
    pub fn stage(&mut self, writer: WriterId, complete: Option<Change>, partial: Option<Change>) {
        let mut half_line = self.take_partial(writer).filter(|change| change.text_edit().is_some());
        for (change, status) in [(complete, EntryStatus::Complete), (partial, EntryStatus::Partial)]
        {
            let Some(mut change) = change else { continue };
            if let Some(mut start) = half_line.take() {
                change = start.merge(change).unwrap_or(start);
            }
            self.push(writer, change, status);
        }
        if let Some(half_line) = half_line {
            self.push(writer, half_line, EntryStatus::Partial);
        }
    }

    /// Reserves a place after every write so far, for a picture that is still to be decoded.
    pub fn reserve(&mut self, writer: WriterId) {
        self.take_partial(writer);
        let status = EntryStatus::Partial;
        self.entries.push_back(JournalEntry { writer: Some(writer), change: None, status });
    }

    /// Stages a decoded picture in the place that was reserved for it, or frees that place.
    ///
    /// Returns false if the place has been given up. The picture is then dropped, since it would
    /// cover the writes that came after it.
    pub fn fill_reserved(&mut self, writer: WriterId, picture: Option<Change>) -> bool {
        let is_reserved = |entry: &JournalEntry| {
            entry.is_from(writer, EntryStatus::Complete) && entry.change.is_none()
        };
        let Some(index) = self.entries.iter().position(is_reserved) else { return false };
        if picture.is_some() {
            self.entries[index].change = picture;
        } else {
            self.entries.remove(index);
            self.trim_committed();
        }
        true
    }

    /// Removes the writer's partial change, and returns it.
    pub fn take_partial(&mut self, writer: WriterId) -> Option<Change> {
        let entry = self.entries.remove(self.find_partial(writer)?)?;
        self.trim_committed();
        entry.change
    }

    /// Makes the writer's partial change complete, so that it keeps its place.
    pub fn complete_partial(&mut self, writer: WriterId) {
        if let Some(index) = self.find_partial(writer) {
            self.entries[index].status = EntryStatus::Complete;
        }
    }

    /// Commits the writer's complete changes. Returns whether there were any.
    pub fn commit(&mut self, writer: WriterId, state: &mut State, now: Instant) -> bool {
        let is_ready = |entry: &JournalEntry| {
            entry.is_from(writer, EntryStatus::Complete) && entry.change.is_some()
        };
        self.commit_where(is_ready, state, now)
    }

    /// Commits a change that has no writer, after every write so far.
    pub fn apply(&mut self, change: Change, state: &mut State, now: Instant) {
        let status = EntryStatus::Complete;
        self.entries.push_back(JournalEntry { writer: None, change: Some(change), status });
        self.commit_where(|entry| entry.writer.is_none() && !entry.is_committed(), state, now);
    }

    /// If the journal is over its limits, returns the writer that must be committed to shorten it.
    pub fn overdue_writer(&mut self) -> Option<WriterId> {
        while self.is_over_its_limits() {
            let oldest = self.entries.front()?;
            if oldest.change.is_some() {
                return oldest.writer;
            }
            // A picture cannot be committed before it is decoded, so it loses its place.
            self.entries.pop_front();
            self.trim_committed();
        }
        None
    }

    fn is_over_its_limits(&self) -> bool {
        let changes = self.entries.iter().filter_map(|entry| entry.change.as_ref());
        let bytes: usize = changes.map(Change::size_bytes).sum();
        self.entries.len() > MAX_ENTRIES || bytes > MAX_BYTES
    }

    fn find_partial(&self, writer: WriterId) -> Option<usize> {
        self.entries.iter().rposition(|entry| entry.is_from(writer, EntryStatus::Partial))
    }

    /// Adds a staged entry at the end, merged with the last one where that is possible.
    fn push(&mut self, writer: WriterId, change: Change, status: EntryStatus) {
        let mut entry = JournalEntry { writer: Some(writer), change: Some(change), status };
        if entry.replaces_text() {
            self.group_writer_entries(writer);
        }
        if let Some(last) = self.entries.back_mut() {
            let may_merge = status == EntryStatus::Complete && last.is_from(writer, status);
            if let (true, Some(earlier)) = (may_merge, &mut last.change) {
                entry.change = entry.change.and_then(|change| earlier.merge(change));
            }
        }
        if entry.change.is_some() {
            self.entries.push_back(entry);
        }
    }

    /// Moves the writer's staged entries to the end, if another has replaced `text` among them.
    ///
    /// Two screens that are written at the same time then do not mix: the one that was written to
    /// last shows whole.
    fn group_writer_entries(&mut self, writer: WriterId) {
        let mut since_first = self.entries.iter().skip_while(|entry| !entry.is_staged_by(writer));
        if since_first.any(|entry| entry.writer != Some(writer) && entry.replaces_text()) {
            self.entries.make_contiguous().sort_by_key(|entry| entry.is_staged_by(writer));
            self.trim_committed();
        }
    }

    /// Commits the chosen entries. Returns whether there were any.
    fn commit_where(
        &mut self,
        is_chosen: impl Fn(&JournalEntry) -> bool,
        state: &mut State,
        now: Instant,
    ) -> bool {
        let chosen: Vec<usize> =
            (0..self.entries.len()).filter(|&index| is_chosen(&self.entries[index])).collect();
        let (Some(&first), Some(&last)) = (chosen.first(), chosen.last()) else { return false };

        let overtakes_another = last >= chosen.len();
        let was_overtaken = self.entries.range(first..).any(JournalEntry::is_committed);
        if overtakes_another && self.base.is_none() {
            self.base = Some(state.clone());
        }
        for &index in &chosen {
            self.entries[index].status = EntryStatus::Committed(now);
        }
        match &self.base {
            Some(base) if was_overtaken => {
                state.roll_back(self.scope, base, now);
                for entry in &self.entries {
                    entry.apply_if_committed(state);
                }
            }
            _ => {
                for &index in &chosen {
                    self.entries[index].apply_if_committed(state);
                }
            }
        }
        self.remove_entry_overwritten_by(last);
        self.trim_committed();
        true
    }

    /// Removes the committed entry, if any, that the entry at `index` has overwritten.
    ///
    /// A clock on one row would otherwise fill the journal while another row's writer is slow.
    fn remove_entry_overwritten_by(&mut self, index: usize) {
        let Some(change) = &self.entries[index].change else { return };
        for (earlier_index, entry) in self.entries.range(..index).enumerate().rev() {
            let Some(earlier) = &entry.change else { continue };
            // Where text lands depends on everything that came before it.
            if earlier.text_edit().is_some() {
                return;
            }
            if entry.is_committed() && change.overwrites(earlier) {
                self.entries.remove(earlier_index);
                return;
            }
        }
    }

    /// Forgets the committed entries at the front, which no staged entry can precede any more.
    fn trim_committed(&mut self) {
        let count = self.entries.iter().take_while(|entry| entry.is_committed()).count();
        if !self.entries.range(count..).any(JournalEntry::is_committed) {
            self.base = None;
        }
        for entry in self.entries.drain(..count) {
            if let Some(base) = &mut self.base {
                entry.apply_if_committed(base);
            }
        }
    }
}
