//! The demo without a terminal, which prints each new screen as text.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender};
use std::thread;

use super::observer::ObservedScreen;
use crate::cli::mosaic::Mosaic;
use crate::daemon::StopReason;
use crate::model::{Module, Rom};
use crate::screen::fonts::rom;
use crate::screen::frame::Cell;

/// Starts a thread that prints the screens, and that ends the demo if the output is closed.
pub fn start(
    screens: Receiver<ObservedScreen>,
    module: Module,
    commands: &[String],
    stop_sender: Sender<StopReason>,
) -> io::Result<()> {
    let heading = format!("A simulated {}. Try:\n  {}\n", module.model.name, commands.join("\n  "));
    thread::Builder::new().name("printer".into()).spawn(move || {
        let _ = print_screens(&heading, screens, module.rom);
        let _ = stop_sender.send(StopReason::Asked);
    })?;
    Ok(())
}

/// Prints the heading, and then each screen that differs from the one before.
fn print_screens(heading: &str, screens: Receiver<ObservedScreen>, rom: Rom) -> io::Result<()> {
    io::stdout().write_all(heading.as_bytes())?;
    let mut last = String::new();
    for screen in screens {
        let text = with_border(&text_rows(&screen, rom));
        if text != last {
            io::stdout().write_all(text.as_bytes())?;
            last = text;
        }
    }
    Ok(())
}

/// Returns a screen as rows of text: its characters, or a mosaic of its pixels.
fn text_rows(ObservedScreen { frame, content }: &ObservedScreen, rom: Rom) -> Vec<String> {
    let Some(rows) = frame.cells() else { return Mosaic::HalfBlocks.rows(&frame.render(rom)) };
    let character = |row: usize, column: usize, cell| {
        if !frame.power {
            return ' ';
        }
        // The module cannot say whether its P is Latin or Cyrillic, or what a glyph in CGRAM stands
        // for. So the character that was meant is printed, unless the module shows another.
        let meant = content.as_ref().map_or('?', |content| content.shown(row)[column]);
        match cell {
            Cell::Rom(code) if rom::encode(rom, meant) != Some(code) => {
                rom::decode(rom, code).unwrap_or('?')
            }
            Cell::Rom(_) | Cell::Drawn(_) => meant,
        }
    };
    let text_row = |(row, cells): (usize, &Vec<Cell>)| {
        cells.iter().enumerate().map(|(column, &cell)| character(row, column, cell)).collect()
    };
    rows.iter().enumerate().map(text_row).collect()
}

fn with_border(rows: &[String]) -> String {
    let edge = format!("+{}+\n", "-".repeat(rows.first().map_or(0, |row| row.chars().count())));
    format!("{edge}|{}|\n{edge}", rows.join("|\n|"))
}
