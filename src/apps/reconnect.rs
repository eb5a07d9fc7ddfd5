//! Opens a display whose daemon is still starting, or is being restarted.

use std::io;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::errno::Errno;

use super::mounted::MountedDisplay;

/// The time between attempts to open a display.
pub const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// How long a program waits for its display when it starts. This is long enough for
/// `lcdfs run & lcdfs monitor` to work, and a mistyped path is still an error.
const STARTUP_TIMEOUT: Duration = Duration::from_secs(2);

/// Opens the display, waiting up to [`STARTUP_TIMEOUT`] for it to be mounted.
pub fn open_at_startup(path: &Path) -> Result<MountedDisplay> {
    let deadline = Instant::now() + STARTUP_TIMEOUT;
    loop {
        match MountedDisplay::open(path) {
            Err(error) if is_disconnect(&error) && Instant::now() < deadline => {
                thread::sleep(RETRY_INTERVAL);
            }
            result => return result,
        }
    }
}

/// Waits for the display to come back, and opens it. Returns `None` if the deadline passes first.
pub fn reopen(path: &Path, deadline: Option<Instant>) -> Option<MountedDisplay> {
    while deadline.is_none_or(|deadline| Instant::now() < deadline) {
        thread::sleep(RETRY_INTERVAL);
        if let Ok(display) = MountedDisplay::open(path) {
            return Some(display);
        }
    }
    None
}

/// Whether an error from a display's file means that the daemon has stopped, or is stopping.
pub fn is_disconnect(error: &anyhow::Error) -> bool {
    // The first three come from a FUSE mount that has lost its daemon. ENOENT comes once it has
    // been unmounted, and EIO from a daemon that is shutting down.
    const ERRNOS: [Errno; 5] =
        [Errno::ENOTCONN, Errno::ECONNABORTED, Errno::ENODEV, Errno::ENOENT, Errno::EIO];
    let Some(cause) = error.root_cause().downcast_ref::<io::Error>() else { return false };
    match cause.raw_os_error() {
        Some(errno) => ERRNOS.contains(&Errno::from_raw(errno)),
        None => cause.kind() == io::ErrorKind::UnexpectedEof,
    }
}
