//! The pixels of a page on a graphic display: a picture, with the text drawn over it.

use std::ops::Range;
use std::time::Instant;

use super::animation::Animation;
use super::bitmap::Bitmap;

/// A new value for one byte of the frame.
#[derive(Clone, Copy, Debug)]
pub struct PatchByte {
    pub offset: usize,
    pub value: u8,
}

/// A page's frame. On a character display it has no pixels.
#[derive(Clone, Debug, Default)]
pub(super) struct PixelLayer {
    /// The frame, text included. While an animation plays, this is its first frame.
    pub bitmap: Bitmap,
    /// Which rows of pixels hold more than text, if only part of a blank frame of a video.
    picture_rows: Vec<bool>,
    animation: Option<Animation>,
}

impl PixelLayer {
    /// A layer for the text alone to be drawn on.
    pub fn new(bitmap: Bitmap) -> Self {
        Self { picture_rows: vec![false; bitmap.height()], bitmap, animation: None }
    }

    /// A layer that is all picture.
    pub fn picture(bitmap: Bitmap) -> Self {
        Self { picture_rows: vec![true; bitmap.height()], bitmap, animation: None }
    }

    pub fn has_picture(&self) -> bool {
        self.picture_rows.contains(&true)
    }

    /// The animation, while one plays.
    pub fn animation(&self) -> Option<&Animation> {
        self.animation.as_ref()
    }

    /// Plays an animation whose first frame this layer holds.
    pub fn play(&mut self, animation: Animation) {
        self.animation = Some(animation).filter(Animation::moves);
    }

    /// Stops the animation, and keeps the frame that it has reached.
    pub fn stop_animation(&mut self, now: Instant) {
        if let Some(animation) = self.animation.take() {
            self.bitmap = animation.at(now).0.clone();
        }
    }

    pub fn patch(&mut self, byte: PatchByte) {
        self.bitmap.bytes_mut()[byte.offset] = byte.value;
        self.picture_rows[byte.offset / self.bitmap.stride()] = true;
    }

    /// Counts what has been drawn as a picture, because it cannot be drawn again from text.
    pub fn keep_as_picture(&mut self) {
        for (y, is_picture) in self.picture_rows.iter_mut().enumerate() {
            *is_picture |= !self.bitmap.is_blank(y..y + 1);
        }
    }

    /// Clears these rows of pixels, so that text can be drawn there.
    pub fn clear_rows(&mut self, rows: Range<usize>) {
        self.picture_rows[rows.clone()].fill(false);
        self.bitmap.clear_rows(rows);
    }

    /// Forgets the picture if all that is left of it is a blank margin from this row down.
    ///
    /// No row of text covers that margin, so it would otherwise keep an erased page from being
    /// empty.
    pub fn forget_blank_margin(&mut self, top: usize) {
        let margin = top..self.bitmap.height();
        if !self.picture_rows[..top].contains(&true) && self.bitmap.is_blank(margin.clone()) {
            self.picture_rows[margin].fill(false);
        }
    }
}
