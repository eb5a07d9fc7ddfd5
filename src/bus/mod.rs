//! Bytes to edges, in time.

pub mod backlight;
pub mod backpack;
mod messages;
mod pace;
pub mod parallel;
pub mod port;

use std::io;
use std::time::Duration;

use crate::screen::frame::Brightness;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Instruction,
    Data,
}

/// How long a byte may keep a controller busy, on its slowest oscillator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Busy {
    Never,
    For(Duration),
    /// The same, after a write to RAM: the slowest of the everyday operations, and so the one
    /// to measure.
    Storing(Duration),
}

impl Busy {
    fn duration(self) -> Duration {
        match self {
            Self::Never => Duration::ZERO,
            Self::For(time) | Self::Storing(time) => time,
        }
    }
}

/// One display's way to its controllers, which are numbered from 0.
///
/// A call may return while the controller is still busy: the next one waits.
pub trait Link: Send {
    /// Brings the wires to rest from any state. Every set-up begins with this.
    fn prepare(&mut self) -> io::Result<()>;

    /// Whether only DB4 to DB7 are wired, so that a byte takes two pulses.
    fn is_narrow(&self) -> bool;

    /// What `write` multiplies its waits by.
    fn wait_scale(&self) -> f64;

    /// Sends an instruction as a single pulse whatever the width, and waits just this long.
    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()>;

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()>;

    /// Returns once every byte has been sent and taken, and `extra` after that.
    fn finish(&mut self, extra: Duration) -> io::Result<()>;

    /// Until the next `finish`, waits may sleep rather than spin: slower, but cheaper.
    fn take_it_easy(&mut self) {}

    /// None unless the configuration allows reads, and they work.
    fn reader(&mut self) -> Option<&mut dyn Reader> {
        None
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()>;
}

pub trait Reader {
    fn read_data(&mut self, chip: usize, busy: Duration) -> io::Result<u8>;

    /// Gives up on reads, the busy flag included.
    fn distrust(&mut self);
}
