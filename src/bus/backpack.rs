//! A character display behind an I2C expander. Each byte on the bus sets all eight of its pins.
//!
//! A byte takes 90 µs at 100 kHz, so the bus keeps every set-up time and pulse width by itself.
//! On a faster one, idle bytes fill the controller's busy time.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::backlight::Backlight;
use super::{Busy, Link, Register};
use crate::hal::clock::Clock;
use crate::hal::lines::Level;
use crate::hal::serial::I2c;
use crate::screen::frame::Brightness;
use crate::wiring::{BackpackBoard, Expander};

/// The MCP23008's registers.
mod mcp23008 {
    pub const DIRECTION: u8 = 0x00;
    pub const CONFIGURATION: u8 = 0x05;
    pub const LATCH: u8 = 0x0a;
    /// In CONFIGURATION: every byte of a transfer goes to the same register.
    pub const NOT_SEQUENTIAL: u8 = 0x20;
}

/// Short enough to let a touch converter on the same bus have its turn.
const LONGEST_TRANSFER: usize = 128;
/// A longer wait is not worth keeping the bus busy for.
const LONGEST_PADDING: Duration = Duration::from_micros(1500);

pub struct Backpack {
    i2c: Box<dyn I2c>,
    address: u8,
    board: &'static BackpackBoard,
    clock: Arc<dyn Clock>,
    wait_scale: f64,
    /// Takes the place of the board's own backlight bit, which then stays lit.
    other_backlight: Option<Backlight>,
    /// The pins as the last byte queued leaves them.
    pins: u8,
    queue: Vec<u8>,
    /// Less than a byte has ever been seen to take.
    byte_time: Duration,
}

impl Backpack {
    pub fn new(
        i2c: Box<dyn I2c>,
        address: u8,
        board: &'static BackpackBoard,
        clock: Arc<dyn Clock>,
        wait_scale: f64,
        other_backlight: Option<Backlight>,
    ) -> Self {
        let pins = u8::from(board.backlight_active == Level::High) << board.backlight;
        let (queue, byte_time) = (Vec::with_capacity(2 * LONGEST_TRANSFER), Duration::MAX);
        Self { i2c, address, board, clock, wait_scale, other_backlight, pins, queue, byte_time }
    }

    fn set_pins(&mut self, first: u8, count: u8, value: u8) {
        let mask = (0xff >> (8 - count)) << first;
        self.pins = self.pins & !mask | value << first & mask;
    }

    fn queue_nibble(&mut self, register: Register, nibble: u8) {
        let before = self.pins;
        self.set_pins(self.board.rs, 1, u8::from(register == Register::Data));
        if self.pins != before {
            self.queue.push(self.pins);
        }
        self.set_pins(self.board.db4, 4, nibble);
        self.queue.extend([self.pins | 1 << self.board.e, self.pins]);
    }

    fn queue_wait(&mut self, busy: Duration) -> io::Result<()> {
        if busy > LONGEST_PADDING {
            return self.finish(busy);
        }
        // The next nibble is latched by its second byte, so those two count.
        let idle = (busy.div_duration_f64(self.byte_time).ceil() as usize).saturating_sub(2);
        self.queue.extend(std::iter::repeat_n(self.pins, idle));
        if self.queue.len() >= LONGEST_TRANSFER { self.send() } else { Ok(()) }
    }

    fn send(&mut self) -> io::Result<()> {
        if self.queue.is_empty() {
            return Ok(());
        }
        if self.board.expander == Expander::Mcp23008 {
            self.queue.insert(0, mcp23008::LATCH);
        }
        let outcome = self.i2c.write(&self.queue);
        self.queue.clear();
        outcome.map_err(|error| self.explained(error))
    }

    /// A PCF8574 powers up with E and R/W high, so E must fall before anything else moves.
    fn take_over(&mut self) -> io::Result<()> {
        let mut found = [self.pins];
        if self.board.expander == Expander::Pcf8574 {
            self.i2c.read(&mut found)?;
        } else {
            let board = self.board;
            let used = [board.rs, board.e, board.backlight]
                .iter()
                .chain(&board.rw)
                .fold(0xf << board.db4, |used, bit| used | 1 << bit);
            self.i2c.write(&[mcp23008::CONFIGURATION, mcp23008::NOT_SEQUENTIAL])?;
            self.i2c.write_read(&[mcp23008::LATCH], &mut found)?;
            found[0] = self.at_rest(found[0]);
            self.i2c.write(&[mcp23008::LATCH, found[0]])?;
            self.i2c.write(&[mcp23008::DIRECTION, !used])?;
        }
        self.queue.extend([self.at_rest(found[0]), self.pins]);
        Ok(())
    }

    /// These levels with E low and the backlight right.
    fn at_rest(&self, pins: u8) -> u8 {
        let ours = 1 << self.board.e | 1 << self.board.backlight;
        pins & !ours | self.pins & ours
    }

    /// The kernel does not tell the bus's speed, and a Pi's changes with its core clock.
    fn measure_the_bus(&mut self) -> io::Result<()> {
        const BYTES: u32 = 16;
        let tries = if self.byte_time == Duration::MAX { 4 } else { 1 };
        for _ in 0..tries {
            self.queue.resize(BYTES as usize, self.pins);
            let start = self.clock.now();
            self.send()?;
            // A quarter off, for the address and the call's own cost.
            self.byte_time = self.byte_time.min((self.clock.now() - start) * 3 / 4 / BYTES);
        }
        // No expander takes more than 3.4 MHz.
        self.byte_time = self.byte_time.max(Duration::from_micros(2));
        Ok(())
    }

    fn explained(&self, error: io::Error) -> io::Error {
        if error.kind() != io::ErrorKind::NotConnected {
            return error;
        }
        let other = if self.address == 0x27 { 0x3f } else { 0x27 };
        io::Error::other(format!(
            "{error}; check the backpack's wires and power, or try `address = \
             {other:#04x}` (`i2cdetect` lists what answers)"
        ))
    }
}

impl Link for Backpack {
    fn prepare(&mut self) -> io::Result<()> {
        self.queue.clear();
        self.take_over().map_err(|error| self.explained(error))?;
        self.measure_the_bus()
    }

    fn is_narrow(&self) -> bool {
        true
    }

    fn wait_scale(&self) -> f64 {
        self.wait_scale
    }

    fn pulse(&mut self, _chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.queue_nibble(Register::Instruction, instruction >> 4);
        self.queue_wait(wait)
    }

    fn write(&mut self, _chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.queue_nibble(register, byte >> 4);
        self.queue_nibble(register, byte & 0x0f);
        self.queue_wait(busy.duration().mul_f64(self.wait_scale))
    }

    fn finish(&mut self, extra: Duration) -> io::Result<()> {
        self.send()?;
        self.clock.wait_until(self.clock.mark() + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        if let Some(backlight) = &mut self.other_backlight {
            return backlight.set(brightness);
        }
        let level = self.board.backlight_active.when(brightness != Brightness::OFF);
        self.set_pins(self.board.backlight, 1, u8::from(level == Level::High));
        self.queue.push(self.pins);
        Ok(())
    }
}
