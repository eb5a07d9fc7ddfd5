//! Carries out a writer's actions on the terminal.

mod open_line;
mod print;
mod scrolled_away;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::cells::{blank, shift_left};
use super::edit::TextMode;
use super::escape::{Action, Extent, ModeChange};
use super::terminal::{Position, Terminal, TerminalModes};

/// The usual tab stops, one bit for each column.
const EVERY_FOURTH_COLUMN: u64 = 0x1111_1111_1111_1111;
/// The tab stops that terminfo promises a full-screen program.
const EVERY_EIGHTH_COLUMN: u64 = 0x0101_0101_0101_0101;

/// One writer's access to a [`Terminal`], for the length of one edit.
pub struct TerminalWriter<'a> {
    terminal: &'a mut Terminal,
    mode: TextMode,
    /// The cells of each row that `lineN` or `barN` has taken. Text goes round such a pinned row,
    /// and the row does not scroll.
    pinned: Vec<Option<Vec<char>>>,
    /// Tells how many cells a character takes on this display.
    width_of: &'a dyn Fn(char) -> usize,
    /// Whether later actions of this edit are sure to scroll what is printed now off the screen.
    will_scroll_away: bool,
    /// Which rows have been written to, and so must be drawn again.
    pub dirty_rows: Vec<bool>,
    /// Whether the screen has been erased down to its bottom edge, which may be below the last row.
    pub has_erased_to_the_bottom: bool,
}

impl<'a> TerminalWriter<'a> {
    pub fn new(
        terminal: &'a mut Terminal,
        mode: TextMode,
        pinned: Vec<Option<Vec<char>>>,
        width_of: &'a dyn Fn(char) -> usize,
    ) -> Self {
        Self {
            dirty_rows: vec![false; terminal.rows.len()],
            terminal,
            mode,
            pinned,
            width_of,
            will_scroll_away: false,
            has_erased_to_the_bottom: false,
        }
    }

    fn apply(&mut self, action: &Action) {
        let may_precede_an_address = matches!(action, Action::SaveCursor | Action::Set(_));
        let needs_a_row = !may_precede_an_address && !matches!(action, Action::ToRow(_));
        if needs_a_row && self.pinned.iter().all(Option::is_some) {
            self.continue_below_every_row();
        }
        match action {
            Action::Print(text) => self.print_run(text),
            Action::Repeat(character, count) => self.print(*character, usize::from(*count)),
            Action::Tabs(1..) if self.terminal.held_spaces > 0 => {}
            Action::Backspace if self.terminal.held_spaces > 0 => self.terminal.held_spaces -= 1,
            control => {
                self.terminal.held_spaces = 0;
                self.apply_control(control);
            }
        }
    }

    /// Carries out an action that moves the cursor, scrolls, erases or sets a mode.
    fn apply_control(&mut self, action: &Action) {
        let Position { row, column } = self.terminal.cursor;
        let columns = self.terminal.columns;
        let rows = self.rows();
        let region = self.scroll_region();
        let moved =
            |from: usize, by: i32, end: usize| from.saturating_add_signed(by as isize).min(end - 1);
        let cursor = &mut self.terminal.cursor;
        match *action {
            Action::Print(_) | Action::Repeat(..) => {}
            Action::Newline => self.newline(),
            Action::Return => cursor.column = 0,
            Action::Backspace => cursor.column = column.saturating_sub(1),
            Action::Tabs(count) => self.tab(count),
            Action::ToRow(row) => {
                // An explicit address reaches any row, even one that a line or a bar has taken.
                cursor.row = usize::from(row).min(rows - 1);
                self.unpin(self.terminal.cursor.row);
            }
            Action::ToColumn(column) => cursor.column = usize::from(column).min(columns - 1),
            Action::Down(count) => cursor.row = moved(row, count, rows),
            Action::Right(count) => cursor.column = moved(column, count, columns),
            Action::Index if row + 1 >= region.end => self.scroll_up(region, 1),
            Action::Index => cursor.row += 1,
            Action::ReverseIndex if row == region.start => self.scroll_up(region, -1),
            Action::ReverseIndex => cursor.row = row.saturating_sub(1),
            Action::ScrollUp(count) => self.scroll_up(region, count),
            Action::DeleteRows(count) if region.contains(&row) => {
                cursor.column = 0;
                self.scroll_up(row..region.end, count);
            }
            Action::DeleteRows(_) => {}
            Action::DeleteCells(count) => {
                self.edit_row(|cells| shift_left(&mut cells[column..], count));
            }
            Action::EraseCells(count) => {
                self.erase(column..columns.min(column + usize::from(count)));
            }
            Action::EraseRow(extent) => self.erase(extent.range(column, columns)),
            Action::EraseScreen(extent) => self.erase_screen(extent),
            Action::SaveCursor => self.terminal.saved_cursor = *cursor,
            Action::RestoreCursor => self.terminal.cursor = self.terminal.saved_cursor,
            Action::Set(change) => self.set_mode(change),
        }
    }

    fn rows(&self) -> usize {
        self.terminal.rows.len()
    }

    fn scroll_region(&self) -> Range<usize> {
        self.terminal.modes.scroll_region.clone().unwrap_or(0..self.rows())
    }

    fn is_pinned(&self, row: usize) -> bool {
        self.pinned.get(row).is_some_and(Option::is_some)
    }

    /// Turns a pinned row into ordinary text, which can be overwritten and scrolls.
    fn unpin(&mut self, row: usize) {
        if let Some(cells) = self.pinned[row].take() {
            self.terminal.set_row(row, &cells);
            self.dirty_rows[row] = true;
        }
    }

