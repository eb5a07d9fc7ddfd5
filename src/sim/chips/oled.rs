//! The simulated SSD1305, SSD1306, SSD1309 and SH1106, from their datasheets, each with a panel on
//! its pins.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::model::{Module, PanelSize};
use crate::screen::frame::{Frame, FrameData};
use crate::sim::controller::{
    ActivityCounts, BusTiming, ControllerLogic, SimSpiPort, SimSpiProtocol, Violation,
};

/// The parallel bus of these chips is not used, so only the reset has a least time. It is the
/// SH1106's, which is the longest.
pub(super) const TIMING: BusTiming = BusTiming {
    cycle: 0,
    high: 0,
    low: 0,
    address_setup: 0,
    address_hold: 0,
    data_setup: 0,
    data_hold: 0,
    read_delay: 0,
    reset: 10_000,
};

// The commands whose parameters the simulation looks up.
const ADDRESSING_MODE: u8 = 0x20;
const COLUMN_ADDRESS: u8 = 0x21;
const PAGE_ADDRESS: u8 = 0x22;
const FADE_OUT: u8 = 0x23;
const CONTRAST: u8 = 0x81;
const CHARGE_PUMP: u8 = 0x8d;
const DIM_MODE_SETTING: u8 = 0xab;
const MULTIPLEX_RATIO: u8 = 0xa8;
/// On an SH1106 this switches the DC-DC converter. On an SSD1306 it selects the current reference,
/// and on an SSD1305 the panel's supply.
const DC_DC: u8 = 0xad;
const DISPLAY_OFFSET: u8 = 0xd3;
const ZOOM_IN: u8 = 0xd6;
const AREA_COLOUR_MODE: u8 = 0xd8;
const COM_PINS: u8 = 0xda;
const COMMAND_LOCK: u8 = 0xfd;

/// The OLED controllers that are simulated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SimOledKind {
    Ssd1305,
    Ssd1306,
    Ssd1309,
    Sh1106,
}

impl SimOledKind {
    /// Returns the number of segment pins, which is the width of RAM.
    fn segments(self) -> usize {
        match self {
            Self::Ssd1306 | Self::Ssd1309 => 128,
            Self::Ssd1305 | Self::Sh1106 => 132,
        }
    }

    /// Returns the bits that a column address has.
    fn column_mask(self) -> usize {
        self.segments().next_power_of_two() - 1
    }

    /// Returns how many parameters follow a command.
    fn parameter_count(self, command: u8) -> usize {
        if matches!(command, 0x81 | 0xa8 | 0xd3 | 0xd5 | 0xd9 | 0xda | 0xdb) {
            return 1;
        }
        match self {
            Self::Ssd1305 => match command {
                0x20 | 0x82 | 0xad | 0xd8 => 1,
                0x21 | 0x22 | 0xa3 => 2,
                0xab => 3,
                0x26 | 0x27 | 0x91..=0x93 => 4,
                0x29 | 0x2a => 5,
                _ => 0,
            },
            Self::Ssd1306 => match command {
                0x20 | 0x23 | 0x8d | 0xad | 0xd6 => 1,
                0x21 | 0x22 | 0xa3 => 2,
                0x29 | 0x2a => 5,
                0x26 | 0x27 => 6,
                _ => 0,
            },
            Self::Ssd1309 => match command {
                0x20 | 0xdc | 0xfd => 1,
                0x21 | 0x22 | 0xa3 => 2,
                0x26 | 0x27 | 0x29 | 0x2a | 0x2c | 0x2d => 7,
                _ => 0,
            },
            Self::Sh1106 => usize::from(command == 0xad),
        }
    }
}

/// The logic of one OLED controller, with the way in which its panel is wired to it.
pub struct SimOled {
    kind: SimOledKind,
    size: PanelSize,
    /// How many segment pins are left unused to the left of the panel.
    unused_on_the_left: usize,
    /// The RAM, by page and then by segment pin. So a remap of the columns acts only on later
    /// writes.
    ram: Vec<u8>,
    /// The command that is being received, with its parameters so far.
    command: Vec<u8>,
    /// The parameters that each command was last given since the reset.
    parameters: BTreeMap<u8, Vec<u8>>,
    registers: OledRegisters,
}

/// The address pointers, and the settings of the commands that have no parameters.
///
/// The default is what a reset leaves.
#[derive(Default)]
struct OledRegisters {
    on: bool,
    page: usize,
    column: usize,
    start_line: usize,
    columns_remapped: bool,
    rows_remapped: bool,
    /// Whether every pixel is lit, whatever RAM holds.
    all_on: bool,
    inverted: bool,
    scrolling: bool,
    /// Whether an SSD1305 is in its dim mode.
    dimmed: bool,
}

