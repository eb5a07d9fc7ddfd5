//! The ST7920, from its datasheet, with a 128x64 glass. Where the sheet is silent, it does what is
//! worst for a driver.

use std::time::Duration;

use super::ic::{Core, Counts, Rule, Timing};
use crate::screen::frame::{Frame, FrameData};

/// At 2.7 V.
const TIMING: Timing = Timing {
    cycle: 1800,
    high: 160,
    low: 0,
    address_set_up: 10,
    address_hold: 20,
    data_set_up: 40,
    data_hold: 20,
    read_delay: 0,
    reset: 10_000,
};

/// The sheet's 72 µs and 1.6 ms, at 470 kHz instead of 540.
const EXECUTION: Duration = Duration::from_nanos(82_800);
const CLEAR: Duration = Duration::from_micros(1840);
const POWER_ON: Duration = Duration::from_millis(40);

// In `ram`: 64 lines of graphics, the text, and the user's characters.
const TEXT: usize = 64 * 32;
const CHARACTERS: usize = TEXT + 64;

pub struct St7920 {
    /// PSB is low, so bytes come whole.
    is_serial: bool,
    ram: Vec<u8>,
    state: State,
}

/// As after a reset.
#[derive(Default)]
struct State {
    four_bits: bool,
    extended: bool,
    graphics: bool,
    on: bool,
    has_cursor: bool,
    decrements: bool,
    may_scroll: bool,
    scroll: usize,
    /// A bit for each line of text.
    reversed: u8,
    address: usize,
    /// The first halves of a byte, of an address of graphics, and of a word.
    nibble: Option<u8>,
    line: Option<usize>,
    is_in_a_word: bool,
}

impl St7920 {
    pub fn new(is_serial: bool) -> Self {
        Self { is_serial, ram: vec![0; CHARACTERS + 128], state: State::default() }
    }

    fn store(&mut self, byte: u8, counts: &mut Counts) {
        let state = &mut self.state;
        counts.store(&mut self.ram[state.address + usize::from(state.is_in_a_word)], byte);
        (state.line, state.is_in_a_word) = (None, !state.is_in_a_word);
        if !state.is_in_a_word {
            let length = if state.address < TEXT { 32 } else { 64 };
            let step = if state.decrements { length - 2 } else { 2 };
            state.address = state.address / length * length + (state.address + step) % length;
        }
    }

    /// Of the bits that differ, only the first is taken.
    fn set_function(&mut self, byte: u8) {
        let State { four_bits, extended, graphics, .. } = &mut self.state;
        let bits =
            [(four_bits, byte & 0x10 == 0), (extended, byte & 4 != 0), (graphics, byte & 2 != 0)];
        if let Some((bit, wanted)) = bits.into_iter().find(|(bit, wanted)| **bit != *wanted) {
            *bit = wanted;
        }
    }

    fn basic(&mut self, byte: u8, counts: &mut Counts) -> Duration {
        let state = &mut self.state;
        let mut go_to = |address| (state.address, state.is_in_a_word) = (address, false);
        match byte {
            0x80.. => go_to(TEXT + usize::from(byte & 31) * 2),
            0x40.. => go_to(CHARACTERS + usize::from(byte & 63) * 2),
            0x01..=0x03 => go_to(TEXT),
            0x08..=0x0f => (state.on, state.has_cursor) = (byte & 4 != 0, byte & 3 != 0),
            0x04..=0x07 => state.decrements = byte & 2 == 0,
            // A shift moves only the text.
            _ => {}
        }
        if byte != 0x01 {
            return EXECUTION;
        }
        self.ram[TEXT..CHARACTERS].fill(b' ');
        counts.clears += 1;
        CLEAR
    }

    fn extended(&mut self, byte: u8) -> Result<Duration, Rule> {
        let state = &mut self.state;
        match (byte, state.line) {
            (0x80.., None) => state.line = Some(usize::from(byte & 63)),
            (0x80.., Some(line)) => {
                (state.address, state.line) = (line * 32 + usize::from(byte & 15) * 2, None);
                state.is_in_a_word = false;
            }
            (0x40.., _) if state.may_scroll => state.scroll = usize::from(byte & 63),
            (0x40.., _) => {}
            (0x04..=0x07, _) => state.reversed ^= 1 << (byte & 3),
            (0x02 | 0x03, _) => state.may_scroll = byte == 0x03,
            // Standby.
            (0x01, _) => state.on = false,
            _ => return Err(Rule::UnknownInstruction),
        }
        Ok(EXECUTION)
    }
}

impl Core for St7920 {
    fn timing(&self) -> &'static Timing {
        &TIMING
    }

    fn write(&mut self, rs: bool, bus: u8, counts: &mut Counts) -> Result<Duration, Rule> {
        let byte = match self.state.nibble.take() {
            _ if self.is_serial || !self.state.four_bits => bus,
            Some(high) => high | bus >> 4,
            None => {
                self.state.nibble = Some(bus & 0xf0);
                return Ok(Duration::ZERO);
            }
        };
        counts.bytes += 1;
        let mut was_lit = self.state.on && self.state.graphics;
        let busy = match byte {
            _ if rs => {
                self.store(byte, counts);
                EXECUTION
            }
            0x20..=0x3f => {
                self.set_function(byte);
                EXECUTION
            }
            _ if self.state.extended => self.extended(byte)?,
            _ => self.basic(byte, counts),
        };
        counts.switch(&mut was_lit, self.state.on && self.state.graphics);
        Ok(busy)
    }

    fn reset(&mut self) {
        self.state = State { address: TEXT, ..State::default() };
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
        self.state.reversed != 0
    }

    /// A character, or the cursor, is drawn as a whole cell.
    fn show(&self, glass: &mut Frame) {
        let state = &self.state;
        glass.power &= state.on && state.graphics;
        let FrameData::Pixels(pixels) = &mut glass.data else { return };
        for y in 0..64 {
            for x in 0..128 {
                let (line, byte) = ((y % 32 + state.scroll) % 64, y / 32 * 16 + x / 8);
                let is_dark = self.ram[line * 32 + byte] << (x % 8) & 0x80 != 0;
                let has_text = self.ram[TEXT + y % 32 / 16 * 32 + byte] != b' '
                    || state.reversed >> (y / 16) & 1 == 1
                    || (state.has_cursor && x < 16 && y < 16);
                pixels.set(x, y, is_dark != has_text);
            }
        }
    }
}
