//! The entry points that `files` and the fuzzer still call.

use image::metadata::Orientation;

use super::{PictureError, Target, is_a_start, read};
use crate::screen::bitmap::Bitmap;

pub struct Checked(Vec<u8>);

impl Checked {
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

pub fn format(bytes: &[u8]) -> Option<()> {
    is_a_start(bytes).then_some(())
}

pub fn decode(bytes: &[u8]) -> Result<(Checked, Orientation), PictureError> {
    let reading = read(bytes, Target { width: 1, height: 1, negative: false });
    match reading.picture {
        Some(_) => Ok((Checked(bytes.to_vec()), Orientation::NoTransforms)),
        None => Err(reading.error.unwrap_or(PictureError::UnknownFormat)),
    }
}

pub fn fit(file: &Checked, _: Orientation, target: Target) -> Bitmap {
    match read(&file.0, target).picture {
        Some(mut picture) => picture.frames.swap_remove(0).0,
        None => Bitmap::new(target.width, target.height),
    }
}
