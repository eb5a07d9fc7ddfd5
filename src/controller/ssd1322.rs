//! The driver for the SSD1322, with every pixel either dark or at full brightness.
//!
//! The chip has four bits for each pixel, and a column address covers four pixels. The shadow has
//! an entry for each column address of the panel, row after row. An entry has one bit for each of
//! its four pixels, the leftmost in bit 3.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower, oled_contrast};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::Module;
use crate::screen::frame::{Brightness, Frame};

const SET_COLUMN_ADDRESS: u8 = 0x15;
const WRITE_RAM: u8 = 0x5c;
const SET_ROW_ADDRESS: u8 = 0x75;
const SET_REMAP: u8 = 0xa0;
const SET_DISPLAY_START_LINE: u8 = 0xa1;
const SET_DISPLAY_OFFSET: u8 = 0xa2;
const SET_NORMAL_DISPLAY: u8 = 0xa6;
const EXIT_PARTIAL_DISPLAY: u8 = 0xa9;
const FUNCTION_SELECTION: u8 = 0xab;
const SLEEP_MODE_ON: u8 = 0xae;
const SLEEP_MODE_OFF: u8 = 0xaf;
const SET_PHASE_LENGTH: u8 = 0xb1;
const SET_FRONT_CLOCK: u8 = 0xb3;
const DISPLAY_ENHANCEMENT_A: u8 = 0xb4;
const SET_SECOND_PRECHARGE_PERIOD: u8 = 0xb6;
const SELECT_LINEAR_GREY_SCALE_TABLE: u8 = 0xb9;
const SET_PRECHARGE_VOLTAGE: u8 = 0xbb;
const SET_VCOMH: u8 = 0xbe;
const SET_CONTRAST_CURRENT: u8 = 0xc1;
const MASTER_CONTRAST_CURRENT: u8 = 0xc7;
const SET_MUX_RATIO: u8 = 0xca;
const DISPLAY_ENHANCEMENT_B: u8 = 0xd1;
const SET_COMMAND_LOCK: u8 = 0xfd;
const UNLOCK: u8 = 0x12;

/// The commands of every initialisation, each with its parameters. The drive values are u8g2's.
const REGISTERS: [(u8, &[u8]); 16] = [
    (SET_MUX_RATIO, &[64 - 1]),
    (SET_DISPLAY_OFFSET, &[0]),
    (SET_DISPLAY_START_LINE, &[0]),
    // The high nibble is on the left, the rows are scanned upwards, and each has two COM lines.
    (SET_REMAP, &[0x14, 0x11]),
    // The chip makes its own logic supply.
    (FUNCTION_SELECTION, &[0x01]),
    (DISPLAY_ENHANCEMENT_A, &[0xa0, 0xfd]),
    (DISPLAY_ENHANCEMENT_B, &[0xa2, 0x20]),
    (SET_FRONT_CLOCK, &[0x91]),
    (SET_PHASE_LENGTH, &[0xe2]),
    (SET_SECOND_PRECHARGE_PERIOD, &[0x08]),
    (SET_PRECHARGE_VOLTAGE, &[0x1f]),
    (SET_VCOMH, &[0x07]),
    (MASTER_CONTRAST_CURRENT, &[0x0f]),
    (SELECT_LINEAR_GREY_SCALE_TABLE, &[]),
    (SET_NORMAL_DISPLAY, &[]),
    (EXIT_PARTIAL_DISPLAY, &[]),
];

/// The contrast for full brightness, which is u8g2's.
const FULL_CONTRAST: u8 = 0x9f;
/// The column address at which the usual panel starts: it is wired to the middle of the chip.
const USUAL_FIRST_COLUMN: usize = 0x1c;
const PIXELS_PER_COLUMN: usize = 4;
/// The rows in one step of a repair, which are 2 KiB on the bus.
const REPAIR_ROWS: usize = 16;
/// The datasheet asks for 300 ms from power to the first command, and the panel waits 100 of them.
const EXTRA_POWER_ON_WAIT: Duration = Duration::from_millis(200);

/// Drives the SSD1322 of an OLED module.
pub struct Ssd1322Driver {
    /// The column addresses in a row of the panel.
    columns: usize,
    first_column: usize,
    shadow: ShadowRam,
    power: ShadowPower,
    target_contrast: u8,
    /// The contrast that was last sent, or `None` if the chip's is not known.
    current_contrast: Option<u8>,
}

