//! A simulated backpack: an I2C port expander with a character module on its pins.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::circuit::Circuit;
use super::expander::{ExpanderKind, SimExpander};
use super::probe::Probe;
use super::time::SimTime;
use crate::hal::lines::{Level, Line};
use crate::hal::serial::I2c;
use crate::model::Module;
use crate::wiring::{BackpackId, Signal, Wiring};

/// What one pin of the expander is wired to on a backpack.
#[derive(Clone, Copy)]
enum ExpanderPin {
    /// It goes to this pin of the module.
    Module(Signal),
    /// It switches the backlight, which is on at this level.
    Backlight(Level),
    Unused,
}

/// Returns a backpack's expander, and what that chip's pins are wired to.
///
/// This is not taken from the driver's table, so that a mistake in either fails the tests.
#[rustfmt::skip]
fn schematic(board: BackpackId) -> (ExpanderKind, &'static [ExpanderPin]) {
    use ExpanderKind::{Mcp23008, Mcp23017, Pcf8574};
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
        BackpackId::Pcf8574  => (Pcf8574,  &[RS,  RW,  E,   LED_HIGH, DB4, DB5, DB6,      DB7]),
        BackpackId::Lcm1602  => (Pcf8574,  &[RS,  RW,  E,   LED_LOW,  DB4, DB5, DB6,      DB7]),
        BackpackId::Mjkdz    => (Pcf8574,  &[DB4, DB5, DB6, DB7,      E,   RW,  RS,       LED_LOW]),
        BackpackId::Lcdxio   => (Pcf8574,  &[DB4, DB5, DB6, DB7,      RS,  RW,  E,        LED_LOW]),
        BackpackId::Adafruit => (Mcp23008, &[NC,  RS,  E,   DB4,      DB5, DB6, DB7,      LED_HIGH]),
        BackpackId::WideHk   => (Mcp23008, &[DB4, DB5, DB6, DB7,      RS,  RW,  LED_HIGH, E]),
        BackpackId::JeeLabs  => (Mcp23008, &[DB4, DB5, DB6, DB7,      RS,  NC,  E,        LED_HIGH]),
        // The keys are on the first five pins. A clone's backlight, red and green follow, then
        // blue.
        BackpackId::AdafruitPlate => (Mcp23017, &[
            NC,      NC,  NC,  NC,  NC,  LED_LOW, LED_LOW, LED_LOW,
            LED_LOW, DB7, DB6, DB5, DB4, E,       RW,      RS,
        ]),
    }
}

/// A backpack with its module. Each of the expander's pins is a line of its own circuit.
#[derive(Clone)]
pub struct SimBackpack {
    circuit: Arc<Mutex<Circuit>>,
    pub chip: Arc<Mutex<BackpackState>>,
    time: SimTime,
}

/// The state of a backpack's expander and of the I2C adapter that leads to it.
pub struct BackpackState {
    pub plugged_in: bool,
    /// The clock of the I2C bus.
    pub hertz: u32,
    /// The adapter refuses a longer message.
    pub max_message_length: usize,
    /// The time that each call to the adapter takes, on top of its bytes.
    pub latency: Duration,
    /// How often the backlight has been switched on or off.
    pub backlight_changes: usize,
    pub expander: SimExpander,
    pins: &'static [ExpanderPin],
}

impl BackpackState {
    /// Returns whether each of the backlight's LEDs is lit.
    pub fn lamps(&self) -> Vec<bool> {
        let is_lit = |(index, pin): (usize, &ExpanderPin)| match *pin {
            ExpanderPin::Backlight(active) => Some(self.expander.output(index) == Some(active)),
            ExpanderPin::Module(_) | ExpanderPin::Unused => None,
        };
        self.pins.iter().enumerate().filter_map(is_lit).collect()
    }

    /// Takes one byte of a write. `index` is its position in the message.
    fn receive(&mut self, index: usize, byte: u8) {
        let before = self.lamps();
        self.expander.write(index, byte);
        if self.lamps() != before {
            self.backlight_changes += 1;
        }
    }

    /// Returns each pin as a line of the circuit, with its level.
    fn levels(&self) -> Vec<(Line, Option<Level>)> {
        (0..self.pins.len())
            .map(|pin| (Line::from(pin as u32), self.expander.output(pin)))
            .collect()
    }
}

impl SimBackpack {
    /// Creates a backpack that has just been switched on.
    pub fn new(module: Module, board: BackpackId, time: SimTime) -> Self {
        let (kind, pins) = schematic(board);
        let chip = BackpackState {
            plugged_in: true,
            hertz: 100_000,
            max_message_length: usize::MAX,
            latency: Duration::ZERO,
            backlight_changes: 0,
            expander: SimExpander::new(kind),
            pins,
        };

        let mut wiring = Wiring(Vec::new());
        for (bit, &pin) in (0..).zip(pins) {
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
        mut on_byte: impl FnMut(&mut BackpackState, &mut Circuit, usize, Instant),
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
        self.time.sleep(byte_time * (length as u32 + 1));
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
        self.transfer(bytes.len(), |chip, _, index, _| bytes[index] = chip.expander.read())
    }
}
