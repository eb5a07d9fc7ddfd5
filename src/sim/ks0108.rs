//! The KS0108 and the NT7108, from their datasheets. One chip drives 64x64 dots.

use std::time::Duration;

use super::ic::{Core, Counts, Rule, Timing};
use crate::screen::frame::{Frame, FrameData};

const TIMING: Timing = Timing {
    cycle: 1000,
    high: 450,
    low: 450,
    address_set_up: 140,
    address_hold: 10,
    data_set_up: 200,
    data_hold: 10,
    read_delay: 320,
    reset: 1000,
};

/// Of the clock that the slowest KS0107 gives it: half of 315 kHz.
const PERIOD: Duration = Duration::from_nanos(6333);

pub struct Ks0108 {
    /// Of its share of the glass.
    left_edge: usize,
    ram: [u8; 8 * 64],
    page: usize,
    column: usize,
    start_line: usize,
    on: bool,
    /// A read gives this, and then loads it from RAM.
    output_register: u8,
    /// Where in its clock's cycle each access falls.
    phase: fastrand::Rng,
}

impl Ks0108 {
    pub fn new(left_edge: usize) -> Self {
        Self {
            left_edge,
            ram: [0; 512],
            page: 0,
            column: 0,
            start_line: 0,
            on: false,
            output_register: 0,
            phase: fastrand::Rng::with_seed(left_edge as u64),
        }
    }

    /// One to three periods. The first is the longest, so that a test can find the limit.
    fn access_time(&mut self, is_first: bool) -> Duration {
        PERIOD.mul_f64(if is_first { 3.0 } else { 1.0 + 2.0 * self.phase.f64() })
    }

    /// Sources differ on where the column goes after 63, so here it goes somewhere useless.
    fn next_cell(&mut self) -> &mut u8 {
        let index = self.page * 64 + self.column;
        self.column += 1;
        if self.column == 64 {
            (self.page, self.column) = ((self.page + 3) % 8, 17);
        }
        &mut self.ram[index]
    }
}

impl Core for Ks0108 {
    fn timing(&self) -> &'static Timing {
        &TIMING
    }

    fn write(&mut self, rs: bool, bus: u8, counts: &mut Counts) -> Result<Duration, Rule> {
        counts.bytes += 1;
        match bus {
            _ if rs => counts.store(self.next_cell(), bus),
            0x3e | 0x3f => counts.switch(&mut self.on, bus == 0x3f),
            0x40..=0x7f => self.column = usize::from(bus & 63),
            0xb8..=0xbf => self.page = usize::from(bus & 7),
            0xc0.. => self.start_line = usize::from(bus & 63),
            _ => return Err(Rule::UnknownInstruction),
        }
        Ok(self.access_time(counts.bytes == 1))
    }

    fn read(&mut self, rs: bool, busy: bool) -> Option<(u8, Duration)> {
        if !rs {
            return Some((u8::from(busy) << 7 | u8::from(!self.on) << 5, Duration::ZERO));
        }
        let fetched = *self.next_cell();
        Some((std::mem::replace(&mut self.output_register, fetched), self.access_time(false)))
    }

    fn reset(&mut self) {
        (self.on, self.start_line) = (false, 0);
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        // With RESET tied high, nothing gives the registers a value.
        (self.on, self.start_line) = (false, noise.usize(..64));
        (self.page, self.column) = (noise.usize(..8), noise.usize(..64));
        Duration::ZERO
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn show(&self, glass: &mut Frame) {
        glass.power &= self.on;
        let FrameData::Pixels(pixels) = &mut glass.data else { return };
        for y in 0..64 {
            let line = (y + self.start_line) % 64;
            for x in 0..64 {
                pixels.set(
                    self.left_edge + x,
                    y,
                    self.ram[line / 8 * 64 + x] >> (line % 8) & 1 == 1,
                );
            }
        }
    }
}
