//! A controller on SPI. It is never read.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::backlight::Backlight;
use super::serial::{Lines, Run};
use super::{Busy, Link, Options, Register};
use crate::hal::Board;
use crate::hal::clock::Clock;
use crate::hal::lines::Level;
use crate::hal::serial::Spi;
use crate::model::Framing;
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, SpiPort};

const SYNC_FOR_INSTRUCTIONS: u8 = 0xf8;
const SYNC_FOR_DATA: u8 = 0xfa;
/// With sync bytes, each half of a byte is followed by four zeros.
const CLOCKS_A_SYNCED_BYTE: u32 = 16;

pub struct SpiLink {
    spi: Box<dyn Spi>,
    framing: Framing,
    lines: Lines,
    clock: Arc<dyn Clock>,
    backlight: Option<Backlight>,
    wait_scale: f64,
    run: Run,
}

impl SpiLink {
    pub fn new(
        board: &dyn Board,
        port: &SpiPort,
        framing: Framing,
        lines: Lines,
        options: Options,
    ) -> Self {
        let hertz = match framing {
            Framing::DcLine => port.hertz,
            // The clock is slowed until it keeps the waits, so that the processor need not.
            Framing::SyncBytes { byte_time } => {
                let clock_time = byte_time.mul_f64(options.wait_scale) / CLOCKS_A_SYNCED_BYTE;
                port.hertz.min((1.0 / clock_time.as_secs_f64()) as u32)
            }
        };
        Self {
            spi: board.spi(&port.device, hertz),
            framing,
            lines,
            clock: board.clock(),
            backlight: options.backlight,
            wait_scale: options.wait_scale,
            run: Run::default(),
        }
    }

    fn send(&mut self) -> io::Result<()> {
        let Some((register, bytes)) = self.run.take() else { return Ok(()) };
        let is_data = register == Register::Data;
        let bytes = match self.framing {
            Framing::DcLine => {
                self.lines.set(Signal::Dc, Level::High.when(is_data))?;
                bytes
            }
            Framing::SyncBytes { .. } => {
                // Its select is active high, unlike the bus's own.
                self.lines.set(Signal::Select(0), Level::High)?;
                let sync = if is_data { SYNC_FOR_DATA } else { SYNC_FOR_INSTRUCTIONS };
                let halves = bytes.iter().flat_map(|byte| [byte & 0xf0, byte << 4]);
                [sync].into_iter().chain(halves).collect()
            }
        };
        self.spi.write(&bytes).inspect_err(|_| self.lines.note_a_failure())
    }
}

impl Link for SpiLink {
    fn prepare(&mut self) -> io::Result<()> {
        self.run.take();
        self.lines.prepare()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.write_all(chip, register, &[byte], busy)
    }

    /// No byte that lcdfs sends keeps a controller busy for longer than the next takes to arrive.
    fn write_all(&mut self, _: usize, register: Register, bytes: &[u8], _: Busy) -> io::Result<()> {
        if self.run.is_for_another(register) {
            self.send()?;
        }
        self.run.extend(register, bytes);
        Ok(())
    }

    /// Each run has a sync byte of its own.
    fn pulse(&mut self, _: usize, instruction: u8, _: Duration) -> io::Result<()> {
        self.send()?;
        self.run.extend(Register::Instruction, &[instruction]);
        Ok(())
    }

    fn wait_scale(&self) -> f64 {
        self.wait_scale
    }

    fn finish(&mut self, extra: Duration) -> io::Result<()> {
        self.send()?;
        self.clock.wait_until(self.clock.now() + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(brightness))
    }
}
