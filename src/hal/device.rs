//! Helpers for devices that are opened on demand.

use std::io;
use std::path::Path;

/// Builds the error for a device that did not open, with a hint on how to fix it.
///
/// `hint_if_missing` says how to make the device exist.
pub fn open_error(path: &Path, cause: &io::Error, hint_if_missing: &str) -> io::Error {
    let hint = match cause.kind() {
        io::ErrorKind::NotFound => hint_if_missing,
        io::ErrorKind::PermissionDenied => "run as root, or join the group that owns it",
        _ => "check that it is the right device",
    };
    io::Error::new(cause.kind(), format!("cannot open {}: {cause}; {hint}", path.display()))
}

/// Runs `job` on the device in `slot`, opening it first if the slot is empty.
///
/// If the job fails the device is closed, so the next call opens it again.
pub fn with_device<D, T>(
    slot: &mut Option<D>,
    open: impl FnOnce() -> io::Result<D>,
    job: impl FnOnce(&mut D) -> io::Result<T>,
) -> io::Result<T> {
    let mut device = match slot.take() {
        Some(device) => device,
        None => open()?,
    };
    let result = job(&mut device)?;
    *slot = Some(device);
    Ok(result)
}
