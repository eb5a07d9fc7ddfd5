//! The I2C and SPI ports of simulated controllers that have their own.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::circuit::Circuit;
use super::controller::{SimSpiProtocol, Violation};
use super::probe::Probe;
use super::time::SimTime;
use crate::hal::lines::Level;
use crate::hal::serial::{I2c, Spi};
use crate::wiring::Signal;

// The bits of an I2C control byte. All others must be 0.
/// The continuation bit. If it is set, another control byte follows the next byte.
const CO: u8 = 0x80;
/// The bit that is set for data, and clear for commands.
const DC: u8 = 0x40;

/// The serial port of one simulated module. It serves as either an I2C or an SPI device.
#[derive(Clone)]
pub struct SimSerial {
    pub state: Arc<Mutex<SerialPortState>>,
    probe: Probe,
    time: SimTime,
}

/// The settings and the statistics of a [`SimSerial`].
pub struct SerialPortState {
    pub plugged_in: bool,
    /// The clock of the bus.
    pub hertz: u32,
    /// The adapter refuses a longer message.
    pub max_message_length: usize,
    /// The longest that one call has held the bus.
    pub longest_transfer: Duration,
    /// The bytes that all calls have carried, I2C's addresses included.
    pub bytes: usize,
    st7920_decoder: St7920FrameDecoder,
}

impl SimSerial {
    pub fn new(probe: Probe, time: SimTime) -> Self {
        let state = SerialPortState {
            plugged_in: true,
            hertz: 400_000,
            max_message_length: 4096,
            longest_transfer: Duration::ZERO,
            bytes: 0,
            st7920_decoder: St7920FrameDecoder::default(),
        };
        Self { state: Arc::new(state.into()), probe, time }
    }

    /// Runs one transfer. `on_byte` gets each byte, and the time of its last clock.
    fn clock_out(
        &self,
        bytes: &[u8],
        clocks_per_byte: u64,
        mut on_byte: impl FnMut(&mut SerialPortState, &mut Circuit, u8, Instant),
    ) -> io::Result<()> {
        let mut state = self.state.lock();
        if bytes.len() > state.max_message_length {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        let start = self.time.now();
        let byte_time = Duration::from_secs(clocks_per_byte) / state.hertz;
        let outcome = self.probe.circuit.lock().call(|circuit| {
            for (number, &byte) in (1..).zip(bytes) {
                on_byte(&mut state, circuit, byte, start + byte_time * number);
            }
        });
        let duration = byte_time * bytes.len() as u32;
        state.longest_transfer = state.longest_transfer.max(duration);
        state.bytes += bytes.len();
        self.time.advance(duration);
        outcome
    }
}

/// What the next byte of an I2C message is.
#[derive(Clone, Copy)]
enum NextI2cByte {
    Address,
    Control,
    /// It is a command or data, as this control byte says.
    Payload {
        control: u8,
    },
}

impl I2c for SimSerial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.state.lock().plugged_in {
            return Err(io::Error::new(io::ErrorKind::NotConnected, "no answer"));
        }
        let with_address = [&[0], bytes].concat();
        let mut next = NextI2cByte::Address;
        self.clock_out(&with_address, 9, |_, circuit, byte, now| match next {
            NextI2cByte::Address => next = NextI2cByte::Control,
            NextI2cByte::Control => {
                if byte & !(CO | DC) == 0 {
                    next = NextI2cByte::Payload { control: byte };
                } else {
                    circuit.report(Violation::UnknownInstruction);
                }
            }
            NextI2cByte::Payload { control } => {
                circuit.receive(self.probe.index, control & DC != 0, byte, now);
                if control & CO != 0 {
                    next = NextI2cByte::Control;
                }
            }
        })
    }

    fn read(&mut self, _: &mut [u8]) -> io::Result<()> {
        self.probe.circuit.lock().call(|circuit| circuit.report(Violation::NotToBeRead))
    }
}

impl Spi for SimSerial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let module = self.probe.index;
        let port = self.probe.lcd().spi_port().ok_or(io::ErrorKind::Unsupported)?;
        self.clock_out(bytes, 8, |state, circuit, byte, now| {
            if !state.plugged_in {
                return;
            }
            if state.hertz > port.max_hertz {
                return circuit.report(Violation::Cycle);
            }
            // A signal without a line is tied high.
            let is_high = |signal| {
                let line = circuit.modules[module].wiring.get(signal);
                line.is_none_or(|&line| circuit.level(line) == Some(Level::High))
            };
            match port.protocol {
                SimSpiProtocol::FourWire => circuit.receive(module, is_high(Signal::Dc), byte, now),
                SimSpiProtocol::St7920 => {
                    if !is_high(Signal::Select(0)) {
                        return circuit.report(Violation::NotSelected);
                    }
                    for bit in (0..8).rev() {
                        if let Some(decoded) = state.st7920_decoder.shift_in(byte >> bit & 1 == 1) {
                            circuit.receive(module, decoded.rs, decoded.byte, now);
                        }
                    }
                }
            }
        })
    }

    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        Spi::write(self, bytes)
    }
}

/// Decodes the ST7920's serial frames, bit by bit.
///
/// A frame starts with five ones, R/W, RS and a zero. Then comes each nibble of each byte, followed
/// by four zeros.
#[derive(Default)]
struct St7920FrameDecoder {
    /// How many ones have just come in a row.
    ones: u8,
    /// Whether five ones have ever come. Until then, all bits are ignored.
    is_synchronised: bool,
    /// The frame's RS, once the rest of its sync byte has come.
    rs: Option<bool>,
    /// The bits since the five ones, the sync byte or the last whole byte.
    bits: u16,
    bit_count: u8,
}

/// A byte from an ST7920's serial frame, with the frame's RS.
struct DecodedByte {
    rs: bool,
    byte: u8,
}

impl St7920FrameDecoder {
    /// Takes the next bit, and returns a byte if that completes one.
    fn shift_in(&mut self, bit: bool) -> Option<DecodedByte> {
        self.ones = if bit { self.ones + 1 } else { 0 };
        if self.ones == 5 {
            *self = Self { is_synchronised: true, ..Self::default() };
            return None;
        }
        if !self.is_synchronised {
            return None;
        }
        self.bits = self.bits << 1 | u16::from(bit);
        self.bit_count += 1;
        let bits_needed = if self.rs.is_some() { 16 } else { 3 };
        if self.bit_count < bits_needed {
            return None;
        }
        let [first, second] = self.bits.to_be_bytes();
        self.bits = 0;
        self.bit_count = 0;
        let Some(rs) = self.rs else {
            self.rs = Some(second & 0b010 != 0);
            return None;
        };
        Some(DecodedByte { rs, byte: first & 0xf0 | second >> 4 })
    }
}
