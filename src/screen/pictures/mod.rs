//! Turns picture files into frames for a panel.
//!
//! `stream` finds the files among a writer's bytes, `formats` decodes them, and `fit` scales and
//! halftones them. The daemon does the first itself, and leaves the others to a child process.

mod error;
mod fit;
mod formats;
mod picture;
mod stream;
#[cfg(test)]
mod tests;
mod trailer;

pub use error::PictureError;
pub use formats::SIGNATURE_LENGTH;
pub use picture::{FitTarget, MAX_BYTES, Picture};

use formats::{Format, FormatError};

/// The most files that [`read`] tries. Each is decoded before it is known to be damaged.
const MAX_ATTEMPTS: usize = 8;
/// The most that [`check_start`] looks at. A JPEG's size follows its metadata, which may be long.
const MAX_HEADER_BYTES: usize = 256 << 10;

/// What [`read`] has made of a writer's bytes.
pub struct DecodeOutput {
    /// The last whole, good picture among the bytes.
    pub picture: Option<Picture>,
    /// Why the last thing in the bytes does not show.
    pub error: Option<PictureError>,
    /// How many bytes from the start are done with. The rest is a file that more bytes may belong
    /// to. Without an `error` it is the file that shows, such as a photograph with half its video.
    pub used: usize,
}

/// Finds the picture files in some bytes, and passes them to `decode` from the last until one is
/// good.
pub fn read(
    bytes: &[u8],
    mut decode: impl FnMut(&[u8]) -> Result<Picture, PictureError>,
) -> DecodeOutput {
    let stream::StreamContents { files, mut error, used } = stream::split(bytes);
    for file in files.into_iter().rev().take(MAX_ATTEMPTS) {
        match decode(file) {
            Ok(picture) => return DecodeOutput { picture: Some(picture), error, used },
            Err(failure) => error = error.or(Some(failure)),
        }
    }
    DecodeOutput { picture: None, error, used }
}

/// Decodes one file that [`read`] has found, and fits it to a panel.
pub fn decode(file: &[u8], target: FitTarget) -> Result<Picture, PictureError> {
    let format = Format::of(file).ok_or(PictureError::UnknownFormat)?;
    fit::picture(format.open(file)?.as_ref(), target)
}

/// How many pixels [`decode`] has to go through for this file, in all its frames.
pub fn pixels_to_decode(file: &[u8]) -> u64 {
    Format::of(file).map_or(0, |format| format.pixels_to_decode(file))
}

/// Fails if no file that starts with these bytes can be shown. It reads only the header.
pub fn check_start(start: &[u8]) -> Result<(), PictureError> {
    let start = start[..start.len().min(MAX_HEADER_BYTES)].trim_ascii_start();
    match Format::of(start).map(|format| format.size(start)) {
        Some(Err(FormatError::Refused(error))) => Err(error),
        // Even a damaged file is accepted, because a whole one may follow it.
        Some(_) => Ok(()),
        None if formats::is_partial_signature(start) => Ok(()),
        None => Err(formats::unsupported_format(start).unwrap_or(PictureError::UnknownFormat)),
    }
}

/// Whether these bytes start a picture file that we read. A raw frame does not pass for one.
pub fn is_a_start(bytes: &[u8]) -> bool {
    Format::of(bytes).is_some()
}
