//! The driver for the SSD1306, the SSD1309 and the SH1106.
//!
//! A byte of RAM is eight pixels of one column, and a page is a row of such bytes. The shadow has
//! the pages that the panel shows, from the top, each as wide as the panel.
//!
//! The chips share most commands. All that differs between them is in their [`OledChip`] rows.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower, pixel_columns};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::coords::Size;
use crate::model::Module;
use crate::screen::frame::{Brightness, Frame};

// The commands of all three chips.
const SET_LOWER_COLUMN_ADDRESS: u8 = 0x00;
const SET_HIGHER_COLUMN_ADDRESS: u8 = 0x10;
const SET_DISPLAY_START_LINE: u8 = 0x40;
const SET_CONTRAST_CONTROL: u8 = 0x81;
const SET_SEGMENT_REMAP_REVERSED: u8 = 0xa1;
const RESUME_TO_RAM: u8 = 0xa4;
const SET_NORMAL_DISPLAY: u8 = 0xa6;
const SET_MULTIPLEX_RATIO: u8 = 0xa8;
const SET_DISPLAY_OFF: u8 = 0xae;
const SET_DISPLAY_ON: u8 = 0xaf;
const SET_PAGE_START_ADDRESS: u8 = 0xb0;
const SET_COM_SCAN_DIRECTION_REVERSED: u8 = 0xc8;
const SET_DISPLAY_OFFSET: u8 = 0xd3;
const SET_DISPLAY_CLOCK: u8 = 0xd5;
const SET_PRECHARGE_PERIOD: u8 = 0xd9;
const SET_COM_PINS: u8 = 0xda;
const COM_PINS_SEQUENTIAL: u8 = 0x02;
const COM_PINS_ALTERNATIVE: u8 = 0x12;
const SET_VCOMH_DESELECT_LEVEL: u8 = 0xdb;
const NOP: u8 = 0xe3;

// The commands of the SSD1306 and the SSD1309.
const SET_MEMORY_ADDRESSING_MODE: u8 = 0x20;
const HORIZONTAL_ADDRESSING: u8 = 0x00;
const PAGE_ADDRESSING: u8 = 0x02;
const SET_COLUMN_ADDRESS: u8 = 0x21;
const SET_PAGE_ADDRESS: u8 = 0x22;
const DEACTIVATE_SCROLL: u8 = 0x2e;
const SET_VERTICAL_SCROLL_AREA: u8 = 0xa3;

// The commands of the SSD1306 alone.
const SET_FADE_OUT: u8 = 0x23;
const SET_CHARGE_PUMP: u8 = 0x8d;
const CHARGE_PUMP_ON: u8 = 0x14;
const SET_IREF: u8 = 0xad;
const IREF_INTERNAL: u8 = 0x30;
const SET_ZOOM_IN: u8 = 0xd6;

// The commands of the SSD1309 alone.
const SET_GPIO: u8 = 0xdc;
const GPIO_DEFAULT: u8 = 0x02;
const SET_COMMAND_LOCK: u8 = 0xfd;
const UNLOCK: u8 = 0x12;

// The commands of the SH1106 alone.
const SET_PUMP_VOLTAGE_8V: u8 = 0x32;
const SET_DC_DC: u8 = 0xad;
const DC_DC_ON: u8 = 0x8b;
const END_READ_MODIFY_WRITE: u8 = 0xee;

/// The most parameters that any command has.
const MAX_PARAMETERS: usize = 7;
/// Setting the address takes up to six bytes. On I2C it also starts two messages, each of which
/// costs two bytes more.
const ADDRESS_COST: usize = 10;

/// What sets one OLED controller apart from the others. Its lists of commands are sent in order.
pub struct OledChip {
    /// The commands that end any lock, scroll or other effect. They go before all others.
    stop_effects: &'static [&'static [u8]],
    /// The parameter of [`SET_DISPLAY_CLOCK`].
    display_clock: u8,
    /// The parameter of [`SET_PRECHARGE_PERIOD`].
    precharge_period: u8,
    /// The parameter of [`SET_VCOMH_DESELECT_LEVEL`].
    vcomh_level: u8,
    /// The commands that follow the common registers at a start, but not in a repair.
    at_start_only: &'static [&'static [u8]],
    /// The commands that end every initialisation.
    at_every_init: &'static [&'static [u8]],
    /// How long the panel's supply needs after a start, before the display may be switched on.
    supply_wait: Option<Duration>,
    addressing: OledAddressing,
    /// The panels that it drives. There must be one for each size of its models.
    panels: &'static [OledPanel],
}

/// How a write is directed to a part of RAM.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OledAddressing {
    /// A write fills a rectangle of columns and pages.
    Horizontal,
    /// A write stays within one page.
    Page,
}

