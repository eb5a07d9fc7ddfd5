//! The LC7981 and the HD61830 in graphic mode, from their datasheets.

use std::time::Duration;

use super::ic::{Core, Counts, Rule, Timing};
use crate::screen::frame::{Frame, FrameData};

const TIMING: Timing = Timing {
    cycle: 1000,
    high: 450,
    low: 450,
    address_set_up: 140,
    address_hold: 10,
    data_set_up: 220,
    data_hold: 20,
    read_delay: 225,
    reset: 1000,
};

// (2 Hp + 2) and (Hp + 2) periods of a 500 kHz clock, and 0.2 µs.
const WRITE: Duration = Duration::from_nanos(36_200);
const READ: Duration = Duration::from_nanos(20_200);

pub struct Lc7981 {
    /// The smallest chip that holds a frame. Its address lines go no higher, so it repeats.
    ram: Vec<u8>,
    instruction: u8,
    on: bool,
    /// Master, and in graphic mode.
    draws_dots: bool,
    pitch: usize,
    bytes_in_a_row: usize,
    duty: usize,
    start: [u8; 2],
    cursor: u16,
    output_register: u8,
}

impl Lc7981 {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            ram: vec![0; (width * height / 8).next_power_of_two()],
            instruction: 0,
            on: false,
            draws_dots: false,
            pitch: 6,
            bytes_in_a_row: 2,
            duty: 1,
            start: [0; 2],
            cursor: 0,
            output_register: 0,
        }
    }

    fn next_cell(&mut self) -> &mut u8 {
        let address = usize::from(self.cursor) % self.ram.len();
        self.cursor = self.cursor.wrapping_add(1);
        &mut self.ram[address]
    }
}

impl Core for Lc7981 {
    fn timing(&self) -> &'static Timing {
        &TIMING
    }

    fn write(&mut self, rs: bool, bus: u8, counts: &mut Counts) -> Result<Duration, Rule> {
        counts.bytes += 1;
        if rs {
            self.instruction = bus & 0x0f;
            return Ok(Duration::ZERO);
        }
        let [low, high] = self.cursor.to_le_bytes();
        match self.instruction {
            0x0 => {
                counts.switch(&mut self.on, bus & 0x20 != 0);
                self.draws_dots = bus & 0x1f == 0x12;
            }
            0x1 => self.pitch = usize::from(bus & 7) + 1,
            0x2 => self.bytes_in_a_row = usize::from(bus & 0x7f) + 1,
            0x3 => self.duty = usize::from(bus) + 1,
            0x4 => {}
            0x8 => self.start[0] = bus,
            0x9 => self.start[1] = bus,
            // It is a counter: its bit 7 going from 1 to 0 carries, whatever the cause.
            0xa => self.cursor = u16::from_le_bytes([bus, high.wrapping_add((low & !bus) >> 7)]),
            0xb => self.cursor = u16::from_le_bytes([low, bus]),
            0xc | 0xe | 0xf => {
                let (instruction, cell) = (self.instruction, self.next_cell());
                let byte = match instruction {
                    0xc => bus,
                    0xe => *cell & !(1 << (bus & 7)),
                    _ => *cell | 1 << (bus & 7),
                };
                counts.store(cell, byte);
            }
            _ => return Err(Rule::UnknownInstruction),
        }
        Ok(WRITE)
    }

    fn is_status(&self, rs: bool) -> bool {
        rs
    }

    fn read(&mut self, rs: bool, busy: bool) -> Option<(u8, Duration)> {
        Some(match (rs, self.instruction) {
            (true, _) => (u8::from(busy) << 7, Duration::ZERO),
            (false, 0xd) => {
                let fetched = *self.next_cell();
                (std::mem::replace(&mut self.output_register, fetched), READ)
            }
            (false, _) => (self.output_register, Duration::ZERO),
        })
    }

    fn reset(&mut self) {
        (self.on, self.draws_dots, self.pitch) = (false, false, 6);
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        noise.fill(&mut self.start);
        (self.bytes_in_a_row, self.duty, self.cursor) =
            (noise.usize(1..128), noise.usize(1..256), noise.u16(..));
        self.reset();
        Duration::ZERO
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn show(&self, glass: &mut Frame) {
        glass.power &= self.on && self.draws_dots;
        let start = usize::from(u16::from_le_bytes(self.start));
        // A duty other than the glass's own leaves rows out, or overlays them.
        let FrameData::Pixels(pixels) = &mut glass.data else { return };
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
