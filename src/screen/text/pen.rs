//! Carries out a writer's actions on the terminal.

use std::ops::Range;

use super::escape::{Action, Extent, Mode};
use super::terminal::{Modes, Position, Terminal};
use super::{CONTINUATION, accented};

const EVERY_FOURTH: u64 = 0x1111_1111_1111_1111;
/// What terminfo tells a full-screen program.
const EVERY_EIGHTH: u64 = 0x0101_0101_0101_0101;

pub enum Manner {
    /// Blank lines past the bottom scroll nothing until text follows them.
    Replacing,
    /// The text goes round the rows that are marked here, and they do not scroll. One is not.
    Appending { pinned: Vec<bool> },
}

pub struct Pen<'a> {
    terminal: &'a mut Terminal,
    manner: Manner,
    width_of: &'a dyn Fn(char) -> usize,
    /// The rows that have been written to.
    pub touched: Vec<bool>,
}

impl<'a> Pen<'a> {
    pub fn new(
        terminal: &'a mut Terminal,
        manner: Manner,
        width_of: &'a dyn Fn(char) -> usize,
    ) -> Self {
        Self { touched: vec![false; terminal.rows.len()], terminal, manner, width_of }
    }

    pub fn apply(&mut self, action: Action) {
        let Position { row, column } = self.terminal.cursor;
        let (columns, rows, region) = (self.terminal.columns, self.rows(), self.region());
        let moved =
            |from: usize, by: i32, end: usize| from.saturating_add_signed(by as isize).min(end - 1);
        let cursor = &mut self.terminal.cursor;
        match action {
            Action::Print(character) => self.print(character),
            Action::Repeat(character, times) => {
                // Whole rows of it beyond two screens would only scroll away.
                let (times, plenty) = (usize::from(times), 2 * columns * rows);
                let times = if times > plenty { plenty + times % columns } else { times };
                (0..times).for_each(|_| self.print(character));
            }
            Action::Accent(mark) => self.accent(mark),
            Action::Newline => self.newline(),
            Action::Return => cursor.column = 0,
            Action::Backspace => cursor.column = column.saturating_sub(1),
            Action::Tabs(count) => self.tab(count),
            Action::ToRow(row) => cursor.row = usize::from(row).min(rows - 1),
            Action::ToColumn(column) => cursor.column = usize::from(column).min(columns - 1),
            Action::Down(by) => cursor.row = moved(row, by, rows),
            Action::Right(by) => cursor.column = moved(column, by, columns),
            Action::Index if row + 1 >= region.end => self.scroll(region, 1),
            Action::Index => cursor.row += 1,
            Action::ReverseIndex if row == region.start => self.scroll(region, -1),
            Action::ReverseIndex => cursor.row = row.saturating_sub(1),
            Action::Scroll(up) => self.scroll(region, up),
            Action::DeleteRows(count) if region.contains(&row) => {
                cursor.column = 0;
                self.scroll(row..region.end, count);
            }
            Action::DeleteRows(_) => {}
            Action::DeleteCells(count) => self.edit_row(|cells| shift(&mut cells[column..], count)),
            Action::EraseCells(count) => {
                self.erase(column..columns.min(column + usize::from(count)))
            }
            Action::EraseRow(extent) => self.erase(span(extent, column, columns)),
            Action::EraseScreen(extent) => self.erase_screen(extent),
            Action::SaveCursor => self.terminal.saved_cursor = *cursor,
            Action::RestoreCursor => self.terminal.cursor = self.terminal.saved_cursor,
            Action::Set(mode) => self.set(mode),
        }
    }

    fn rows(&self) -> usize {
        self.terminal.rows.len()
    }

    fn region(&self) -> Range<usize> {
        self.terminal.modes.region.clone().unwrap_or(0..self.rows())
    }

    fn is_pinned(&self, row: usize) -> bool {
        matches!(&self.manner, Manner::Appending { pinned } if pinned.get(row) == Some(&true))
    }

