//! The I2C and SPI ports of modules that have their own.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Probe;
use super::circuit::Circuit;
use super::ic::Rule;
use super::time::Time;
use crate::hal::lines::Level;
use crate::hal::serial::{I2c, Spi};
use crate::model::Family;
use crate::wiring::Signal;

#[derive(Clone)]
pub struct SimSerial {
    pub port: Arc<Mutex<Port>>,
    probe: Probe,
    time: Time,
}

pub struct Port {
    pub plugged_in: bool,
    /// Of the bus.
    pub hertz: u32,
    /// The adapter refuses a longer message.
    pub longest_message: usize,
    /// The longest that one call has held the bus, and the bytes that all have carried.
    pub longest_hold: Duration,
    pub bytes: usize,
    frame: SyncFrame,
}

impl SimSerial {
    pub fn new(probe: Probe, time: Time) -> Self {
        let port = Port {
            plugged_in: true,
            hertz: 400_000,
            longest_message: 4096,
            longest_hold: Duration::ZERO,
            bytes: 0,
            frame: SyncFrame::default(),
        };
        Self { port: Arc::new(port.into()), probe, time }
    }

    /// `each` gets a byte, and the time of its last clock.
    fn carry(
        &self,
        bytes: &[u8],
        clocks: u32,
        mut each: impl FnMut(&mut Port, &mut Circuit, u8, Instant),
    ) -> io::Result<()> {
        let mut port = self.port.lock();
        if bytes.len() > port.longest_message {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        let (start, byte_time) = (self.time.now(), Duration::from_secs(clocks.into()) / port.hertz);
        let outcome = self.probe.circuit.lock().call(|circuit| {
            for (number, &byte) in (1..).zip(bytes) {
                each(&mut port, circuit, byte, start + byte_time * number);
            }
        });
        let hold = byte_time * bytes.len() as u32;
        (port.longest_hold, port.bytes) = (port.longest_hold.max(hold), port.bytes + bytes.len());
        self.time.spend(hold);
        outcome
    }
}

impl I2c for SimSerial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.port.lock().plugged_in {
            return Err(io::Error::new(io::ErrorKind::NotConnected, "no answer"));
        }
        // After the address comes a control byte. With its top bit, it is for one byte alone.
        let (index, mut is_address, mut control) = (self.probe.index, true, None::<u8>);
        self.carry(&[&[0], bytes].concat(), 9, |_, circuit, byte, now| match control {
            _ if std::mem::take(&mut is_address) => {}
            None if byte & 0x3f != 0 => circuit.note(Rule::UnknownInstruction),
            None => control = Some(byte),
            Some(kind) => {
                circuit.receive(index, kind & 0x40 != 0, byte, now);
                control.take_if(|kind| *kind & 0x80 != 0);
            }
        })
    }

    fn read(&mut self, _: &mut [u8]) -> io::Result<()> {
        self.probe.circuit.lock().call(|circuit| circuit.note(Rule::NotToBeRead))
    }
}

impl Spi for SimSerial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (index, family) = (self.probe.index, self.probe.lcd().module.model.family);
        let fastest = match family {
            Family::St7920 => 2_500_000,
            Family::Sh1106 => 4_000_000,
            _ => 10_000_000,
        };
        self.carry(bytes, 8, |port, circuit, byte, now| {
            let is_high = |signal| {
                let line = circuit.lcds[index].wiring.get(signal);
                line.is_none_or(|&line| circuit.level(line) == Some(Level::High))
            };
            match family {
                _ if !port.plugged_in => {}
                _ if port.hertz > fastest => circuit.note(Rule::Cycle),
                Family::St7920 if !is_high(Signal::Select(0)) => circuit.note(Rule::NotSelected),
                Family::St7920 => {
                    let bits = (0..8).map(|bit| byte << bit & 0x80 != 0);
                    for (rs, byte) in bits.filter_map(|bit| port.frame.take(bit)) {
                        circuit.receive(index, rs, byte, now);
                    }
                }
                _ => circuit.receive(index, is_high(Signal::Dc), byte, now),
            }
        })
    }

    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        Spi::write(self, bytes)
    }
}

/// The ST7920's: five ones, R/W, RS and a zero; then each half of each byte, and four zeros.
#[derive(Default)]
struct SyncFrame {
    ones: u8,
    /// The bits since the five ones, or since the last byte; none before any five.
    bits: Option<(u16, u8)>,
    rs: Option<bool>,
}

impl SyncFrame {
    /// Returns RS and a byte, once one is whole.
    fn take(&mut self, bit: bool) -> Option<(bool, u8)> {
        self.ones = if bit { self.ones + 1 } else { 0 };
        if self.ones == 5 {
            *self = Self { ones: 0, bits: Some((0, 0)), rs: None };
            return None;
        }
        let (bits, count) = self.bits.as_mut()?;
        (*bits, *count) = (*bits << 1 | u16::from(bit), *count + 1);
        let (whole, rs) = match (self.rs, *count) {
            (None, 3) => (None, *bits & 2 != 0),
            (Some(rs), 16) => (Some((*bits >> 8) as u8 & 0xf0 | (*bits >> 4) as u8 & 0x0f), rs),
            _ => return None,
        };
        (self.bits, self.rs) = (Some((0, 0)), Some(rs));
        whole.map(|byte| (rs, byte))
    }
}
