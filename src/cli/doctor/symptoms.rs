//! Describes the test picture, and what each departure from it means.

use super::picture::rom_signature;
use crate::cli::mosaic::Mosaic;
use crate::model::{Module, Rom};
use crate::screen::Screen;

/// Returns the test picture on `screen` as text, followed by a table of what else may be seen.
pub fn describe(screen: &Screen) -> String {
    let picture = if screen.module.is_graphic() {
        Mosaic::Braille.rows(screen.content.pixels())
    } else {
        screen.content.text().lines().map(String::from).collect()
    };
    let symptoms = symptom_table(&screen.module);
    format!("The display should show:\n\n    {}\n\n{symptoms}", picture.join("\n    "))
}

/// Returns a table of the ways in which a module's test picture can be wrong, with their causes.
pub fn symptom_table(module: &Module) -> String {
    let row = |seen: &str, cause: &str| [format!("  {seen}"), cause.into()];
    let mut table = vec![row("If you see", "Then")];
    for symptom in module.capabilities().symptoms.concat() {
        table.push(row(symptom.seen, symptom.cause));
    }
    if !module.is_graphic() {
        table.push(row("Another character after ABDH", &wrong_rom_advice(module.rom)));
    }
    crate::cli::output::table(&table)
}

/// Says which character each of the other ROMs would show in place of the configured one's.
fn wrong_rom_advice(configured: Rom) -> String {
    let others = Rom::ALL.into_iter().filter(|&rom| rom != configured);
    let advice = others.map(|rom| format!("{} means rom = \"{}\"", rom_signature(rom), rom.name()));
    format!("the wrong ROM: {}", Vec::from_iter(advice).join(", "))
}