    fn print(&mut self, character: char) {
        let columns = self.terminal.columns;
        let width = (self.width_of)(character).min(columns);
        if self.terminal.cursor.column + width > columns {
            match character {
                ' ' => return,
                _ if self.terminal.modes.stops_at_the_edge => {
                    self.terminal.cursor.column = columns - width
                }
                _ => self.newline(),
            }
        }
        // A space is no reason to scroll.
        if character != ' ' || self.terminal.cursor.row < self.rows() {
            self.land();
            let (column, inserts) = (self.terminal.cursor.column, self.terminal.modes.inserts);
            self.edit_row(|cells| {
                if inserts {
                    shift(&mut cells[column..], -(width as i32));
                }
                blank(cells, column..column + width);
                cells[column] = character;
                cells[column + 1..column + width].fill(CONTINUATION);
            });
        }
        self.terminal.cursor.column += width;
    }

    /// The accent may change how many cells its character takes, so that is printed anew.
    fn accent(&mut self, mark: char) {
        let Position { row, column } = self.terminal.cursor;
        let Some(cells) = self.terminal.rows.get(row).filter(|_| !self.is_pinned(row)) else {
            return;
        };
        let Some(start) = cells[..column].iter().rposition(|&cell| cell != CONTINUATION) else {
            return;
        };
        let composed = accented(cells[start], mark);
        if composed != cells[start] {
            self.terminal.cursor.column = start;
            if self.terminal.modes.inserts {
                self.apply(Action::DeleteCells((column - start) as i32));
            } else {
                self.erase(start..column);
            }
            self.print(composed);
        }
    }

    fn newline(&mut self) {
        let Position { row, column } = self.terminal.cursor;
        if self.terminal.modes.region.is_some() {
            self.apply(Action::Index);
        } else {
            let is_on_its_row = column > 0 && row < self.rows();
            if matches!(self.manner, Manner::Appending { .. }) && !is_on_its_row {
                self.land();
            }
            self.terminal.cursor.row = (self.terminal.cursor.row + 1).min(2 * self.rows());
        }
        self.terminal.cursor.column = 0;
    }

    /// Brings the cursor to a row that may be written, by going down and by scrolling.
    fn land(&mut self) {
        while self.is_pinned(self.terminal.cursor.row) {
            self.terminal.cursor = Position { row: self.terminal.cursor.row + 1, column: 0 };
        }
        if let Some(below) = self.terminal.cursor.row.checked_sub(self.rows()) {
            self.scroll(0..self.rows(), below as i32 + 1);
            let last = (0..self.rows()).rfind(|&row| !self.is_pinned(row));
            self.terminal.cursor.row = last.unwrap_or_default();
        }
    }

    /// Moves these rows' text up, or down if `up` is negative.
    fn scroll(&mut self, rows: Range<usize>, up: i32) {
        let mut free: Vec<usize> = rows.filter(|&row| !self.is_pinned(row)).collect();
        if up < 0 {
            free.reverse();
        }
        for (index, &row) in free.iter().enumerate() {
            match free.get(index + up.unsigned_abs() as usize) {
                Some(&source) => self.terminal.rows.swap(row, source),
                None => self.terminal.rows[row].fill(' '),
            }
            self.touched[row] = true;
        }
    }

    fn tab(&mut self, count: i32) {
        let (stops, columns) = (self.tab_stops(), self.terminal.columns);
        let is_stop = |column: &usize| stops >> (column % 64) & 1 == 1;
        let (column, further) =
            (&mut self.terminal.cursor.column, count.unsigned_abs() as usize - 1);
        *column = match count {
            1.. => (*column + 1..columns).filter(is_stop).nth(further).unwrap_or(columns),
            _ => (0..*column).rev().filter(is_stop).nth(further).unwrap_or(0),
        };
    }

    fn tab_stops(&self) -> u64 {
        let Modes { region, tab_stops, .. } = &self.terminal.modes;
        tab_stops.unwrap_or(if region.is_some() { EVERY_EIGHTH } else { EVERY_FOURTH })
    }

    fn set(&mut self, mode: Mode) {
        let (stops, here) = (self.tab_stops(), 1 << (self.terminal.cursor.column % 64));
        let (rows, modes) = (self.rows(), &mut self.terminal.modes);
        match mode {
            Mode::Defaults => *modes = Modes::default(),
            Mode::Insert(on) => modes.inserts = on,
            Mode::Wrap(on) => modes.stops_at_the_edge = !on,
            Mode::TabStopHere(true) => modes.tab_stops = Some(stops | here),
            Mode::TabStopHere(false) => modes.tab_stops = Some(stops & !here),
            Mode::NoTabStops => modes.tab_stops = Some(0),
            Mode::Region { start, end } => {
                let region = usize::from(start)..usize::from(end).min(rows);
                modes.region = Some(region).filter(|region| !region.is_empty());
                self.terminal.cursor = Position::default();
            }
        }
    }

