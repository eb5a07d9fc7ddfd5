//! The errors from scanning the structure of a picture file.

use crate::screen::pictures::error::PictureError;

/// The reason why a file's size or length could not be read. Unlike a [`PictureError`], it tells
/// the caller whether to wait for more bytes.
#[derive(Debug, PartialEq, Eq)]
pub enum FormatError {
    /// The bytes end too soon. More bytes may complete the file.
    Truncated,
    /// The file is malformed, in the way that the text says.
    Malformed(&'static str),
    /// The file may be valid, but it is too large or of a kind that we do not read.
    Refused(PictureError),
}

impl FormatError {
    /// Returns the error for a variant of a format, such as `lossless JPEG`, that we do not read.
    pub const fn unsupported(variant: &'static str) -> Self {
        Self::Refused(PictureError::Unsupported(variant))
    }
}

impl From<FormatError> for PictureError {
    fn from(error: FormatError) -> Self {
        match error {
            FormatError::Truncated => Self::CutShort,
            FormatError::Malformed(cause) => Self::damaged(cause),
            FormatError::Refused(error) => error,
        }
    }
}
