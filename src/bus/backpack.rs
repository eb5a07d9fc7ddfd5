//! The link to a character module behind an I2C port expander.
//!
//! Each byte on the bus sets all eight of the expander's pins. A byte takes 90 µs at 100 kHz, so
//! the bus keeps every set-up time and pulse width by itself. On a faster bus, idle bytes that
//! change nothing fill the controller's busy time.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::backlight::BacklightControl;
use super::i2c_writer::I2cWriter;
use super::link::{Busy, Link, LinkOptions, Register};
use super::plate;
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::lines::Level;
use crate::screen::frame::Brightness;
use crate::wiring::{BackpackBoard, Expander, I2cAddress};

/// The MCP23008's registers.
mod mcp23008 {
    /// The direction register, in which a set bit makes a pin an input.
    pub const IODIR: u8 = 0x00;
    /// The configuration register.
    pub const IOCON: u8 = 0x05;
    /// The output latch.
    pub const OLAT: u8 = 0x0a;
    /// The bit of IOCON that sends every byte of a message to the same register.
    pub const SEQOP: u8 = 0x20;
}

/// The queue is sent once it is this long, so that a touch converter on the same bus gets its turn.
const SEND_THRESHOLD: usize = 128;
/// The longest wait that is filled with idle bytes. A longer one is not worth holding the bus for.
const MAX_PADDED_WAIT: Duration = Duration::from_micros(1500);
/// The least time that a byte can take, since no expander is made for more than 3.4 MHz.
const MIN_BYTE_TIME: Duration = Duration::from_micros(2);
/// How much longer the second of the two messages is by which the bus's speed is measured.
const MEASURED_BYTES: u32 = 24;

/// Drives a module's 4-bit bus through the pins of a backpack's expander.
pub struct BackpackLink {
    writer: I2cWriter,
    address: I2cAddress,
    board: &'static BackpackBoard,
    clock: Arc<dyn Clock>,
    wait_scale: f64,
    /// A line or a PWM channel that takes the place of the board's backlight bit, which stays on.
    external_backlight: Option<BacklightControl>,
    /// The levels of the expander's pins after the last byte in the queue.
    port: u8,
    /// Whether the expander has been set up, and no transfer has failed since.
    is_set_up: bool,
    /// The values for the expander's port that have not been sent yet.
    queue: Vec<u8>,
    /// The least time that a message of one byte has ever taken.
    fastest_short_message: Duration,
    /// The least time that a message of [`MEASURED_BYTES`] more has ever taken.
    fastest_long_message: Duration,
    /// A little less than the time that a byte takes on the bus.
    byte_time: Duration,
}

impl BackpackLink {
    pub fn new(
        platform: &dyn Platform,
        address: &I2cAddress,
        board: &'static BackpackBoard,
        options: LinkOptions,
    ) -> Self {
        Self {
            writer: I2cWriter::new(platform.i2c(&address.device, address.address)),
            address: address.clone(),
            board,
            clock: platform.clock(),
            wait_scale: options.wait_scale,
            external_backlight: options.backlight,
            port: u8::from(board.backlight_active == Level::High) << board.backlight,
            is_set_up: false,
            queue: Vec::with_capacity(2 * SEND_THRESHOLD),
            fastest_short_message: Duration::MAX,
            fastest_long_message: Duration::MAX,
            byte_time: MIN_BYTE_TIME,
        }
    }

    /// Changes one bit of `port`. Nothing is queued.
    fn set_pin(&mut self, bit: u8, level: Level) {
        match level {
            Level::High => self.port |= 1 << bit,
            Level::Low => self.port &= !(1 << bit),
        }
    }

    /// Queues one pulse of E. If RS changes, it does so in a byte of its own before E rises.
    fn queue_nibble(&mut self, register: Register, nibble: u8) {
        let before = self.port;
        self.set_pin(self.board.rs, Level::High.when(register == Register::Data));
        if self.port != before {
            self.queue.push(self.port);
        }
        for (index, bit) in self.board.data.into_iter().enumerate() {
            self.set_pin(bit, Level::High.when(nibble >> index & 1 == 1));
        }
        self.queue.extend([self.port | 1 << self.board.e, self.port]);
    }

