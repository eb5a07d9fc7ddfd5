//! Sends runs of bytes to a controller's own I2C port.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::i2c_writer::I2cWriter;
use super::link::Register;
use super::serial::{ControlLines, Transport};
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::wiring::I2cAddress;

// A message starts with a control byte, which says what all its other bytes are.
const CONTROL_BYTE_COMMANDS: u8 = 0x00;
const CONTROL_BYTE_DATA: u8 = 0x40;

/// How long a message should last. Other chips on the bus wait meanwhile, and lcdfs promises them
/// 15 ms. The difference leaves room for a Pi's bus to slow down with its core clock.
const TARGET_MESSAGE_TIME: Duration = Duration::from_millis(9);
/// The length of a message until the bus's speed is known. At 20 kHz it still lasts under 15 ms.
const INITIAL_LENGTH: usize = 24;

/// The transport to an OLED on I2C. It cuts long runs, so that it never holds the bus for long.
pub struct I2cTransport {
    writer: I2cWriter,
    address: I2cAddress,
    /// The addresses that this kind of controller can have.
    possible_addresses: &'static [u8],
    clock: Arc<dyn Clock>,
    /// How many bytes fit into [`TARGET_MESSAGE_TIME`], at the speed that was last measured.
    message_length: usize,
}

impl I2cTransport {
    pub fn new(
        platform: &dyn Platform,
        address: &I2cAddress,
        possible_addresses: &'static [u8],
    ) -> Self {
        Self {
            writer: I2cWriter::new(platform.i2c(&address.device, address.address)),
            address: address.clone(),
            possible_addresses,
            clock: platform.clock(),
            message_length: INITIAL_LENGTH,
        }
    }

    /// Adds advice to the error of a chip that does not answer. Other errors stay as they are.
    fn with_hint(&self, error: io::Error) -> io::Error {
        if error.kind() != io::ErrorKind::NotConnected {
            return error;
        }
        let mut message = format!("{error}; check the module's wires, its power and any RES pin");
        if let Some(other) = self.possible_addresses.iter().find(|&&a| a != self.address.address) {
            message += &format!(", or try `address = {other:#04x}`");
        }
        io::Error::other(message)
    }
}

impl Transport for I2cTransport {
    fn send(&mut self, register: Register, mut bytes: &[u8], _: &ControlLines) -> io::Result<()> {
        let control_byte = match register {
            Register::Instruction => CONTROL_BYTE_COMMANDS,
            Register::Data => CONTROL_BYTE_DATA,
        };
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(self.message_length));
            let start = self.clock.now();
            self.writer.send(&[control_byte], part).map_err(|error| self.with_hint(error))?;
            // A short message says little about the speed, since its time is mostly the call's.
            if part.len() >= INITIAL_LENGTH {
                let elapsed = self.clock.now_rounded_up() - start;
                let fraction = elapsed.div_duration_f64(TARGET_MESSAGE_TIME);
                self.message_length = ((part.len() as f64 / fraction) as usize).max(INITIAL_LENGTH);
            }
            bytes = rest;
        }
        Ok(())
    }

    fn describe(&self) -> String {
        // A byte takes nine clocks.
        let kilohertz = 9 * self.message_length / TARGET_MESSAGE_TIME.as_millis() as usize;
        let speed = if self.message_length > INITIAL_LENGTH {
            format!("about {kilohertz} kHz")
        } else {
            "speed too low or not yet measured".into()
        };
        let length = self.message_length.min(self.writer.max_payload());
        format!("I2C, {}, {speed}, messages of up to {length} bytes", self.address)
    }
}
