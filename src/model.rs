//! The table of modules. A model is a row of data, not code.

mod family;

use std::fmt;

pub use family::{
    BusyTime, Capabilities, Chips, Family, Framing, OnI2c, OnSpi, Parallel, ST7920_WAIT,
};

use crate::coords::Size;
use crate::hal::lines::Level;
use crate::wiring::Signal;

/// The character generator of an HD44780.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rom {
    Cyrillic,
    Japanese,
    European,
    SitronixEuropean,
}

impl Rom {
    pub const ALL: [Self; 4] =
        [Self::Cyrillic, Self::Japanese, Self::European, Self::SitronixEuropean];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cyrillic => "ct",
            Self::Japanese => "a00",
            Self::European => "a02",
            Self::SitronixEuropean => "0b",
        }
    }
}

/// A glass, in characters or in dots as its controller counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PanelSize {
    pub width: usize,
    pub height: usize,
    /// The one row is wired as two controller lines side by side.
    pub split: bool,
}

const fn size(width: usize, height: usize) -> PanelSize {
    PanelSize { width, height, split: false }
}

impl From<PanelSize> for Size {
    fn from(size: PanelSize) -> Self {
        Self::new(size.width, size.height)
    }
}

impl fmt::Display for PanelSize {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Most 16x1 modules are split, so those have the plain name.
        let suffix = if *self == size(16, 1) { "-linear" } else { "" };
        write!(f, "{}x{}{suffix}", self.width, self.height)
    }
}

/// What a pin of the module's connector is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    Ground,
    Supply,
    Contrast,
    NegativeSupply,
    Anode,
    Cathode,
    Unconnected,
    /// DB0 to DB7: eight pins in a row.
    DataBus,
    Signal(Signal),
    /// By what is printed beside it.
    Labelled(&'static str, Lead),
}

/// Where a pin goes that needs no GPIO line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lead {
    Ground,
    ThreeVolts,
    FiveVolts,
    Potentiometer,
    I2cData,
    I2cClock,
    SpiData,
    SpiClock,
    SpiSelect,
}

/// A connector's pins with their numbers, the data bus spelt out.
pub fn numbered(connector: &[Pin]) -> impl Iterator<Item = (usize, Pin)> {
    let pins = connector.iter().flat_map(|&pin| match pin {
        Pin::DataBus => (0..8).map(|bit| Pin::Signal(Signal::Data(bit))).collect(),
        pin => vec![pin],
    });
    (1..).zip(pins)
}

pub type Rgb = [u8; 3];

/// The look of the lit glass, for drawing it on a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Colours {
    pub background: Rgb,
    pub pixel: Rgb,
}

#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// The maker and the full part number; none for a generic model.
    pub part: Option<(&'static str, &'static str)>,
    pub family: Family,
    pub controller: &'static str,
    /// The first is the default.
    pub sizes: &'static [PanelSize],
    pub rom: Rom,
    pub select_active: Level,
    /// A driven dot is light.
    pub negative: bool,
    pub colours: Colours,
    /// From pin 1. Empty where makers do not agree.
    pub connector: &'static [Pin],
}

impl Model {
    /// By name, or by part number as it is printed: in any case, with any punctuation, after the
    /// maker's name, and before a suffix such as `-VZ#`.
    pub fn find(name: &str) -> Option<&'static Self> {
        let wanted = letters_and_digits(name);
        let is_part = |(maker, number)| {
            let part = wanted.strip_prefix(&letters_and_digits(maker)).unwrap_or(&wanted);
            part.starts_with(&letters_and_digits(number))
        };
        MODELS.iter().find(|model| {
            letters_and_digits(model.name) == wanted || model.part.is_some_and(is_part)
        })
    }
}

fn letters_and_digits(text: &str) -> String {
    text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// A model with its choices made.
#[derive(Clone, Copy, Debug)]
pub struct Module {
    pub model: &'static Model,
    pub size: PanelSize,
    pub rom: Rom,
    pub select_active: Level,
    pub negative: bool,
}

impl From<&'static Model> for Module {
    fn from(model: &'static Model) -> Self {
        let &Model { sizes, rom, select_active, negative, .. } = model;
        Self { model, size: sizes[0], rom, select_active, negative }
    }
}

