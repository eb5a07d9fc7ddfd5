//! The files that a program waits on.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use super::mounted::Mounted;
use crate::input::Phase;

/// Sleeps until one of these is ready, or until the deadline.
pub fn wait(files: &mut [PollFd], deadline: Option<Instant>) -> io::Result<()> {
    let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    match ppoll(files, timeout.map(Into::into), None) {
        Ok(_) | Err(Errno::EINTR) => Ok(()),
        Err(errno) => Err(errno.into()),
    }
}

/// For after [`wait`]. One that has failed counts, so that its next read says why.
pub fn is_ready(file: &PollFd) -> bool {
    file.any() != Some(false)
}

/// The file `page`.
pub struct Showing(File);

impl Showing {
    pub fn open(display: &Mounted) -> io::Result<Self> {
        File::open(display.file("page")).map(Self)
    }

    /// Ready once another page shows than at the last [`Self::name`].
    pub fn poll(&self) -> PollFd<'_> {
        PollFd::new(self.0.as_fd(), PollFlags::POLLPRI)
    }

    pub fn name(&self) -> io::Result<String> {
        let mut name = [0; 128];
        let length = self.0.read_at(&mut name, 0)?;
        Ok(String::from_utf8_lossy(&name[..length]).trim_end().into())
    }
}

/// A `buttons` or a `touch`.
pub struct Events(File);

impl Events {
    pub fn open(path: &Path) -> io::Result<Self> {
        File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path).map(Self)
    }

    pub fn poll(&self) -> PollFd<'_> {
        PollFd::new(self.0.as_fd(), PollFlags::POLLIN)
    }

    /// A button's name or a touch's coordinates, if an event is waiting.
    pub fn next(&mut self) -> io::Result<Option<(String, Phase)>> {
        // Each read gives one line.
        let mut line = [0; 4096];
        let length = match self.0.read(&mut line) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
            outcome => outcome?,
        };
        let line = String::from_utf8_lossy(&line[..length]);
        Ok(match line.trim_end().rsplit_once(' ') {
            Some((subject, "down")) => Some((subject.into(), Phase::Down)),
            Some((subject, "move")) => Some((subject.into(), Phase::Move)),
            Some((subject, "up")) => Some((subject.into(), Phase::Up)),
            _ => None,
        })
    }
}