/// A rectangle of the shadow that is written with one setting of the addresses.
struct RamBand {
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Ssd1322Driver {
    pub fn new(module: &Module) -> Self {
        let columns = module.size.width / PIXELS_PER_COLUMN;
        Self {
            columns,
            first_column: module.first_column.unwrap_or(USUAL_FIRST_COLUMN),
            shadow: ShadowRam::new(columns * module.size.height, columns * REPAIR_ROWS),
            power: ShadowPower::default(),
            target_contrast: 0,
            current_contrast: None,
        }
    }

    fn switch_if_due(&mut self, link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
        if self.power.must_switch_to(power) {
            send_command(
                link,
                if power == DisplayPower::On { SLEEP_MODE_OFF } else { SLEEP_MODE_ON },
                &[],
            )?;
            self.power.current = Some(power);
        }
        Ok(())
    }

    /// Returns a rectangle round the changes in each run of dirty rows.
    ///
    /// Smaller ones would not pay, since setting the addresses takes six transfers.
    fn dirty_bands(&self) -> Vec<RamBand> {
        let mut bands: Vec<RamBand> = Vec::new();
        for (row, start) in self.shadow.addresses().step_by(self.columns).enumerate() {
            let is_dirty = |&column: &usize| self.shadow.is_dirty(start + column);
            let Some(left) = (0..self.columns).find(is_dirty) else { continue };
            let right = (0..self.columns).rfind(is_dirty).unwrap_or(left);
            match bands.last_mut() {
                Some(band) if band.rows.end == row => {
                    band.columns = band.columns.start.min(left)..band.columns.end.max(right + 1);
                    band.rows.end += 1;
                }
                _ => bands.push(RamBand { columns: left..right + 1, rows: row..row + 1 }),
            }
        }
        bands
    }

    fn write_band(
        &self,
        link: &mut dyn Link,
        RamBand { columns, rows }: RamBand,
    ) -> io::Result<()> {
        /// The byte of RAM for each pair of pixels.
        const PAIRS: [u8; 4] = [0x00, 0x0f, 0xf0, 0xff];
        let left = self.first_column + columns.start;
        send_command(link, SET_COLUMN_ADDRESS, &[left as u8, (left + columns.len() - 1) as u8])?;
        send_command(link, SET_ROW_ADDRESS, &[rows.start as u8, (rows.end - 1) as u8])?;
        let mut bytes = Vec::with_capacity(2 * columns.len() * rows.len());
        for row in rows {
            for column in columns.clone() {
                let pixels = usize::from(self.shadow.byte(row * self.columns + column));
                bytes.extend([PAIRS[pixels >> 2 & 0b11], PAIRS[pixels & 0b11]]);
            }
        }
        send_command(link, WRITE_RAM, &bytes)
    }
}

/// Sends a command. Unlike on the smaller OLEDs, its parameters go with D/C high.
fn send_command(link: &mut dyn Link, command: u8, parameters: &[u8]) -> io::Result<()> {
    link.write(0, Register::Instruction, command, Busy::Never)?;
    if parameters.is_empty() {
        return Ok(());
    }
    link.write_all(0, Register::Data, parameters, Busy::Never)
}

impl Driver for Ssd1322Driver {
    fn init(&mut self, link: &mut dyn Link, kind: InitKind) -> io::Result<()> {
        if kind == InitKind::Start {
            link.drain(EXTRA_POWER_ON_WAIT)?;
        }
        // Any command ends one that was cut off, so the chip is never out of step.
        send_command(link, SET_COMMAND_LOCK, &[UNLOCK])?;
        if kind == InitKind::Start {
            send_command(link, SLEEP_MODE_ON, &[])?;
            self.power.current = Some(DisplayPower::Off);
        }
        for (command, parameters) in REGISTERS {
            send_command(link, command, parameters)?;
        }
        self.current_contrast = None;
        Ok(())
    }

    fn set_frame(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.set_target(frame.power && frame.backlight != Brightness::OFF);
        self.target_contrast = oled_contrast(frame.backlight, FULL_CONTRAST);
        for (targets, byte) in self.shadow.target.chunks_mut(2).zip(pixels.bytes()) {
            targets[0] = Some(byte >> 4);
            targets[1] = Some(byte & 0x0f);
        }
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch_if_due(link, DisplayPower::Off)?;
        if self.current_contrast != Some(self.target_contrast) {
            self.current_contrast = Some(self.target_contrast);
            send_command(link, SET_CONTRAST_CURRENT, &[self.target_contrast])?;
        }
        for band in self.dirty_bands() {
            self.write_band(link, band)?;
        }
        self.shadow.mark_clean(self.shadow.addresses());
        self.switch_if_due(link, DisplayPower::On)
    }

    fn shadow(&mut self) -> &mut ShadowRam {
        &mut self.shadow
    }

    fn invalidate_mode(&mut self) {
        self.power.current = None;
    }

    fn describe(&self) -> String {
        format!("first column {}, full contrast {FULL_CONTRAST:#04x}", self.first_column)
    }
}