impl Module {
    pub fn capabilities(&self) -> &'static Capabilities {
        self.model.family.capabilities()
    }

    pub fn is_graphic(&self) -> bool {
        self.capabilities().is_graphic
    }

    /// One for each chip that has an E of its own.
    pub fn enables(&self) -> usize {
        match self.capabilities().parallel.map(|bus| bus.chips) {
            Some(Chips::ByEnable { characters }) => {
                (self.size.width * self.size.height).div_ceil(characters)
            }
            _ => 1,
        }
    }

    /// One for each chip that has a select of its own.
    pub fn selects(&self) -> usize {
        match self.capabilities().parallel.map(|bus| bus.chips) {
            Some(Chips::BySelect { columns }) => self.size.width / columns,
            _ => 0,
        }
    }

    pub fn colours(&self) -> Colours {
        match self.negative {
            negative if negative == self.model.negative => self.model.colours,
            true => BLUE,
            false => YELLOW_GREEN,
        }
    }
}

use Pin::{Anode, Cathode, Contrast, DataBus, Ground, NegativeSupply, Supply, Unconnected};

const RS: Pin = Pin::Signal(Signal::Rs);
const RW: Pin = Pin::Signal(Signal::Rw);
const E: Pin = Pin::Signal(Signal::E);
const CS1: Pin = Pin::Signal(Signal::Select(0));
const CS2: Pin = Pin::Signal(Signal::Select(1));
const RESET: Pin = Pin::Signal(Signal::Reset);
const DISPOFF: Pin = Pin::Signal(Signal::DispOff);

const WHITE: Colours = Colours { background: [226, 231, 234], pixel: [18, 22, 30] };
const YELLOW_GREEN: Colours = Colours { background: [164, 204, 44], pixel: [20, 40, 16] };
const BLUE: Colours = Colours { background: [24, 56, 208], pixel: [232, 240, 255] };
const GLOWING: Colours = Colours { background: [8, 10, 14], pixel: [200, 236, 255] };
const GREY: Colours = Colours { background: [198, 210, 204], pixel: [28, 36, 96] };

const HD44780: Model = Model {
    name: "hd44780",
    part: None,
    family: Family::Hd44780,
    controller: "HD44780",
    sizes: &[
        size(16, 2),
        size(8, 1),
        size(8, 2),
        PanelSize { split: true, ..size(16, 1) },
        size(16, 1),
        size(16, 4),
        size(20, 2),
        size(20, 4),
        size(24, 2),
        size(40, 2),
        size(40, 4),
    ],
    rom: Rom::Japanese,
    select_active: Level::High,
    negative: false,
    colours: YELLOW_GREEN,
    connector: &[Ground, Supply, Contrast, RS, RW, E, DataBus, Anode, Cathode],
};

const KS0108: Model = Model {
    name: "ks0108",
    family: Family::Ks0108,
    controller: "KS0108",
    sizes: &[size(128, 64), size(192, 64)],
    connector: &[],
    ..HD44780
};

const LC7981: Model = Model {
    name: "lc7981",
    family: Family::Lc7981,
    controller: "LC7981",
    sizes: &[size(160, 80), size(160, 128), size(240, 64), size(240, 128)],
    select_active: Level::Low,
    ..KS0108
};

const OLED: Model = Model { sizes: &[size(128, 64)], negative: true, colours: GLOWING, ..KS0108 };

