//! Frames that take turns for ever.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::bitmap::Bitmap;

/// At least one, each with how long it shows.
pub type Frames = Arc<[(Bitmap, Duration)]>;

#[derive(Clone, Debug)]
pub struct Animation {
    pub frames: Frames,
    pub since: Instant,
}

impl Animation {
    pub fn first_frame(&self) -> &Bitmap {
        &self.frames[0].0
    }

    pub fn moves(&self) -> bool {
        self.frames.len() > 1 && !self.lap().is_zero()
    }

    /// The frame for this moment, and when the next is due. A slow bus skips frames.
    pub fn at(&self, now: Instant) -> (&Bitmap, Instant) {
        let now = now.max(self.since);
        let age = (now - self.since).as_nanos();
        let mut into_lap = Duration::from_nanos((age % self.lap().as_nanos().max(1)) as u64);
        for (frame, time) in self.frames.iter() {
            match into_lap.checked_sub(*time) {
                Some(rest) => into_lap = rest,
                None => return (frame, now + (*time - into_lap)),
            }
        }
        (self.first_frame(), now)
    }

    fn lap(&self) -> Duration {
        self.frames.iter().map(|(_, time)| *time).sum()
    }
}
