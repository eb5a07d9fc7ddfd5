//! Bytes to edges, in time.

pub mod backlight;
mod backpack;
mod i2c;
mod messages;
mod pace;
pub mod parallel;
mod port;
mod serial;
mod spi;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use crate::hal::Platform;
use crate::model::Module;
use crate::screen::frame::Brightness;
use crate::wiring::{Interface, Wiring};
use backlight::Backlight;
use backpack::Backpack;
use i2c::OverI2c;
use parallel::Bus;
use port::Port;
use serial::{Lines, SerialLink};
use spi::OverSpi;

pub struct Options {
    pub wait_scale: f64,
    pub may_read: bool,
    pub backlight: Option<Backlight>,
}

/// `bus` has the module's lines, if it has any.
pub fn link(
    board: &dyn Platform,
    bus: Arc<Mutex<Bus>>,
    module: &Module,
    interface: &Interface,
    wiring: &Wiring,
    options: Options,
) -> io::Result<Box<dyn Link>> {
    let (clock, unsupported) = (board.clock(), io::ErrorKind::Unsupported);
    Ok(match interface {
        Interface::Parallel => {
            let family = module.capabilities().parallel.ok_or(unsupported)?;
            Box::new(Port::new(bus, clock, module, family, wiring, options))
        }
        Interface::Backpack(at, backpack) => {
            let i2c = board.i2c(&at.device, at.address);
            Box::new(Backpack::new(i2c, at.address, backpack, clock, options))
        }
        Interface::I2c(at) => {
            let i2c = OverI2c::new(board.i2c(&at.device, at.address), at.address, clock.clone());
            Box::new(SerialLink::new(i2c, Lines { bus, wiring: wiring.clone() }, clock, options))
        }
        Interface::Spi(port) => {
            let framing = module.capabilities().spi.ok_or(unsupported)?.framing;
            let spi = OverSpi::new(board, port, framing, options.wait_scale);
            Box::new(SerialLink::new(spi, Lines { bus, wiring: wiring.clone() }, clock, options))
        }
    })
}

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

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()>;

    /// A run of bytes, each of which keeps the controller that busy.
    fn write_all(
        &mut self,
        chip: usize,
        register: Register,
        bytes: &[u8],
        busy: Busy,
    ) -> io::Result<()> {
        bytes.iter().try_for_each(|&byte| self.write(chip, register, byte, busy))
    }

    /// Sends an instruction so that it counts whatever came before, and waits just this long. On a
    /// parallel bus that is a single pulse, whatever the width.
    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.write(chip, Register::Instruction, instruction, Busy::For(wait))
    }

    /// Whether only DB4 to DB7 are wired, so that a byte takes two pulses.
    fn is_narrow(&self) -> bool {
        false
    }

    /// What it takes to move some GPIO lines once.
    fn call_time(&self) -> Duration {
        Duration::ZERO
    }

    /// What `write` multiplies its waits by.
    fn wait_scale(&self) -> f64 {
        1.0
    }

    /// Returns once every byte has been sent and taken, and `extra` after that.
    fn finish(&mut self, extra: Duration) -> io::Result<()>;

    /// Until the next `finish`, waits may sleep rather than spin: slower, but cheaper.
    fn take_it_easy(&mut self) {}

    /// None unless the configuration allows reads, and they work.
    fn reader(&mut self) -> Option<&mut dyn Reader> {
        None
    }

    fn set_backlight(&mut self, _brightness: Brightness) -> io::Result<()> {
        Ok(())
    }
}

pub trait Reader {
    fn read_data(&mut self, chip: usize, busy: Duration) -> io::Result<u8>;

    /// Gives up on reads, the busy flag included.
    fn distrust(&mut self);
}