impl SimOled {
    pub fn new(kind: SimOledKind, module: &Module) -> Self {
        let size = module.size;
        let unused = kind.segments() - size.width;
        let usual = match (kind, size.width, size.height) {
            (SimOledKind::Ssd1305, _, 32) => unused,
            (SimOledKind::Ssd1305, ..) | (_, 96, _) => 0,
            // Most panels are wired to the middle of the chip.
            _ => unused / 2,
        };
        Self {
            kind,
            size,
            unused_on_the_left: module.first_column.unwrap_or(usual),
            ram: vec![0; 8 * kind.segments()],
            command: Vec::new(),
            parameters: BTreeMap::new(),
            registers: OledRegisters::default(),
        }
    }

    /// Returns one parameter of a command, or `after_reset` if that command has not come since.
    fn parameter(&self, command: u8, index: usize, after_reset: usize) -> usize {
        self.parameters.get(&command).map_or(after_reset, |parameters| parameters[index].into())
    }

    fn is_locked(&self) -> bool {
        self.parameter(COMMAND_LOCK, 0, 0x12) & 0x04 != 0
    }

    /// Returns whether the panel has its high voltage.
    fn has_supply(&self) -> bool {
        match self.kind {
            SimOledKind::Ssd1306 => self.parameter(CHARGE_PUMP, 0, 0x10) & 0x04 != 0,
            SimOledKind::Ssd1305 => self.parameter(DC_DC, 0, 0x8e) & 0x01 == 0,
            // Its supply is external.
            SimOledKind::Ssd1309 => true,
            SimOledKind::Sh1106 => self.parameter(DC_DC, 0, 0x8b) & 0x01 != 0,
        }
    }

    fn is_lit(&self) -> bool {
        self.registers.on && self.has_supply()
    }

    /// Executes a whole command.
    fn execute(&mut self, command: u8, parameters: &[u8]) -> Result<(), Violation> {
        if self.is_locked() && command != COMMAND_LOCK {
            return Ok(());
        }
        let is_sh1106 = self.kind == SimOledKind::Sh1106;
        let is_ssd1305 = self.kind == SimOledKind::Ssd1305;
        let column_mask = self.kind.column_mask();
        let registers = &mut self.registers;
        if let Some(&first) = parameters.first() {
            self.parameters.insert(command, parameters.into());
            match command {
                COLUMN_ADDRESS => registers.column = usize::from(first) & column_mask,
                PAGE_ADDRESS => registers.page = usize::from(first & 7),
                DC_DC if is_sh1106 && registers.on => return Err(Violation::WhileOn),
                _ => {}
            }
            return Ok(());
        }
        let low_nibble = usize::from(command & 15);
        let is_odd = command & 1 == 1;
        match command {
            0x00..=0x0f => registers.column = registers.column & 0xf0 | low_nibble,
            0x10..=0x1f => {
                registers.column = (low_nibble << 4 | registers.column & 15) & column_mask
            }
            // These set the pump's voltage, start and end read-modify-write, or are commands of
            // the SSD1306 that an SH1106 tolerates.
            0x30..=0x33 | 0xe0 | 0xee | 0x20 | 0x2e | 0x8d if is_sh1106 => {}
            0x2e | 0x2f if !is_sh1106 => registers.scrolling = is_odd,
            0x40..=0x7f => registers.start_line = usize::from(command & 63),
            0xa0 | 0xa1 => registers.columns_remapped = is_odd,
            0xa4 | 0xa5 => registers.all_on = is_odd,
            0xa6 | 0xa7 => registers.inverted = is_odd,
            0xe0 | 0xee if is_ssd1305 => {}
            0xac if is_ssd1305 => {
                registers.on = true;
                registers.dimmed = true;
            }
            0xae | 0xaf => {
                registers.on = is_odd;
                registers.dimmed = false;
            }
            0xb0..=0xb7 => registers.page = low_nibble,
            0xc0..=0xcf => registers.rows_remapped = command & 8 != 0,
            // NOP
            0xe3 => {}
            _ => return Err(Violation::UnknownInstruction),
        }
        Ok(())
    }

    fn write_data(&mut self, byte: u8, counts: &mut ActivityCounts) -> Result<(), Violation> {
        let segments = self.kind.segments();
        let OledRegisters { page, column, columns_remapped, scrolling, .. } = self.registers;
        if self.is_locked() || column >= segments {
            return Ok(());
        }
        let segment = if columns_remapped { segments - 1 - column } else { column };
        counts.write_ram(&mut self.ram[page * segments + segment], byte);
        match self.kind {
            SimOledKind::Ssd1305 | SimOledKind::Ssd1306 | SimOledKind::Ssd1309 => {
                self.advance_in_window()
            }
            // It has only page addressing, and does not wrap.
            SimOledKind::Sh1106 => self.registers.column += 1,
        }
        if scrolling { Err(Violation::WhileScrolling) } else { Ok(()) }
    }

