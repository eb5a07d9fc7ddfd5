//! The table of models, which are what the key `model` names.

use std::fmt;

use super::connector::Pin::{Anode, Cathode, DataBus, Labelled, Unconnected, V0, Vdd, Vee, Vss};
use super::connector::{CS1, CS2, DISPOFF, E, Net, Pin, RESET, RS, RW};
use super::family::Family;
use super::panel::{Colours, PanelSize, Rom, size};
use crate::hal::lines::Level;

/// A kind of display module: one maker's product, or any module with a certain controller.
#[derive(Debug)]
pub struct Model {
    /// The value of the key `model`.
    pub name: &'static str,
    /// The product that this is, or `None` for a generic model.
    pub product: Option<Product>,
    pub family: Family,
    /// The name of its controller chip, for messages.
    pub controller: &'static str,
    /// The sizes in which it is made. The first is the default.
    pub sizes: &'static [PanelSize],
    /// The default of the key `rom`. A graphic model makes no use of it.
    pub rom: Rom,
    /// The default of the key `cs_active`.
    pub select_active: Level,
    /// The default of the key `negative`: whether a driven pixel is light on a dark background.
    pub negative: bool,
    pub colours: Colours,
    /// The module's pins on a parallel bus, from pin 1. The list is empty where makers do not
    /// agree.
    pub connector: &'static [Pin],
    /// A commented, working configuration, which `lcdfs example` prints.
    pub example: &'static str,
}

/// A maker's name and the full part number of one of its modules.
#[derive(Clone, Copy, Debug)]
pub struct Product {
    pub maker: &'static str,
    pub number: &'static str,
}

impl fmt::Display for Product {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.maker, self.number)
    }
}

impl Model {
    /// Finds a model by its name, or by its part number as that is printed.
    ///
    /// Case and punctuation do not matter. A part number may follow the maker's name, and may have
    /// a suffix such as `-VZ#`.
    pub fn find(name: &str) -> Option<&'static Self> {
        let wanted = letters_and_digits(name);
        let is_wanted = |product: Product| {
            let number = wanted.strip_prefix(&letters_and_digits(product.maker)).unwrap_or(&wanted);
            number.starts_with(&letters_and_digits(product.number))
        };
        MODELS.iter().find(|model| {
            letters_and_digits(model.name) == wanted || model.product.is_some_and(is_wanted)
        })
    }
}

