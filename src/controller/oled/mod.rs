//! The driver for the SSD1305, the SSD1306, the SSD1309 and the SH1106.
//!
//! A byte of RAM is eight pixels of one column, and a page is a row of such bytes. The shadow has
//! the pages that the panel shows, from the top, each as wide as the panel.
//!
//! The chips share most commands. All that differs between them is in their [`OledChip`] rows.

mod chips;
mod commands;

use std::io;
use std::ops::Range;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower, oled_contrast, pixel_columns};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::Module;
use crate::screen::frame::{Brightness, Frame};
use chips::{OledAddressing, OledChip, OledPanel};
pub use chips::{SH1106, SSD1305, SSD1306, SSD1309};
use commands::*;

/// The most parameters that any command has.
const MAX_PARAMETERS: usize = 7;
/// Setting the address takes up to six bytes. On I2C it also starts two messages, each of which
/// costs two bytes more.
const ADDRESS_COST: usize = 10;

/// Drives the controller of a small monochrome OLED module.
pub struct OledDriver {
    chip: &'static OledChip,
    panel: &'static OledPanel,
    first_column: usize,
    shadow: ShadowRam,
    power: ShadowPower,
    target_contrast: u8,
    /// The contrast that was last sent, or `None` if the chip's is not known.
    current_contrast: Option<u8>,
}

/// A rectangle of the shadow that is written with one setting of the address.
struct RamWindow {
    columns: Range<usize>,
    pages: Range<usize>,
}

impl RamWindow {
    /// Returns how many bytes it takes to write this window.
    fn cost(&self) -> usize {
        ADDRESS_COST + self.columns.len() * self.pages.len()
    }
}

impl OledDriver {
    /// Creates the driver.
    ///
    /// # Panics
    ///
    /// It panics if `chip` has no panel of this size. The tests try every size of every model.
    pub fn new(chip: &'static OledChip, module: &Module) -> Self {
        let size = module.size;
        let panel = chip.panels.iter().find(|panel| panel.size == size.into());
        let panel = panel.expect("each size of an OLED model needs a row in its chip's `panels`");
        Self {
            chip,
            panel,
            first_column: module.first_column.unwrap_or(panel.first_column),
            shadow: ShadowRam::new(size.width * size.height / 8, size.width),
            power: ShadowPower::default(),
            target_contrast: 0,
            current_contrast: None,
        }
    }

    fn switch_if_due(&mut self, link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
        if self.power.must_switch_to(power) {
            let command = if power == DisplayPower::On { SET_DISPLAY_ON } else { SET_DISPLAY_OFF };
            send_commands(link, &[command])?;
            self.power.current = Some(power);
        }
        Ok(())
    }

    /// Returns the windows to write: the dirty runs of each page, or one window round them all if
    /// that is cheaper.
    fn dirty_windows(&self) -> Vec<RamWindow> {
        let width = self.panel.size.width;
        let mut runs = Vec::new();
        for (page, start) in self.shadow.addresses().step_by(width).enumerate() {
            for run in self.shadow.dirty_runs(start..start + width, ADDRESS_COST) {
                let columns = run.start - start..run.end - start;
                runs.push(RamWindow { columns, pages: page..page + 1 });
            }
        }
        if runs.is_empty() || self.chip.addressing == OledAddressing::Page {
            return runs;
        }
        let left = runs.iter().map(|run| run.columns.start).fold(width, usize::min);
        let right = runs.iter().map(|run| run.columns.end).fold(0, usize::max);
        let pages = runs[0].pages.start..runs[runs.len() - 1].pages.end;
        let bounding = RamWindow { columns: left..right, pages };
        if bounding.cost() < runs.iter().map(RamWindow::cost).sum() { vec![bounding] } else { runs }
    }

