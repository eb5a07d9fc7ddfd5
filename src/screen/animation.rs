//! The frames of a picture, and how an animated one plays.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::bitmap::Bitmap;
use crate::coords::Size;

/// One frame of a picture.
#[derive(Clone, Debug, PartialEq)]
pub struct TimedFrame {
    pub bitmap: Bitmap,
    /// How long the frame shows, if the picture has several.
    pub delay: Duration,
}

/// All the frames of a picture. There is at least one.
pub type Frames = Arc<[TimedFrame]>;

/// Frames that show one after another, in a loop.
#[derive(Clone, Debug)]
pub struct Animation {
    pub frames: Frames,
    /// When the first frame first showed.
    pub since: Instant,
}

impl Animation {
    pub fn first_frame(&self) -> &Bitmap {
        &self.frames[0].bitmap
    }

    /// Whether it is more than a still picture.
    pub fn moves(&self) -> bool {
        self.frames.len() > 1 && !self.loop_length().is_zero()
    }

    /// The frame for this moment, and when the next is due. A slow bus therefore skips frames.
    pub fn at(&self, now: Instant) -> (&Bitmap, Instant) {
        let now = now.max(self.since);
        let age = (now - self.since).as_nanos();
        let mut time = Duration::from_nanos((age % self.loop_length().as_nanos().max(1)) as u64);
        for frame in self.frames.iter() {
            if time < frame.delay {
                return (&frame.bitmap, now + (frame.delay - time));
            }
            time -= frame.delay;
        }
        (self.first_frame(), now)
    }

    fn loop_length(&self) -> Duration {
        self.frames.iter().map(|frame| frame.delay).sum()
    }
}

/// Packs frames: each is its delay in milliseconds, as four little-endian bytes, and then its
/// raster.
pub fn pack(frames: &[TimedFrame]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for frame in frames {
        bytes.extend((frame.delay.as_millis() as u32).to_le_bytes());
        bytes.extend(frame.bitmap.bytes());
    }
    bytes
}

/// Reads what [`pack`] has made. Returns `None` unless that is one or more whole frames of this
/// size.
pub fn unpack(mut bytes: &[u8], size: Size) -> Option<Vec<TimedFrame>> {
    let mut frames = Vec::new();
    loop {
        let mut bitmap = Bitmap::new(size.width, size.height);
        let (&delay, rest) = bytes.split_first_chunk()?;
        let (raster, rest) = rest.split_at_checked(bitmap.bytes().len())?;
        bitmap.bytes_mut().copy_from_slice(raster);
        frames.push(TimedFrame {
            bitmap,
            delay: Duration::from_millis(u32::from_le_bytes(delay).into()),
        });
        if rest.is_empty() {
            return Some(frames);
        }
        bytes = rest;
    }
}
