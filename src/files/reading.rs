//! A picture file as frames for the glass.

use std::time::Duration;

use crate::screen::bitmap::Bitmap;
pub use crate::screen::pictures::fit::Target;
pub use crate::screen::pictures::{PictureError, SIGNATURE_LENGTH, check_start};
use crate::screen::pictures::{decode, fit::fit, format};

pub const MAX_BYTES: usize = 16 << 20;

pub struct Picture {
    pub frames: Vec<(Bitmap, Duration)>,
    pub remark: Option<String>,
}

pub struct Reading {
    pub picture: Option<Picture>,
    pub error: Option<PictureError>,
    pub used: usize,
}

pub fn is_a_start(bytes: &[u8]) -> bool {
    format(bytes).is_some()
}

pub fn read(bytes: &[u8], target: Target) -> Reading {
    match decode(bytes) {
        Ok((picture, orientation)) => {
            let frames = vec![(fit(&picture, orientation, target), Duration::ZERO)];
            Reading {
                picture: Some(Picture { frames, remark: None }),
                error: None,
                used: bytes.len(),
            }
        }
        Err(error) => Reading { picture: None, error: Some(error), used: 0 },
    }
}