    /// Keeps the next nibble from being latched until `busy` has passed.
    fn queue_wait(&mut self, busy: Duration) -> io::Result<()> {
        if busy > MAX_PADDED_WAIT {
            return self.drain(busy);
        }
        // The next nibble is latched by its second byte, so its two bytes count towards the wait.
        let idle_bytes = (busy.div_duration_f64(self.byte_time).ceil() as usize).saturating_sub(2);
        self.queue.extend(std::iter::repeat_n(self.port, idle_bytes));
        if self.queue.len() >= SEND_THRESHOLD {
            self.send_queue()?;
        }
        Ok(())
    }

    fn send_queue(&mut self) -> io::Result<()> {
        let prefix: &[u8] = match self.board.expander {
            Expander::Pcf8574 => &[],
            Expander::Mcp23008 => &[mcp23008::OLAT],
            Expander::Mcp23017 => &[plate::bank1::OLATB],
        };
        let outcome = self.writer.send(prefix, &self.queue);
        self.queue.clear();
        self.is_set_up &= outcome.is_ok();
        outcome.map_err(|error| self.with_hint(error))
    }

    /// Configures the expander, and queues the way from whatever levels it has to ours.
    ///
    /// A PCF8574 powers up with E and R/W high, so E must fall before anything else moves.
    fn init_expander(&mut self) -> io::Result<()> {
        let mut found = [0];
        match self.board.expander {
            Expander::Pcf8574 => self.writer.i2c.read(&mut found)?,
            Expander::Mcp23008 => {
                self.writer.i2c.write(&[mcp23008::IOCON, mcp23008::SEQOP])?;
                self.writer.i2c.write_read(&[mcp23008::OLAT], &mut found)?;
                self.writer.i2c.write(&[mcp23008::OLAT, self.with_e_low(found[0])])?;
                self.writer.i2c.write(&[mcp23008::IODIR, !self.used_pins()])?;
            }
            Expander::Mcp23017 => {
                let is_lit = self.is_backlight_on();
                found[0] = plate::read_port_b(&mut *self.writer.i2c)?;
                let levels = self.with_e_low(found[0]);
                plate::init(&mut *self.writer.i2c, is_lit, levels)?;
            }
        }
        self.is_set_up = true;
        self.queue.extend([self.with_e_low(found[0]), self.port]);
        Ok(())
    }

    fn is_backlight_on(&self) -> bool {
        Level::High.when(self.port >> self.board.backlight & 1 == 1) == self.board.backlight_active
    }

    /// Returns a mask of the expander's pins that the board uses.
    fn used_pins(&self) -> u8 {
        let BackpackBoard { rs, rw, e, data, backlight, .. } = *self.board;
        let bits = [rs, e, backlight].into_iter().chain(rw).chain(data);
        bits.fold(0, |mask, bit| mask | 1 << bit)
    }

    /// Returns these levels with E low, and with the backlight as it should be.
    fn with_e_low(&self, levels: u8) -> u8 {
        let mask = 1 << self.board.e | 1 << self.board.backlight;
        levels & !mask | self.port & mask
    }