/// How a panel of one size is wired to its chip, and the current that it is made for.
///
/// The datasheets describe no panel. The values are those on which u8g2 and other drivers agree.
struct OledPanel {
    size: Size,
    /// The column of RAM that is usually at the panel's left edge.
    first_column: usize,
    /// The parameter of [`SET_COM_PINS`].
    com_pins: u8,
    /// The contrast for full brightness.
    full_contrast: u8,
    /// Whether the module relies on the chip's internal current reference.
    needs_internal_iref: bool,
}

/// The SSD1306. Its clock, precharge and VCOMH are those that u8g2, luma and Adafruit use.
pub const SSD1306: OledChip = OledChip {
    stop_effects: &[
        &[DEACTIVATE_SCROLL],
        &[SET_VERTICAL_SCROLL_AREA, 0, 64],
        &[SET_FADE_OUT, 0],
        &[SET_ZOOM_IN, 0],
    ],
    display_clock: 0x80,
    precharge_period: 0xf1,
    vcomh_level: 0x40,
    at_start_only: &[],
    at_every_init: &[
        &[SET_CHARGE_PUMP, CHARGE_PUMP_ON],
        &[SET_MEMORY_ADDRESSING_MODE, HORIZONTAL_ADDRESSING],
    ],
    supply_wait: None,
    addressing: OledAddressing::Horizontal,
    panels: &[
        OledPanel {
            size: Size::new(128, 64),
            first_column: 0,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0xcf,
            needs_internal_iref: false,
        },
        OledPanel {
            size: Size::new(128, 32),
            first_column: 0,
            com_pins: COM_PINS_SEQUENTIAL,
            full_contrast: 0x8f,
            needs_internal_iref: false,
        },
        OledPanel {
            size: Size::new(96, 16),
            first_column: 0,
            com_pins: COM_PINS_SEQUENTIAL,
            full_contrast: 0xaf,
            needs_internal_iref: false,
        },
        OledPanel {
            size: Size::new(72, 40),
            first_column: 28,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0xaf,
            needs_internal_iref: true,
        },
        OledPanel {
            size: Size::new(64, 48),
            first_column: 32,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0xcf,
            needs_internal_iref: false,
        },
        OledPanel {
            size: Size::new(64, 32),
            first_column: 32,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0xcf,
            needs_internal_iref: false,
        },
    ],
};

/// The SSD1309, whose panel has an external supply. Its clock, precharge and VCOMH are u8g2's.
pub const SSD1309: OledChip = OledChip {
    stop_effects: &[
        &[SET_COMMAND_LOCK, UNLOCK],
        &[DEACTIVATE_SCROLL],
        &[SET_VERTICAL_SCROLL_AREA, 0, 64],
        &[SET_GPIO, GPIO_DEFAULT],
    ],
    display_clock: 0xa0,
    precharge_period: 0xd3,
    vcomh_level: 0x20,
    at_start_only: &[],
    at_every_init: &[&[SET_MEMORY_ADDRESSING_MODE, HORIZONTAL_ADDRESSING]],
    supply_wait: None,
    addressing: OledAddressing::Horizontal,
    panels: &[OledPanel {
        size: Size::new(128, 64),
        first_column: 0,
        com_pins: COM_PINS_ALTERNATIVE,
        full_contrast: 0x6f,
        needs_internal_iref: false,
    }],
};

/// The SH1106, whose RAM is 132 columns wide. Its clock, precharge and VCOMH are its reset values.
pub const SH1106: OledChip = OledChip {
    stop_effects: &[&[END_READ_MODIFY_WRITE]],
    display_clock: 0x50,
    precharge_period: 0x22,
    vcomh_level: 0x35,
    at_start_only: &[
        // An SH1106 tolerates these two. With them, an SSD1306 that was taken for an SH1106 shows a
        // shifted picture, which tells its owner more than a dark one.
        &[SET_CHARGE_PUMP, CHARGE_PUMP_ON],
        &[SET_MEMORY_ADDRESSING_MODE, PAGE_ADDRESSING],
        // The DC-DC converter may be switched only while the display is off.
        &[SET_DC_DC, DC_DC_ON],
    ],
    at_every_init: &[&[SET_PUMP_VOLTAGE_8V]],
    // The datasheet gives the DC-DC converter this long to settle.
    supply_wait: Some(Duration::from_millis(100)),
    addressing: OledAddressing::Page,
    panels: &[OledPanel {
        size: Size::new(128, 64),
        first_column: 2,
        com_pins: COM_PINS_ALTERNATIVE,
        full_contrast: 0xcf,
        needs_internal_iref: false,
    }],
};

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
        let contrast = frame.backlight.share_of_light() * f64::from(self.panel.full_contrast);
        // Some panels are dark at a contrast of 0.
        self.target_contrast = (contrast.round() as u8).max(1);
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
