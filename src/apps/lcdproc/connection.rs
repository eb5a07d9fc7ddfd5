//! One client's socket, and the limits on what may pass through it.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};

/// The longest line that a client may send. LCDd has the same limit.
const MAX_LINE_BYTES: usize = 8191;
/// The most output that may wait for a client, beyond what the kernel's buffers hold.
const MAX_UNSENT_BYTES: usize = 256 << 10;
/// The most that is read from one client in one step, so that the others do not wait long.
const READ_SIZE: usize = 8192;
/// The average time that a client must leave between commands.
const COMMAND_INTERVAL: Duration = Duration::from_micros(500);
/// How many commands a client may send ahead of that rate.
const MAX_BURST: u32 = 20_000;
/// A long line counts towards the rate limit as one command for this many bytes.
const BYTES_PER_COMMAND: usize = 256;

/// The reason why a client's connection is closed.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CloseReason {
    /// An ordinary end, which is not logged.
    #[error("it has disconnected")]
    Disconnected,
    #[error("it sent a line of over {MAX_LINE_BYTES} bytes")]
    LongLine,
    #[error("it sent commands too fast")]
    Flood,
    #[error("it does not read its replies")]
    SlowReader,
    #[error("it sent too many lines in a row with no command")]
    BadLines,
}

/// A client's non-blocking socket, which is read line by line.
pub struct ClientConnection {
    socket: TcpStream,
    splitter: LineSplitter,
}

impl ClientConnection {
    pub fn new(socket: TcpStream, now: Instant) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        socket.set_nodelay(true)?;
        Ok(Self { socket, splitter: LineSplitter::new(now) })
    }

    /// Returns an entry for `poll` that waits for input. If there is `output` to send, it also
    /// waits for the socket to take more.
    pub fn poll_fd(&self, output: &[u8]) -> PollFd<'_> {
        let mut flags = PollFlags::POLLIN;
        if !output.is_empty() {
            flags |= PollFlags::POLLOUT;
        }
        PollFd::new(self.socket.as_fd(), flags)
    }

    /// Reads from the socket once, and returns the lines that are now complete.
    pub fn read_lines(&mut self, now: Instant) -> Result<Vec<Vec<u8>>, CloseReason> {
        let mut bytes = [0; READ_SIZE];
        match self.socket.read(&mut bytes) {
            Ok(length @ 1..) => self.splitter.feed(&bytes[..length], now),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(Vec::new()),
            Ok(0) | Err(_) => Err(CloseReason::Disconnected),
        }
    }

    /// Sends as much of `output` as it can without blocking, and removes that much from it.
    pub fn write(&mut self, output: &mut Vec<u8>) -> Result<(), CloseReason> {
        if !output.is_empty() {
            match self.socket.write(output) {
                Ok(length) => drop(output.drain(..length)),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(_) => return Err(CloseReason::Disconnected),
            }
        }
        if output.len() > MAX_UNSENT_BYTES { Err(CloseReason::SlowReader) } else { Ok(()) }
    }
}

/// Splits a client's bytes into lines, and limits the length and the rate of those lines.
struct LineSplitter {
    partial_line: Vec<u8>,
    /// When the commands so far would all have been sent, at one in each [`COMMAND_INTERVAL`].
    caught_up_at: Instant,
}

impl LineSplitter {
    fn new(now: Instant) -> Self {
        Self { partial_line: Vec::new(), caught_up_at: now }
    }

    /// Takes the next bytes, and returns the lines that they complete. LF, CR and NUL end a line.
    fn feed(&mut self, bytes: &[u8], now: Instant) -> Result<Vec<Vec<u8>>, CloseReason> {
        let mut lines = Vec::new();
        for &byte in bytes {
            if matches!(byte, b'\n' | b'\r' | 0) {
                lines.push(std::mem::take(&mut self.partial_line));
            } else if self.partial_line.len() == MAX_LINE_BYTES {
                return Err(CloseReason::LongLine);
            } else {
                self.partial_line.push(byte);
            }
        }
        let commands = lines.len().max(bytes.len() / BYTES_PER_COMMAND) as u32;
        self.caught_up_at = self.caught_up_at.max(now) + COMMAND_INTERVAL * commands;
        if self.caught_up_at > now + COMMAND_INTERVAL * MAX_BURST {
            return Err(CloseReason::Flood);
        }
        Ok(lines)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_reassembled_however_they_are_split_and_terminated() {
        let now = Instant::now();
        let mut splitter = LineSplitter::new(now);
        let lines = b"hello\nscreen_add s\0noop\rrest"
            .chunks(3)
            .flat_map(|part| splitter.feed(part, now).unwrap());
        assert_eq!(Vec::from_iter(lines), [&b"hello"[..], b"screen_add s", b"noop"]);
        assert_eq!(splitter.feed(&[b'x'; MAX_LINE_BYTES - 4], now), Ok(vec![]));
        assert_eq!(splitter.feed(b"x", now), Err(CloseReason::LongLine));
    }

    #[test]
    fn a_burst_or_a_steady_stream_is_accepted_but_not_a_flood() {
        let start = Instant::now();
        let mut splitter = LineSplitter::new(start);
        let thousand = b"noop\n".repeat(1000);
        assert!((0..20).all(|_| splitter.feed(&thousand, start).is_ok()));
        let after = |half_seconds: u32| start + Duration::from_millis(500) * half_seconds;
        assert!(
            (1..=100).all(|half_seconds| splitter.feed(&thousand, after(half_seconds)).is_ok())
        );
        assert_eq!(splitter.feed(b"noop\n", after(100)), Err(CloseReason::Flood));
    }
}
