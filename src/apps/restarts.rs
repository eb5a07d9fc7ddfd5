//! Outliving the daemon.

use std::io;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::errno::Errno;

use super::mounted::Mounted;

pub const RETRY: Duration = Duration::from_millis(250);
/// So that `lcdfs run & lcdfs monitor` works, and a mistyped path is still an error.
const AT_FIRST: Duration = Duration::from_secs(2);

pub fn find_at_first(path: &Path) -> Result<Mounted> {
    let deadline = Instant::now() + AT_FIRST;
    loop {
        match Mounted::open(path) {
            Err(error) if is_a_loss(&error) && Instant::now() < deadline => thread::sleep(RETRY),
            outcome => return outcome,
        }
    }
}

/// None if the deadline passes first.
pub fn find_again(path: &Path, deadline: Option<Instant>) -> Option<Mounted> {
    while deadline.is_none_or(|deadline| Instant::now() < deadline) {
        thread::sleep(RETRY);
        if let Ok(display) = Mounted::open(path) {
            return Some(display);
        }
    }
    None
}

/// Whether it means that the daemon has gone, or is going.
pub fn is_a_loss(error: &anyhow::Error) -> bool {
    const ERRNOS: [Errno; 5] =
        [Errno::ENOTCONN, Errno::ECONNABORTED, Errno::ENODEV, Errno::ENOENT, Errno::EIO];
    error.root_cause().downcast_ref().is_some_and(|cause: &io::Error| match cause.raw_os_error() {
        Some(errno) => ERRNOS.contains(&Errno::from_raw(errno)),
        None => cause.kind() == io::ErrorKind::UnexpectedEof,
    })
}
