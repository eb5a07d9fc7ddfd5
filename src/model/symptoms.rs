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

/// The symptoms of the SSD1306 and the controllers that are mistaken for it.
pub(super) const SMALL_OLED: &[Symptom] = &[
    Symptom {
        seen: "Nothing",
        cause: "GND and VCC are exchanged, RES has no line in `reset`, or DC is loose",
    },
    Symptom {
        seen: "Noise, with one strip that changes",
        cause: "it is an SH1106: set `model = \"sh1106\"`",
    },
    Symptom {
        seen: "No right border, and a thick left one",
        cause: "it is an SSD1306: set `model = \"ssd1306\"`",
    },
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
