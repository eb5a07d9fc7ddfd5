//! Unicode block characters, which draw coarse graphics in a character cell.

use crate::screen::fonts::glyph::TWO_BARS;

/// Returns the character that shows a picture of 2x2 pixels. `is_lit` is called with the x and y of
/// each pixel.
pub fn quadrants(is_lit: impl Fn(usize, usize) -> bool) -> char {
    const BLOCKS: [char; 16] =
        [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];
    let bit = |x, y| usize::from(is_lit(x, y)) << (2 * y + x);
    BLOCKS[bit(0, 0) | bit(1, 0) | bit(0, 1) | bit(1, 1)]
}

/// A choice of the top edge of a cell, its bottom edge, both or neither.
#[derive(Clone, Copy)]
pub struct CellEdges {
    pub top: bool,
    pub bottom: bool,
}

/// Returns the character that has a thin bar along each of these edges.
pub fn horizontal_bars(edges: CellEdges) -> char {
    match (edges.top, edges.bottom) {
        (true, true) => TWO_BARS,
        (true, false) => '▔',
        (false, true) => '▂',
        (false, false) => ' ',
    }
}
