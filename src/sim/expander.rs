//! The simulated I2C port expanders: their registers, and the levels on their pins.

use crate::hal::lines::Level;

// The registers of an MCP23008, and of each port of an MCP23017.
const IODIR: usize = 0x00;
const IPOL: usize = 0x01;
const IOCON: usize = 0x05;
const GPPU: usize = 0x06;
const GPIO: usize = 0x09;
const OLAT: usize = 0x0a;
const REGISTER_COUNT: usize = OLAT + 1;
/// The bit of IOCON that gives each port of an MCP23017 a block of addresses of its own.
const BANK: u8 = 0x80;
/// The bit of IOCON that keeps the register pointer from advancing.
const SEQOP: u8 = 0x20;

/// The port expanders that are simulated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExpanderKind {
    Pcf8574,
    Mcp23008,
    Mcp23017,
}

/// One expander. Its pins are numbered from 0, and those of an MCP23017's port B from 8.
pub struct SimExpander {
    kind: ExpanderKind,
    /// The registers of each port. A PCF8574 has only the output latch.
    registers: [[u8; REGISTER_COUNT]; 2],
    /// The address that the next byte is written to or read from.
    pointer: usize,
    /// A bit for each pin that a key holds at ground.
    pub grounded_pins: u16,
}

impl SimExpander {
    /// Creates an expander that has just been switched on.
    pub fn new(kind: ExpanderKind) -> Self {
        let mut port = [0; REGISTER_COUNT];
        match kind {
            // Its pins all start high.
            ExpanderKind::Pcf8574 => port[OLAT] = 0xff,
            // Their pins all start as inputs.
            ExpanderKind::Mcp23008 | ExpanderKind::Mcp23017 => port[IODIR] = 0xff,
        }
        Self { kind, registers: [port; 2], pointer: 0, grounded_pins: 0 }
    }

    pub fn power_cycle(&mut self) {
        *self = Self::new(self.kind);
    }

    pub fn is_in_bank_1(&self) -> bool {
        self.kind == ExpanderKind::Mcp23017 && self.registers[0][IOCON] & BANK != 0
    }

    /// Takes one byte of a write. `index` is its position in the message.
    pub fn write(&mut self, index: usize, byte: u8) {
        if self.kind == ExpanderKind::Pcf8574 {
            self.registers[0][OLAT] = byte;
        } else if index == 0 {
            self.pointer = byte.into();
        } else {
            match self.addressed() {
                // Both ports' addresses for IOCON lead to one register.
                Some((_, IOCON)) => self.registers.iter_mut().for_each(|port| port[IOCON] = byte),
                Some((port, GPIO)) => self.registers[port][OLAT] = byte,
                Some((port, register)) => self.registers[port][register] = byte,
                None => {}
            }
            self.advance();
        }
    }

    pub fn read(&mut self) -> u8 {
        if self.kind == ExpanderKind::Pcf8574 {
            return self.registers[0][OLAT];
        }
        let byte = match self.addressed() {
            Some((port, GPIO)) => self.pin_levels(port),
            Some((port, register)) => self.registers[port][register],
            None => 0,
        };
        self.advance();
        byte
    }

    /// Returns the level that the expander drives on a pin, or `None` if that is an input.
    pub fn output(&self, pin: usize) -> Option<Level> {
        let port = &self.registers[pin / 8];
        if port[IODIR] >> (pin % 8) & 1 == 1 {
            return None;
        }
        Some(Level::High.when(port[OLAT] >> (pin % 8) & 1 == 1))
    }

    /// What a port's GPIO register reads. An input with no pull-up floats, and is taken to be low.
    fn pin_levels(&self, port: usize) -> u8 {
        let registers = &self.registers[port];
        let inputs = registers[GPPU] & !self.grounded_pins.to_le_bytes()[port] ^ registers[IPOL];
        inputs & registers[IODIR] | registers[OLAT] & !registers[IODIR]
    }

    /// Returns the port and the register that the pointer is at, if there is one at that address.
    fn addressed(&self) -> Option<(usize, usize)> {
        let (port, register) = match self.kind {
            ExpanderKind::Mcp23017 if self.is_in_bank_1() => (self.pointer / 16, self.pointer % 16),
            ExpanderKind::Mcp23017 => (self.pointer % 2, self.pointer / 2),
            ExpanderKind::Pcf8574 | ExpanderKind::Mcp23008 => (0, self.pointer),
        };
        if port < 2 && register < REGISTER_COUNT { Some((port, register)) } else { None }
    }

    fn advance(&mut self) {
        if self.registers[0][IOCON] & SEQOP == 0 {
            self.pointer += 1;
        } else if self.kind == ExpanderKind::Mcp23017 && !self.is_in_bank_1() {
            // In bank 0, the pointer goes back and forth between the two ports.
            self.pointer ^= 1;
        }
    }
}
