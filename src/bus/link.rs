//! The interface between a controller's driver and its bus.

use std::io;
use std::time::Duration;

use super::backlight::BacklightControl;
use crate::screen::frame::Brightness;

/// The settings that every kind of [`Link`] takes from the configuration.
pub struct LinkOptions {
    /// The factor by which the default waits are multiplied.
    pub wait_scale: f64,
    /// Whether the module may be read. Without a level shifter, a read can destroy the board's
    /// pins.
    pub may_read: bool,
    /// The backlight's own line or PWM channel, if it has one.
    pub backlight: Option<BacklightControl>,
}

/// The register of a controller that a byte is for. RS or D/C selects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Instruction,
    Data,
}

/// How long a byte may keep a controller busy, with its slowest oscillator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Busy {
    Never,
    /// The byte is not written to RAM, and takes this long.
    For(Duration),
    /// The byte is written to RAM, and takes this long. That is the slowest of the everyday
    /// operations, so it is the one whose busy time is measured.
    RamWrite(Duration),
}

impl Busy {
    pub(super) fn duration(self) -> Duration {
        match self {
            Self::Never => Duration::ZERO,
            Self::For(time) | Self::RamWrite(time) => time,
        }
    }
}

/// One display's connection to its controller chips, which are numbered from 0.
///
/// A write may return while the controller is still busy, or while the byte is still in a buffer.
/// The next write waits as long as it must, and [`Link::drain`] waits for all of them.
pub trait Link: Send {
    /// Brings the wires to their idle levels from any state. Every initialisation begins with this.
    fn prepare(&mut self) -> io::Result<()>;

    /// Writes one byte, which keeps the chip busy for as long as `busy` says.
    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()>;

    /// Writes a run of bytes, each of which keeps the chip busy for as long as `busy` says.
    fn write_all(
        &mut self,
        chip: usize,
        register: Register,
        bytes: &[u8],
        busy: Busy,
    ) -> io::Result<()> {
        for &byte in bytes {
            self.write(chip, register, byte, busy)?;
        }
        Ok(())
    }

    /// Sends an instruction to a chip that may be out of step with the bus.
    ///
    /// On a parallel bus this is a single pulse of E, so a 4-bit bus carries only the upper nibble.
    /// `wait` is used as it is: it is neither scaled nor cut short by the busy flag.
    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()>;

    /// Returns once every byte has been sent and executed, and `extra` has passed after that.
    fn drain(&mut self, extra: Duration) -> io::Result<()>;

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()>;

    /// Returns the factor by which [`Link::write`] multiplies its waits.
    fn wait_scale(&self) -> f64;

    /// Says what has been chosen and measured so far, for the debug log.
    fn describe(&self) -> String;

    /// Returns whether only DB4 to DB7 are wired, so that a byte takes two pulses.
    fn is_4bit(&self) -> bool {
        false
    }

    /// Returns how long one GPIO call takes, on a link that needs such calls for each byte.
    fn gpio_call_time(&self) -> Duration {
        Duration::ZERO
    }

    /// Lets waits sleep rather than spin until the next [`Link::drain`]. That is slower, but takes
    /// less processor time.
    fn allow_sleep(&mut self) {}

    /// Returns whether the configuration allows reads, and they have not been disabled.
    fn can_read(&self) -> bool {
        false
    }

    /// Reads a chip's data register, which keeps it busy for `busy`. Fails unless
    /// [`Link::can_read`].
    fn read_data(&mut self, _chip: usize, _busy: Duration) -> io::Result<u8> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Stops all reads for good, those of the busy flag included.
    fn disable_reads(&mut self) {}
}
