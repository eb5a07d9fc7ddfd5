//! The overview's icons.

use crate::coords::Point;
use crate::screen::bitmap::Bitmap;

/// The width and the height of every icon, in pixels.
pub const SIZE: usize = 9;

/// A small picture, as its rows from the top. A `#` is a pixel that is on.
pub struct Icon([&'static str; SIZE]);

impl Icon {
    /// Draws the icon from its top left corner, with `scale` times as many pixels each way.
    pub fn draw(&self, corner: Point, scale: usize, canvas: &mut Bitmap) {
        let is_on = |x: usize, y: usize| self.0[y / scale].as_bytes()[x / scale] == b'#';
        canvas.stamp(&Bitmap::from_fn(SIZE * scale, SIZE * scale, is_on), corner);
    }
}

#[rustfmt::skip]
pub const NETWORK: Icon = Icon([
    "...###...",
    "...#.#...",
    "...###...",
    "....#....",
    ".#######.",
    ".#.....#.",
    "###...###",
    "#.#...#.#",
    "###...###",
]);

#[rustfmt::skip]
pub const PROCESSOR: Icon = Icon([
    "..#.#.#..",
    ".#######.",
    "##.....##",
    ".#.###.#.",
    "##.###.##",
    ".#.###.#.",
    "##.....##",
    ".#######.",
    "..#.#.#..",
]);

#[rustfmt::skip]
pub const THERMOMETER: Icon = Icon([
    "...#.....",
    "..#.#.##.",
    "..#.#....",
    "..#.#.##.",
    "..###....",
    ".#####...",
    ".#####...",
    ".#####...",
    "..###....",
]);

#[rustfmt::skip]
pub const MEMORY: Icon = Icon([
    ".........",
    "#########",
    "#.......#",
    "#.#.#.#.#",
    "#.#.#.#.#",
    "#.......#",
    "#########",
    ".#.#.#.#.",
    ".........",
]);

#[rustfmt::skip]
pub const DISK: Icon = Icon([
    ".........",
    "..#####..",
    ".#.....#.",
    "#.......#",
    "#########",
    "#.......#",
    "#.....#.#",
    "#.......#",
    ".#######.",
]);

#[rustfmt::skip]
pub const WARNING: Icon = Icon([
    "....#....",
    "...###...",
    "...#.#...",
    "..##.##..",
    "..##.##..",
    ".###.###.",
    ".#######.",
    "####.####",
    "#########",
]);
