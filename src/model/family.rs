//! The table of controller families, with one row of [`Capabilities`] for each.
//!
//! Every row is written out in full, so that no family inherits another's voltage or speed. To add
//! a family, add its variant to [`Family`]: the compiler then asks for its row, its driver and its
//! simulator.

use std::time::Duration;

use super::capabilities::{
    BusyTime, Capabilities, ChipLayout, Hazard, I2cSupport, ParallelSupport, RamColumns,
    SpiFraming, SpiSupport, Supply, TestPicture,
};
use super::connector::{CS1, DC, Net, Pin, RESET};
use super::symptoms;
use crate::hal::lines::Level;
use crate::wiring::Signal;

/// A controller chip, together with the chips that are compatible with it.
///
/// It chooses the driver and the simulator. Everything else about it is in its [`Capabilities`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The HD44780, the ST7066U and their clones.
    Hd44780,
    /// The KS0108 and the NT7108.
    Ks0108,
    /// The LC7981 and the HD61830.
    Lc7981,
    St7920,
    Ssd1305,
    /// The SSD1306 and the SSD1315.
    Ssd1306,
    Ssd1309,
    Ssd1322,
    Sh1106,
}

impl Family {
    pub fn capabilities(self) -> &'static Capabilities {
        match self {
            Self::Hd44780 => &HD44780,
            Self::Ks0108 => &KS0108,
            Self::Lc7981 => &LC7981,
            Self::St7920 => &ST7920,
            Self::Ssd1305 => &SSD1305,
            Self::Ssd1306 => &SSD1306,
            Self::Ssd1309 => &SSD1309,
            Self::Ssd1322 => &SSD1322,
            Self::Sh1106 => &SH1106,
        }
    }
}

const HD44780: Capabilities = Capabilities {
    is_graphic: false,
    emits_light: false,
    supply: Supply::FiveVolts,
    optional_pins: &[],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: None,
    parallel: Some(ParallelSupport {
        nibble_gap: Some(Duration::ZERO),
        rs_for_instructions: Level::Low,
        chips: ChipLayout::ByEnable { characters: 80 },
        busy_time: Some(BusyTime::Steady),
    }),
    i2c: Some(I2cSupport::Backpack),
    spi: None,
    time_per_byte: Duration::from_micros(65),
    hazards: &[],
    test_picture: TestPicture::Letters,
    symptoms: &[symptoms::ANY_LCD, symptoms::CHARACTER_LCD],
};

const KS0108: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: false,
    supply: Supply::FiveVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[Signal::DispOff],
    has_negative_supply: true,
    ram_columns: None,
    parallel: Some(ParallelSupport {
        nibble_gap: None,
        rs_for_instructions: Level::Low,
        chips: ChipLayout::BySelect { columns: 64 },
        busy_time: Some(BusyTime::Varying),
    }),
    i2c: None,
    spi: None,
    time_per_byte: Duration::from_micros(20),
    hazards: &[],
    test_picture: TestPicture::Diagonals,
    symptoms: &[
        symptoms::ANY_LCD,
        symptoms::ANY_GRAPHIC,
        symptoms::PARALLEL_GRAPHIC_LCD,
        symptoms::CHIP_SELECTS,
    ],
};

const LC7981: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: false,
    supply: Supply::FiveVolts,
    optional_pins: &[Signal::Reset, Signal::DispOff, Signal::Select(0)],
    rare_pins: &[],
    has_negative_supply: true,
    ram_columns: None,
    parallel: Some(ParallelSupport {
        nibble_gap: None,
        // The WG16080A's pin table has this the wrong way round.
        rs_for_instructions: Level::High,
        chips: ChipLayout::Single,
        busy_time: Some(BusyTime::Steady),
    }),
    i2c: None,
    spi: None,
    // Bytes come in pairs: an instruction, which needs no wait, and its data, which needs 40 µs.
    time_per_byte: Duration::from_micros(20),
    hazards: &[],
    test_picture: TestPicture::Diagonals,
    symptoms: &[symptoms::ANY_LCD, symptoms::ANY_GRAPHIC, symptoms::PARALLEL_GRAPHIC_LCD],
};

