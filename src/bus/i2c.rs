//! Runs of bytes over I2C. A message's first byte says what the others are.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::Register;
use super::messages::Messages;
use super::serial::{Lines, Transport};
use crate::hal::clock::Clock;
use crate::hal::serial::I2c;

const INSTRUCTIONS: u8 = 0x00;
const DATA: u8 = 0x40;

/// Other chips on the bus wait while a message lasts. They are promised 15 ms, which leaves room
/// for a Pi's bus to slow down with its core clock.
const LONGEST_MESSAGE: Duration = Duration::from_millis(9);
/// The first message tells the bus's speed. At 20 kHz it still keeps that promise.
const FIRST_LENGTH: usize = 24;

pub struct OverI2c {
    messages: Messages,
    address: u8,
    clock: Arc<dyn Clock>,
    /// How many bytes the bus was last seen to carry in the longest message.
    length: usize,
}

impl OverI2c {
    pub fn new(i2c: Box<dyn I2c>, address: u8, clock: Arc<dyn Clock>) -> Self {
        Self { messages: Messages::new(i2c), address, clock, length: FIRST_LENGTH }
    }

    fn explained(&self, error: io::Error) -> io::Error {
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

impl Transport for OverI2c {
    fn send(&mut self, register: Register, mut bytes: &[u8], _: &Lines) -> io::Result<()> {
        let heading = [if register == Register::Data { DATA } else { INSTRUCTIONS }];
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(self.length));
            let start = self.clock.now();
            self.messages.send(&heading, part).map_err(|error| self.explained(error))?;
            // A short message is mostly the cost of the call.
            if part.len() >= FIRST_LENGTH {
                let share = (self.clock.now_rounded_up() - start).div_duration_f64(LONGEST_MESSAGE);
                self.length = ((part.len() as f64 / share) as usize).max(FIRST_LENGTH);
            }
            bytes = rest;
        }
        Ok(())
    }
}
