//! What differs between the small OLED controllers, and between their panels.

use std::time::Duration;

use super::commands::*;
use crate::coords::Size;

/// What sets one OLED controller apart from the others. Its lists of commands are sent in order.
pub struct OledChip {
    /// The commands that end any lock, scroll or other effect. They go before all others.
    pub(super) stop_effects: &'static [&'static [u8]],
    /// The parameter of [`SET_DISPLAY_CLOCK`].
    pub(super) display_clock: u8,
    /// The parameter of [`SET_PRECHARGE_PERIOD`].
    pub(super) precharge_period: u8,
    /// The parameter of [`SET_VCOMH_DESELECT_LEVEL`].
    pub(super) vcomh_level: u8,
    /// The commands that follow the common registers at a start, but not in a repair.
    pub(super) at_start_only: &'static [&'static [u8]],
    /// The commands that end every initialisation.
    pub(super) at_every_init: &'static [&'static [u8]],
    /// How long the panel's supply needs after a start, before the display may be switched on.
    pub(super) supply_wait: Option<Duration>,
    pub(super) addressing: OledAddressing,
    /// The panels that it drives. There must be one for each size of its models.
    pub(super) panels: &'static [OledPanel],
}

/// How a write is directed to a part of RAM.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OledAddressing {
    /// A write fills a rectangle of columns and pages.
    Horizontal,
    /// A write stays within one page.
    Page,
}

/// How a panel of one size is wired to its chip, and the current that it is made for.
///
/// The datasheets describe no panel. The values are those on which u8g2 and other drivers agree.
pub(super) struct OledPanel {
    pub(super) size: Size,
    /// The column of RAM that is usually at the panel's left edge.
    pub(super) first_column: usize,
    /// The parameter of [`SET_COM_PINS`].
    pub(super) com_pins: u8,
    /// The contrast for full brightness.
    pub(super) full_contrast: u8,
    /// Whether the module relies on the chip's internal current reference.
    pub(super) needs_internal_iref: bool,
}

/// The SSD1305, whose RAM is 132 columns wide and whose panel has an external supply. Its clock,
/// precharge, VCOMH and pulse widths are Adafruit's, and its contrast is Waveshare's.
pub const SSD1305: OledChip = OledChip {
    stop_effects: &[
        &[END_READ_MODIFY_WRITE],
        &[DEACTIVATE_SCROLL],
        &[SET_VERTICAL_SCROLL_AREA, 0, 64],
    ],
    display_clock: 0x80,
    precharge_period: 0xd2,
    vcomh_level: 0x34,
    at_start_only: &[],
    at_every_init: &[
        &[SET_MASTER_CONFIGURATION, EXTERNAL_VCC],
        &[SET_AREA_COLOUR_AND_POWER_MODE, MONOCHROME_LOW_POWER],
        &[SET_LOOK_UP_TABLE, LONGEST_PULSE, LONGEST_PULSE, LONGEST_PULSE, LONGEST_PULSE],
        &[SET_MEMORY_ADDRESSING_MODE, HORIZONTAL_ADDRESSING],
    ],
    supply_wait: None,
    addressing: OledAddressing::Horizontal,
    panels: &[
        OledPanel {
            size: Size::new(128, 32),
            first_column: 4,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0x80,
            needs_internal_iref: false,
        },
        OledPanel {
            size: Size::new(128, 64),
            first_column: 0,
            com_pins: COM_PINS_ALTERNATIVE,
            full_contrast: 0x80,
            needs_internal_iref: false,
        },
    ],
};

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