/// How long lcdfs gives an ST7920 for each byte. The datasheet's 72 µs are for 540 kHz, and come
/// to 83 µs with the slowest oscillator, of 470 kHz.
pub const ST7920_EXECUTION_WAIT: Duration = Duration::from_micros(85);

const ST7920: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: false,
    supply: Supply::FiveVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: None,
    parallel: Some(ParallelSupport {
        // With the time that E is high, this makes the datasheet's cycle of 1800 ns at 2.7 V.
        nibble_gap: Some(Duration::from_nanos(1500)),
        rs_for_instructions: Level::Low,
        chips: ChipLayout::Single,
        busy_time: None,
    }),
    i2c: None,
    spi: Some(SpiSupport {
        framing: SpiFraming::SyncBytes { byte_time: ST7920_EXECUTION_WAIT },
        default_hertz: 2_500_000,
        max_hertz: 2_500_000,
        pins: &[
            Pin::Vss,
            Pin::Vdd,
            Pin::V0,
            CS1,
            Pin::Labelled("SID", Net::SpiData),
            Pin::Labelled("SCLK", Net::SpiClock),
            Pin::DataBus,
            Pin::Labelled("PSB", Net::Ground),
            Pin::Unconnected,
            RESET,
            Pin::Labelled("VOUT", Net::Potentiometer),
            Pin::Anode,
            Pin::Cathode,
        ],
    }),
    time_per_byte: Duration::from_micros(83),
    hazards: &[
        Hazard {
            supply: None,
            text: "Some boards join PSB to VDD, and grounding it then shorts the supply: measure it first.",
        },
        Hazard {
            supply: Some(Supply::FiveVolts),
            text: "A 5 V module needs 3.5 V for a high: put a 74HCT buffer in between, or use a 3.3 V module.",
        },
    ],
    test_picture: TestPicture::Diagonals,
    symptoms: &[symptoms::ANY_LCD, symptoms::ANY_GRAPHIC, symptoms::ST7920],
};

/// The default SPI clock of a small OLED. A frame then takes 2 ms, and loose wires still carry it.
const OLED_DEFAULT_HERTZ: u32 = 4_000_000;

/// The pins of the usual seven-pin OLED module.
const OLED_SPI_PINS: &[Pin] = &[
    Pin::Labelled("GND", Net::Ground),
    Pin::Labelled("VCC", Net::Supply),
    Pin::Labelled("D0", Net::SpiClock),
    Pin::Labelled("D1", Net::SpiData),
    RESET,
    DC,
    Pin::Labelled("CS", Net::SpiSelect),
];

const OLED_PIN_ORDER: Hazard = Hazard {
    supply: None,
    text: "Go by the labels on the module: some have GND first, and some VCC.",
};
const OLED_ON_3V3: Hazard = Hazard {
    supply: Some(Supply::ThreeVolts),
    text: "Feed it 3.3 V. On 5 V, its resistors may pull the board's lines up to that.",
};
const OLED_ON_5V: Hazard = Hazard {
    supply: Some(Supply::FiveVolts),
    text: "On 5 V, its resistors may pull the board's lines up to that: measure them first.",
};
const OLED_HAZARDS: &[Hazard] = &[OLED_PIN_ORDER, OLED_ON_3V3, OLED_ON_5V];

const SSD1305: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: true,
    supply: Supply::ThreeVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: Some(RamColumns { count: 132, pixels: 1 }),
    parallel: None,
    i2c: Some(I2cSupport::Native { addresses: &[0x3c, 0x3d] }),
    spi: Some(SpiSupport {
        framing: SpiFraming::DcLine,
        default_hertz: OLED_DEFAULT_HERTZ,
        max_hertz: 4_000_000,
        pins: OLED_SPI_PINS,
    }),
    time_per_byte: Duration::ZERO,
    hazards: OLED_HAZARDS,
    test_picture: TestPicture::SizeLabel,
    symptoms: &[
        symptoms::ANY_OLED,
        symptoms::ANY_GRAPHIC,
        symptoms::OLED_SIZES,
        symptoms::FIRST_COLUMN,
    ],
};

