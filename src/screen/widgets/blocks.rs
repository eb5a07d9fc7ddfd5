//! The block characters that stand for a few dots each.

use crate::screen::fonts::glyph::TWO_BARS;

/// `dot` is asked about two columns and two rows.
pub fn quadrants(pixel: impl Fn(usize, usize) -> bool) -> char {
    const BLOCKS: [char; 16] =
        [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];
    let bit = |x, y| usize::from(pixel(x, y)) << (2 * y + x);
    BLOCKS[bit(0, 0) | bit(1, 0) | bit(0, 1) | bit(1, 1)]
}

/// Strokes along the top and the bottom of a cell.
pub fn strokes(top: bool, bottom: bool) -> char {
    match (top, bottom) {
        (true, true) => TWO_BARS,
        (true, false) => '▔',
        (false, true) => '▂',
        (false, false) => ' ',
    }
}
