//! Waits with `poll` for a display's files to report a change of page or an input event.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use super::mounted::MountedDisplay;
use crate::input::Phase;

/// Sleeps until one of the files is ready, a signal arrives, or the deadline passes.
pub fn wait(files: &mut [PollFd], deadline: Option<Instant>) -> io::Result<()> {
    let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    match ppoll(files, timeout.map(Into::into), None) {
        Ok(_) | Err(Errno::EINTR) => Ok(()),
        Err(errno) => Err(errno.into()),
    }
}

/// Whether [`wait`] found this file ready. A file with an error counts as ready, so that the next
/// read reports the error.
pub fn is_ready(file: &PollFd) -> bool {
    file.any() != Some(false)
}

/// A display's open `page` file, which names the page that is showing.
pub struct CurrentPage(File);

impl CurrentPage {
    pub fn open(display: &MountedDisplay) -> io::Result<Self> {
        File::open(display.file("page")).map(Self)
    }

    /// Returns an entry for [`wait`]. It becomes ready when the display shows another page than the
    /// one that [`Self::name`] last returned.
    pub fn poll_fd(&self) -> PollFd<'_> {
        PollFd::new(self.0.as_fd(), PollFlags::POLLPRI)
    }

    /// Reads the name of the page that is showing now.
    pub fn name(&self) -> io::Result<String> {
        let mut name = [0; 128];
        let length = self.0.read_at(&mut name, 0)?;
        Ok(String::from_utf8_lossy(&name[..length]).trim_end().into())
    }
}

/// One line of a `buttons` or `touch` file, such as `ok down` or `40 12 up`.
pub struct EventLine {
    /// The text before the phase: a button's name, or a touch's coordinates.
    pub subject: String,
    pub phase: Phase,
}

/// An open `buttons` or `touch` file, which is read without blocking.
pub struct EventReader(File);

impl EventReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path).map(Self)
    }

    /// Returns an entry for [`wait`] that is ready while an event is waiting.
    pub fn poll_fd(&self) -> PollFd<'_> {
        PollFd::new(self.0.as_fd(), PollFlags::POLLIN)
    }

    /// Reads the next event, if one is waiting.
    pub fn read(&mut self) -> io::Result<Option<EventLine>> {
        // The daemon returns one line for each read.
        let mut line = [0; 4096];
        let length = match self.0.read(&mut line) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
            result => result?,
        };
        let line = String::from_utf8_lossy(&line[..length]);
        let Some((subject, phase)) = line.trim_end().rsplit_once(' ') else { return Ok(None) };
        let phase = match phase {
            "down" => Phase::Down,
            "move" => Phase::Move,
            "up" => Phase::Up,
            _ => return Ok(None),
        };
        Ok(Some(EventLine { subject: subject.into(), phase }))
    }
}
