//! The simulated ST7920 with a 128x64 panel, from its datasheet.
//!
//! Where the datasheet is silent, it does what is worst for a driver.

use std::time::Duration;

use crate::screen::frame::{Frame, FrameData};
use crate::sim::controller::{
    ActivityCounts, BusTiming, ControllerLogic, SimSpiPort, SimSpiProtocol, Violation,
};
use crate::wiring::{Signal, Wiring};

/// The timing at 2.7 V, which is the stricter.
const TIMING: BusTiming = BusTiming {
    cycle: 1800,
    high: 160,
    low: 0,
    address_setup: 10,
    address_hold: 20,
    data_setup: 40,
    data_hold: 20,
    read_delay: 0,
    reset: 10_000,
};

// The datasheet's 72 µs and 1.6 ms are for 540 kHz. These are for the slowest oscillator, 470 kHz.
const EXECUTION: Duration = Duration::from_nanos(82_800);
const CLEAR: Duration = Duration::from_micros(1840);
const POWER_ON: Duration = Duration::from_millis(40);

// `ram` has 64 lines of graphics, then the text, and then the user's characters.
const DDRAM: usize = 64 * 32;
const CGRAM: usize = DDRAM + 64;

/// The logic of an ST7920.
pub struct SimSt7920 {
    /// Whether PSB is low. The chip then takes whole bytes from SPI, whatever its bus width says.
    is_serial: bool,
    ram: Vec<u8>,
    registers: St7920Registers,
}

/// An ST7920's registers. But for the address, the default is what a reset leaves.
#[derive(Default)]
struct St7920Registers {
    four_bits: bool,
    /// Whether the extended instruction set is in use.
    extended: bool,
    graphics: bool,
    on: bool,
    has_cursor: bool,
    decrements: bool,
    may_scroll: bool,
    scroll: usize,
    /// A bit for each line of text that is shown in reverse.
    reversed: u8,
    /// The index in `ram` of the next word to be written.
    address: usize,
    /// The first nibble of a byte, while the second is awaited.
    first_nibble: Option<u8>,
    /// The first half of a graphics address, while the second is awaited.
    pending_line: Option<usize>,
    /// Whether the first byte of a word has come, and the second is awaited.
    is_in_a_word: bool,
}

impl St7920Registers {
    fn set_address(&mut self, address: usize) {
        self.address = address;
        self.is_in_a_word = false;
    }
}

impl SimSt7920 {
    /// Creates the chip. Its PSB is taken to be low if the module has no E line.
    pub fn new(wiring: &Wiring) -> Self {
        Self {
            is_serial: !wiring.has(Signal::E),
            ram: vec![0; CGRAM + 128],
            registers: St7920Registers::default(),
        }
    }

    fn shows_graphics(&self) -> bool {
        self.registers.on && self.registers.graphics
    }

    /// Writes a byte of RAM. After a whole word the address moves on, and wraps within its line.
    fn write_data(&mut self, byte: u8, counts: &mut ActivityCounts) {
        let registers = &mut self.registers;
        let index = registers.address + usize::from(registers.is_in_a_word);
        counts.write_ram(&mut self.ram[index], byte);
        registers.pending_line = None;
        registers.is_in_a_word = !registers.is_in_a_word;
        if !registers.is_in_a_word {
            let length = if registers.address < DDRAM { 32 } else { 64 };
            let step = if registers.decrements { length - 2 } else { 2 };
            let line_start = registers.address / length * length;
            registers.address = line_start + (registers.address + step) % length;
        }
    }

    /// Executes Function Set. Of the flags that would change, only the first does.
    fn function_set(&mut self, byte: u8) {
        let four_bits = byte & 0x10 == 0;
        let extended = byte & 0x04 != 0;
        let registers = &mut self.registers;
        if registers.four_bits != four_bits {
            registers.four_bits = four_bits;
        } else if registers.extended != extended {
            registers.extended = extended;
        } else {
            registers.graphics = byte & 0x02 != 0;
        }
    }