const SSD1306: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: true,
    supply: Supply::ThreeVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: Some(RamColumns { count: 128, pixels: 1 }),
    parallel: None,
    i2c: Some(I2cSupport::Native { addresses: &[0x3c, 0x3d] }),
    spi: Some(SpiSupport {
        framing: SpiFraming::DcLine,
        default_hertz: OLED_DEFAULT_HERTZ,
        max_hertz: 10_000_000,
        pins: OLED_SPI_PINS,
    }),
    time_per_byte: Duration::ZERO,
    hazards: OLED_HAZARDS,
    test_picture: TestPicture::SizeLabel,
    symptoms: &[
        symptoms::ANY_OLED,
        symptoms::ANY_GRAPHIC,
        symptoms::NOT_AN_SSD1306,
        symptoms::OLED_SIZES,
        symptoms::FIRST_COLUMN,
    ],
};

const SSD1309: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: true,
    supply: Supply::ThreeVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: Some(RamColumns { count: 128, pixels: 1 }),
    parallel: None,
    i2c: Some(I2cSupport::Native { addresses: &[0x3c, 0x3d] }),
    spi: Some(SpiSupport {
        framing: SpiFraming::DcLine,
        default_hertz: OLED_DEFAULT_HERTZ,
        max_hertz: 10_000_000,
        pins: OLED_SPI_PINS,
    }),
    time_per_byte: Duration::ZERO,
    hazards: OLED_HAZARDS,
    test_picture: TestPicture::SizeLabel,
    symptoms: &[
        symptoms::ANY_OLED,
        symptoms::ANY_GRAPHIC,
        symptoms::SSD1309,
        symptoms::NOT_AN_SSD1306,
    ],
};

const SSD1322: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: true,
    supply: Supply::ThreeVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: Some(RamColumns { count: 120, pixels: 4 }),
    parallel: None,
    i2c: None,
    spi: Some(SpiSupport {
        framing: SpiFraming::DcLine,
        // A frame is eight times the size of a small OLED's, and takes 8 ms at this clock.
        default_hertz: 8_000_000,
        max_hertz: 10_000_000,
        pins: OLED_SPI_PINS,
    }),
    time_per_byte: Duration::ZERO,
    hazards: &[
        Hazard {
            supply: None,
            text: "Most are sold set for a parallel bus: move the solder links to 4-wire SPI.",
        },
        OLED_ON_3V3,
        OLED_ON_5V,
    ],
    test_picture: TestPicture::SizeLabel,
    symptoms: &[
        symptoms::ANY_OLED,
        symptoms::SSD1322,
        symptoms::ANY_GRAPHIC,
        symptoms::FIRST_COLUMN,
    ],
};

const SH1106: Capabilities = Capabilities {
    is_graphic: true,
    emits_light: true,
    supply: Supply::ThreeVolts,
    optional_pins: &[Signal::Reset],
    rare_pins: &[],
    has_negative_supply: false,
    ram_columns: Some(RamColumns { count: 132, pixels: 1 }),
    parallel: None,
    i2c: Some(I2cSupport::Native { addresses: &[0x3c, 0x3d] }),
    spi: Some(SpiSupport {
        framing: SpiFraming::DcLine,
        default_hertz: OLED_DEFAULT_HERTZ,
        max_hertz: 4_000_000,
        pins: OLED_SPI_PINS,
    }),
    time_per_byte: Duration::ZERO,
    hazards: OLED_HAZARDS,
    test_picture: TestPicture::SizeLabel,
    symptoms: &[
        symptoms::ANY_OLED,
        symptoms::ANY_GRAPHIC,
        symptoms::SH1106,
        symptoms::FIRST_COLUMN,
    ],
};
