//! One line of text: how it is gathered from a writer, and laid out in a row.

use super::cells::CONTINUATION;
use super::character::{compose, takes_a_cell};
use super::escape::{Action, EscapeParser};

/// The last line that a writer has written. Text after a CR or a newline replaces it.
#[derive(Clone, Debug, Default)]
pub struct LastLine {
    text: String,
    /// The CR or newline that came after the text, if one has.
    ended_by: Option<Action>,
}

impl LastLine {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether a newline has completed it.
    pub fn is_complete(&self) -> bool {
        self.ended_by == Some(Action::Newline)
    }

    pub fn apply(&mut self, action: Action) {
        match action {
            Action::Print(text) => self.print(&text),
            Action::Repeat(character, times) => {
                self.push(&character.to_string().repeat(times.into()));
            }
            Action::Tabs(1..) => self.push("\t"),
            Action::Return | Action::Newline => {
                if self.is_complete() {
                    self.text.clear();
                }
                self.ended_by = Some(action);
            }
            // What a CR or a newline has ended is not edited any more.
            _ if self.ended_by.is_some() => {}
            Action::Backspace => {
                self.text.pop();
            }
            _ => {}
        }
    }

    /// Adds a run of characters and combining marks.
    fn print(&mut self, text: &str) {
        let mut start = 0;
        for (index, mark) in text.char_indices().filter(|&(_, next)| !takes_a_cell(next)) {
            self.push(&text[start..index]);
            self.accent(mark);
            start = index + mark.len_utf8();
        }
        self.push(&text[start..]);
    }

    fn push(&mut self, text: &str) {
        if self.ended_by.is_some() && !text.is_empty() {
            self.ended_by = None;
            self.text.clear();
        }
        self.text += text;
    }

    /// Adds a combining mark to the last character, unless the line has ended.
    fn accent(&mut self, mark: char) {
        if self.ended_by.is_some() {
            return;
        }
        if let Some(base) = self.text.pop() {
            self.text.push(compose(base, mark));
        }
    }
}

/// Removes escapes and control characters from text, as a write to a line's file would.
pub fn clean(text: &str) -> String {
    let clean_line = |line: &str| {
        let mut last = LastLine::default();
        EscapeParser::new(None).parse(line.as_bytes(), |action| last.apply(action));
        last.text
    };
    text.lines().map(clean_line).collect::<Vec<_>>().join("\n")
}

/// Expands a line's tabs, which share the row's free space. The result may be longer than the row.
pub fn lay_out(line: &[char], columns: usize) -> Vec<char> {
    let parts: Vec<&[char]> = line.split(|&cell| cell == '\t').collect();
    let tabs = parts.len() - 1;
    let free = columns.saturating_sub(line.len() - tabs);
    let mut cells = Vec::new();
    if free < tabs {
        // With nothing to share, a tab still separates two words.
        let text = line.iter().skip_while(|&&cell| cell == '\t');
        cells.extend(text.map(|&cell| if cell == '\t' { ' ' } else { cell }));
    } else {
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                let gap = free * index / tabs - free * (index - 1) / tabs;
                cells.resize(cells.len() + gap, ' ');
            }
            cells.extend(part);
        }
    }
    // Trailing spaces are no reason to scroll.
    cells.truncate(cells.iter().rposition(|&cell| cell != ' ').map_or(0, |last| last + 1));
    cells
}

/// Lays a line out, and breaks it at the edge into one row or more.
pub fn wrap(line: &[char], columns: usize) -> Vec<Vec<char>> {
    break_up(&lay_out(line, columns), columns, |_| None)
}

/// Lays a line out, and breaks it into rows at spaces. Only a word longer than a row is split.
pub fn wrap_at_spaces(line: &[char], columns: usize) -> Vec<Vec<char>> {
    break_up(&lay_out(line, columns), columns, |cells| {
        let indent = cells.iter().take_while(|&&cell| cell == ' ').count();
        let end = cells.iter().take(columns + 1).rposition(|&cell| cell == ' ');
        let end = end.filter(|&end| end > indent)?;
        Some((end, end + cells[end..].iter().take_while(|&&cell| cell == ' ').count()))
    })
}

/// Breaks cells into rows.
///
/// `good_break` returns where the first row of some cells should end, and where the next starts.
fn break_up(
    mut cells: &[char],
    columns: usize,
    good_break: impl Fn(&[char]) -> Option<(usize, usize)>,
) -> Vec<Vec<char>> {
    let mut rows = Vec::new();
    while cells.len() > columns {
        let edge = (1..=columns).rfind(|&edge| cells[edge] != CONTINUATION).unwrap_or(columns);
        let (end, next) = good_break(cells).unwrap_or((edge, edge));
        rows.push(cells[..end].to_vec());
        cells = &cells[next..];
    }
    rows.push(cells.to_vec());
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_line(input: &str) -> String {
        let mut line = LastLine::default();
        EscapeParser::new(None).parse(input.as_bytes(), |action| line.apply(action));
        line.text
    }

    fn laid(text: &str) -> String {
        lay_out(&Vec::from_iter(text.chars()), 10).into_iter().collect()
    }

    #[test]
    fn the_last_line_written_counts() {
        for input in ["b", "b\n", "a\nb", "a\r\nb\r\n", "long\rb\r", "\x1b[31mb\x1b[K\n", "a\x08b"]
        {
            assert_eq!(last_line(input), "b", "{input:?}");
        }
        assert_eq!(last_line("a\n\n"), "");
        assert_eq!(last_line("a\r\n\r\n"), "");
        assert_eq!(last_line("e\u{301}\u{20dd}"), "é");
    }

    #[test]
    fn tabs_share_out_the_free_space() {
        assert_eq!(laid("CPU\t42%"), "CPU    42%");
        assert_eq!(laid("\tabc\t"), "   abc");
        assert_eq!(laid("\tright"), "     right");
        assert_eq!(laid("a\tb\tc"), "a   b    c");
        assert_eq!(laid("\t0123456789\t"), "0123456789");
        assert_eq!(laid("too long\tto fit"), "too long to fit");
    }

    #[test]
    fn words_are_kept_whole_where_they_can_be() {
        let rows = |text: &str| {
            let rows = wrap_at_spaces(&Vec::from_iter(text.chars()), 8);
            rows.iter().map(String::from_iter).collect::<Vec<_>>().join("|")
        };
        assert_eq!(rows("no space   left on it"), "no space|left on|it");
        assert_eq!(rows("a /dev/mmcblk0p1 b"), "a|/dev/mmc|blk0p1 b");
        assert_eq!(rows("  indented\tword"), "  indent|ed word");
        assert_eq!(rows("1234567東\0"), "1234567|東\0");
    }
}
