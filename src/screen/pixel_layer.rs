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
    /// Whether `bitmap` holds more than the text, if only a blank frame of a video.
    has_picture: bool,
    animation: Option<Animation>,
}

impl PixelLayer {
    /// A layer for the text alone to be drawn on.
    pub fn new(bitmap: Bitmap) -> Self {
        Self { bitmap, ..Self::default() }
    }

    /// A layer that is all picture.
    pub fn picture(bitmap: Bitmap) -> Self {
        Self { bitmap, has_picture: true, animation: None }
    }

    pub fn has_picture(&self) -> bool {
        self.has_picture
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
        self.has_picture = true;
    }

    /// Counts what has been drawn as a picture, because it cannot be drawn again from text.
    pub fn keep_as_picture(&mut self) {
        self.has_picture |= self.bitmap.height() > 0;
    }

    /// Clears these rows of pixels, so that text can be drawn there.
    pub fn clear_rows(&mut self, rows: Range<usize>) {
        self.bitmap.clear_rows(rows);
    }
}
