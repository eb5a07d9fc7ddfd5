//! The simulated LC7981 and HD61830 in graphic mode, from their datasheets.

use std::time::Duration;

use crate::coords::Size;
use crate::screen::frame::{Frame, FrameData};
use crate::sim::controller::{
    ActivityCounts, BusTiming, ControllerLogic, ReadAnswer, SimSpiPort, Violation,
};

const TIMING: BusTiming = BusTiming {
    cycle: 1000,
    high: 450,
    low: 450,
    address_setup: 140,
    address_hold: 10,
    data_setup: 220,
    data_hold: 20,
    read_delay: 225,
    reset: 1000,
};

/// The busy time of a write: 2 Hp + 2 periods of a 500 kHz clock, and 0.2 µs. Hp is the pitch, 8.
const WRITE: Duration = Duration::from_nanos(36_200);
/// The busy time of a read: Hp + 2 periods, and 0.2 µs.
const READ: Duration = Duration::from_nanos(20_200);

/// The logic of an LC7981 with its external RAM.
pub struct SimLc7981 {
    /// The smallest RAM chip that holds a frame. Its address lines go no higher, so it repeats.
    ram: Vec<u8>,
    /// The instruction register, which says what the next byte of data is for.
    instruction: u8,
    on: bool,
    /// Whether it is the master and in graphic mode, without which it shows no picture.
    is_graphic_master: bool,
    /// The pixels in each byte.
    pitch: usize,
    bytes_in_a_row: usize,
    /// The rows that it scans.
    duty: usize,
    /// The address of the top left pixel, low byte first.
    start: [u8; 2],
    /// The address of the next read or write.
    cursor: u16,
    /// The byte that the next read gives. That read then loads this from RAM.
    output_register: u8,
}

impl SimLc7981 {
    pub fn new(Size { width, height }: Size) -> Self {
        Self {
            ram: vec![0; (width * height / 8).next_power_of_two()],
            instruction: 0,
            on: false,
            is_graphic_master: false,
            pitch: 6,
            bytes_in_a_row: 2,
            duty: 1,
            start: [0; 2],
            cursor: 0,
            output_register: 0,
        }
    }

    /// Returns the byte of RAM at the cursor, and moves the cursor on.
    fn next_cell(&mut self) -> &mut u8 {
        let address = usize::from(self.cursor) % self.ram.len();
        self.cursor = self.cursor.wrapping_add(1);
        &mut self.ram[address]
    }
}

impl ControllerLogic for SimLc7981 {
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
        counts.bytes += 1;
        if rs {
            self.instruction = bus & 0x0f;
            return Ok(Duration::ZERO);
        }
        let [low, high] = self.cursor.to_le_bytes();
        match self.instruction {
            // Mode control
            0x0 => {
                counts.count_blanking(self.on, bus & 0x20 != 0);
                self.on = bus & 0x20 != 0;
                self.is_graphic_master = bus & 0x1f == 0x12;
            }
            0x1 => self.pitch = usize::from(bus & 7) + 1,
            0x2 => self.bytes_in_a_row = usize::from(bus & 0x7f) + 1,
            0x3 => self.duty = usize::from(bus) + 1,
            // The cursor's position, which only character mode uses
            0x4 => {}
            0x8 => self.start[0] = bus,
            0x9 => self.start[1] = bus,
            // The cursor is a counter. When its bit 7 goes from 1 to 0 it carries, whatever the
            // cause.
            0xa => self.cursor = u16::from_le_bytes([bus, high.wrapping_add((low & !bus) >> 7)]),
            0xb => self.cursor = u16::from_le_bytes([low, bus]),
            // Write display data, bit clear and bit set
            0xc | 0xe | 0xf => {
                let instruction = self.instruction;
                let cell = self.next_cell();
                let byte = match instruction {
                    0xc => bus,
                    0xe => *cell & !(1 << (bus & 7)),
                    _ => *cell | 1 << (bus & 7),
                };
                counts.write_ram(cell, byte);
            }
            _ => return Err(Violation::UnknownInstruction),
        }
        Ok(WRITE)
    }

    fn is_status(&self, rs: bool) -> bool {
        rs
    }

    fn read(&mut self, rs: bool, is_busy: bool) -> Option<ReadAnswer> {
        if rs {
            return Some(ReadAnswer::at_once(u8::from(is_busy) << 7));
        }
        let byte = self.output_register;
        // Only the instruction to read display data fetches another byte.
        if self.instruction != 0xd {
            return Some(ReadAnswer::at_once(byte));
        }
        self.output_register = *self.next_cell();
        Some(ReadAnswer { byte, busy: READ })
    }

    fn reset(&mut self) {
        self.on = false;
        self.is_graphic_master = false;
        self.pitch = 6;
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        noise.fill(&mut self.start);
        self.bytes_in_a_row = noise.usize(1..128);
        self.duty = noise.usize(1..256);
        self.cursor = noise.u16(..);
        self.reset();
        Duration::ZERO
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn draw(&self, frame: &mut Frame) {
        frame.power &= self.on && self.is_graphic_master;
        let start = usize::from(u16::from_le_bytes(self.start));
        // A duty other than the panel's own leaves rows out, or overlays them.
        let FrameData::Pixels(pixels) = &mut frame.data else { return };
        let rows = if self.duty > pixels.height() { 0 } else { self.duty };
        for y in 0..rows {
            for x in 0..self.bytes_in_a_row * self.pitch {
                let byte =
                    self.ram[(start + y * self.bytes_in_a_row + x / self.pitch) % self.ram.len()];
                pixels.set(x, y, byte >> (x % self.pitch) & 1 == 1);
            }
        }
    }
}
