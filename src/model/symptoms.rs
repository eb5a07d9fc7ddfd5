//! The ways in which `lcdfs doctor`'s test picture can look wrong, in groups that families share.

/// One way in which the test picture can look wrong, with its explanation.
#[derive(Clone, Copy, Debug)]
pub struct Symptom {
    /// What the user sees.
    pub seen: &'static str,
    /// The likely cause, and the fix.
    pub cause: &'static str,
}

/// The symptoms of any LCD.
pub(super) const ANY_LCD: &[Symptom] = &[
    Symptom {
        seen: "Nothing, or all pixels driven",
        cause: "contrast: turn the potentiometer from end to end; then check the \
                supply, E, and that R/W \
         is grounded",
    },
    Symptom {
        seen: "Garbage that differs each time",
        cause: "a slow module or weak levels: try `wait_scale = 3`, shorter wires, a 74HCT buffer",
    },
];

/// The symptoms of a character LCD.
pub(super) const CHARACTER_LCD: &[Symptom] = &[
    Symptom {
        seen: "Blocks in the first row only",
        cause: "it has power but no instructions: check RS, E and DB4 to DB7",
    },
    Symptom {
        seen: "The wrong letters, always the same",
        cause: "data lines are swapped or stuck; a 4-bit bus is DB4 to DB7, in that order",
    },
    Symptom { seen: "A row that starts late, or has no >", cause: "the wrong `size`" },
];

/// The symptoms of a graphic LCD that has only an 8-bit parallel bus.
pub(super) const PARALLEL_GRAPHIC_LCD: &[Symptom] = &[
    Symptom {
        seen: "Nothing, at any contrast",
        cause: "RESET is not high, V0 has no negative supply, or data lines are swapped",
    },
    Symptom { seen: "Diagonals broken into pieces", cause: "two data lines are swapped" },
    Symptom { seen: "Stripes, or bands of noise", cause: "a data line is stuck or loose" },
    Symptom { seen: "Part of the border missing or skewed", cause: "the wrong `size`" },
];

/// The symptoms of a panel that is shared among several chips by their selects.
pub(super) const CHIP_SELECTS: &[Symptom] = &[
    Symptom {
        seen: "The numbers in the wrong order",
        cause: "the selects are swapped or inverted: reverse `cs`, or change `cs_active`",
    },
    Symptom { seen: "One part blank, or a number twice", cause: "that part's select is loose" },
];

/// The symptoms that only an ST7920 has.
pub(super) const ST7920: &[Symptom] = &[
    Symptom {
        seen: "Nothing, at any contrast",
        cause: "RESET is not high; or PSB is wrong: low for SPI, with CS high, and \
                high for a parallel bus",
    },
    Symptom {
        seen: "A blink at each repair",
        cause: "DB0 to DB3 are grounded; on a 4-bit bus, leave them unconnected",
    },
    Symptom {
        seen: "A band of 16 rows inverted",
        cause: "interference, which only a reset or a power cut undoes",
    },
];

/// The symptoms of any graphic module.
pub(super) const ANY_GRAPHIC: &[Symptom] = &[Symptom {
    seen: "The picture upside down",
    cause: "the module is mounted the other way round: set `rotate = 180`, or remove that key",
}];

/// The symptoms of any OLED.
pub(super) const ANY_OLED: &[Symptom] = &[Symptom {
    seen: "Nothing",
    cause: "GND and VCC are exchanged, RES has no line in `reset`, or DC is loose",
}];

/// The symptoms of the OLEDs that are made in several sizes.
pub(super) const OLED_SIZES: &[Symptom] = &[
    Symptom {
        seen: "Stripes for the chequer, and squat digits",
        cause: "the panel is lower than `size` says",
    },
    Symptom {
        seen: "Every other row dark, and tall digits",
        cause: "the panel is higher than `size` says",
    },
    Symptom { seen: "No left or right border", cause: "the panel is narrower than `size` says" },
];

/// The symptoms of an OLED whose RAM may be wider than its panel.
pub(super) const FIRST_COLUMN: &[Symptom] = &[
    Symptom {
        seen: "No right border, and noise at the left",
        cause: "lower `first_column`; with `rotate = 180`, raise it",
    },
    Symptom {
        seen: "No left border, and noise at the right",
        cause: "raise `first_column`; with `rotate = 180`, lower it",
    },
];

/// The signs that a module that was taken for an SSD1306 or an SSD1309 is something else.
pub(super) const NOT_AN_SSD1306: &[Symptom] = &[
    Symptom {
        seen: "Noise, with one strip that changes",
        cause: "it is an SH1106: set `model = \"sh1106\"`",
    },
    Symptom {
        seen: "Every other row lost, on 2.23 inches",
        cause: "it is an SSD1305: set `model = \"ssd1305\"`",
    },
];

/// The symptoms that only an SSD1309 has.
pub(super) const SSD1309: &[Symptom] = &[Symptom {
    seen: "Nothing, on a panel of under 1.5 inches",
    cause: "it needs its charge pump started: set `model = \"ssd1306\"`",
}];

/// The symptoms that only an SSD1322 has.
pub(super) const SSD1322: &[Symptom] = &[
    Symptom {
        seen: "Nothing, with all of that right",
        cause: "its solder links choose a parallel bus: set them to 4-wire SPI",
    },
    Symptom {
        seen: "The picture mirrored",
        cause: "it is the 2.7-inch panel, which lcdfs does not drive",
    },
];

/// The symptoms that only an SH1106 has. The usual `first_column` is 2.
pub(super) const SH1106: &[Symptom] = &[Symptom {
    seen: "No right border, and a thick left one",
    cause: "set `first_column = 0`, which also suits an SSD1306 that was taken for an SH1106",
}];
