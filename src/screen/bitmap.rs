//! A rectangle of pixels that are either on or off.

use std::fmt;
use std::ops::Range;

use crate::coords::{Point, Size};

/// A picture with one bit for each pixel.
///
/// It is packed as a PBM raster: rows run from the top, the high bit is on the left, and 1 is on.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bitmap {
    width: usize,
    height: usize,
    bytes: Vec<u8>,
}

impl Bitmap {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, bytes: vec![0; width.div_ceil(8) * height] }
    }

    pub fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> bool,
    ) -> Self {
        let mut bitmap = Self::new(width, height);
        for y in 0..height {
            for x in 0..width {
                bitmap.set(x, y, pixel(x, y));
            }
        }
        bitmap
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Whether a pixel is on. Pixels beyond the edge are off.
    pub fn get(&self, x: usize, y: usize) -> bool {
        self.locate(x, y).is_some_and(|(index, mask)| self.bytes[index] & mask != 0)
    }

    /// Turns a pixel on or off. Pixels beyond the edge are ignored.
    pub fn set(&mut self, x: usize, y: usize, on: bool) {
        match self.locate(x, y) {
            Some((index, mask)) if on => self.bytes[index] |= mask,
            Some((index, mask)) => self.bytes[index] &= !mask,
            None => {}
        }
    }

    pub fn fill(&mut self, xs: Range<usize>, ys: Range<usize>) {
        for y in ys {
            xs.clone().for_each(|x| self.set(x, y, true));
        }
    }

    pub fn clear(&mut self, xs: Range<usize>, ys: Range<usize>) {
        for y in ys {
            xs.clone().for_each(|x| self.set(x, y, false));
        }
    }

    pub fn invert(&mut self, xs: Range<usize>, ys: Range<usize>) {
        for y in ys {
            xs.clone().for_each(|x| self.set(x, y, !self.get(x, y)));
        }
    }

    /// Turns on the pixels that are on in `other`, whose top left corner is put at the given point.
    pub fn stamp(&mut self, other: &Self, Point { x: left, y: top }: Point) {
        for y in 0..other.height {
            for x in (0..other.width).filter(|&x| other.get(x, y)) {
                self.set(left + x, top + y, true);
            }
        }
    }

    pub fn clear_rows(&mut self, ys: Range<usize>) {
        let stride = self.stride();
        self.bytes[ys.start * stride..ys.end * stride].fill(0);
    }

    /// Whether no pixel in these rows is on.
    pub fn is_blank(&self, ys: Range<usize>) -> bool {
        self.bytes[ys.start * self.stride()..ys.end * self.stride()].iter().all(|&byte| byte == 0)
    }

    /// The number of bytes in one row.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(8)
    }

    /// The index of a pixel's byte, and the mask of its bit.
    fn locate(&self, x: usize, y: usize) -> Option<(usize, u8)> {
        (x < self.width && y < self.height).then(|| (y * self.stride() + x / 8, 0x80 >> (x % 8)))
    }
}

/// Prints one line for each row, with `#` for a pixel that is on.
impl fmt::Display for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..self.height).try_for_each(|y| {
            let row = (0..self.width).map(|x| if self.get(x, y) { '#' } else { '.' });
            writeln!(f, "{}", row.collect::<String>())
        })
    }
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