    /// Executes an instruction of the basic set, and returns how long that takes.
    fn execute_basic(&mut self, byte: u8, counts: &mut ActivityCounts) -> Duration {
        let registers = &mut self.registers;
        match byte {
            // Set DDRAM Address
            0x80.. => registers.set_address(DDRAM + usize::from(byte & 31) * 2),
            // Set CGRAM Address
            0x40.. => registers.set_address(CGRAM + usize::from(byte & 63) * 2),
            // Display Control
            0x08..=0x0f => {
                registers.on = byte & 4 != 0;
                registers.has_cursor = byte & 3 != 0;
            }
            // Entry Mode Set
            0x04..=0x07 => registers.decrements = byte & 2 == 0,
            // Return Home
            0x02 | 0x03 => registers.set_address(DDRAM),
            // Display Clear
            0x01 => {
                registers.set_address(DDRAM);
                self.ram[DDRAM..CGRAM].fill(b' ');
                counts.clears += 1;
                return CLEAR;
            }
            // A shift moves only the text, so it is not simulated.
            _ => {}
        }
        EXECUTION
    }

    /// Executes an instruction of the extended set.
    fn execute_extended(&mut self, byte: u8) -> Result<(), Violation> {
        let registers = &mut self.registers;
        match byte {
            // Set GDRAM Address
            0x80.. => match registers.pending_line.take() {
                None => registers.pending_line = Some(usize::from(byte & 63)),
                Some(line) => registers.set_address(line * 32 + usize::from(byte & 15) * 2),
            },
            // Set Scroll Address
            0x40.. => {
                if registers.may_scroll {
                    registers.scroll = usize::from(byte & 63);
                }
            }
            // Reverse
            0x04..=0x07 => registers.reversed ^= 1 << (byte & 3),
            // Scroll or RAM Address Select
            0x02 | 0x03 => registers.may_scroll = byte == 0x03,
            // Standby
            0x01 => registers.on = false,
            _ => return Err(Violation::UnknownInstruction),
        }
        Ok(())
    }
}

impl ControllerLogic for SimSt7920 {
    fn timing(&self) -> &'static BusTiming {
        &TIMING
    }

    fn spi_port(&self) -> Option<SimSpiPort> {
        Some(SimSpiPort { max_hertz: 2_500_000, protocol: SimSpiProtocol::St7920 })
    }

    fn write(
        &mut self,
        rs: bool,
        bus: u8,
        counts: &mut ActivityCounts,
    ) -> Result<Duration, Violation> {
        let first_nibble = self.registers.first_nibble.take();
        let byte = if self.is_serial || !self.registers.four_bits {
            bus
        } else if let Some(high) = first_nibble {
            high | bus >> 4
        } else {
            self.registers.first_nibble = Some(bus & 0xf0);
            return Ok(Duration::ZERO);
        };
        counts.bytes += 1;
        let was_showing = self.shows_graphics();
        let mut busy = EXECUTION;
        if rs {
            self.write_data(byte, counts);
        } else if (0x20..=0x3f).contains(&byte) {
            self.function_set(byte);
        } else if self.registers.extended {
            self.execute_extended(byte)?;
        } else {
            busy = self.execute_basic(byte, counts);
        }
        counts.count_blanking(was_showing, self.shows_graphics());
        Ok(busy)
    }

    fn reset(&mut self) {
        self.registers = St7920Registers { address: DDRAM, ..St7920Registers::default() };
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        self.reset();
        POWER_ON
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn needs_a_reset(&self) -> bool {
        self.registers.reversed != 0
    }

    /// Draws the graphics. A character of text, or the cursor, is drawn as a whole inverted cell.
    fn draw(&self, frame: &mut Frame) {
        let registers = &self.registers;
        frame.power &= self.shows_graphics();
        let FrameData::Pixels(pixels) = &mut frame.data else { return };
        for y in 0..64 {
            for x in 0..128 {
                let line = (y % 32 + registers.scroll) % 64;
                let byte = y / 32 * 16 + x / 8;
                let is_dark = self.ram[line * 32 + byte] << (x % 8) & 0x80 != 0;
                let has_text = self.ram[DDRAM + y % 32 / 16 * 32 + byte] != b' '
                    || registers.reversed >> (y / 16) & 1 == 1
                    || (registers.has_cursor && x < 16 && y < 16);
                pixels.set(x, y, is_dark != has_text);
            }
        }
    }
}
