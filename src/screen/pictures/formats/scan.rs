//! Helpers for scanning a file's structure, in bytes that may end before the file does.

use super::error::FormatError;
use crate::screen::pictures::error::PictureError;
use crate::screen::pictures::picture::MAX_BYTES;

/// What a scan learns about a file besides its length, even if the scan fails. It helps to tell
/// where the next file in a stream starts.
#[derive(Default)]
pub struct FileLayout {
    /// The lowest offset at which another file may start, if this one was cut short.
    pub data_start: usize,
    /// Whether a JPEG that is found after `data_start` may be this file's own thumbnail.
    pub may_hold_thumbnail: bool,
    /// Whether the next byte might still belong to the file, although the file is complete.
    pub may_continue: bool,
}

/// Returns the `N` bytes at `offset`, or [`FormatError::Truncated`] if `bytes` end before they do.
pub fn read_array<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N], FormatError> {
    bytes.get(offset..).and_then(|rest| rest.first_chunk().copied()).ok_or(FormatError::Truncated)
}

/// Returns the offset at which `wanted` first occurs in `bytes`.
pub fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// Checks a file length that a header states against [`MAX_BYTES`], and returns it.
pub fn check_length(length: u64) -> Result<usize, FormatError> {
    if length > MAX_BYTES as u64 {
        return Err(FormatError::Refused(PictureError::TooLong));
    }
    Ok(length as usize)
}

/// Returns `end` if there are at least that many bytes, and otherwise [`FormatError::Truncated`].
pub fn require_length(bytes: &[u8], end: usize) -> Result<usize, FormatError> {
    if end <= bytes.len() { Ok(end) } else { Err(FormatError::Truncated) }
}