    /// Measures how long a byte takes on the bus.
    ///
    /// The kernel does not tell the bus's speed, and a Pi's changes with its core clock. A call has
    /// a cost of its own, which is a millisecond through USB, so two lengths are compared.
    fn measure_byte_time(&mut self) -> io::Result<()> {
        const LONG_MESSAGE: usize = 1 + MEASURED_BYTES as usize;
        let is_first_time = self.fastest_short_message == Duration::MAX;
        let tries = if is_first_time { 4 } else { 1 };
        for _ in 0..tries {
            self.fastest_short_message = self.time_message(1)?.min(self.fastest_short_message);
            self.fastest_long_message =
                self.time_message(LONG_MESSAGE)?.min(self.fastest_long_message);
        }
        let calls = LONG_MESSAGE.div_ceil(self.writer.max_payload()) as u32;
        let for_the_bytes =
            self.fastest_long_message.saturating_sub(self.fastest_short_message * calls);
        // An eighth is taken off, for the error of the measurement.
        self.byte_time = (for_the_bytes * 7 / 8 / MEASURED_BYTES).max(MIN_BYTE_TIME);
        Ok(())
    }

    /// Cuts the queue to `length` or pads it with idle bytes, sends it, and returns the time taken.
    fn time_message(&mut self, length: usize) -> io::Result<Duration> {
        self.queue.resize(length, self.port);
        let start = self.clock.now();
        self.send_queue()?;
        Ok(self.clock.now() - start)
    }

    /// Adds advice to the error of a chip that does not answer. Other errors stay as they are.
    fn with_hint(&self, error: io::Error) -> io::Error {
        if error.kind() != io::ErrorKind::NotConnected {
            return error;
        }
        let usual = self.board.expander.usual_addresses().iter();
        let others: Vec<String> = usual
            .filter(|&&address| address != self.address.address)
            .map(|address| format!("`address = {address:#04x}`"))
            .collect();
        io::Error::other(format!(
            "{error}; check the backpack's wires and power, or try {} (`lcdfs doctor` lists \
             what answers)",
            others.join(" or ")
        ))
    }
}

impl Drop for BackpackLink {
    /// Leaves a plate in the bank that other programs expect.
    fn drop(&mut self) {
        if self.board.expander == Expander::Mcp23017 && self.is_set_up {
            let _ = plate::leave_bank_1(&mut *self.writer.i2c);
        }
    }
}

impl Link for BackpackLink {
    fn prepare(&mut self) -> io::Result<()> {
        self.queue.clear();
        self.is_set_up = false;
        self.init_expander().map_err(|error| self.with_hint(error))?;
        self.measure_byte_time()
    }

    fn write(&mut self, _chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.queue_nibble(register, byte >> 4);
        self.queue_nibble(register, byte & 0x0f);
        self.queue_wait(busy.duration().mul_f64(self.wait_scale))
    }

    fn pulse(&mut self, _chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.queue_nibble(Register::Instruction, instruction >> 4);
        self.queue_wait(wait)
    }

    fn drain(&mut self, extra: Duration) -> io::Result<()> {
        self.send_queue()?;
        self.clock.wait_until(self.clock.now_rounded_up() + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        if let Some(backlight) = &mut self.external_backlight {
            return backlight.set(brightness);
        }
        let level = self.board.backlight_active.when(brightness != Brightness::OFF);
        self.set_pin(self.board.backlight, level);
        self.queue.push(self.port);
        // Until the chip has been set up, its bank is not known. The set-up sets the backlight.
        if self.board.expander == Expander::Mcp23017 && self.is_set_up {
            let outcome =
                plate::set_backlight(&mut *self.writer.i2c, brightness != Brightness::OFF);
            self.is_set_up = outcome.is_ok();
            return outcome.map_err(|error| self.with_hint(error));
        }
        Ok(())
    }

    fn wait_scale(&self) -> f64 {
        self.wait_scale
    }

    fn describe(&self) -> String {
        // A byte takes nine clocks, and `byte_time` is seven eighths of that.
        let kilohertz = 9.0 * 7.0 / 8.0 / self.byte_time.as_secs_f64() / 1000.0;
        format!(
            "backpack {}, {}, about {kilohertz:.0} kHz, a byte counts as {:.1?}, messages of about \
             {} bytes",
            self.board.name,
            self.address,
            self.byte_time,
            SEND_THRESHOLD.min(self.writer.max_payload())
        )
    }

    fn is_4bit(&self) -> bool {
        true
    }
}
