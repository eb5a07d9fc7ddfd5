//! The simulated KS0108 and NT7108, from their datasheets.

use std::time::Duration;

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
    data_setup: 200,
    data_hold: 10,
    read_delay: 320,
    reset: 1000,
};

/// The period of the chip's clock at its slowest, which is half of a KS0107's 315 kHz.
const PERIOD: Duration = Duration::from_nanos(6333);

/// The logic of one KS0108, which drives 64x64 pixels.
pub struct SimKs0108 {
    /// The panel's column at which this chip's part starts.
    left_edge: usize,
    ram: [u8; 8 * 64],
    page: usize,
    column: usize,
    start_line: usize,
    on: bool,
    /// The byte that the next read gives. That read then loads this from RAM.
    output_register: u8,
    /// Decides where in the clock's cycle each access falls, and so how long it takes.
    phase: fastrand::Rng,
}

impl SimKs0108 {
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

    fn execute(&mut self, instruction: u8, counts: &mut ActivityCounts) -> Result<(), Violation> {
        match instruction {
            // Display On/Off
            0x3e | 0x3f => {
                counts.count_blanking(self.on, instruction == 0x3f);
                self.on = instruction == 0x3f;
            }
            // Set Address
            0x40..=0x7f => self.column = usize::from(instruction & 63),
            // Set Page
            0xb8..=0xbf => self.page = usize::from(instruction & 7),
            // Display Start Line
            0xc0.. => self.start_line = usize::from(instruction & 63),
            _ => return Err(Violation::UnknownInstruction),
        }
        Ok(())
    }

    /// Returns a busy time of one to three periods.
    fn random_access_time(&mut self) -> Duration {
        PERIOD.mul_f64(1.0 + 2.0 * self.phase.f64())
    }

    /// Returns the addressed byte of RAM, and moves on to the next column.
    ///
    /// Sources differ on where the column goes after 63, so here it goes somewhere useless.
    fn next_cell(&mut self) -> &mut u8 {
        let index = self.page * 64 + self.column;
        self.column += 1;
        if self.column == 64 {
            self.page = (self.page + 3) % 8;
            self.column = 17;
        }
        &mut self.ram[index]
    }
}

impl ControllerLogic for SimKs0108 {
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
            counts.write_ram(self.next_cell(), bus);
        } else {
            self.execute(bus, counts)?;
        }
        // The first byte takes the longest time, so that a test can find the limit.
        Ok(if counts.bytes == 1 { 3 * PERIOD } else { self.random_access_time() })
    }

    fn read(&mut self, rs: bool, is_busy: bool) -> Option<ReadAnswer> {
        if !rs {
            return Some(ReadAnswer::at_once(u8::from(is_busy) << 7 | u8::from(!self.on) << 5));
        }
        let byte = self.output_register;
        self.output_register = *self.next_cell();
        Some(ReadAnswer { byte, busy: self.random_access_time() })
    }

    fn reset(&mut self) {
        self.on = false;
        self.start_line = 0;
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        // With RESET tied high, nothing gives the registers a value.
        self.on = false;
        self.start_line = noise.usize(..64);
        self.page = noise.usize(..8);
        self.column = noise.usize(..64);
        Duration::ZERO
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn draw(&self, frame: &mut Frame) {
        frame.power &= self.on;
        let FrameData::Pixels(pixels) = &mut frame.data else { return };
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
