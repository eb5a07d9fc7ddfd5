//! The simulated HD44780 and ST7066U, from their datasheets.

use std::time::Duration;

use crate::model::PanelSize;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Cell, CursorShape, Frame, FrameData};
use crate::screen::text::terminal::Position;
use crate::sim::controller::{
    ActivityCounts, BusTiming, ControllerLogic, ReadAnswer, SimSpiPort, Violation,
};
use CountDirection::{Down, Up};

/// The strictest timing of either chip at either voltage.
const TIMING: BusTiming = BusTiming {
    cycle: 1200,
    high: 480,
    low: 0,
    address_setup: 60,
    address_hold: 20,
    data_setup: 195,
    data_hold: 10,
    read_delay: 360,
    reset: 0,
};

// The busy times, with the oscillator at 190 kHz.
const INSTRUCTION: Duration = Duration::from_micros(55);
const RAM_ACCESS: Duration = Duration::from_micros(61);
const CLEAR_OR_HOME: Duration = Duration::from_micros(2170);
const POWER_ON: Duration = Duration::from_millis(40);

/// Where CGRAM starts in `ram`, after the 128 addresses of DDRAM.
const CGRAM: usize = 128;

/// The logic of one HD44780.
pub struct SimHd44780 {
    /// The size of the part of the panel that this chip drives.
    size: PanelSize,
    ram: [u8; CGRAM + 64],
    registers: Hd44780Registers,
}

/// The way in which a counter moves.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum CountDirection {
    #[default]
    Up,
    Down,
}

/// An HD44780's registers. The default is what its reset circuit leaves.
#[derive(Default)]
struct Hd44780Registers {
    four_bit: bool,
    two_lines: bool,
    /// The first nibble of a 4-bit transfer, while the second is awaited.
    first_nibble: Option<u8>,
    /// The address counter.
    address: u8,
    /// Whether the address counter points into CGRAM rather than DDRAM.
    in_cgram: bool,
    /// The way in which the address counter moves after an access to RAM.
    direction: CountDirection,
    /// Whether each write to DDRAM shifts the display.
    shifts: bool,
    /// How far the display has moved left.
    shift: usize,
    on: bool,
    underline: bool,
    blink: bool,
}

impl SimHd44780 {
    pub fn new(size: PanelSize) -> Self {
        Self { size, ram: [0; CGRAM + 64], registers: Hd44780Registers::default() }
    }

    /// Returns the byte of RAM to which the address counter points.
    fn cell(&mut self) -> &mut u8 {
        let address = usize::from(self.registers.address);
        &mut self.ram[if self.registers.in_cgram { CGRAM + address % 64 } else { address }]
    }

    /// Executes an instruction, and returns how long that takes.
    fn execute(&mut self, instruction: u8, counts: &mut ActivityCounts) -> Duration {
        let bit = |n: u8| instruction >> n & 1 == 1;
        let registers = &mut self.registers;
        match instruction {
            // Set DDRAM Address
            0x80.. => {
                registers.address = instruction & 0x7f;
                registers.in_cgram = false;
            }
            // Set CGRAM Address
            0x40.. => {
                registers.address = instruction & 0x3f;
                registers.in_cgram = true;
            }
            // Function Set
            0x20.. => {
                registers.four_bit = !bit(4);
                registers.two_lines = bit(3);
            }
            // Cursor or Display Shift
            0x18.. => registers.shift_display(if bit(2) { Down } else { Up }),
            0x10.. => registers.step(if bit(2) { Up } else { Down }),
            // Display On/Off Control
            0x08.. => {
                counts.count_blanking(registers.on, bit(2));
                registers.on = bit(2);
                registers.underline = bit(1);
                registers.blink = bit(0);
            }
            // Entry Mode Set
            0x04.. => {
                registers.direction = if bit(1) { Up } else { Down };
                registers.shifts = bit(0);
            }
            // Return Home, and Clear Display, which includes it
            0x01.. => {
                registers.address = 0;
                registers.in_cgram = false;
                registers.shift = 0;
                if instruction == 0x01 {
                    registers.direction = Up;
                    self.ram[..CGRAM].fill(b' ');
                    counts.clears += 1;
                }
                return CLEAR_OR_HOME;
            }
            0x00 => {}
        }
        INSTRUCTION
    }

