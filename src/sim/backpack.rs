//! A simulated backpack: an I2C port expander with a character module on its eight pins.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::circuit::Circuit;
use super::probe::Probe;
use super::time::SimTime;
use crate::hal::lines::{Level, Line};
use crate::hal::serial::I2c;
use crate::model::Module;
use crate::wiring::{BackpackId, Signal, Wiring};

// The MCP23008's registers.
const IODIR: usize = 0x00;
const IOCON: usize = 0x05;
const GPIO: usize = 0x09;
const OLAT: usize = 0x0a;
const REGISTER_COUNT: usize = OLAT + 1;
/// The bit of IOCON that keeps the register pointer from advancing.
const SEQOP: u8 = 0x20;

/// The port expanders that are simulated.
#[derive(Clone, Copy)]
enum ExpanderKind {
    Pcf8574,
    Mcp23008,
}

/// What one pin of the expander is wired to on a backpack.
#[derive(Clone, Copy)]
enum ExpanderPin {
    /// It goes to this pin of the module.
    Module(Signal),
    /// It switches the backlight, which is on at this level.
    Backlight(Level),
    Unused,
}

/// Returns a backpack's expander, and what that chip's pins P0 to P7 are wired to.
///
/// This is not taken from the driver's table, so that a mistake in either fails the tests.
#[rustfmt::skip]
fn schematic(board: BackpackId) -> (ExpanderKind, [ExpanderPin; 8]) {
    use ExpanderKind::{Mcp23008, Pcf8574};
    const RS: ExpanderPin = ExpanderPin::Module(Signal::Rs);
    const RW: ExpanderPin = ExpanderPin::Module(Signal::Rw);
    const E: ExpanderPin = ExpanderPin::Module(Signal::E);
    const DB4: ExpanderPin = ExpanderPin::Module(Signal::Data(4));
    const DB5: ExpanderPin = ExpanderPin::Module(Signal::Data(5));
    const DB6: ExpanderPin = ExpanderPin::Module(Signal::Data(6));
    const DB7: ExpanderPin = ExpanderPin::Module(Signal::Data(7));
    const LED_HIGH: ExpanderPin = ExpanderPin::Backlight(Level::High);
    const LED_LOW: ExpanderPin = ExpanderPin::Backlight(Level::Low);
    const NC: ExpanderPin = ExpanderPin::Unused;
    match board {
        BackpackId::Pcf8574  => (Pcf8574,  [RS,  RW,  E,   LED_HIGH, DB4, DB5, DB6,      DB7]),
        BackpackId::Lcm1602  => (Pcf8574,  [RS,  RW,  E,   LED_LOW,  DB4, DB5, DB6,      DB7]),
        BackpackId::Mjkdz    => (Pcf8574,  [DB4, DB5, DB6, DB7,      E,   RW,  RS,       LED_LOW]),
        BackpackId::Lcdxio   => (Pcf8574,  [DB4, DB5, DB6, DB7,      RS,  RW,  E,        LED_LOW]),
        BackpackId::Adafruit => (Mcp23008, [NC,  RS,  E,   DB4,      DB5, DB6, DB7,      LED_HIGH]),
        BackpackId::WideHk   => (Mcp23008, [DB4, DB5, DB6, DB7,      RS,  RW,  LED_HIGH, E]),
        BackpackId::JeeLabs  => (Mcp23008, [DB4, DB5, DB6, DB7,      RS,  NC,  E,        LED_HIGH]),
    }
}

/// A backpack with its module. Each of the expander's pins is a line of its own circuit.
#[derive(Clone)]
pub struct SimBackpack {
    circuit: Arc<Mutex<Circuit>>,
    pub chip: Arc<Mutex<SimExpander>>,
    time: SimTime,
}

/// The state of a backpack's expander and of the I2C adapter that leads to it.
pub struct SimExpander {
    pub plugged_in: bool,
    /// The clock of the I2C bus.
    pub hertz: u32,
    /// The adapter refuses a longer message.
    pub max_message_length: usize,
    /// The time that each call to the adapter takes, on top of its bytes.
    pub latency: Duration,
    /// How often the backlight has been switched on or off.
    pub backlight_changes: usize,
    kind: ExpanderKind,
    pins: [ExpanderPin; 8],
    /// The registers of an MCP23008. A PCF8574 has only the output latch.
    registers: [u8; REGISTER_COUNT],
    /// The register that the next byte is written to or read from.
    pointer: usize,
}

