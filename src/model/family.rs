//! What each family of controllers can do.

use std::time::Duration;

use super::{Lead, Pin};
use crate::hal::lines::Level;
use crate::wiring::Signal;

/// Chooses the driver and the simulator. All else about a family is in its [`Capabilities`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// With the ST7066U and their kin.
    Hd44780,
    /// With the NT7108.
    Ks0108,
    /// With the HD61830.
    Lc7981,
    St7920,
    Ssd1306,
    Ssd1309,
    Sh1106,
}

#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    pub is_graphic: bool,
    /// It needs no backlight: `backlight` is its own brightness.
    pub emits_light: bool,
    /// Its pins beside those of its bus. Each rests at one level unless it is given a line.
    pub spare_pins: &'static [Signal],
    /// The same, but few modules have them.
    pub rare_pins: &'static [Signal],
    /// Its contrast is set against a negative supply that the module makes.
    pub has_negative_supply: bool,
    pub parallel: Option<Parallel>,
    pub i2c: Option<OnI2c>,
    pub spi: Option<OnSpi>,
    /// What `check` says before the wiring.
    pub hazards: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    /// The least time between the halves of a byte; none if it has no 4-bit mode.
    pub four_bits: Option<Duration>,
    pub rs_for_instructions: Level,
    pub chips: Chips,
    /// None if lcdfs does not read it.
    pub busy_time: Option<BusyTime>,
}

/// How a large glass is shared among several chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chips {
    One,
    /// Each has an E of its own, and up to so many characters.
    ByEnable {
        characters: usize,
    },
    /// Each has a select of its own, and so many columns.
    BySelect {
        columns: usize,
    },
}

/// Whether one write keeps a controller busy as long as the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusyTime {
    Steady,
    Varying,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnI2c {
    ThroughABackpack,
    Directly,
}

#[derive(Clone, Copy, Debug)]
pub struct OnSpi {
    pub framing: Framing,
    pub usual_hertz: u32,
    pub most_hertz: u32,
    /// From pin 1, if the model has a connector.
    pub pins: &'static [Pin],
}

/// How instructions are told from data on SPI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    DcLine,
    /// A byte before each run tells. The chip takes in whatever passes, so it cannot share a bus.
    SyncBytes {
        byte_time: Duration,
    },
}

/// The sheet's 72 µs, at 470 kHz instead of 540, come to 83 µs.
pub const ST7920_WAIT: Duration = Duration::from_micros(85);

const PARALLEL: Parallel = Parallel {
    four_bits: None,
    rs_for_instructions: Level::Low,
    chips: Chips::One,
    busy_time: Some(BusyTime::Steady),
};

const HD44780: Capabilities = Capabilities {
    is_graphic: false,
    emits_light: false,
    spare_pins: &[],
    rare_pins: &[],
    has_negative_supply: false,
    parallel: Some(Parallel {
        four_bits: Some(Duration::ZERO),
        chips: Chips::ByEnable { characters: 80 },
        ..PARALLEL
    }),
    i2c: Some(OnI2c::ThroughABackpack),
    spi: None,
    hazards: &[],
};

const KS0108: Capabilities = Capabilities {
    is_graphic: true,
    spare_pins: &[Signal::Reset],
    rare_pins: &[Signal::DispOff],
    has_negative_supply: true,
    parallel: Some(Parallel {
        chips: Chips::BySelect { columns: 64 },
        busy_time: Some(BusyTime::Varying),
        ..PARALLEL
    }),
    i2c: None,
    ..HD44780
};

const LC7981: Capabilities = Capabilities {
    spare_pins: &[Signal::Reset, Signal::DispOff, Signal::Select(0)],
    rare_pins: &[],
    // The WG16080A's pin table has this the wrong way round.
    parallel: Some(Parallel { rs_for_instructions: Level::High, ..PARALLEL }),
    ..KS0108
};

#[rustfmt::skip]
const ST7920: Capabilities = Capabilities {
    rare_pins: &[],
    has_negative_supply: false,
    // With the time that E is high, this makes its cycle of 1800 ns at 2.7 V.
    parallel: Some(Parallel { four_bits: Some(Duration::from_nanos(1500)), busy_time: None, ..PARALLEL }),
    spi: Some(OnSpi {
        framing: Framing::SyncBytes { byte_time: ST7920_WAIT },
        usual_hertz: 2_500_000,
        most_hertz: 2_500_000,
        pins: &[
            Pin::Ground, Pin::Supply, Pin::Contrast, Pin::Signal(Signal::Select(0)),
            Pin::Labelled("SID", Lead::SpiData), Pin::Labelled("SCLK", Lead::SpiClock), Pin::DataBus,
            Pin::Labelled("PSB", Lead::Ground), Pin::Unconnected, Pin::Signal(Signal::Reset),
            Pin::Labelled("VOUT", Lead::Potentiometer), Pin::Anode, Pin::Cathode,
        ],
    }),
    hazards: &[
        "Some boards join PSB to VDD, and grounding it then shorts the supply: measure it first.",
        "A 5 V module needs 3.5 V for a high: put a 74HCT buffer in between, or use a 3.3 V module.",
    ],
    ..KS0108
};

const OLED_SPI: OnSpi = OnSpi {
    framing: Framing::DcLine,
    // A frame then takes 2 ms, and loose wires still carry it.
    usual_hertz: 4_000_000,
    most_hertz: 10_000_000,
    pins: &[
        Pin::Labelled("GND", Lead::Ground),
        Pin::Labelled("VCC", Lead::ThreeVolts),
        Pin::Labelled("D0", Lead::SpiClock),
        Pin::Labelled("D1", Lead::SpiData),
        Pin::Signal(Signal::Reset),
        Pin::Signal(Signal::Dc),
        Pin::Labelled("CS", Lead::SpiSelect),
    ],
};

const SSD1306: Capabilities = Capabilities {
    emits_light: true,
    parallel: None,
    i2c: Some(OnI2c::Directly),
    spi: Some(OLED_SPI),
    hazards: &[
        "Go by the labels on the module: some have GND first, and some VCC.",
        "Feed it 3.3 V. On 5 V, its resistors may pull the board's lines up to that.",
    ],
    ..ST7920
};

const SH1106: Capabilities =
    Capabilities { spi: Some(OnSpi { most_hertz: 4_000_000, ..OLED_SPI }), ..SSD1306 };

impl Family {
    pub fn capabilities(self) -> &'static Capabilities {
        match self {
            Self::Hd44780 => &HD44780,
            Self::Ks0108 => &KS0108,
            Self::Lc7981 => &LC7981,
            Self::St7920 => &ST7920,
            Self::Ssd1306 | Self::Ssd1309 => &SSD1306,
            Self::Sh1106 => &SH1106,
        }
    }
}
