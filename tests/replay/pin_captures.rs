//! Replays recordings of the pins of real HD44780 modules.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lcdfs::hal::lines::{Level, Line};
use lcdfs::model::{Model, Module};
use lcdfs::screen::frame::{Cell, Frame};
use lcdfs::sim::circuit::Circuit;
use lcdfs::wiring::Wiring;

use super::timing::EDGE_INTERVAL;

/// A recording, and what the real module showed at its end.
struct PinCapture<'a> {
    name: &'a str,
    model: &'a str,
    is_on: bool,
    /// The character codes of each row, without final spaces. Any code of CGRAM is given as 0.
    rows: &'a [&'a [u8]],
}

/// Fails unless every recording in the folder ends as it did on the real module.
pub fn check(folder: &Path) -> Result<()> {
    const HELLO: &[&[u8]] = &[b"hello, world!", b""];
    let upper_codes: Vec<u8> = (0xf0..=0xff).collect();
    let rows_20x4: &[&[u8]] = &[
        b"0123456789!'\"$%&/()=",
        b"abcdefghijklmnopqrst",
        b"uvwxyzABCDEFGHIJKLMN",
        b"OPQRSTUVWXYZ,;.:-_+*",
    ];
    let captures = [
        PinCapture { name: "blink", model: "hd44780", is_on: true, rows: HELLO },
        PinCapture { name: "cursor", model: "hd44780", is_on: true, rows: HELLO },
        PinCapture { name: "power", model: "hd44780", is_on: false, rows: HELLO },
        PinCapture { name: "scroll", model: "hd44780", is_on: true, rows: &[b"d!", b""] },
        PinCapture { name: "font", model: "hd44780", is_on: true, rows: &[&upper_codes, &[0; 16]] },
        PinCapture { name: "20x4", model: "wh2004l-ct", is_on: true, rows: rows_20x4 },
    ];
    for PinCapture { name, model, is_on, rows } in captures {
        let model = Model::find(model).context("no such model")?;
        let table = fs::read_to_string(folder.join(name).with_extension("tsv"))?;
        let frame = play(&table, model.into())?;
        let shown: Vec<_> =
            frame.cells().unwrap_or_default().iter().map(|row| codes(row)).collect();
        ensure!(frame.power == is_on && shown == rows, "{name}: {frame:?}");
        println!("ok    {name}.tsv ends as the real module did");
    }
    Ok(())
}

/// Returns a row in the form of [`PinCapture::rows`].
fn codes(row: &[Cell]) -> Vec<u8> {
    let code = |cell: &Cell| if let Cell::Rom(code) = cell { *code } else { 0 };
    Vec::from_iter(row.iter().map(code)).trim_ascii_end().into()
}

/// Plays a recording, and returns what the module shows at its end.
///
/// The table's columns are the time, RS, E and DB4 to DB7. The first row is a state, not an edge.
fn play(table: &str, module: Module) -> Result<Frame> {
    let mut circuit = Circuit::default();
    let mut now = Instant::now();
    for row in table.lines().skip(1) {
        let levels = row.split('\t').skip(1).map(|level| Some(Level::High.when(level == "1")));
        circuit.drive((0..).map(Line::from).zip(levels), now);
        if circuit.modules.is_empty() {
            circuit.attach(module, Wiring::parallel(0, 1, &[2, 3, 4, 5]), now);
        }
        now += EDGE_INTERVAL;
    }
    Ok(circuit.modules.first().context("an empty recording")?.visible_frame())
}
