//! Picture files to dots: `stream` finds them among bytes, `formats` decodes them, `fit` draws them.

mod error;
mod fit;
mod formats;
mod picture;
mod stream;
#[cfg(test)]
mod tests;
mod trailer;

pub use error::PictureError;
use formats::{Format, FormatError};
pub use picture::{FitTarget, MAX_BYTES, Picture};

/// Enough of a file's start for [`is_a_start`] to be sure.
pub const SIGNATURE_LENGTH: usize = 18;

/// Each is decoded before it is known to be damaged, so their number bounds the time.
const MAX_ATTEMPTS: usize = 8;

pub struct DecodeOutput {
    /// The last whole, good picture among the bytes.
    pub picture: Option<Picture>,
    /// Why the last thing in the bytes does not show.
    pub error: Option<PictureError>,
    /// How many bytes from the start are done with. The rest is a file that more bytes may belong
    /// to. Without an `error` it is the one that shows: a photograph with half its video, say.
    pub used: usize,
}

/// Reads picture files that follow one another, and decodes only the last good one.
pub fn read(bytes: &[u8], target: FitTarget) -> DecodeOutput {
    let stream::Contents { files, mut error, used } = stream::split(bytes);
    for (format, file) in files.into_iter().rev().take(MAX_ATTEMPTS) {
        match format.open(file).and_then(|source| fit::picture(source.as_ref(), target)) {
            Ok(picture) => return DecodeOutput { picture: Some(picture), error, used },
            Err(failure) => error = error.or(Some(failure)),
        }
    }
    DecodeOutput { picture: None, error, used }
}

/// Fails if no file that starts like this can be shown. It reads only the header.
pub fn check_start(start: &[u8]) -> Result<(), PictureError> {
    // A JPEG's size follows its metadata, which may be long.
    let start = start[..start.len().min(1 << 18)].trim_ascii_start();
    match Format::of(start).map(|format| format.size(start)) {
        Some(Err(FormatError::Refused(error))) => Err(error),
        // Even if it is damaged, because a whole one may follow.
        Some(_) => Ok(()),
        None if formats::may_become_a_start(start) => Ok(()),
        None => Err(formats::foreign(start).unwrap_or(PictureError::UnknownFormat)),
    }
}

/// Whether these bytes start a picture file that we read. A raw frame does not pass for one.
pub fn is_a_start(bytes: &[u8]) -> bool {
    Format::of(bytes).is_some()
}
