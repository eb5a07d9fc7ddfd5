//! An I2C expander with a character module on its eight pins.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::circuit::Circuit;
use super::time::Time;
use crate::hal::lines::{Level, Line};
use crate::hal::serial::I2c;
use crate::model::Module;
use crate::wiring::{BackpackBoard, Expander, Signal, Wiring};

// The MCP23008's registers.
const IODIR: usize = 0x00;
const IOCON: usize = 0x05;
const GPIO: usize = 0x09;
const OLAT: usize = 0x0a;
/// In IOCON: the register pointer stays where it is.
const SEQOP: u8 = 0x20;

#[derive(Clone)]
pub struct SimBackpack {
    pub circuit: Arc<Mutex<Circuit>>,
    pub chip: Arc<Mutex<ExpanderChip>>,
    time: Time,
}

pub struct ExpanderChip {
    pub plugged_in: bool,
    /// Of the bus.
    pub hertz: u32,
    /// The adapter refuses a longer message.
    pub longest_message: usize,
    /// What each call to the adapter costs.
    pub latency: Duration,
    /// A bit for each pin whose latch has changed.
    pub pins_moved: u8,
    kind: Expander,
    /// A PCF8574 has just the latch.
    registers: [u8; OLAT + 1],
    pointer: usize,
}

impl ExpanderChip {
    fn receive(&mut self, index: usize, byte: u8) {
        match (self.kind, index) {
            (Expander::Pcf8574, _) => self.registers[OLAT] = byte,
            (Expander::Mcp23008, 0) => self.pointer = usize::from(byte) % (OLAT + 1),
            (Expander::Mcp23008, _) => {
                self.registers[if self.pointer == GPIO { OLAT } else { self.pointer }] = byte;
                if self.registers[IOCON] & SEQOP == 0 {
                    self.pointer = (self.pointer + 1) % (OLAT + 1);
                }
            }
        }
    }

    fn pins(&self) -> [(Line, Option<Level>); 8] {
        std::array::from_fn(|bit| {
            let is_output = self.registers[IODIR] >> bit & 1 == 0;
            (
                Line::from(bit as u32),
                is_output.then_some(Level::High.when(self.registers[OLAT] >> bit & 1 == 1)),
            )
        })
    }
}

impl SimBackpack {
    pub fn new(module: Module, board: &BackpackBoard, time: Time) -> Self {
        let mut registers = [0; OLAT + 1];
        registers[if board.expander == Expander::Pcf8574 { OLAT } else { IODIR }] = 0xff;
        let chip = ExpanderChip {
            plugged_in: true,
            hertz: 100_000,
            longest_message: usize::MAX,
            latency: Duration::ZERO,
            pins_moved: 0,
            kind: board.expander,
            registers,
            pointer: OLAT,
        };

        let mut wiring = Wiring::parallel(
            board.rs.into(),
            board.e.into(),
            &[0, 1, 2, 3].map(|n| u32::from(board.data[0]) + n),
        );
        wiring.0.extend(board.rw.map(|bit| (Signal::Rw, Line::from(u32::from(bit)))));
        let mut circuit = Circuit::default();
        circuit.drive(chip.pins(), time.now());
        circuit.attach(module, wiring, time.now());
        Self { circuit: Arc::new(circuit.into()), chip: Arc::new(chip.into()), time }
    }

    /// Runs a transfer of this many bytes after the address. `each` gets a byte's index and time.
    fn transfer(
        &self,
        length: usize,
        mut each: impl FnMut(&mut ExpanderChip, &mut Circuit, usize, Instant),
    ) -> io::Result<()> {
        let mut chip = self.chip.lock();
        if length > chip.longest_message {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        self.time.spend(chip.latency);
        if !chip.plugged_in {
            return Err(io::Error::new(io::ErrorKind::NotConnected, "no answer"));
        }
        let (start, byte_time) = (self.time.now(), Duration::from_secs(9) / chip.hertz);
        let result = self.circuit.lock().call(|circuit| {
            (0..length).for_each(|index| {
                each(&mut chip, circuit, index, start + byte_time * (index as u32 + 2))
            });
        });
        self.time.spend(byte_time * (length as u32 + 1));
        result
    }
}

impl I2c for SimBackpack {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(bytes.len(), |chip, circuit, index, now| {
            let before = chip.registers[OLAT];
            chip.receive(index, bytes[index]);
            chip.pins_moved |= before ^ chip.registers[OLAT];
            circuit.drive(chip.pins(), now);
        })
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.transfer(bytes.len(), |chip, _, index, _| bytes[index] = chip.registers[chip.pointer])
    }
}
