//! One client's socket, and what it may ask of the server.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};

/// As in LCDd.
const MAX_LINE: usize = 8191;
/// Beyond what the kernel holds.
const MAX_UNREAD: usize = 256 << 10;
/// So that one client's turn is short.
const READ: usize = 8192;
/// A client earns a command in each of these, and can save up so many.
const COMMAND_COST: Duration = Duration::from_micros(500);
const SAVINGS: u32 = 20_000;

/// Why a connection ends.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum End {
    #[error("it has gone")]
    Gone,
    #[error("it sent a line of over {MAX_LINE} bytes")]
    LongLine,
    #[error("it sent commands too fast")]
    Flood,
    #[error("it does not read its replies")]
    Deaf,
    #[error("it sent line after line that is no command")]
    Nonsense,
}

pub struct Connection {
    socket: TcpStream,
    lines: Lines,
}

impl Connection {
    pub fn new(socket: TcpStream, now: Instant) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        socket.set_nodelay(true)?;
        Ok(Self { socket, lines: Lines { unfinished: Vec::new(), paid_until: now } })
    }

    pub fn poll(&self, has_output: bool) -> PollFd<'_> {
        let output = if has_output { PollFlags::POLLOUT } else { PollFlags::empty() };
        PollFd::new(self.socket.as_fd(), PollFlags::POLLIN | output)
    }

    /// The lines that have become whole.
    pub fn read(&mut self, now: Instant) -> Result<Vec<Vec<u8>>, End> {
        let mut bytes = [0; READ];
        match self.socket.read(&mut bytes) {
            Ok(length @ 1..) => self.lines.take(&bytes[..length], now),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(Vec::new()),
            _ => Err(End::Gone),
        }
    }

    /// Takes from `output` as much as can be sent without waiting.
    pub fn write(&mut self, output: &mut Vec<u8>) -> Result<(), End> {
        if !output.is_empty() {
            match self.socket.write(output) {
                Ok(length) => drop(output.drain(..length)),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(_) => return Err(End::Gone),
            }
        }
        if output.len() > MAX_UNREAD { Err(End::Deaf) } else { Ok(()) }
    }
}

struct Lines {
    unfinished: Vec<u8>,
    /// When the client will have earned all that it has sent.
    paid_until: Instant,
}

impl Lines {
    fn take(&mut self, bytes: &[u8], now: Instant) -> Result<Vec<Vec<u8>>, End> {
        let mut lines = Vec::new();
        for &byte in bytes {
            match byte {
                b'\n' | b'\r' | 0 => lines.push(std::mem::take(&mut self.unfinished)),
                _ if self.unfinished.len() == MAX_LINE => return Err(End::LongLine),
                _ => self.unfinished.push(byte),
            }
        }
        // A long line costs as much as several.
        let commands = lines.len().max(bytes.len() / 256) as u32;
        self.paid_until = self.paid_until.max(now) + COMMAND_COST * commands;
        if self.paid_until > now + COMMAND_COST * SAVINGS { Err(End::Flood) } else { Ok(lines) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines() -> (Lines, Instant) {
        let now = Instant::now();
        (Lines { unfinished: Vec::new(), paid_until: now }, now)
    }

    #[test]
    fn a_command_is_whole_however_it_arrives_and_ends() {
        let (mut lines, now) = lines();
        let taken = b"hello\nscreen_add s\0noop\rrest"
            .chunks(3)
            .flat_map(|part| lines.take(part, now).unwrap());
        assert_eq!(Vec::from_iter(taken), [&b"hello"[..], b"screen_add s", b"noop"]);
        assert_eq!(lines.take(&[b'x'; MAX_LINE - 4], now), Ok(vec![]));
        assert_eq!(lines.take(b"x", now), Err(End::LongLine));
    }

    #[test]
    fn a_burst_or_a_steady_stream_is_taken_but_not_a_flood() {
        let ((mut lines, start), thousand) = (lines(), b"noop\n".repeat(1000));
        assert!((0..20).all(|_| lines.take(&thousand, start).is_ok()));
        let later = |halves: u32| start + Duration::from_millis(500) * halves;
        assert!((1..=100).all(|halves| lines.take(&thousand, later(halves)).is_ok()));
        assert_eq!(lines.take(b"noop\n", later(100)), Err(End::Flood));
    }
}
