//! Runs of bytes to a chip on I2C, in messages that the adapter takes.

use std::io;

use crate::hal::serial::I2c;

pub struct Messages {
    pub i2c: Box<dyn I2c>,
    /// The kernel does not tell an adapter's limit, so it is found by being refused.
    longest: usize,
    /// Kept so that a message allocates nothing.
    message: Vec<u8>,
}

impl Messages {
    pub fn new(i2c: Box<dyn I2c>) -> Self {
        Self { i2c, longest: usize::MAX, message: Vec::new() }
    }

    /// The most bytes that are known or hoped to fit a message.
    pub fn longest(&self) -> usize {
        self.longest
    }

    /// Sends the bytes in as few messages as can be, each of which starts with `heading`.
    pub fn send(&mut self, heading: &[u8], mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(self.longest));
            self.message.clear();
            self.message.extend(heading.iter().chain(part));
            match self.i2c.write(&self.message) {
                Ok(()) => bytes = rest,
                // Nothing of a refused message has been sent.
                Err(error) if error.kind() == io::ErrorKind::InvalidInput && part.len() > 1 => {
                    self.longest = part.len() / 2;
                }
                Err(error) => {
                    if error.kind() == io::ErrorKind::InvalidInput {
                        // So it was not the length that it refused.
                        self.longest = usize::MAX;
                    }
                    return Err(error);
                }
            }
        }
        Ok(())
    }
}
