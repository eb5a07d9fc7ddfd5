//! Remembers how many cells each character takes, since working that out takes microseconds.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering};

const BLOCK_LENGTH: usize = 1024;
const BLOCK_COUNT: usize = (char::MAX as usize + 1) / BLOCK_LENGTH;

/// The widths of some consecutive characters. A width of 0 is not known yet.
type Block = [AtomicU8; BLOCK_LENGTH];

/// The widths of the characters that have been met so far, in one font or character ROM.
///
/// It takes no memory until it is used, and then a kilobyte for each block of Unicode that is.
pub struct WidthCache(OnceLock<Box<[OnceLock<Box<Block>>]>>);

impl WidthCache {
    #[expect(clippy::new_without_default, reason = "statics need a const function")]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Returns the character's width, and calls `measure` only if it has not been met before.
    pub fn get(&self, character: char, measure: impl FnOnce() -> usize) -> usize {
        let blocks = self.0.get_or_init(|| (0..BLOCK_COUNT).map(|_| OnceLock::new()).collect());
        let block = blocks[character as usize / BLOCK_LENGTH]
            .get_or_init(|| Box::new([const { AtomicU8::new(0) }; BLOCK_LENGTH]));
        let entry = &block[character as usize % BLOCK_LENGTH];
        match entry.load(Ordering::Relaxed) {
            0 => {
                let width = measure();
                entry.store(u8::try_from(width).unwrap_or(0), Ordering::Relaxed);
                width
            }
            width => width.into(),
        }
    }
}
