//! The HD44780 and the ST7066U, from their datasheets.

use std::time::Duration;

use super::ic::{Core, Counts, Rule, Timing};
use crate::model::PanelSize;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Cell, CursorShape, Frame, FrameData};
use crate::screen::text::terminal::Position;

/// The worst of either chip at either voltage.
const TIMING: Timing = Timing {
    cycle: 1200,
    high: 480,
    low: 0,
    address_set_up: 60,
    address_hold: 20,
    data_set_up: 195,
    data_hold: 10,
    read_delay: 360,
    reset: 0,
};

// With the oscillator at 190 kHz.
const INSTRUCTION: Duration = Duration::from_micros(55);
const RAM_ACCESS: Duration = Duration::from_micros(61);
const CLEAR_OR_HOME: Duration = Duration::from_micros(2170);
const POWER_ON: Duration = Duration::from_millis(40);

/// Where CGRAM starts in `ram`, after the 128 addresses of DDRAM.
const CGRAM: usize = 128;

pub struct Hd44780 {
    glass: PanelSize,
    ram: [u8; CGRAM + 64],
    state: State,
}

/// The default is what the reset circuit leaves.
#[derive(Default)]
struct State {
    four_bit: bool,
    two_lines: bool,
    /// The first half of a 4-bit transfer.
    half: Option<u8>,
    address: u8,
    in_cgram: bool,
    decrements: bool,
    shifts: bool,
    /// How far the display has moved left.
    shift: usize,
    on: bool,
    underline: bool,
    blink: bool,
}

impl Hd44780 {
    /// `glass` is the part that this controller drives.
    pub fn new(glass: PanelSize) -> Self {
        Self { glass, ram: [0; CGRAM + 64], state: State::default() }
    }

    fn cell(&mut self) -> &mut u8 {
        let address = usize::from(self.state.address);
        &mut self.ram[if self.state.in_cgram { CGRAM + address % 64 } else { address }]
    }

    fn execute(&mut self, instruction: u8, counts: &mut Counts) -> Duration {
        let bit = |n: u8| instruction >> n & 1 == 1;
        let state = &mut self.state;
        match instruction {
            0x80.. => (state.address, state.in_cgram) = (instruction & 0x7f, false),
            0x40.. => (state.address, state.in_cgram) = (instruction & 0x3f, true),
            0x20.. => (state.four_bit, state.two_lines) = (!bit(4), bit(3)),
            0x10.. if bit(3) => state.shift_display(!bit(2)),
            0x10.. => state.step(bit(2)),
            0x08.. => {
                counts.switch(&mut state.on, bit(2));
                (state.underline, state.blink) = (bit(1), bit(0));
            }
            0x04.. => (state.decrements, state.shifts) = (!bit(1), bit(0)),
            0x01.. => {
                (state.address, state.in_cgram, state.shift) = (0, false, 0);
                if instruction == 0x01 {
                    state.decrements = false;
                    self.ram[..CGRAM].fill(b' ');
                    counts.clears += 1;
                }
                return CLEAR_OR_HOME;
            }
            0x00 => {}
        }
        INSTRUCTION
    }

    /// The DDRAM address behind a cell; none if its line is not being driven.
    fn address_of(&self, Position { row, column }: Position) -> Option<usize> {
        let PanelSize { width, split, .. } = self.glass;
        let (line, along) = if split {
            (column / (width / 2), column % (width / 2))
        } else {
            // On four rows, each line runs on through the row two below.
            (row % 2, row / 2 * width + column)
        };
        match (self.state.two_lines, line) {
            (true, _) => Some(0x40 * line + (along + self.state.shift) % 40),
            (false, 0) => Some((along + self.state.shift) % 80),
            (false, _) => None,
        }
    }
}

impl State {
    fn step(&mut self, forwards: bool) {
        self.address = match (self.address, forwards, self.two_lines) {
            (address, ..) if self.in_cgram => (address + if forwards { 1 } else { 63 }) % 64,
            (0x27, true, true) => 0x40,
            (0x40, false, true) => 0x27,
            (0x4f, true, false) => 0,
            // The datasheet does not say where this leads, so here it leads somewhere useless.
            (0x67, true, true) => 0x11,
            (0, false, true) => 0x67,
            (0, false, false) => 0x4f,
            (address, true, _) => (address + 1) % 128,
            (address, false, _) => address - 1,
        };
    }

    fn shift_display(&mut self, left: bool) {
        self.shift = (self.shift + if left { 1 } else { 79 }) % 80;
    }
}

impl Core for Hd44780 {
    fn timing(&self) -> &'static Timing {
        &TIMING
    }

    fn write(&mut self, rs: bool, bus: u8, counts: &mut Counts) -> Result<Duration, Rule> {
        let byte = match self.state.half.take() {
            Some(high) => high & 0xf0 | bus >> 4,
            None if self.state.four_bit => {
                self.state.half = Some(bus);
                return Ok(Duration::ZERO);
            }
            None => bus,
        };
        counts.bytes += 1;
        if !rs {
            return Ok(self.execute(byte, counts));
        }
        counts.store(self.cell(), byte);
        let state = &mut self.state;
        state.step(!state.decrements);
        if state.shifts && !state.in_cgram {
            state.shift_display(!state.decrements);
        }
        Ok(RAM_ACCESS)
    }

    fn read(&mut self, rs: bool, busy: bool) -> Option<(u8, Duration)> {
        let byte = if rs { *self.cell() } else { u8::from(busy) << 7 | self.state.address };
        let output = match self.state.half.take() {
            Some(_) => byte << 4,
            None if self.state.four_bit => {
                self.state.half = Some(byte);
                return Some((byte, Duration::ZERO));
            }
            None => byte,
        };
        if rs {
            self.state.step(!self.state.decrements);
        }
        Some((output, if rs { RAM_ACCESS } else { Duration::ZERO }))
    }

    /// It has no such pin.
    fn reset(&mut self) {}

    /// A slow supply defeats the reset circuit, so DDRAM is not taken to be clear.
    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        self.state = State::default();
        POWER_ON
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn show(&self, glass: &mut Frame) {
        let state = &self.state;
        glass.power &= state.on;
        let FrameData::Cells(rows, cursor) = &mut glass.data else { return };
        for row in 0..self.glass.height {
            let cell = |column| {
                let address = self.address_of(Position { row, column });
                if address == Some(state.address.into())
                    && !state.in_cgram
                    && (state.underline || state.blink)
                {
                    cursor.shape = if state.blink { CursorShape::Block } else { CursorShape::Line };
                    cursor.at = Position { row: rows.len(), column };
                }
                match address.map_or(b' ', |address| self.ram[address]) {
                    code @ ..16 => {
                        let rows = &self.ram[CGRAM + usize::from(code % 8) * 8..];
                        Cell::Drawn(Glyph(std::array::from_fn(|y| rows[y] & 0x1f)))
                    }
                    code => Cell::Rom(code),
                }
            };
            let cells = (0..self.glass.width).map(cell).collect();
            rows.push(cells);
        }
    }
}
