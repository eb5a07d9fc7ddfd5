//! Why a value was not taken.

use nix::errno::Errno;

use crate::screen::pictures::PictureError;

/// The errno goes to the writer; the reason to the log and to `last_error`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FsError {
    pub errno: Errno,
    pub reason: String,
}

impl FsError {
    pub fn invalid(reason: impl ToString) -> Self {
        Self { errno: Errno::EINVAL, reason: reason.to_string() }
    }

    pub fn too_large(reason: impl ToString) -> Self {
        Self { errno: Errno::EFBIG, reason: reason.to_string() }
    }
}

impl From<PictureError> for FsError {
    fn from(error: PictureError) -> Self {
        if error.is_too_large() { Self::too_large(error) } else { Self::invalid(error) }
    }
}
