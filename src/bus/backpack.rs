//! A character display behind an I2C expander. Each byte on the bus sets all eight of its pins.
//!
//! A byte takes 90 µs at 100 kHz, so the bus keeps every set-up time and pulse width by itself.
//! On a faster one, idle bytes fill the controller's busy time.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::backlight::Backlight;
use super::messages::Messages;
use super::{Busy, Link, Options, Register};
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
/// No expander takes more than 3.4 MHz.
const SHORTEST_BYTE: Duration = Duration::from_micros(2);

pub struct Backpack {
    messages: Messages,
    address: u8,
    board: &'static BackpackBoard,
    clock: Arc<dyn Clock>,
    wait_scale: f64,
    /// Takes the place of the board's own backlight bit, which then stays lit.
    other_backlight: Option<Backlight>,
    /// The pins as the last byte queued leaves them.
    pins: u8,
    queue: Vec<u8>,
    /// The least that a message of one byte and a longer one have ever been seen to take.
    quickest: [Duration; 2],
    /// A little less than a byte takes on the bus.
    byte_time: Duration,
}

impl Backpack {
    pub fn new(
        i2c: Box<dyn I2c>,
        address: u8,
        board: &'static BackpackBoard,
        clock: Arc<dyn Clock>,
        options: Options,
    ) -> Self {
        Self {
            messages: Messages::new(i2c),
            address,
            board,
            clock,
            wait_scale: options.wait_scale,
            other_backlight: options.backlight,
            pins: u8::from(board.backlight_active == Level::High) << board.backlight,
            queue: Vec::with_capacity(2 * LONGEST_TRANSFER),
            quickest: [Duration::MAX; 2],
            byte_time: SHORTEST_BYTE,
        }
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
        self.set_pins(self.board.data[0], 4, nibble);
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
        let heading: &[u8] = match self.board.expander {
            Expander::Pcf8574 => &[],
            Expander::Mcp23008 => &[mcp23008::LATCH],
        };
        let outcome = self.messages.send(heading, &self.queue);
        self.queue.clear();
        outcome.map_err(|error| self.explained(error))
    }

    /// A PCF8574 powers up with E and R/W high, so E must fall before anything else moves.
    fn take_over(&mut self) -> io::Result<()> {
        let mut found = [self.pins];
        if self.board.expander == Expander::Pcf8574 {
            self.messages.i2c.read(&mut found)?;
        } else {
            let board = self.board;
            let used = [board.rs, board.e, board.backlight]
                .iter()
                .chain(&board.rw)
                .fold(0xf << board.data[0], |used, bit| used | 1 << bit);
            self.messages.i2c.write(&[mcp23008::CONFIGURATION, mcp23008::NOT_SEQUENTIAL])?;
            self.messages.i2c.write_read(&[mcp23008::LATCH], &mut found)?;
            found[0] = self.at_rest(found[0]);
            self.messages.i2c.write(&[mcp23008::LATCH, found[0]])?;
            self.messages.i2c.write(&[mcp23008::DIRECTION, !used])?;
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
    ///
    /// A call has a cost of its own, a millisecond through USB, so two lengths are compared.
    fn measure_the_bus(&mut self) -> io::Result<()> {
        const EXTRA_BYTES: u32 = 24;
        let tries = if self.quickest[0] == Duration::MAX { 4 } else { 1 };
        for _ in 0..tries {
            for (index, length) in [1, 1 + EXTRA_BYTES].into_iter().enumerate() {
                self.queue.resize(length as usize, self.pins);
                let start = self.clock.now();
                self.send()?;
                self.quickest[index] = self.quickest[index].min(self.clock.now() - start);
            }
        }
        let [short, long] = self.quickest;
        let messages = (1 + EXTRA_BYTES as usize).div_ceil(self.messages.longest()) as u32;
        let for_the_bytes = long.saturating_sub(short * messages);
        // An eighth off, for the error of the measurement.
        self.byte_time = (for_the_bytes * 7 / 8 / EXTRA_BYTES).max(SHORTEST_BYTE);
        Ok(())
    }

    fn explained(&self, error: io::Error) -> io::Error {
        if error.kind() != io::ErrorKind::NotConnected {
            return error;
        }
        let usual = self.board.expander.usual_addresses().iter();
        let others: Vec<String> = usual
            .filter(|&&address| address != self.address)
            .map(|address| format!("`address = {address:#04x}`"))
            .collect();
        io::Error::other(format!(
            "{error}; check the backpack's wires and power, or try {} (`lcdfs doctor` lists \
             what answers)",
            others.join(" or ")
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
        self.clock.wait_until(self.clock.now_rounded_up() + extra);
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
