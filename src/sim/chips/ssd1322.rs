//! The simulated SSD1322, from its datasheet, with a panel of 256x64 pixels on its pins.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::model::Module;
use crate::screen::frame::{Frame, FrameData};
use crate::sim::controller::{
    ActivityCounts, BusTiming, ControllerLogic, SimSpiPort, SimSpiProtocol, Violation,
};

/// Its parallel bus is not used, so only the reset has a least time.
const TIMING: BusTiming = BusTiming { reset: 100_000, ..super::oled::TIMING };

/// The column addresses in a row of RAM. Each has two bytes, and each byte two pixels.
const COLUMNS: usize = 120;
const ROWS: usize = 128;

// The commands that the simulation looks up.
const COLUMN_ADDRESS: u8 = 0x15;
const WRITE_RAM: u8 = 0x5c;
const ROW_ADDRESS: u8 = 0x75;
const REMAP: u8 = 0xa0;
const START_LINE: u8 = 0xa1;
const DISPLAY_OFFSET: u8 = 0xa2;
const NORMAL_DISPLAY: u8 = 0xa6;
const PARTIAL_DISPLAY: u8 = 0xa8;
const GREY_SCALE_TABLE: u8 = 0xb8;
const CONTRAST_CURRENT: u8 = 0xc1;
const MASTER_CURRENT: u8 = 0xc7;
const MUX_RATIO: u8 = 0xca;
const COMMAND_LOCK: u8 = 0xfd;

/// The logic of an SSD1322.
pub struct SimSsd1322 {
    /// The column address at the panel's left edge.
    first_column: usize,
    ram: Vec<u8>,
    /// The last command, and the data bytes that have come after it unless it writes RAM.
    command: Vec<u8>,
    /// The parameters that each command was last given since the reset.
    parameters: BTreeMap<u8, Vec<u8>>,
    is_awake: bool,
    /// The last of the commands A4H to A7H: all dark, all lit, normal or inverse.
    display_mode: u8,
    /// The byte of its row that is written next.
    byte_in_row: usize,
    row: usize,
}

/// Returns how many parameters a command has, or `None` if there is no such command.
fn parameter_count(command: u8) -> Option<usize> {
    Some(match command {
        0x00 | 0x5c | 0x5d | 0xa4..=0xa7 | 0xa9 | 0xae | 0xaf | 0xb9 => 0,
        0xa1 | 0xa2 | 0xab | 0xb1 | 0xb3 | 0xb5 | 0xb6 | 0xbb | 0xbe | 0xc1 | 0xc7 | 0xca
        | 0xfd => 1,
        0x15 | 0x75 | 0xa0 | 0xa8 | 0xb4 | 0xd1 => 2,
        0xb8 => 15,
        _ => return None,
    })
}

impl SimSsd1322 {
    pub fn new(module: &Module) -> Self {
        Self {
            first_column: module.first_column.unwrap_or((COLUMNS - module.size.width / 4) / 2),
            ram: vec![0; 2 * COLUMNS * ROWS],
            command: Vec::new(),
            parameters: BTreeMap::new(),
            is_awake: false,
            display_mode: NORMAL_DISPLAY,
            byte_in_row: 0,
            row: 0,
        }
    }

    /// Returns one parameter of a command, or `after_reset` if that command has not come since.
    fn parameter(&self, command: u8, index: usize, after_reset: usize) -> usize {
        self.parameters.get(&command).map_or(after_reset, |parameters| parameters[index].into())
    }

    fn begin_command(&mut self, command: u8) -> Result<(), Violation> {
        self.command.clear();
        let is_locked = self.parameter(COMMAND_LOCK, 0, 0x12) & 0x04 != 0;
        if is_locked && command != COMMAND_LOCK {
            return Ok(());
        }
        parameter_count(command).ok_or(Violation::UnknownInstruction)?;
        self.command.push(command);
        match command {
            0xa4..=0xa7 => self.display_mode = command,
            0xa9 => drop(self.parameters.remove(&PARTIAL_DISPLAY)),
            0xae | 0xaf => self.is_awake = command == 0xaf,
            0xb9 => drop(self.parameters.remove(&GREY_SCALE_TABLE)),
            _ => {}
        }
        Ok(())
    }

