//! The table of backpacks, which are boards that put a character module on I2C.

use std::ops::RangeInclusive;

use crate::hal::lines::Level;

/// The I2C port expander on a backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expander {
    Pcf8574,
    Mcp23008,
    /// The module is on its port B. Port A has the keys, and the rest of the backlight.
    Mcp23017,
}

impl Expander {
    /// Returns every address that the chip's address pins can select.
    pub fn addresses(self) -> &'static [RangeInclusive<u8>] {
        match self {
            // The second range is the PCF8574A's.
            Self::Pcf8574 => &[0x20..=0x27, 0x38..=0x3f],
            Self::Mcp23008 | Self::Mcp23017 => &[0x20..=0x27],
        }
    }

    /// Returns the addresses that boards with this chip have when they are sold.
    pub fn usual_addresses(self) -> &'static [u8] {
        match self {
            Self::Pcf8574 => &[0x27, 0x3f, 0x20],
            Self::Mcp23008 | Self::Mcp23017 => &[0x20, 0x27],
        }
    }
}

/// Identifies a backpack. The simulator looks up its own pin map by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackpackId {
    /// The common board, sold by YwRobot, DFRobot and SainSmart.
    Pcf8574,
    /// The board marked "Robot Arduino LCM1602".
    Lcm1602,
    /// The board marked mjkdz or GY-I2CLCD.
    Mjkdz,
    Lcdxio,
    /// Adafruit's product 292.
    Adafruit,
    WideHk,
    /// The JeeLabs LCD Plug.
    JeeLabs,
    /// Adafruit's RGB LCD plate for the Raspberry Pi, and its clones.
    AdafruitPlate,
}

/// One kind of backpack: its expander, and the bit of the expander's port that carries each signal.
#[derive(Debug)]
pub struct BackpackBoard {
    pub id: BackpackId,
    /// The value of the key `i2c.board`.
    pub name: &'static str,
    pub expander: Expander,
    /// The default of the key `i2c.address`.
    pub default_address: u8,
    pub rs: u8,
    /// The bit for R/W, or `None` if the expander does not drive it.
    pub rw: Option<u8>,
    pub e: u8,
    /// The bits for DB4 to DB7.
    pub data: [u8; 4],
    pub backlight: u8,
    /// The level that switches the backlight on.
    pub backlight_active: Level,
    /// The names of its own keys, from bit 0 of port A.
    pub keys: &'static [&'static str],
}

/// Every backpack. The first is the default. The pin maps are those of the Arduino library
/// duinoWitchery/hd44780, and for the plate those of Adafruit's own library.
pub static BACKPACK_BOARDS: [BackpackBoard; 8] = [
    BackpackBoard {
        id: BackpackId::Pcf8574,
        name: "pcf8574",
        expander: Expander::Pcf8574,
        default_address: 0x27,
        rs: 0,
        rw: Some(1),
        e: 2,
        data: [4, 5, 6, 7],
        backlight: 3,
        backlight_active: Level::High,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::Lcm1602,
        name: "lcm1602",
        expander: Expander::Pcf8574,
        default_address: 0x27,
        rs: 0,
        rw: Some(1),
        e: 2,
        data: [4, 5, 6, 7],
        backlight: 3,
        backlight_active: Level::Low,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::Mjkdz,
        name: "mjkdz",
        expander: Expander::Pcf8574,
        default_address: 0x27,
        rs: 6,
        rw: Some(5),
        e: 4,
        data: [0, 1, 2, 3],
        backlight: 7,
        backlight_active: Level::Low,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::Lcdxio,
        name: "lcdxio",
        expander: Expander::Pcf8574,
        default_address: 0x27,
        rs: 4,
        rw: Some(5),
        e: 6,
        data: [0, 1, 2, 3],
        backlight: 7,
        backlight_active: Level::Low,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::Adafruit,
        name: "adafruit",
        expander: Expander::Mcp23008,
        default_address: 0x27,
        rs: 1,
        rw: None,
        e: 2,
        data: [3, 4, 5, 6],
        backlight: 7,
        backlight_active: Level::High,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::WideHk,
        name: "widehk",
        expander: Expander::Mcp23008,
        default_address: 0x27,
        rs: 4,
        rw: Some(5),
        e: 7,
        data: [0, 1, 2, 3],
        backlight: 6,
        backlight_active: Level::High,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::JeeLabs,
        name: "jeelabs",
        expander: Expander::Mcp23008,
        default_address: 0x27,
        rs: 4,
        rw: None,
        e: 6,
        data: [0, 1, 2, 3],
        backlight: 7,
        backlight_active: Level::High,
        keys: &[],
    },
    BackpackBoard {
        id: BackpackId::AdafruitPlate,
        name: "adafruit-plate",
        expander: Expander::Mcp23017,
        default_address: 0x20,
        rs: 7,
        rw: Some(6),
        e: 5,
        data: [4, 3, 2, 1],
        // This is the blue LED.
        backlight: 0,
        backlight_active: Level::Low,
        // They are marked select, right, down, up and left.
        keys: &["ok", "next", "down", "up", "previous"],
    },
];
