//! Cuts runs of bytes into I2C messages that the adapter accepts.

use std::io;

use crate::hal::serial::I2c;

/// Writes runs of any length to one I2C chip.
///
/// Some adapters refuse long messages, and the kernel does not tell their limit. So this learns
/// the limit by halving a message's length each time that one is refused.
pub struct I2cWriter {
    pub i2c: Box<dyn I2c>,
    /// The most bytes to put after a message's prefix. It is `usize::MAX` until one is refused.
    max_payload: usize,
    /// A buffer, kept so that a message allocates nothing.
    message: Vec<u8>,
}

impl I2cWriter {
    pub fn new(i2c: Box<dyn I2c>) -> Self {
        Self { i2c, max_payload: usize::MAX, message: Vec::new() }
    }

    /// Returns the most bytes that go into one message, as far as is known.
    pub fn max_payload(&self) -> usize {
        self.max_payload
    }

    /// Sends the bytes in as few messages as possible. Each message starts with `prefix`.
    pub fn send(&mut self, prefix: &[u8], mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (payload, rest) = bytes.split_at(bytes.len().min(self.max_payload));
            self.message.clear();
            self.message.extend(prefix.iter().chain(payload));
            match self.i2c.write(&self.message) {
                Ok(()) => bytes = rest,
                Err(error) if error.kind() != io::ErrorKind::InvalidInput => return Err(error),
                // Nothing of a refused message has been sent, so it can be sent again in parts.
                Err(_) if payload.len() > 1 => self.max_payload = payload.len() / 2,
                Err(error) => {
                    // Even one byte is refused, so the length was not the reason.
                    self.max_payload = usize::MAX;
                    return Err(error);
                }
            }
        }
        Ok(())
    }
}