    /// Below the bottom, and in a pinned row, there is nothing of this writer's to edit.
    fn edit_row(&mut self, edit: impl FnOnce(&mut [char])) {
        let row = self.terminal.cursor.row;
        if row < self.rows() && !self.is_pinned(row) {
            edit(&mut self.terminal.rows[row]);
            self.touched[row] = true;
        }
    }

    fn erase(&mut self, columns: Range<usize>) {
        self.edit_row(|cells| blank(cells, columns));
    }

    /// Pinned rows too, so that `clear >> text` clears.
    fn erase_screen(&mut self, extent: Extent) {
        let Position { row, column } = self.terminal.cursor;
        let columns = self.terminal.columns;
        for erased in span(extent, row, self.rows()) {
            if let Manner::Appending { pinned } = &mut self.manner {
                pinned[erased] = false;
            }
            let part = if erased == row { span(extent, column, columns) } else { 0..columns };
            blank(&mut self.terminal.rows[erased], part);
            self.touched[erased] = true;
        }
    }
}

/// Of a row or a column that is this long. The cursor may be past its end.
fn span(extent: Extent, cursor: usize, length: usize) -> Range<usize> {
    match extent {
        Extent::FromCursor => cursor.min(length)..length,
        Extent::ToCursor => 0..length.min(cursor + 1),
        Extent::All => 0..length,
    }
}

/// These columns, and the rest of any character that is partly in them.
fn blank(cells: &mut [char], Range { mut start, mut end }: Range<usize>) {
    while start > 0 && cells.get(start) == Some(&CONTINUATION) {
        start -= 1;
    }
    while cells.get(end) == Some(&CONTINUATION) {
        end += 1;
    }
    cells[start..end].fill(' ');
}

