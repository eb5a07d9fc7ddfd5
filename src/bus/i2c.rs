//! A controller that is itself on I2C. A message's first byte says what the others are.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::messages::Messages;
use super::serial::{Lines, Run};
use super::{Busy, Link, Register};
use crate::hal::clock::Clock;
use crate::hal::serial::I2c;

const INSTRUCTIONS: u8 = 0x00;
const DATA: u8 = 0x40;

/// Other chips on the bus wait while a message lasts. They are promised 15 ms, which leaves room
/// for a Pi's bus to slow down with its core clock.
const LONGEST_MESSAGE: Duration = Duration::from_millis(9);
/// The first message tells the bus's speed. At 20 kHz it still keeps that promise.
const FIRST_LENGTH: usize = 24;

pub struct I2cLink {
    messages: Messages,
    address: u8,
    lines: Lines,
    clock: Arc<dyn Clock>,
    run: Run,
    /// How many bytes the bus was last seen to carry in the longest message.
    length: usize,
}

impl I2cLink {
    pub fn new(i2c: Box<dyn I2c>, address: u8, lines: Lines, clock: Arc<dyn Clock>) -> Self {
        let messages = Messages::new(i2c);
        Self { messages, address, lines, clock, run: Run::default(), length: FIRST_LENGTH }
    }

    fn send(&mut self) -> io::Result<()> {
        let Some((register, bytes)) = self.run.take() else { return Ok(()) };
        let heading = [if register == Register::Data { DATA } else { INSTRUCTIONS }];
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            let (part, start) = (&rest[..rest.len().min(self.length)], self.clock.now());
            self.messages.send(&heading, part).map_err(|error| self.failure(error))?;
            // A short message is mostly the cost of the call.
            if part.len() >= FIRST_LENGTH {
                let share = (self.clock.mark() - start).div_duration_f64(LONGEST_MESSAGE);
                self.length = ((part.len() as f64 / share) as usize).max(FIRST_LENGTH);
            }
            rest = &rest[part.len()..];
        }
        Ok(())
    }

    fn failure(&mut self, error: io::Error) -> io::Error {
        self.lines.note_a_failure();
        if error.kind() != io::ErrorKind::NotConnected {
            return error;
        }
        let other = if self.address == 0x3c { 0x3d } else { 0x3c };
        io::Error::other(format!(
            "{error}; check the module's wires, its power and any RES pin, or try `address = \
             {other:#04x}`"
        ))
    }
}

impl Link for I2cLink {
    fn prepare(&mut self) -> io::Result<()> {
        self.run.take();
        self.lines.prepare()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.write_all(chip, register, &[byte], busy)
    }

    /// These controllers are never busy.
    fn write_all(&mut self, _: usize, register: Register, bytes: &[u8], _: Busy) -> io::Result<()> {
        if self.run.is_for_another(register) {
            self.send()?;
        }
        self.run.extend(register, bytes);
        Ok(())
    }

    fn finish(&mut self, extra: Duration) -> io::Result<()> {
        self.send()?;
        self.clock.wait_until(self.clock.now() + extra);
        Ok(())
    }
}
