//! Why a picture does not show.

use std::fmt::Display;

use super::picture::MAX_BYTES;

const FORMATS: &str = "PNG, JPEG, GIF, WebP, BMP, XBM or PBM/PGM/PPM";

/// The reason why a picture cannot be shown. Its message also says what the user can do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PictureError {
    #[error("this is not a {FORMATS} picture")]
    UnknownFormat,
    /// It holds the name of the format, or of its variant.
    #[error("{0} is not supported; convert it to PNG first")]
    Unsupported(&'static str),
    /// It holds the width, the height, and the limit that they pass.
    #[error("the picture is {0}x{1}, over {2}; scale it down first")]
    TooLarge(u32, u32, String),
    #[error("the picture file is over {} MiB; scale it down first", MAX_BYTES >> 20)]
    TooLong,
    #[error("the picture takes too much memory to decode; convert it to PNG first")]
    OutOfMemory,
    /// It holds the time limit, in seconds.
    #[error("the picture takes over {0} s to decode; scale it down or convert it to PNG first")]
    TimedOut(u64),
    #[error("the picture is cut short; send the whole file")]
    CutShort,
    #[error("the picture is damaged ({0}); save or copy it again")]
    Damaged(String),
    /// It holds how the decoder's process has ended.
    #[error("the picture has crashed the decoder ({0}); convert it to PNG first")]
    DecoderCrashed(String),
    #[error("cannot start the picture decoder: {0}")]
    DecoderMissing(String),
    /// One of the other errors, as the decoder's process has reported it.
    #[error("{message}")]
    Reported { message: String, is_too_large: bool },
}

impl PictureError {
    /// Whether the picture passes a limit, as opposed to being invalid.
    pub fn is_too_large(&self) -> bool {
        match self {
            Self::TooLarge(..) | Self::TooLong | Self::OutOfMemory | Self::TimedOut(_) => true,
            Self::Reported { is_too_large, .. } => *is_too_large,
            Self::UnknownFormat
            | Self::Unsupported(_)
            | Self::CutShort
            | Self::Damaged(_)
            | Self::DecoderCrashed(_)
            | Self::DecoderMissing(_) => false,
        }
    }

    /// Makes the error from a decoder's message, which may quote the file's control characters.
    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string().chars().filter(|c| !c.is_control()).take(120).collect())
    }
}