/// Moves cells to the left, or to the right if `left` is negative, with blanks behind them.
fn shift(cells: &mut [char], left: i32) {
    let count = cells.len().min(left.unsigned_abs() as usize);
    if left > 0 {
        cells[..count].fill(' ');
        cells.rotate_left(count);
    } else {
        cells.rotate_right(count);
        cells[..count].fill(' ');
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::screen::text::escape::EscapeParser;

    /// Eight columns after this input, the rows joined by `|`. `東` takes two cells.
    fn on(rows: usize, manner: Manner, input: &str) -> String {
        let mut terminal = Terminal::new(8, rows);
        let width_of = |character| if "東バ".contains(character) { 2 } else { 1 };
        let mut pen = Pen::new(&mut terminal, manner, &width_of);
        EscapeParser::new(None).parse(input.as_bytes(), |action| pen.apply(action));
        let row =
            |cells: &Vec<char>| String::from_iter(cells).trim_end().replace(CONTINUATION, "_");
        terminal.rows.iter().map(row).collect::<Vec<_>>().join("|")
    }

    fn after(input: &str) -> String {
        on(2, Manner::Replacing, input)
    }

    #[test]
    fn wrapping_and_scrolling_wait_for_the_next_character() {
        assert_eq!(after("12345678\nabcdefgh\n"), "12345678|abcdefgh");
        assert_eq!(after("12345678\r\nabcdefgh\r\n"), "12345678|abcdefgh");
        assert_eq!(after("12345678abcdefgh!"), "abcdefgh|!");
    }

    #[test]
    fn trailing_blanks_push_nothing_off_the_glass() {
        assert_eq!(after("one           \ntwo           \n"), "one|two");
        assert_eq!(after("one\ntwo\n\n   \n\t\n"), "one|two");
        assert_eq!(after("one\ntwo\n\n  x"), "|  x");
        assert_eq!(on(2, Manner::Appending { pinned: vec![false; 2] }, "one\ntwo\n\n"), "two|");
    }

    #[test]
    fn an_append_goes_round_pinned_rows_and_scrolls_the_others() {
        let around = |pinned: [u8; 4], input| {
            on(4, Manner::Appending { pinned: pinned.map(|pin| pin == 1).into() }, input)
        };
        assert_eq!(around([1, 0, 0, 0], "\x1b[Ka\n"), "|a||");
        assert_eq!(around([1, 0, 0, 0], "a\nb\nc\nd\n"), "|b|c|d");
        assert_eq!(around([0, 1, 0, 1], "a\nb\nc\n"), "b||c|");
    }

    #[test]
    fn controls_move_the_cursor() {
        assert_eq!(after("10%\r99"), "99%|");
        assert_eq!(after("ab\x08c\td"), "ac  d|");
        assert_eq!(after("old\nold\x0cnew"), "new|");
    }

    #[test]
    fn escapes_position_and_erase() {
        assert_eq!(after("old\nold\n\x1b[H\x1b[2J\x1b[3Jnew"), "new|");
        assert_eq!(after("\x1b[2;6Hend\x1b[99A\x1b[3Gx"), "  x|     end");
        assert_eq!(after("abcdef\x1b[3D\x1b[K\nabcdef\x1b[3D\x1b[1K"), "abc|    ef");
        assert_eq!(after("a\x1b7\nb\x1b8c"), "ac|b");
    }

    /// By their names in terminfo.
    #[test]
    fn whatever_xterm_and_linux_have_that_changes_the_text_is_followed() {
        let cases = [
            ("rep", "10\x1b[4b B", "100000 B||"),
            ("rep", "x\x1b[65535b", "xxxxxxxx|xxxxxxxx|xxxxxxxx"),
            ("smacs", "\x1b(0lqk\x1b(Bq", "┌─┐q||"),
            ("smacs of linux", "\x1b)0q\x0emvj\x0fq", "q└┴┘q||"),
            ("dch", "abcdef\r\x1b[2P", "cdef||"),
            ("ich", "abcdefg\r\x1b[2@", "  abcdef||"),
            ("ech", "abcdef\x1b[2G\x1b[3X", "a   ef||"),
            ("smir", "ad\x08\x1b[4hbc\x1b[4lx", "abcx||"),
            ("dl", "a\nb\nc\x1b[H\x1b[M", "b|c|"),
            ("il", "a\nb\nc\x1b[2H\x1b[Lx", "a|x|b"),
            ("indn", "a\nb\nc\x1b[2S", "c||"),
            ("rin", "a\nb\nc\x1b[T", "|a|b"),
            ("ri", "a\nb\x1b[H\x1bMx", "x|a|b"),
            ("nel", "a\x1bEb\x1bDc", "a|b| c"),
            ("csr", "top\x1b[2;3r\x1b[2Ha\nb\nc", "top|b|c"),
            ("ht", "\x1b[1;3ra\tb", "a|b|"),
            ("cbt", "abcdef\x1b[Zx", "abcdxf||"),
            ("tbc, hts", "\x1b[3g\x1b[3G\x1bH\ra\tb", "a b||"),
            ("rmam", "\x1b[?7l123456789\x1b[?7hx", "12345679|x|"),
            ("invis", "a\x1b[38;5;8mb\x1b[1;8msecret\x1b[m\nc", "ab|c|"),
            ("mc5", "a\x1b[5iprinted\x1b[4ib", "ab||"),
            ("smcup", "old\x1b[?1049hnew\x1b[?1049l", "new||"),
            ("rs1 of linux", "\x1b(0\x1bc\x1b]Rq\x1b]P1ff0000q", "qq||"),
            ("smglr", "a\x1b[sb\x1b[1;8s\x1b[uc", "ac||"),
        ];
        for (name, input, wanted) in cases {
            assert_eq!(on(3, Manner::Replacing, input), wanted, "{name}");
        }
    }

    #[test]
    fn other_escapes_and_controls_are_dropped() {
        assert_eq!(after("\x1b[1;32mOK\x1b[0m\x1b]0;title\x07\x1b[?25l\0\x7f\u{202e}!"), "OK!|");
        assert_eq!(after("\x1b]0;never ends\nnext"), "|next");
    }

    #[test]
    fn a_character_of_several_cells_is_never_split() {
        assert_eq!(after("1234567и\u{306}東x\u{20dd}"), "1234567й|東_x");
        assert_eq!(after("1234567東"), "1234567|東_");
        assert_eq!(after("1234567ハ\u{3099}"), "1234567|バ_");
        assert_eq!(after("東東\rx\n東\x08x"), "x 東_| x");
    }
}