    /// Unpins every row and moves below them, since no row is left for the text.
    fn continue_below_every_row(&mut self) {
        for row in 0..self.rows() {
            self.unpin(row);
        }
        self.terminal.set_cursor(Position { row: self.rows(), column: 0 });
    }

    /// Moves to the start of the next row.
    ///
    /// Past the bottom nothing scrolls yet, so that N lines fill N rows. With `>`, the same goes
    /// for blank lines until text follows them.
    fn newline(&mut self) {
        let Position { row, column } = self.terminal.cursor;
        if self.terminal.modes.scroll_region.is_some() {
            self.apply_control(&Action::Index);
        } else {
            let has_text = column > 0 && row < self.rows();
            if self.mode == TextMode::Append && !has_text {
                self.scroll_into_view();
            }
            self.terminal.cursor.row = (self.terminal.cursor.row + 1).min(2 * self.rows());
        }
        self.terminal.cursor.column = 0;
    }

    /// Brings the cursor to a row that may be written, by passing pinned rows and by scrolling.
    fn scroll_into_view(&mut self) {
        while self.is_pinned(self.terminal.cursor.row) {
            self.terminal.cursor = Position { row: self.terminal.cursor.row + 1, column: 0 };
        }
        if let Some(below) = self.terminal.cursor.row.checked_sub(self.rows()) {
            self.scroll_up(0..self.rows(), below as i32 + 1);
            let last_free = (0..self.rows()).rfind(|&row| !self.is_pinned(row));
            self.terminal.cursor.row = last_free.unwrap_or_default();
        }
    }

    /// Moves the text of these rows up, or down if `count` is negative. Pinned rows stay.
    fn scroll_up(&mut self, rows: Range<usize>, count: i32) {
        let distance = count.unsigned_abs() as usize;
        if count > 0 {
            self.move_rows(rows, distance);
        } else {
            self.move_rows(rows.rev(), distance);
        }
    }

    /// Moves the text of the unpinned rows towards the first of `rows`, and blanks those left over.
    fn move_rows(&mut self, rows: impl Iterator<Item = usize> + Clone, distance: usize) {
        let free_rows = rows.filter(|&row| self.pinned[row].is_none());
        let mut sources = free_rows.clone().skip(distance);
        for row in free_rows {
            match sources.next() {
                Some(source) => self.terminal.rows.swap(row, source),
                None => self.terminal.rows[row].clear(),
            }
            self.dirty_rows[row] = true;
        }
    }

    /// Moves on by `count` tab stops, or back if it is negative.
    fn tab(&mut self, count: i32) {
        let stops = self.tab_stops();
        let is_stop = |column: &usize| stops >> (column % 64) & 1 == 1;
        let columns = self.terminal.columns;
        let column = self.terminal.cursor.column;
        let skipped = count.unsigned_abs() as usize - 1;
        self.terminal.cursor.column = if count > 0 {
            (column + 1..columns).filter(is_stop).nth(skipped).unwrap_or(columns)
        } else {
            (0..column).rev().filter(is_stop).nth(skipped).unwrap_or(0)
        };
    }

    fn tab_stops(&self) -> u64 {
        let modes = &self.terminal.modes;
        let is_curses = modes.scroll_region.is_some();
        modes.tab_stops.unwrap_or(if is_curses { EVERY_EIGHTH_COLUMN } else { EVERY_FOURTH_COLUMN })
    }

    fn set_mode(&mut self, change: ModeChange) {
        let stops = self.tab_stops();
        let this_column = 1 << (self.terminal.cursor.column % 64);
        let rows = self.rows();
        let modes = &mut self.terminal.modes;
        match change {
            ModeChange::Defaults => *modes = TerminalModes::default(),
            ModeChange::Insert(is_on) => modes.inserts = is_on,
            ModeChange::Wrap(is_on) => modes.stops_at_the_edge = !is_on,
            ModeChange::SetTabStop => modes.tab_stops = Some(stops | this_column),
            ModeChange::ClearTabStop => modes.tab_stops = Some(stops & !this_column),
            ModeChange::ClearAllTabStops => modes.tab_stops = Some(0),
            ModeChange::ScrollRegion { start, end } => {
                let region = usize::from(start)..usize::from(end).min(rows);
                modes.scroll_region = if region.is_empty() { None } else { Some(region) };
                self.terminal.cursor = Position::default();
            }
        }
    }

    /// Edits the cursor's row, unless that is pinned or past the bottom.
    fn edit_row(&mut self, edit: impl FnOnce(&mut [char])) {
        let row = self.terminal.cursor.row;
        if row < self.rows() && !self.is_pinned(row) {
            edit(&mut self.terminal.rows[row].cells);
            self.terminal.rows[row].open_line = None;
            self.dirty_rows[row] = true;
        }
    }

    fn erase(&mut self, columns: Range<usize>) {
        self.edit_row(|cells| blank(cells, columns));
    }

    /// Erases part or all of the screen. Pinned rows are erased too, so `clear >> text` clears.
    fn erase_screen(&mut self, extent: Extent) {
        let cursor = self.terminal.cursor;
        let columns = self.terminal.columns;
        self.has_erased_to_the_bottom |= extent != Extent::ToCursor;
        for row in extent.range(cursor.row, self.rows()) {
            self.unpin(row);
            if row == cursor.row {
                self.erase(extent.range(cursor.column, columns));
            } else {
                self.terminal.rows[row].clear();
                self.dirty_rows[row] = true;
            }
        }
    }
}