impl SimExpander {
    pub fn is_backlight_on(&self) -> bool {
        (0..8).any(|bit| match self.pins[bit] {
            ExpanderPin::Backlight(active) => self.level(bit) == Some(active),
            ExpanderPin::Module(_) | ExpanderPin::Unused => false,
        })
    }

    /// Takes one byte of a write. `index` is its position in the message.
    fn receive(&mut self, index: usize, byte: u8) {
        let was_on = self.is_backlight_on();
        match self.kind {
            ExpanderKind::Pcf8574 => self.registers[OLAT] = byte,
            ExpanderKind::Mcp23008 if index == 0 => {
                self.pointer = usize::from(byte) % REGISTER_COUNT;
            }
            ExpanderKind::Mcp23008 => {
                let register = if self.pointer == GPIO { OLAT } else { self.pointer };
                self.registers[register] = byte;
                if self.registers[IOCON] & SEQOP == 0 {
                    self.pointer = (self.pointer + 1) % REGISTER_COUNT;
                }
            }
        }
        if self.is_backlight_on() != was_on {
            self.backlight_changes += 1;
        }
    }

    /// Returns the level that the expander drives on a pin, or `None` if that is an input.
    fn level(&self, bit: usize) -> Option<Level> {
        if self.registers[IODIR] >> bit & 1 == 1 {
            return None;
        }
        Some(Level::High.when(self.registers[OLAT] >> bit & 1 == 1))
    }

    /// Returns each pin as a line of the circuit, with its level.
    fn levels(&self) -> [(Line, Option<Level>); 8] {
        std::array::from_fn(|bit| (Line::from(bit as u32), self.level(bit)))
    }
}

impl SimBackpack {
    /// Creates a backpack that has just been switched on.
    pub fn new(module: Module, board: BackpackId, time: SimTime) -> Self {
        let (kind, pins) = schematic(board);
        let mut registers = [0; REGISTER_COUNT];
        match kind {
            // Its pins all start high.
            ExpanderKind::Pcf8574 => registers[OLAT] = 0xff,
            // Its pins all start as inputs.
            ExpanderKind::Mcp23008 => registers[IODIR] = 0xff,
        }
        let chip = SimExpander {
            plugged_in: true,
            hertz: 100_000,
            max_message_length: usize::MAX,
            latency: Duration::ZERO,
            backlight_changes: 0,
            kind,
            pins,
            registers,
            pointer: OLAT,
        };

        let mut wiring = Wiring(Vec::new());
        for (bit, pin) in (0..).zip(pins) {
            if let ExpanderPin::Module(signal) = pin {
                wiring = wiring.with(signal, bit);
            }
        }
        let mut circuit = Circuit::default();
        circuit.drive(chip.levels(), time.now());
        circuit.attach(module, wiring, time.now());
        Self { circuit: Arc::new(circuit.into()), chip: Arc::new(chip.into()), time }
    }

    /// Returns a handle to the module behind the backpack.
    pub fn probe(&self) -> Probe {
        Probe { circuit: self.circuit.clone(), index: 0 }
    }

    /// Runs a message that has `length` bytes after the address.
    ///
    /// `on_byte` gets each byte's index, and the time at which that byte ends.
    fn transfer(
        &self,
        length: usize,
        mut on_byte: impl FnMut(&mut SimExpander, &mut Circuit, usize, Instant),
    ) -> io::Result<()> {
        let mut chip = self.chip.lock();
        if length > chip.max_message_length {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        self.time.advance(chip.latency);
        if !chip.plugged_in {
            return Err(io::Error::new(io::ErrorKind::NotConnected, "no answer"));
        }
        let start = self.time.now();
        // A byte takes nine clocks, and the address goes first.
        let byte_time = Duration::from_secs(9) / chip.hertz;
        let result = self.circuit.lock().call(|circuit| {
            for index in 0..length {
                on_byte(&mut chip, circuit, index, start + byte_time * (index as u32 + 2));
            }
        });
        self.time.advance(byte_time * (length as u32 + 1));
        result
    }
}

impl I2c for SimBackpack {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(bytes.len(), |chip, circuit, index, now| {
            chip.receive(index, bytes[index]);
            circuit.drive(chip.levels(), now);
        })
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.transfer(bytes.len(), |chip, _, index, _| bytes[index] = chip.registers[chip.pointer])
    }
}
