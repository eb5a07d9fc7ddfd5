//! The SSD1306, the SSD1309 and the SH1106, from their datasheets, each with a glass on its pins.

use std::collections::BTreeMap;
use std::time::Duration;

use super::ic::{Core, Counts, Rule};
use crate::model::{Family, PanelSize};
use crate::screen::frame::{Frame, FrameData};

pub struct Oled {
    family: Family,
    glass: PanelSize,
    /// By page and by segment pin: the order of the columns acts when a byte is written.
    ram: Vec<u8>,
    /// The command that is being received, with its parameters so far.
    command: Vec<u8>,
    /// What each command with parameters was last given.
    settings: BTreeMap<u8, Vec<u8>>,
    state: State,
}

/// As after a reset.
#[derive(Default)]
struct State {
    on: bool,
    page: usize,
    column: usize,
    start_line: usize,
    columns_remapped: bool,
    rows_remapped: bool,
    all_on: bool,
    inverted: bool,
    scrolling: bool,
}

impl Oled {
    pub fn new(family: Family, glass: PanelSize) -> Self {
        let ram = vec![0; 8 * if family == Family::Sh1106 { 132 } else { 128 }];
        let (command, settings, state) = Default::default();
        Self { family, glass, ram, command, settings, state }
    }

    fn is(&self, family: Family) -> bool {
        self.family == family
    }

    fn segments(&self) -> usize {
        self.ram.len() / 8
    }

    fn parameter_count(&self, code: u8) -> usize {
        match (code, self.family) {
            (0x81 | 0xa8 | 0xd3 | 0xd5 | 0xd9 | 0xda | 0xdb, _) => 1,
            (0xad, Family::Sh1106 | Family::Ssd1306) => 1,
            (_, Family::Sh1106) => 0,
            (0x20, _) => 1,
            (0x21 | 0x22 | 0xa3, _) => 2,
            (0x8d | 0x23 | 0xd6, Family::Ssd1306) => 1,
            (0x26 | 0x27, Family::Ssd1306) => 6,
            (0x29 | 0x2a, Family::Ssd1306) => 5,
            (0xfd | 0xdc, Family::Ssd1309) => 1,
            (0x26 | 0x27 | 0x29 | 0x2a | 0x2c | 0x2d, Family::Ssd1309) => 7,
            _ => 0,
        }
    }

    /// A parameter of a command, or its value after a reset.
    fn setting(&self, code: u8, index: usize, after_reset: usize) -> usize {
        self.settings.get(&code).map_or(after_reset, |parameters| parameters[index].into())
    }

    fn is_locked(&self) -> bool {
        self.setting(0xfd, 0, 0x12) & 0x04 != 0
    }

    fn has_supply(&self) -> bool {
        match self.family {
            Family::Ssd1306 => self.setting(0x8d, 0, 0x10) & 0x04 != 0,
            Family::Sh1106 => self.setting(0xad, 0, 0x8b) & 0x01 != 0,
            _ => true,
        }
    }

    fn is_lit(&self) -> bool {
        self.state.on && self.has_supply()
    }

    fn execute(&mut self, code: u8, parameters: &[u8]) -> Result<(), Rule> {
        if self.is_locked() && code != 0xfd {
            return Ok(());
        }
        let (is_sh1106, state) = (self.is(Family::Sh1106), &mut self.state);
        let (low, is_odd) = (usize::from(code & 15), code & 1 == 1);
        if let Some(&first) = parameters.first() {
            self.settings.insert(code, parameters.into());
            match code {
                0x21 => state.column = usize::from(first & 127),
                0x22 => state.page = usize::from(first & 7),
                0xad if is_sh1106 && state.on => return Err(Rule::WhileLit),
                _ => {}
            }
            return Ok(());
        }
        match code {
            0x00..=0x0f => state.column = state.column & 0xf0 | low,
            0x10..=0x1f if is_sh1106 => state.column = low << 4 | state.column & 15,
            0x10..=0x1f => state.column = (low & 7) << 4 | state.column & 15,
            // Its pump's voltage, read-modify-write, and the SSD1306's commands that it tolerates.
            0x30..=0x33 | 0xe0 | 0xee | 0x20 | 0x2e | 0x8d if is_sh1106 => {}
            0x2e | 0x2f if !is_sh1106 => state.scrolling = is_odd,
            0x40..=0x7f => state.start_line = usize::from(code & 63),
            0xa0 | 0xa1 => state.columns_remapped = is_odd,
            0xa4 | 0xa5 => state.all_on = is_odd,
            0xa6 | 0xa7 => state.inverted = is_odd,
            0xae | 0xaf => state.on = is_odd,
            0xb0..=0xb7 => state.page = low,
            0xc0..=0xcf => state.rows_remapped = code & 8 != 0,
            0xe3 => {}
            _ => return Err(Rule::UnknownInstruction),
        }
        Ok(())
    }

