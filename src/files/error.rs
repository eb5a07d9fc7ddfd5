//! Why an operation on a file has failed.

use nix::errno::Errno;

use crate::screen::pictures::PictureError;

/// An error with its cause. The caller gets the errno; the log and `last_error` get the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FsError {
    pub errno: Errno,
    pub reason: String,
}

impl FsError {
    pub fn new(errno: Errno, reason: impl ToString) -> Self {
        Self { errno, reason: reason.to_string() }
    }

    pub fn invalid(reason: impl ToString) -> Self {
        Self::new(Errno::EINVAL, reason)
    }

    pub fn too_large(reason: impl ToString) -> Self {
        Self::new(Errno::EFBIG, reason)
    }
}

impl From<PictureError> for FsError {
    fn from(error: PictureError) -> Self {
        if error.is_too_large() { Self::too_large(error) } else { Self::invalid(error) }
    }
}
