//! The test picture, and what each departure from it means.

use std::time::Instant;

use crate::cli::mosaic::Mosaic;
use crate::model::Rom;
use crate::screen::Screen;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::rom;
use crate::screen::widgets::segments::Digit;

const NUMBER: Digit = Digit { width: 12, height: 24, stroke: 2, punctuation_gap: 0 };

/// A character that each ROM has at a code where the others differ.
fn signature(rom: Rom) -> char {
    const CODE: u8 = 0xe4;
    rom::decode(rom, CODE).unwrap_or('?')
}

/// Draws it on a blank screen.
pub fn draw(screen: &mut Screen) {
    let (columns, rows) = screen.content.geometry().grid();
    if screen.font().is_some() {
        return screen.content.set_dots(dots(screen));
    }
    for row in 0..rows {
        // A, B, D and H differ in one data line each.
        let start = if row == 0 {
            format!("ABDH{}█", signature(screen.module.rom))
        } else {
            String::new()
        };
        let ruler = ('a'..='z').cycle().skip(row * 5);
        let middle: String = start.chars().chain(ruler).take(columns - 2).collect();
        screen.content.set_line(row, &format!("{}{middle}>", row + 1), Instant::now());
    }
}

/// A border, a diagonal that crosses every data line in turn, and a number for each 64 columns.
fn dots(screen: &Screen) -> Bitmap {
    let (width, height) = (screen.module.size.width, screen.module.size.height);
    let numbers: Vec<Bitmap> = (1..=width.div_ceil(64))
        .map(|number| {
            let mut canvas = Bitmap::new(16, 24);
            NUMBER.draw(&number.to_string(), (2, 0), &mut canvas);
            canvas
        })
        .collect();
    let glass = Bitmap::from_fn(width, height, |x, y| {
        let is_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let is_number = numbers[x / 64].get((x % 64).wrapping_sub(8), y.wrapping_sub(34));
        let is_chequered = (40..60).contains(&x) && (4..20).contains(&y) && (x + y) % 2 == 0;
        is_border || x % 64 == y || is_number || is_chequered
    });
    screen.rotation.inverse().bitmap(&glass)
}

/// What should be seen, and a table of what else might be.
pub fn describe(screen: &Screen) -> String {
    let module = screen.module;
    let rows = match screen.font() {
        Some(_) => Mosaic::Braille.rows(&dots_on_the_glass(screen)),
        None => screen.content.text().lines().map(String::from).collect(),
    };
    let mut symptoms = vec![
        (
            "Nothing, or all dots driven",
            "contrast: turn the potentiometer from end to end; then check \
             the supply, E, and that R/W is grounded"
                .into(),
        ),
        (
            "Garbage that differs each time",
            "a slow module or weak levels: try `wait_scale = \
             3`, shorter wires, a 74HCT buffer"
                .into(),
        ),
    ];
    if !module.is_graphic() {
        let others = Rom::ALL.into_iter().filter(|&rom| rom != module.rom);
        let others: Vec<String> = others
            .map(|rom| format!("{} means rom = \"{}\"", signature(rom), rom.name()))
            .collect();
        symptoms.extend([
            (
                "Blocks in the first row only",
                "it has power but no instructions: check RS, E and DB4 to DB7".into(),
            ),
            (
                "The wrong letters, always the same",
                "data lines are swapped or stuck; a 4-bit bus is DB4 to DB7, in that order".into(),
            ),
            ("A row that starts late, or has no >", "the wrong `size`".into()),
            ("Another character after ABDH", format!("the wrong ROM: {}", others.join(", "))),
        ]);
    } else {
        symptoms.extend([
            (
                "Nothing, at any contrast",
                "RESET is not high, V0 has no negative supply, or data lines are swapped".into(),
            ),
            ("Diagonals broken into pieces", "two data lines are swapped".to_owned()),
            ("Stripes, or bands of noise", "a data line is stuck or loose".into()),
            ("Part of the border missing or skewed", "the wrong `size`".into()),
        ]);
    }
    if module.selects() > 1 {
        symptoms.extend([
            (
                "The numbers in the wrong order",
                "the selects are swapped or inverted: reverse `cs`, or change `cs_active`".into(),
            ),
            ("One part blank, or a number twice", "that part's select is loose".into()),
        ]);
    }
    let table: Vec<_> = [("If you see", "Then".into())]
        .into_iter()
        .chain(symptoms)
        .map(|(seen, cause)| [format!("  {seen}"), cause])
        .collect();
    format!(
        "The glass should show:\n\n    {}\n\n{}",
        rows.join("\n    "),
        crate::cli::table(&table)
    )
}

fn dots_on_the_glass(screen: &Screen) -> Bitmap {
    screen.rotation.bitmap(screen.content.dots())
}
