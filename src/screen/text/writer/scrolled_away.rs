//! Skips the text of an edit that its later text would scroll off the screen.
//!
//! A flood of text then costs one screenful for each commit, however fast it comes.

use super::TerminalWriter;
use crate::screen::text::character::takes_a_cell;
use crate::screen::text::escape::Action;

impl TerminalWriter<'_> {
    /// Carries out an edit's actions, except those that would leave no trace.
    pub fn apply_all(&mut self, actions: &[Action]) {
        // Each part is plain text, followed by at most one action of another kind.
        for part in actions.split_inclusive(|action| !is_plain(action)) {
            let first_visible = self.first_visible(part);
            // All that counts of the earlier actions is the column at which they leave the cursor.
            let last_newline = part[..=first_visible].iter().rposition(|it| *it == Action::Newline);
            for (index, action) in part.iter().enumerate().skip(last_newline.unwrap_or(0)) {
                self.will_scroll_away = index < first_visible;
                self.apply(action);
            }
        }
    }

    /// The index of an action whose predecessors all scroll away, or 0 if there is none.
    ///
    /// One screenful of text brings the cursor to the bottom from wherever it was, and a second
    /// scrolls all that came before off the top.
    fn first_visible(&self, actions: &[Action]) -> usize {
        let modes = &self.terminal.modes;
        if modes.scroll_region.is_some() || modes.stops_at_the_edge {
            return 0;
        }
        // Passing a pinned row resets the column, so where a long line ends depends on its first
        // row.
        let has_pinned_rows = self.pinned.iter().any(Option::is_some);
        let mut rows_begun = 0;
        let mut has_text = false;
        for (index, action) in actions.iter().enumerate().rev() {
            match action {
                Action::Newline if has_text => {
                    rows_begun += 1;
                    has_text = false;
                }
                Action::Print(text) => {
                    has_text |= text.contains(|next| next != ' ' && takes_a_cell(next));
                }
                Action::Repeat(character, count) if *character != ' ' && !has_pinned_rows => {
                    rows_begun += usize::from(count.saturating_sub(1)) / self.terminal.columns;
                    has_text = true;
                }
                _ => {}
            }
            if rows_begun > 2 * self.rows() {
                return index;
            }
        }
        0
    }
}

/// Whether an action sets no mode, and touches no row but the cursor's or the next.
fn is_plain(action: &Action) -> bool {
    matches!(
        action,
        Action::Print(_)
            | Action::Repeat(..)
            | Action::Newline
            | Action::Return
            | Action::Backspace
            | Action::Tabs(_)
            | Action::EraseRow(_)
    )
}