    fn store(&mut self, byte: u8, counts: &mut Counts) -> Result<(), Rule> {
        let (segments, State { page, column, .. }) = (self.segments(), &self.state);
        if self.is_locked() || *column >= segments {
            return Ok(());
        }
        let segment = if self.state.columns_remapped { segments - 1 - column } else { *column };
        counts.store(&mut self.ram[page * segments + segment], byte);
        self.advance();
        if self.state.scrolling { Err(Rule::WhileScrolling) } else { Ok(()) }
    }

    fn advance(&mut self) {
        let State { page, column, .. } = self.state;
        let is_last_column = column == self.setting(0x21, 1, 127) & 127;
        let is_last_page = page == self.setting(0x22, 1, 7) & 7;
        let next_column = if is_last_column { self.setting(0x21, 0, 0) } else { column + 1 } & 127;
        let next_page = if is_last_page { self.setting(0x22, 0, 0) } else { page + 1 } & 7;
        (self.state.page, self.state.column) = match self.setting(0x20, 0, 2) & 3 {
            _ if self.is(Family::Sh1106) => (page, column + 1),
            0 if is_last_column => (next_page, next_column),
            1 if is_last_page => (next_page, next_column),
            1 => (next_page, column),
            _ => (page, next_column),
        };
    }

    /// The line of RAM that this row of the glass shows; none if its pin is not scanned.
    fn line(&self, y: usize) -> Option<usize> {
        // Low glasses that are also wide are wired from one side of the chip, the others from both.
        let PanelSize { width, height, .. } = self.glass;
        let wired_pin = pin(height - 1 - y, if height <= 32 && width > 64 { 0x02 } else { 0x12 });
        let rows = (self.setting(0xa8, 0, 63) & 63) + 1;
        let output =
            (0..rows).find(|&output| pin(output, self.setting(0xda, 0, 0x12)) == wired_pin)?;
        let row = if self.state.rows_remapped { rows - 1 - output } else { output };
        let is_zoomed = self.setting(0xd6, 0, 0) & 1 == 1;
        Some((row >> usize::from(is_zoomed)) + self.state.start_line + self.setting(0xd3, 0, 0))
    }

    /// The segment pin of this column of the glass. They count from the right.
    fn segment(&self, x: usize) -> usize {
        let unused = self.segments() - self.glass.width;
        let on_the_left = if self.glass.width == 96 { 0 } else { unused / 2 };
        self.segments() - 1 - on_the_left - x
    }
}

/// The pin of a row's output, as the command DAH arranges them.
fn pin(output: usize, arrangement: usize) -> usize {
    let pin = if arrangement & 0x10 == 0 { output } else { output / 2 + output % 2 * 32 };
    pin ^ (arrangement & 0x20)
}

impl Core for Oled {
    fn write(&mut self, is_data: bool, byte: u8, counts: &mut Counts) -> Result<Duration, Rule> {
        counts.bytes += 1;
        if is_data {
            return self.store(byte, counts).map(|()| Duration::ZERO);
        }
        self.command.push(byte);
        if self.command.len() <= self.parameter_count(self.command[0]) {
            return Ok(Duration::ZERO);
        }
        let (command, mut was_lit) = (std::mem::take(&mut self.command), self.is_lit());
        let outcome = self.execute(command[0], &command[1..]);
        counts.switch(&mut was_lit, self.is_lit());
        outcome.map(|()| Duration::ZERO)
    }

    fn reset(&mut self) {
        (self.command, self.settings, self.state) = Default::default();
    }

    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration {
        noise.fill(&mut self.ram);
        self.reset();
        Duration::ZERO
    }

    fn ram(&mut self) -> &mut [u8] {
        &mut self.ram
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.setting(0x81, 0, 0x7f) as u8)
    }

    fn needs_a_reset(&self) -> bool {
        self.is(Family::Sh1106) && !self.has_supply()
    }

    fn show(&self, glass: &mut Frame) {
        glass.power &= self.is_lit();
        let FrameData::Pixels(pixels) = &mut glass.data else { return };
        let State { all_on, inverted, scrolling, .. } = self.state;
        // A scroll is caught one column on, and a fade at its darkest.
        let is_faded = self.setting(0x23, 0, 0) & 0x20 != 0;
        for y in (0..self.glass.height).filter(|_| !is_faded) {
            let Some(line) = self.line(y).map(|line| line % 64) else { continue };
            for x in 0..self.glass.width {
                let segment = (self.segment(x) + usize::from(scrolling)) % self.segments();
                let bit = self.ram[line / 8 * self.segments() + segment] >> (line % 8) & 1;
                pixels.set(x, y, all_on || (bit == 1) != inverted);
            }
        }
    }
}