/// Returns the text in lower case, without spaces or punctuation.
pub(super) fn letters_and_digits(text: &str) -> String {
    text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Every model, in the order in which `lcdfs models` lists them.
#[rustfmt::skip]
pub static MODELS: [Model; 15] = [
    Model {
        name: "wh2004l-ct",
        product: Some(Product { maker: "Winstar", number: "WH2004L-TFH-CT" }),
        family: Family::Hd44780,
        controller: "ST7066U",
        sizes: &[size(20, 4)],
        rom: Rom::Cyrillic,
        select_active: Level::High,
        negative: false,
        colours: Colours::WHITE,
        connector: &[Vss, Vdd, V0, RS, RW, E, DataBus, Anode, Cathode, Unconnected, Unconnected],
        example: include_str!("../../config/wh2004l-ct.toml"),
    },
    Model {
        name: "wh0802a-ct",
        product: Some(Product { maker: "Winstar", number: "WH0802A-YGK-CT" }),
        family: Family::Hd44780,
        controller: "ST7066U",
        sizes: &[size(8, 2)],
        rom: Rom::Cyrillic,
        select_active: Level::High,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[Vss, Vdd, V0, RS, RW, E, DataBus],
        example: include_str!("../../config/wh0802a-ct.toml"),
    },
    Model {
        name: "wdg0151",
        product: Some(Product { maker: "Winstar", number: "WDG0151-TMI" }),
        family: Family::Ks0108,
        controller: "NT7108",
        sizes: &[size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::Low,
        negative: true,
        colours: Colours::BLUE,
        connector: &[CS1, CS2, Vss, Vdd, V0, RS, RW, E, DataBus, RESET, Vee, Anode, Cathode],
        example: include_str!("../../config/wdg0151.toml"),
    },
    Model {
        name: "agm12864a",
        product: Some(Product { maker: "AGTechnologies", number: "AGM-12864A-201-T" }),
        family: Family::Ks0108,
        controller: "NT7108",
        sizes: &[size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[Vss, Vdd, V0, RS, RW, E, DataBus, CS1, CS2, RESET, Vee, Anode, Cathode],
        example: include_str!("../../config/agm12864a.toml"),
    },
    Model {
        name: "wg16080a",
        product: Some(Product { maker: "Winstar", number: "WG16080A-TGH" }),
        family: Family::Lc7981,
        controller: "LC7981",
        sizes: &[size(160, 80)],
        rom: Rom::Japanese,
        select_active: Level::Low,
        negative: false,
        colours: Colours::GREY,
        connector: &[Vss, Vdd, V0, RS, RW, E, DataBus, CS1, DISPOFF, RESET, Vee, Anode, Cathode],
        example: include_str!("../../config/wg16080a.toml"),
    },
    Model {
        name: "hd44780",
        product: None,
        family: Family::Hd44780,
        controller: "HD44780",
        sizes: &[
            size(16, 2), size(8, 1), size(8, 2), PanelSize { width: 16, height: 1, split: true },
            size(16, 1), size(16, 4), size(20, 2), size(20, 4), size(24, 2), size(40, 2),
            size(40, 4),
        ],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[Vss, Vdd, V0, RS, RW, E, DataBus, Anode, Cathode],
        example: include_str!("../../config/hd44780.toml"),
    },
    Model {
        name: "ks0108",
        product: None,
        family: Family::Ks0108,
        controller: "KS0108",
        sizes: &[size(128, 64), size(192, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[],
        example: include_str!("../../config/ks0108.toml"),
    },
    Model {
        name: "lc7981",
        product: None,
        family: Family::Lc7981,
        controller: "LC7981",
        sizes: &[size(160, 80), size(160, 128), size(240, 64), size(240, 128)],
        rom: Rom::Japanese,
        select_active: Level::Low,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[],
        example: include_str!("../../config/lc7981.toml"),
    },
    Model {
        name: "st7920",
        product: None,
        family: Family::St7920,
        controller: "ST7920",
        sizes: &[size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: false,
        colours: Colours::YELLOW_GREEN,
        connector: &[
            Vss, Vdd, V0, RS, RW, E, DataBus, Labelled("PSB", Net::Supply), Unconnected, RESET,
            Labelled("VOUT", Net::Potentiometer), Anode, Cathode,
        ],
        example: include_str!("../../config/st7920.toml"),
    },
    Model {
        name: "ssd1305",
        product: None,
        family: Family::Ssd1305,
        controller: "SSD1305",
        sizes: &[size(128, 32), size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/ssd1305.toml"),
    },
    Model {
        name: "ssd1306",
        product: None,
        family: Family::Ssd1306,
        controller: "SSD1306",
        sizes: &[
            size(128, 64), size(128, 32), size(96, 16), size(72, 40), size(64, 48), size(64, 32),
        ],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/ssd1306.toml"),
    },
    Model {
        name: "ssd1309",
        product: None,
        family: Family::Ssd1309,
        controller: "SSD1309",
        sizes: &[size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/ssd1309.toml"),
    },
    Model {
        name: "ssd1315",
        product: None,
        family: Family::Ssd1306,
        controller: "SSD1315",
        sizes: &[
            size(128, 64), size(128, 32), size(96, 16), size(72, 40), size(64, 48), size(64, 32),
        ],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/ssd1315.toml"),
    },
    Model {
        name: "ssd1322",
        product: None,
        family: Family::Ssd1322,
        controller: "SSD1322",
        sizes: &[size(256, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/ssd1322.toml"),
    },
    Model {
        name: "sh1106",
        product: None,
        family: Family::Sh1106,
        controller: "SH1106",
        sizes: &[size(128, 64)],
        rom: Rom::Japanese,
        select_active: Level::High,
        negative: true,
        colours: Colours::OLED,
        connector: &[],
        example: include_str!("../../config/sh1106.toml"),
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::connector::numbered;
    use crate::wiring::Signal;

    /// Returns the number of a pin on a model's connector.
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
        assert_eq!((pin_of("wdg0151", CS1), pin_of("wdg0151", Vdd)), (Some(1), Some(4)));
        assert_eq!(pin_of("agm12864a", CS2), Some(16));
        assert_eq!(pin_of("wg16080a", DISPOFF), Some(16));
        for graphic in ["wdg0151", "agm12864a", "wg16080a"] {
            assert_eq!(pin_of(graphic, RESET), Some(17));
            assert_eq!(pin_of(graphic, Vee), Some(18));
        }
    }
}