#[rustfmt::skip]
pub static MODELS: [Model; 12] = [
    Model {
        name: "wh2004l-ct",
        part: Some(("Winstar", "WH2004L-TFH-CT")),
        controller: "ST7066U",
        sizes: &[size(20, 4)],
        rom: Rom::Cyrillic,
        colours: WHITE,
        connector: &[Ground, Supply, Contrast, RS, RW, E, DataBus, Anode, Cathode, Unconnected, Unconnected],
        ..HD44780
    },
    Model {
        name: "wh0802a-ct",
        part: Some(("Winstar", "WH0802A-YGK-CT")),
        controller: "ST7066U",
        sizes: &[size(8, 2)],
        rom: Rom::Cyrillic,
        connector: &[Ground, Supply, Contrast, RS, RW, E, DataBus],
        ..HD44780
    },
    Model {
        name: "wdg0151",
        part: Some(("Winstar", "WDG0151-TMI")),
        controller: "NT7108",
        sizes: &[size(128, 64)],
        select_active: Level::Low,
        negative: true,
        colours: BLUE,
        connector: &[CS1, CS2, Ground, Supply, Contrast, RS, RW, E, DataBus, RESET, NegativeSupply, Anode, Cathode],
        ..KS0108
    },
    Model {
        name: "agm12864a",
        part: Some(("AGTechnologies", "AGM-12864A-201-T")),
        controller: "NT7108",
        sizes: &[size(128, 64)],
        connector: &[Ground, Supply, Contrast, RS, RW, E, DataBus, CS1, CS2, RESET, NegativeSupply, Anode, Cathode],
        ..KS0108
    },
    Model {
        name: "wg16080a",
        part: Some(("Winstar", "WG16080A-TGH")),
        sizes: &[size(160, 80)],
        colours: GREY,
        connector: &[Ground, Supply, Contrast, RS, RW, E, DataBus, CS1, DISPOFF, RESET, NegativeSupply, Anode, Cathode],
        ..LC7981
    },
    HD44780,
    KS0108,
    LC7981,
    Model {
        name: "st7920",
        family: Family::St7920,
        controller: "ST7920",
        sizes: &[size(128, 64)],
        connector: &[
            Ground, Supply, Contrast, RS, RW, E, DataBus, Pin::Labelled("PSB", Lead::FiveVolts), Unconnected,
            RESET, Pin::Labelled("VOUT", Lead::Potentiometer), Anode, Cathode,
        ],
        ..KS0108
    },
    Model {
        name: "ssd1306",
        family: Family::Ssd1306,
        controller: "SSD1306",
        sizes: &[size(128, 64), size(128, 32), size(96, 16), size(72, 40), size(64, 48), size(64, 32)],
        ..OLED
    },
    Model { name: "ssd1309", family: Family::Ssd1309, controller: "SSD1309", ..OLED },
    Model { name: "sh1106", family: Family::Sh1106, controller: "SH1106", ..OLED },
];

#[cfg(test)]
mod tests {
    use super::*;

    fn pin_of(model: &str, wanted: Pin) -> Option<usize> {
        numbered(Model::find(model)?.connector)
            .find(|&(_, pin)| pin == wanted)
            .map(|(number, _)| number)
    }

    #[test]
    fn a_model_is_found_by_name_or_part_number_in_any_case() {
        for name in ["agm12864a", "AGM12864A", "agm-12864a-201-t"] {
            assert_eq!(Model::find(name).unwrap().name, "agm12864a");
        }
        assert!(Model::find("agm").is_none());
    }

    #[test]
    fn a_part_number_is_taken_as_datasheets_and_shops_print_it() {
        let printed = [
            ("WG16080A-TGH-VZ#", "wg16080a"),
            ("WDG0151-TMI-V#N00", "wdg0151"),
            ("WH2004L-TFH-CT#", "wh2004l-ct"),
            ("Winstar WH0802A\u{2011}YGK\u{2011}CTK", "wh0802a-ct"),
            (" AGM12864A-201T ", "agm12864a"),
        ];
        for (part, model) in printed {
            assert_eq!(Model::find(part).map(|model| model.name), Some(model), "{part}");
        }
        assert!(Model::find("WH2004L-TFH-JT#").is_none(), "that one has another ROM");
    }

    #[test]
    fn connectors_are_numbered_as_in_the_datasheets() {
        assert_eq!(pin_of("wh0802a-ct", Pin::Signal(Signal::Data(7))), Some(14));
        assert_eq!(pin_of("wh2004l-ct", Cathode), Some(16));
        assert_eq!((pin_of("wdg0151", CS1), pin_of("wdg0151", Supply)), (Some(1), Some(4)));
        assert_eq!(pin_of("agm12864a", CS2), Some(16));
        assert_eq!(pin_of("wg16080a", DISPOFF), Some(16));
        for graphic in ["wdg0151", "agm12864a", "wg16080a"] {
            assert_eq!(pin_of(graphic, RESET), Some(17));
            assert_eq!(pin_of(graphic, NegativeSupply), Some(18));
        }
    }
}