    /// Returns the DDRAM address that a cell shows, or `None` if its line is not being driven.
    fn address_of(&self, Position { row, column }: Position) -> Option<usize> {
        let PanelSize { width, split, .. } = self.size;
        // On four rows, each line runs on through the row two below.
        let line = if split { column / (width / 2) } else { row % 2 };
        let in_line = if split { column % (width / 2) } else { row / 2 * width + column };
        let shifted = in_line + self.registers.shift;
        if self.registers.two_lines {
            Some(0x40 * line + shifted % 40)
        } else if line == 0 {
            Some(shifted % 80)
        } else {
            None
        }
    }
}

impl Hd44780Registers {
    /// Moves the address counter on by one.
    fn step(&mut self, direction: CountDirection) {
        if self.in_cgram {
            self.address = (self.address + if direction == Up { 1 } else { 63 }) % 64;
            return;
        }
        self.address = match (self.address, direction, self.two_lines) {
            (0x27, Up, true) => 0x40,
            (0x40, Down, true) => 0x27,
            (0x4f, Up, false) => 0,
            // The datasheet does not say where this leads, so here it leads somewhere useless.
            (0x67, Up, true) => 0x11,
            (0, Down, true) => 0x67,
            (0, Down, false) => 0x4f,
            (address, Up, _) => (address + 1) % 128,
            (address, Down, _) => address - 1,
        };
    }

    /// Shifts the display by one cell. Counting up moves it to the left.
    fn shift_display(&mut self, direction: CountDirection) {
        self.shift = (self.shift + if direction == Up { 1 } else { 79 }) % 80;
    }
}

impl ControllerLogic for SimHd44780 {
    fn timing(&self) -> &'static BusTiming {
        &TIMING
    }

    fn spi_port(&self) -> Option<SimSpiPort> {
        None
    }

    fn write(
        &mut self,
        rs: bool,
        bus: u8,
        counts: &mut ActivityCounts,
    ) -> Result<Duration, Violation> {
        let byte = match self.registers.first_nibble.take() {
            Some(high) => high & 0xf0 | bus >> 4,
            None if self.registers.four_bit => {
                self.registers.first_nibble = Some(bus);
                return Ok(Duration::ZERO);
            }
            None => bus,
        };
        counts.bytes += 1;
        if !rs {
            return Ok(self.execute(byte, counts));
        }
        counts.write_ram(self.cell(), byte);
        let registers = &mut self.registers;
        registers.step(registers.direction);
        if registers.shifts && !registers.in_cgram {
            registers.shift_display(registers.direction);
        }
        Ok(RAM_ACCESS)
    }

    fn read(&mut self, rs: bool, is_busy: bool) -> Option<ReadAnswer> {
        let byte = if rs { *self.cell() } else { u8::from(is_busy) << 7 | self.registers.address };
        let output = match self.registers.first_nibble.take() {
            Some(_) => byte << 4,
            None if self.registers.four_bit => {
                self.registers.first_nibble = Some(byte);
                return Some(ReadAnswer::at_once(byte));
            }
            None => byte,
        };
        if rs {
            self.registers.step(self.registers.direction);
        }
        Some(ReadAnswer { byte: output, busy: if rs { RAM_ACCESS } else { Duration::ZERO } })
    }

    /// Does nothing, since an HD44780 has no RESET pin.
    fn reset(&mut self) {}

    /// Leaves noise in DDRAM too, because a supply that rises slowly defeats the reset circuit.
    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        self.registers = Hd44780Registers::default();
        POWER_ON
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn draw(&self, frame: &mut Frame) {
        let registers = &self.registers;
        frame.power &= registers.on;
        let FrameData::Cells(rows, cursor) = &mut frame.data else { return };
        for row in 0..self.size.height {
            let cell = |column| {
                let address = self.address_of(Position { row, column });
                if address == Some(registers.address.into())
                    && !registers.in_cgram
                    && (registers.underline || registers.blink)
                {
                    cursor.shape =
                        if registers.blink { CursorShape::Block } else { CursorShape::Line };
                    cursor.at = Position { row: rows.len(), column };
                }
                match address.map_or(b' ', |address| self.ram[address]) {
                    // Codes 8 to 15 are aliases of the eight glyphs in CGRAM.
                    code @ ..16 => {
                        let rows = &self.ram[CGRAM + usize::from(code % 8) * 8..];
                        Cell::Drawn(Glyph(std::array::from_fn(|y| rows[y] & 0x1f)))
                    }
                    code => Cell::Rom(code),
                }
            };
            let cells = (0..self.size.width).map(cell).collect();
            rows.push(cells);
        }
    }
}
