//! The link to a controller that has an I2C or SPI port of its own. It is never read.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::backlight::Backlight;
use super::parallel::Bus;
use super::{Busy, Link, Options, Register};
use crate::hal::clock::Clock;
use crate::hal::lines::Level;
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// A way to send bytes so that the controller knows which register they are for.
pub trait Transport: Send {
    fn send(&mut self, register: Register, bytes: &[u8], lines: &Lines) -> io::Result<()>;
}

/// A module's few GPIO lines. They are part of a bus, since displays may share them.
pub struct Lines {
    pub bus: Arc<Mutex<Bus>>,
    pub wiring: Wiring,
}

impl Lines {
    /// If it has a line.
    pub fn set(&self, signal: Signal, level: Level) -> io::Result<()> {
        self.wiring.get(signal).map_or(Ok(()), |&line| self.bus.lock().set(line, level))
    }
}

pub struct SerialLink<T> {
    transport: T,
    lines: Lines,
    clock: Arc<dyn Clock>,
    wait_scale: f64,
    backlight: Option<Backlight>,
    /// Bytes for one register that wait to go in one call.
    run: Vec<u8>,
    register: Register,
    has_failed: bool,
}

impl<T: Transport> SerialLink<T> {
    pub fn new(transport: T, lines: Lines, clock: Arc<dyn Clock>, options: Options) -> Self {
        Self {
            transport,
            lines,
            clock,
            wait_scale: options.wait_scale,
            backlight: options.backlight,
            run: Vec::new(),
            register: Register::Instruction,
            has_failed: false,
        }
    }

    fn send_the_run(&mut self) -> io::Result<()> {
        if self.run.is_empty() {
            return Ok(());
        }
        let outcome = self.transport.send(self.register, &self.run, &self.lines);
        self.run.clear();
        self.has_failed |= outcome.is_err();
        outcome
    }
}

impl<T: Transport> Link for SerialLink<T> {
    fn prepare(&mut self) -> io::Result<()> {
        self.run.clear();
        let mut bus = self.lines.bus.lock();
        // It may have been unplugged, and some do nothing after power-on until they are reset.
        if let Some(&reset) = self.lines.wiring.get(Signal::Reset).filter(|_| self.has_failed) {
            bus.reset_unless_shared(reset)?;
        }
        self.has_failed = false;
        bus.prepare()?;
        bus.check_chips()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.write_all(chip, register, &[byte], busy)
    }

    /// No byte that lcdfs sends keeps a controller busy for longer than the next takes to arrive.
    fn write_all(&mut self, _: usize, register: Register, bytes: &[u8], _: Busy) -> io::Result<()> {
        if register != self.register {
            self.send_the_run()?;
            self.register = register;
        }
        self.run.extend(bytes);
        Ok(())
    }

    /// It starts a run, and the start of a run brings the port into step.
    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.send_the_run()?;
        self.write(chip, Register::Instruction, instruction, Busy::For(wait))
    }

    fn wait_scale(&self) -> f64 {
        self.wait_scale
    }

    fn finish(&mut self, extra: Duration) -> io::Result<()> {
        self.send_the_run()?;
        self.clock.wait_until(self.clock.now() + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(brightness))
    }
}
