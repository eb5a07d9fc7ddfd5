//! Why a picture does not show.

use std::fmt::Display;

use super::picture::MAX_BYTES;

const FORMATS: &str = "PNG, JPEG, GIF, WebP, BMP, XBM or PBM/PGM/PPM";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PictureError {
    #[error("this is not a {FORMATS} picture")]
    UnknownFormat,
    #[error("{0} is not supported; convert it to PNG first")]
    Unsupported(&'static str),
    /// Width, height, and the limit that they pass.
    #[error("the picture is {0}x{1}, over {2}; scale it down first")]
    TooLarge(u32, u32, String),
    #[error("the picture file is over {} MiB; scale it down first", MAX_BYTES >> 20)]
    TooLong,
    #[error("the picture takes too much memory to decode; convert it to PNG first")]
    TooGreedy,
    #[error("the picture is cut short; send the whole file")]
    CutShort,
    #[error("the picture is damaged ({0}); save or copy it again")]
    Damaged(String),
}

impl PictureError {
    pub fn is_too_large(&self) -> bool {
        matches!(self, Self::TooLarge(..) | Self::TooLong | Self::TooGreedy)
    }

    /// A decoder's message may quote the file, control characters included.
    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string().chars().filter(|c| !c.is_control()).take(120).collect())
    }
}
