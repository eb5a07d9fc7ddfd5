//! The link to a controller that has an I2C or SPI port of its own.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::backlight::BacklightControl;
use super::link::{Busy, Link, LinkOptions, Register};
use super::parallel::GpioBus;
use crate::hal::clock::Clock;
use crate::hal::lines::Level;
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// Sends runs of bytes over I2C or SPI, so that the controller knows which register they are for.
pub trait Transport: Send {
    fn send(&mut self, register: Register, bytes: &[u8], lines: &ControlLines) -> io::Result<()>;

    /// Says what has been chosen and measured so far, for the debug log.
    fn describe(&self) -> String;
}

/// The few GPIO lines of a module on I2C or SPI: D/C, a select and RESET.
///
/// They are held by a [`GpioBus`], since displays may share them.
pub struct ControlLines {
    pub bus: Arc<Mutex<GpioBus>>,
    pub wiring: Wiring,
}

impl ControlLines {
    /// Sets a signal's line. It does nothing if the signal has none.
    pub fn set(&self, signal: Signal, level: Level) -> io::Result<()> {
        match self.wiring.get(signal) {
            Some(&line) => self.bus.lock().set(line, level),
            None => Ok(()),
        }
    }
}

/// A write-only link that gathers the bytes for one register, and sends them as one run.
pub struct SerialLink<T> {
    transport: T,
    lines: ControlLines,
    clock: Arc<dyn Clock>,
    wait_scale: f64,
    backlight: Option<BacklightControl>,
    /// The bytes that have not been sent yet.
    buffer: Vec<u8>,
    /// The register that the buffered bytes are for.
    register: Register,
    /// Whether a transfer has failed since the last [`Link::prepare`].
    has_failed: bool,
}

impl<T: Transport> SerialLink<T> {
    pub fn new(
        transport: T,
        lines: ControlLines,
        clock: Arc<dyn Clock>,
        options: LinkOptions,
    ) -> Self {
        Self {
            transport,
            lines,
            clock,
            wait_scale: options.wait_scale,
            backlight: options.backlight,
            buffer: Vec::new(),
            register: Register::Instruction,
            has_failed: false,
        }
    }

    fn send_buffer(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let outcome = self.transport.send(self.register, &self.buffer, &self.lines);
        self.buffer.clear();
        self.has_failed |= outcome.is_err();
        outcome
    }
}

impl<T: Transport> Link for SerialLink<T> {
    fn prepare(&mut self) -> io::Result<()> {
        self.buffer.clear();
        let mut bus = self.lines.bus.lock();
        if self.has_failed {
            // The module may have been unplugged, and after power-on some do nothing until reset.
            if let Some(&reset) = self.lines.wiring.get(Signal::Reset) {
                bus.reset_unless_shared(reset)?;
            }
            self.has_failed = false;
        }
        bus.prepare()?;
        bus.check_chips()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.write_all(chip, register, &[byte], busy)
    }

    /// Buffers the bytes. No byte that lcdfs sends keeps a controller busy for longer than the next
    /// takes to arrive, so there are no waits.
    fn write_all(&mut self, _: usize, register: Register, bytes: &[u8], _: Busy) -> io::Result<()> {
        if register != self.register {
            self.send_buffer()?;
            self.register = register;
        }
        self.buffer.extend(bytes);
        Ok(())
    }

    /// Starts a new run with the instruction, since the start of a run brings the port into step.
    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.send_buffer()?;
        self.write(chip, Register::Instruction, instruction, Busy::For(wait))
    }

    fn drain(&mut self, extra: Duration) -> io::Result<()> {
        self.send_buffer()?;
        self.clock.wait_until(self.clock.now() + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(brightness))
    }

    fn wait_scale(&self) -> f64 {
        self.wait_scale
    }

    fn describe(&self) -> String {
        self.transport.describe()
    }
}