    fn write_window(&self, link: &mut dyn Link, window: RamWindow) -> io::Result<()> {
        let RamWindow { columns, pages } = window;
        let left = (self.first_column + columns.start) as u8;
        let right = (self.first_column + columns.end - 1) as u8;
        let top = pages.start as u8;
        let bottom = (pages.end - 1) as u8;
        match self.chip.addressing {
            OledAddressing::Horizontal => {
                send_commands(link, &[SET_COLUMN_ADDRESS, left, right])?;
                send_commands(link, &[SET_PAGE_ADDRESS, top, bottom])?;
            }
            OledAddressing::Page => {
                send_commands(link, &[SET_PAGE_START_ADDRESS | top])?;
                send_commands(link, &[SET_LOWER_COLUMN_ADDRESS | left & 0x0f])?;
                send_commands(link, &[SET_HIGHER_COLUMN_ADDRESS | left >> 4])?;
            }
        }
        let mut bytes = Vec::new();
        for page in pages {
            let start = page * self.panel.size.width;
            bytes.extend(columns.clone().map(|x| self.shadow.byte(start + x)));
        }
        link.write_all(0, Register::Data, &bytes, Busy::Never)
    }
}

/// Sends commands with their parameters, which on these chips go to the instruction register too.
///
/// The link joins consecutive calls into one transfer.
fn send_commands(link: &mut dyn Link, bytes: &[u8]) -> io::Result<()> {
    link.write_all(0, Register::Instruction, bytes, Busy::Never)
}

impl Driver for OledDriver {
    fn init(&mut self, link: &mut dyn Link, kind: InitKind) -> io::Result<()> {
        // A command that was cut off may still wait for parameters. Whatever these bytes then set
        // is undone below.
        send_commands(link, &[NOP; MAX_PARAMETERS])?;
        send_commands(link, &self.chip.stop_effects.concat())?;
        if kind == InitKind::Start {
            send_commands(link, &[SET_DISPLAY_OFF])?;
            self.power.current = Some(DisplayPower::Off);
        }
        send_commands(link, &[SET_DISPLAY_CLOCK, self.chip.display_clock])?;
        send_commands(link, &[SET_PRECHARGE_PERIOD, self.chip.precharge_period])?;
        send_commands(link, &[SET_VCOMH_DESELECT_LEVEL, self.chip.vcomh_level])?;
        send_commands(link, &[SET_MULTIPLEX_RATIO, self.panel.size.height as u8 - 1])?;
        send_commands(link, &[SET_COM_PINS, self.panel.com_pins])?;
        send_commands(link, &[SET_DISPLAY_OFFSET, 0, SET_DISPLAY_START_LINE])?;
        // With both axes reversed, the picture is upright on common modules.
        send_commands(link, &[SET_SEGMENT_REMAP_REVERSED, SET_COM_SCAN_DIRECTION_REVERSED])?;
        send_commands(link, &[RESUME_TO_RAM, SET_NORMAL_DISPLAY])?;
        self.current_contrast = None;
        if self.panel.needs_internal_iref {
            send_commands(link, &[SET_IREF, IREF_INTERNAL])?;
        }
        if kind == InitKind::Start {
            send_commands(link, &self.chip.at_start_only.concat())?;
        }
        send_commands(link, &self.chip.at_every_init.concat())?;
        match self.chip.supply_wait {
            Some(wait) if kind == InitKind::Start => link.drain(wait),
            _ => Ok(()),
        }
    }

    fn set_frame(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.set_target(frame.power && frame.backlight != Brightness::OFF);
        self.target_contrast = oled_contrast(frame.backlight, self.panel.full_contrast);
        self.shadow.set_target_columns(pixel_columns(pixels));
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch_if_due(link, DisplayPower::Off)?;
        if self.current_contrast != Some(self.target_contrast) {
            self.current_contrast = Some(self.target_contrast);
            send_commands(link, &[SET_CONTRAST_CONTROL, self.target_contrast])?;
        }
        for window in self.dirty_windows() {
            self.write_window(link, window)?;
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
        let OledPanel { com_pins, full_contrast, .. } = self.panel;
        let first_column = self.first_column;
        format!(
            "first column {first_column}, COM pins {com_pins:#04x}, \
             full contrast {full_contrast:#04x}"
        )
    }
}
