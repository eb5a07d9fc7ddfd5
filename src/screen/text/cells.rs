//! Operations on a row of cells, in which a wide character takes several.

use std::ops::Range;

/// Stands in each further cell of a character that takes several.
pub const CONTINUATION: char = '\0';

/// The text in a row of cells, without its trailing spaces.
pub fn text_of(cells: &[char]) -> String {
    let text: String = cells.iter().filter(|&&cell| cell != CONTINUATION).collect();
    text.trim_end_matches(' ').into()
}

/// Blanks these columns, and the rest of any character that is partly in them.
pub(super) fn blank(cells: &mut [char], Range { mut start, mut end }: Range<usize>) {
    while start > 0 && cells.get(start) == Some(&CONTINUATION) {
        start -= 1;
    }
    while cells.get(end) == Some(&CONTINUATION) {
        end += 1;
    }
    cells[start..end].fill(' ');
}

/// Moves the cells to the left, or to the right if `count` is negative, and fills up with blanks.
pub(super) fn shift_left(cells: &mut [char], count: i32) {
    let distance = cells.len().min(count.unsigned_abs() as usize);
    if count > 0 {
        cells[..distance].fill(' ');
        cells.rotate_left(distance);
    } else {
        cells.rotate_right(distance);
        cells[..distance].fill(' ');
    }
}
