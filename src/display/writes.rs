//! How writes reach a display's state: they are staged, and later committed.
//!
//! The journal's documentation explains the two steps with an example. A write to a page that has
//! been removed is ignored.

use std::time::Instant;

use super::change::{Change, Scope};
use super::journal::Journal;
use super::{Display, WriterId};

impl Display {
    /// Stages what one write has come to: a `complete` change, followed by a `partial` one.
    ///
    /// The writer's next write replaces a partial value, and continues a partial line of text.
    pub fn stage(&mut self, writer: WriterId, complete: Option<Change>, partial: Option<Change>) {
        if let Some(journal) = self.journal(writer) {
            journal.stage(writer, complete, partial);
        }
    }

    /// Makes the writer's partial change complete, so that the next commit includes it.
    pub fn complete_partial(&mut self, writer: WriterId) {
        if let Some(journal) = self.journal(writer) {
            journal.complete_partial(writer);
        }
    }

    pub fn discard_partial(&mut self, writer: WriterId) {
        if let Some(journal) = self.journal(writer) {
            journal.take_partial(writer);
        }
    }

    /// Reserves a place after every write so far, for a picture that is still to be decoded.
    ///
    /// The place counts as a partial change: it moves with each write until it is completed.
    pub fn reserve_for_picture(&mut self, writer: WriterId) {
        if let Some(journal) = self.journal(writer) {
            journal.reserve(writer);
        }
    }

    /// Stages a decoded picture in the place that was reserved for it, or frees that place.
    ///
    /// Returns false if so much has been written to the page since that the place was given up.
    pub fn stage_picture(&mut self, writer: WriterId, picture: Option<Change>) -> bool {
        self.journal(writer).is_none_or(|journal| journal.fill_reserved(writer, picture))
    }

    /// Commits the writer's complete changes. Returns whether there were any.
    pub fn commit(&mut self, writer: WriterId, now: Instant) -> bool {
        let Some(journal) = self.journals.get_mut(&writer.scope) else { return false };
        let has_changed = journal.commit(writer, &mut self.state, now);
        if has_changed {
            self.after_change(now);
        }
        has_changed
    }

    /// Makes a change at once, as if it came after every write so far.
    pub fn apply(&mut self, change: Change, now: Instant) {
        if let Some(journal) = self.journals.get_mut(&change.scope()) {
            journal.apply(change, &mut self.state, now);
            self.after_change(now);
        }
    }

    /// Returns a writer that must be committed now, because too much is staged behind its write.
    pub fn overdue_writer(&mut self, scope: Scope) -> Option<WriterId> {
        self.journals.get_mut(&scope)?.overdue_writer()
    }

    fn journal(&mut self, writer: WriterId) -> Option<&mut Journal> {
        self.journals.get_mut(&writer.scope)
    }
}