    fn take_parameter(&mut self, byte: u8) {
        let Some(&command) = self.command.first() else { return };
        self.command.push(byte);
        if parameter_count(command) != Some(self.command.len() - 1) {
            return;
        }
        self.parameters.insert(command, self.command[1..].into());
        match command {
            COLUMN_ADDRESS => self.byte_in_row = 2 * self.parameter(COLUMN_ADDRESS, 0, 0),
            ROW_ADDRESS => self.row = self.parameter(ROW_ADDRESS, 0, 0),
            _ => {}
        }
    }

    /// Writes a byte, and moves on from left to right within the window.
    fn write_ram(&mut self, byte: u8, counts: &mut ActivityCounts) {
        if self.byte_in_row < 2 * COLUMNS && self.row < ROWS {
            counts.write_ram(&mut self.ram[2 * COLUMNS * self.row + self.byte_in_row], byte);
        }
        self.byte_in_row += 1;
        if self.byte_in_row / 2 > self.parameter(COLUMN_ADDRESS, 1, COLUMNS - 1) {
            self.byte_in_row = 2 * self.parameter(COLUMN_ADDRESS, 0, 0);
            let is_last_row = self.row >= self.parameter(ROW_ADDRESS, 1, ROWS - 1);
            self.row = if is_last_row { self.parameter(ROW_ADDRESS, 0, 0) } else { self.row + 1 };
        }
    }

    /// Whether the registers suit the way in which the panel is wired. Other settings would mirror
    /// or scramble the picture, which is drawn as darkness.
    fn suits_the_panel(&self) -> bool {
        self.parameter(REMAP, 0, 0x00) == 0x14
            && self.parameter(REMAP, 1, 0x01) == 0x11
            && self.parameter(MUX_RATIO, 0, 0x7f) == 0x3f
            && !self.parameters.contains_key(&GREY_SCALE_TABLE)
    }
}

impl ControllerLogic for SimSsd1322 {
    fn timing(&self) -> &'static BusTiming {
        &TIMING
    }

    fn spi_port(&self) -> Option<SimSpiPort> {
        Some(SimSpiPort { max_hertz: 10_000_000, protocol: SimSpiProtocol::FourWire })
    }

    fn write(
        &mut self,
        is_data: bool,
        byte: u8,
        counts: &mut ActivityCounts,
    ) -> Result<Duration, Violation> {
        counts.bytes += 1;
        if !is_data {
            let was_awake = self.is_awake;
            self.begin_command(byte)?;
            counts.count_blanking(was_awake, self.is_awake && self.display_mode != 0xa4);
        } else if self.command == [WRITE_RAM] {
            self.write_ram(byte, counts);
        } else {
            self.take_parameter(byte);
        }
        Ok(Duration::ZERO)
    }

    fn reset(&mut self) {
        self.command.clear();
        self.parameters.clear();
        self.is_awake = false;
        self.display_mode = NORMAL_DISPLAY;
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
        let sixteenths = (self.parameter(MASTER_CURRENT, 0, 0x0f) & 0x0f) + 1;
        Some((self.parameter(CONTRAST_CURRENT, 0, 0x7f) * sixteenths / 16) as u8)
    }

    /// Draws the panel. A pixel is on only at the highest of the sixteen grey levels.
    fn draw(&self, frame: &mut Frame) {
        frame.power &= self.is_awake;
        let FrameData::Pixels(pixels) = &mut frame.data else { return };
        if !self.suits_the_panel() {
            return;
        }
        let shown_rows =
            self.parameter(PARTIAL_DISPLAY, 0, 0)..=self.parameter(PARTIAL_DISPLAY, 1, ROWS);
        let first_row = self.parameter(START_LINE, 0, 0) + self.parameter(DISPLAY_OFFSET, 0, 0);
        for y in (0..pixels.height()).filter(|y| shown_rows.contains(y)) {
            let start = 2 * (COLUMNS * ((first_row + y) % ROWS) + self.first_column);
            for x in 0..pixels.width() {
                let byte = self.ram[start + x / 2];
                let level = if x % 2 == 0 { byte >> 4 } else { byte & 0x0f };
                let is_on = match self.display_mode {
                    0xa4 => false,
                    0xa5 => true,
                    NORMAL_DISPLAY => level == 0x0f,
                    _ => level == 0,
                };
                pixels.set(x, y, is_on);
            }
        }
    }
}
