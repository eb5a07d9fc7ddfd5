//! The small OLED controllers' commands and parameters, by their names in the datasheets.

// The commands of all four chips.
pub const SET_LOWER_COLUMN_ADDRESS: u8 = 0x00;
pub const SET_HIGHER_COLUMN_ADDRESS: u8 = 0x10;
pub const SET_DISPLAY_START_LINE: u8 = 0x40;
pub const SET_CONTRAST_CONTROL: u8 = 0x81;
pub const SET_SEGMENT_REMAP_REVERSED: u8 = 0xa1;
pub const RESUME_TO_RAM: u8 = 0xa4;
pub const SET_NORMAL_DISPLAY: u8 = 0xa6;
pub const SET_MULTIPLEX_RATIO: u8 = 0xa8;
pub const SET_DISPLAY_OFF: u8 = 0xae;
pub const SET_DISPLAY_ON: u8 = 0xaf;
pub const SET_PAGE_START_ADDRESS: u8 = 0xb0;
pub const SET_COM_SCAN_DIRECTION_REVERSED: u8 = 0xc8;
pub const SET_DISPLAY_OFFSET: u8 = 0xd3;
pub const SET_DISPLAY_CLOCK: u8 = 0xd5;
pub const SET_PRECHARGE_PERIOD: u8 = 0xd9;
pub const SET_COM_PINS: u8 = 0xda;
pub const COM_PINS_SEQUENTIAL: u8 = 0x02;
pub const COM_PINS_ALTERNATIVE: u8 = 0x12;
pub const SET_VCOMH_DESELECT_LEVEL: u8 = 0xdb;
pub const NOP: u8 = 0xe3;

// The commands of all but the SH1106.
pub const SET_MEMORY_ADDRESSING_MODE: u8 = 0x20;
pub const HORIZONTAL_ADDRESSING: u8 = 0x00;
pub const PAGE_ADDRESSING: u8 = 0x02;
pub const SET_COLUMN_ADDRESS: u8 = 0x21;
pub const SET_PAGE_ADDRESS: u8 = 0x22;
pub const DEACTIVATE_SCROLL: u8 = 0x2e;
pub const SET_VERTICAL_SCROLL_AREA: u8 = 0xa3;

// The commands of the SSD1305 alone.
pub const SET_LOOK_UP_TABLE: u8 = 0x91;
pub const LONGEST_PULSE: u8 = 0x3f;
pub const SET_MASTER_CONFIGURATION: u8 = 0xad;
pub const EXTERNAL_VCC: u8 = 0x8e;
pub const SET_AREA_COLOUR_AND_POWER_MODE: u8 = 0xd8;
pub const MONOCHROME_LOW_POWER: u8 = 0x05;

// The commands of the SSD1306 alone.
pub const SET_FADE_OUT: u8 = 0x23;
pub const SET_CHARGE_PUMP: u8 = 0x8d;
pub const CHARGE_PUMP_ON: u8 = 0x14;
pub const SET_IREF: u8 = 0xad;
pub const IREF_INTERNAL: u8 = 0x30;
pub const SET_ZOOM_IN: u8 = 0xd6;

// The commands of the SSD1309 alone.
pub const SET_GPIO: u8 = 0xdc;
pub const GPIO_DEFAULT: u8 = 0x02;
pub const SET_COMMAND_LOCK: u8 = 0xfd;
pub const UNLOCK: u8 = 0x12;

// The commands of the SH1106 alone.
pub const SET_PUMP_VOLTAGE_8V: u8 = 0x32;
pub const SET_DC_DC: u8 = 0xad;
pub const DC_DC_ON: u8 = 0x8b;
/// The SSD1305 has this one too.
pub const END_READ_MODIFY_WRITE: u8 = 0xee;
