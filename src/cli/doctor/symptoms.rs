//! What each departure from the test picture means.

use super::picture::signature;
use crate::cli::mosaic::Mosaic;
use crate::model::{Family, Module, Rom};
use crate::screen::Screen;

type Symptom = (&'static str, &'static str);

const LCD: [Symptom; 2] = [
    (
        "Nothing, or all dots driven",
        "contrast: turn the potentiometer from end to end; then check the supply, E, and that R/W \
         is grounded",
    ),
    (
        "Garbage that differs each time",
        "a slow module or weak levels: try `wait_scale = 3`, shorter wires, a 74HCT buffer",
    ),
];

const CHARACTERS: [Symptom; 3] = [
    (
        "Blocks in the first row only",
        "it has power but no instructions: check RS, E and DB4 to DB7",
    ),
    (
        "The wrong letters, always the same",
        "data lines are swapped or stuck; a 4-bit bus is DB4 to DB7, in that order",
    ),
    ("A row that starts late, or has no >", "the wrong `size`"),
];

const DOTS: [Symptom; 4] = [
    (
        "Nothing, at any contrast",
        "RESET is not high, V0 has no negative supply, or data lines are swapped",
    ),
    ("Diagonals broken into pieces", "two data lines are swapped"),
    ("Stripes, or bands of noise", "a data line is stuck or loose"),
    ("Part of the border missing or skewed", "the wrong `size`"),
];

const SELECTS: [Symptom; 2] = [
    (
        "The numbers in the wrong order",
        "the selects are swapped or inverted: reverse `cs`, or change `cs_active`",
    ),
    ("One part blank, or a number twice", "that part's select is loose"),
];

const ST7920: [Symptom; 3] = [
    (
        "Nothing, at any contrast",
        "RESET is not high; or PSB is wrong: low for SPI, with CS high, and high for a parallel bus",
    ),
    ("A blink at each repair", "DB0 to DB3 are grounded; on a 4-bit bus, leave them unconnected"),
    ("A band of 16 rows inverted", "interference, which only a reset or a power cut undoes"),
];

const OLED: [Symptom; 6] = [
    ("Nothing", "GND and VCC are exchanged, RES has no line in `reset`, or DC is loose"),
    ("Noise, with one strip that changes", "it is an SH1106: set `model = \"sh1106\"`"),
    ("No right border, and a thick left one", "it is an SSD1306: set `model = \"ssd1306\"`"),
    ("Stripes for the chequer, and squat digits", "the glass is lower than `size` says"),
    ("Every other row dark, and tall digits", "the glass is higher than `size` says"),
    ("No left or right border", "the glass is narrower than `size` says"),
];

fn of(module: &Module) -> Vec<Symptom> {
    match module.model.family {
        Family::Hd44780 => [&LCD[..], &CHARACTERS].concat(),
        Family::Ks0108 => [&LCD[..], &DOTS, &SELECTS].concat(),
        Family::Lc7981 => [&LCD[..], &DOTS].concat(),
        Family::St7920 => [&LCD[..], &ST7920].concat(),
        Family::Ssd1306 | Family::Ssd1309 | Family::Sh1106 => OLED.into(),
    }
}

/// What should be seen, and a table of what else might be.
pub fn describe(screen: &Screen) -> String {
    let row = |(seen, cause): (&str, &str)| [format!("  {seen}"), cause.into()];
    let mut table = vec![row(("If you see", "Then"))];
    table.extend(of(&screen.module).into_iter().map(row));
    let picture = if screen.font().is_some() {
        Mosaic::Braille.rows(&screen.rotation.bitmap(screen.content.pixels()))
    } else {
        let others = Rom::ALL.into_iter().filter(|&rom| rom != screen.module.rom);
        let others = others.map(|rom| format!("{} means rom = \"{}\"", signature(rom), rom.name()));
        let cause = format!("the wrong ROM: {}", Vec::from_iter(others).join(", "));
        table.push(row(("Another character after ABDH", &cause)));
        screen.content.text().lines().map(String::from).collect()
    };
    format!(
        "The glass should show:\n\n    {}\n\n{}",
        picture.join("\n    "),
        crate::cli::table(&table)
    )
}
