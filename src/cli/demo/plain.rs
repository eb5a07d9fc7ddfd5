//! Off a terminal, each new screen is printed as text.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender};
use std::thread;

use super::Shown;
use crate::cli::mosaic::Mosaic;
use crate::daemon::StopReason;
use crate::model::{Module, Rom};
use crate::screen::fonts::rom;
use crate::screen::frame::Cell;

/// Prints on a thread of its own, and ends the demo if the output is closed.
pub fn start(
    screens: Receiver<Shown>,
    module: Module,
    hints: &[String],
    stop_sender: Sender<StopReason>,
) -> io::Result<()> {
    let heading = format!("A simulated {}. Try:\n  {}\n", module.model.name, hints.join("\n  "));
    let print = move || {
        let mut last = String::new();
        let new_screens = screens
            .iter()
            .map(|shown| boxed(&rows(&shown, module.rom)))
            .filter(|text| std::mem::replace(&mut last, text.clone()) != *text);
        let _ = [heading]
            .into_iter()
            .chain(new_screens)
            .try_for_each(|text| io::stdout().write_all(text.as_bytes()));
        let _ = stop_sender.send(StopReason::Asked);
    };
    thread::Builder::new().name("printer".into()).spawn(print).map(drop)
}

fn rows(Shown { glass, text }: &Shown, rom: Rom) -> Vec<String> {
    let Some(rows) = glass.cells() else { return Mosaic::HalfBlocks.rows(&glass.render(rom)) };
    let name = |row: usize, column: usize, cell| {
        let meant = text.as_ref().map_or('?', |text| text.shown(row)[column]);
        match cell {
            _ if !glass.power => ' ',
            // The glass cannot say whether its P is Latin or Cyrillic, or what a glyph stands for.
            Cell::Rom(code) if rom::encode(rom, meant) != Some(code) => {
                rom::decode(rom, code).unwrap_or('?')
            }
            _ => meant,
        }
    };
    let row = |(row, cells): (usize, &Vec<Cell>)| {
        cells.iter().enumerate().map(|(column, &cell)| name(row, column, cell)).collect()
    };
    rows.iter().enumerate().map(row).collect()
}

fn boxed(rows: &[String]) -> String {
    let edge = format!("+{}+\n", "-".repeat(rows.first().map_or(0, |row| row.chars().count())));
    format!("{edge}|{}|\n{edge}", rows.join("|\n|"))
}
