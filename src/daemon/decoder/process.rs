//! The daemon's side of a decoder process: starting it, asking it, and telling why it has failed.

use std::io::{self, BufReader, BufWriter};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::libc::{SIGABRT, SIGKILL};

use super::protocol;
use crate::screen::pictures::{FitTarget, Picture, PictureError};

/// A running `lcdfs decoder`, which is killed when this is dropped.
pub struct DecoderProcess {
    child: Child,
    /// The other end of its standard input and output. Unlike a pipe, a socket can time out.
    socket: UnixStream,
}

impl DecoderProcess {
    pub fn start(program: &Path) -> Result<Self, PictureError> {
        let mut command = Command::new(program);
        command.arg0("lcdfs-decoder").arg("decoder").env_clear();
        // A writer could otherwise fill the log with the messages of pictures that crash it.
        if !log::log_enabled!(log::Level::Debug) {
            command.stderr(Stdio::null());
        }
        Self::spawn(command).map_err(|error| PictureError::DecoderMissing(error.to_string()))
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// Decodes one file. The process is killed if it takes longer than `timeout`.
    pub fn decode(
        &mut self,
        file: &[u8],
        target: FitTarget,
        timeout: Duration,
    ) -> Result<Picture, PictureError> {
        let error = match self.exchange(file, target, timeout) {
            Ok(reply) => return reply,
            Err(error) => error,
        };
        // A process that has ended already keeps the status with which it did.
        let _ = self.child.kill();
        let status = self.child.wait();
        Err(match (error.kind(), status) {
            (io::ErrorKind::WouldBlock, _) => PictureError::TimedOut(timeout.as_secs()),
            (io::ErrorKind::InvalidData, _) => PictureError::DecoderCrashed("a bad reply".into()),
            // Rust aborts when an allocation fails, and the kernel kills when memory runs out.
            (_, Ok(status)) if matches!(status.signal(), Some(SIGABRT | SIGKILL)) => {
                PictureError::OutOfMemory
            }
            (_, Ok(status)) => PictureError::DecoderCrashed(status.to_string()),
            (_, Err(error)) => PictureError::DecoderCrashed(error.to_string()),
        })
    }

    fn spawn(mut command: Command) -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        command.stdin(OwnedFd::from(theirs.try_clone()?)).stdout(OwnedFd::from(theirs));
        Ok(Self { child: command.spawn()?, socket })
    }

    fn exchange(
        &self,
        file: &[u8],
        target: FitTarget,
        timeout: Duration,
    ) -> io::Result<Result<Picture, PictureError>> {
        self.socket.set_write_timeout(Some(timeout))?;
        self.socket.set_read_timeout(Some(timeout))?;
        protocol::write_request(&mut BufWriter::new(&self.socket), file, target)?;
        protocol::read_reply(&mut BufReader::new(&self.socket), target)
    }
}

impl Drop for DecoderProcess {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decoder_that_hangs_crashes_or_talks_nonsense_is_ended_and_its_picture_fails() {
        let crashed = |how: &str| PictureError::DecoderCrashed(how.into());
        let short = Duration::from_millis(10);
        let long = Duration::from_secs(60);
        let cases = [
            ("exec sleep 60", short, PictureError::TimedOut(0)),
            ("exit 101", long, crashed("exit status: 101")),
            ("kill -KILL $$", long, PictureError::OutOfMemory),
            ("exec yes", long, crashed("a bad reply")),
            ("exec cat /dev/zero", long, crashed("a bad reply")),
        ];
        for (script, timeout, error) in cases {
            let mut command = Command::new("sh");
            command.args(["-c", script]);
            let mut process = DecoderProcess::spawn(command).unwrap();
            let target = FitTarget { width: 8, height: 8, negative: false };
            assert_eq!(process.decode(b"P1 1 1 1", target, timeout).err(), Some(error), "{script}");
            assert!(process.has_ended());
        }
    }
}