    /// Moves the address pointers on, as the addressing mode and the column and page ranges say.
    fn advance_in_window(&mut self) {
        const HORIZONTAL: usize = 0;
        const VERTICAL: usize = 1;
        const PAGE: usize = 2;
        let OledRegisters { page, column, .. } = self.registers;
        let mask = self.kind.column_mask();
        let is_last_column =
            column == self.parameter(COLUMN_ADDRESS, 1, self.kind.segments() - 1) & mask;
        let is_last_page = page == self.parameter(PAGE_ADDRESS, 1, 7) & 7;
        let mode = self.parameter(ADDRESSING_MODE, 0, PAGE) & 3;
        if mode != VERTICAL || is_last_page {
            let next =
                if is_last_column { self.parameter(COLUMN_ADDRESS, 0, 0) } else { column + 1 };
            self.registers.column = next & mask;
        }
        if mode == VERTICAL || (mode == HORIZONTAL && is_last_column) {
            let next = if is_last_page { self.parameter(PAGE_ADDRESS, 0, 0) } else { page + 1 };
            self.registers.page = next & 7;
        }
    }

    /// Returns the line of RAM that a row of the panel shows, or `None` if its pin is not scanned.
    fn line_of_row(&self, y: usize) -> Option<usize> {
        // Panels that are low and wide are wired from one side of the chip, and the others from
        // both. An SSD1305's always are from both.
        let PanelSize { width, height, .. } = self.size;
        let is_from_one_side = height <= 32 && width > 64 && self.kind != SimOledKind::Ssd1305;
        let panel_arrangement = if is_from_one_side { 0x02 } else { 0x12 };
        let wired_pin = com_pin(height - 1 - y, panel_arrangement);
        let rows = (self.parameter(MULTIPLEX_RATIO, 0, 63) & 63) + 1;
        let arrangement = self.parameter(COM_PINS, 0, 0x12);
        let output = (0..rows).find(|&output| com_pin(output, arrangement) == wired_pin)?;
        let row = if self.registers.rows_remapped { rows - 1 - output } else { output };
        let is_zoomed = self.parameter(ZOOM_IN, 0, 0) & 1 == 1;
        let row = if is_zoomed { row / 2 } else { row };
        Some((row + self.registers.start_line + self.parameter(DISPLAY_OFFSET, 0, 0)) % 64)
    }

    /// Returns the segment pin of a column of the panel. The pins count from the right.
    fn segment_of_column(&self, x: usize) -> usize {
        self.kind.segments() - 1 - self.unused_on_the_left - x
    }
}

/// Returns the COM pin of a row's output, for a parameter of [`COM_PINS`].
fn com_pin(output: usize, arrangement: usize) -> usize {
    let pin = if arrangement & 0x10 == 0 { output } else { output / 2 + output % 2 * 32 };
    pin ^ (arrangement & 0x20)
}

impl ControllerLogic for SimOled {
    fn timing(&self) -> &'static BusTiming {
        &TIMING
    }

    fn spi_port(&self) -> Option<SimSpiPort> {
        let max_hertz = match self.kind {
            SimOledKind::Ssd1306 | SimOledKind::Ssd1309 => 10_000_000,
            SimOledKind::Ssd1305 | SimOledKind::Sh1106 => 4_000_000,
        };
        Some(SimSpiPort { max_hertz, protocol: SimSpiProtocol::FourWire })
    }

    fn write(
        &mut self,
        is_data: bool,
        byte: u8,
        counts: &mut ActivityCounts,
    ) -> Result<Duration, Violation> {
        counts.bytes += 1;
        if is_data {
            self.write_data(byte, counts)?;
            return Ok(Duration::ZERO);
        }
        self.command.push(byte);
        if self.command.len() > self.kind.parameter_count(self.command[0]) {
            let command = std::mem::take(&mut self.command);
            let was_lit = self.is_lit();
            let outcome = self.execute(command[0], &command[1..]);
            counts.count_blanking(was_lit, self.is_lit());
            outcome?;
        }
        Ok(Duration::ZERO)
    }

    fn reset(&mut self) {
        self.command.clear();
        self.parameters.clear();
        self.registers = OledRegisters::default();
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
        if self.registers.dimmed {
            return Some(self.parameter(DIM_MODE_SETTING, 1, 0) as u8);
        }
        Some(self.parameter(CONTRAST, 0, 0x7f) as u8)
    }

    fn needs_a_reset(&self) -> bool {
        self.kind == SimOledKind::Sh1106 && !self.has_supply()
    }

    /// Draws the panel. A scroll is drawn one column on, and a fade or area colours as darkness.
    fn draw(&self, frame: &mut Frame) {
        frame.power &= self.is_lit();
        let FrameData::Pixels(pixels) = &mut frame.data else { return };
        let is_faded = self.parameter(FADE_OUT, 0, 0) & 0x20 != 0;
        let is_in_colour = self.parameter(AREA_COLOUR_MODE, 0, 0) & 0x30 != 0;
        if is_faded || is_in_colour {
            return;
        }
        let OledRegisters { all_on, inverted, scrolling, .. } = self.registers;
        let segments = self.kind.segments();
        for y in 0..self.size.height {
            let Some(line) = self.line_of_row(y) else { continue };
            for x in 0..self.size.width {
                let segment = (self.segment_of_column(x) + usize::from(scrolling)) % segments;
                let bit = self.ram[line / 8 * segments + segment] >> (line % 8) & 1;
                pixels.set(x, y, all_on || (bit == 1) != inverted);
            }
        }
    }
}
