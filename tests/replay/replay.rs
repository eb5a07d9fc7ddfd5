//! Plays recordings of a bus through the simulator, and checks the glass. Their timing is not judged.
//!
//! `replay captures FOLDER` takes recordings of real modules, and of drivers that work on them.
//! `replay trace CONFIGURATION FOLDER` takes the kernel's GPIO trace from `tests/pi/run`.

mod graphic;

use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use lcdfs::config::Config;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::hal::lines::{Level, Line};
use lcdfs::model::{Model, Module};
use lcdfs::screen::frame::{Cell, Frame};
use lcdfs::screen::snapshot;
use lcdfs::sim::circuit::Circuit;
use lcdfs::wiring::Wiring;

/// Between any two edges: longer than every wait.
const STEP: Duration = Duration::from_millis(50);

fn main() -> Result<()> {
    match env::args().skip(1).collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>()[..]
    {
        ["captures", folder] => {
            captures(Path::new(folder)).and_then(|()| graphic::captures(Path::new(folder)))
        }
        ["trace", config, folder] => trace(Path::new(config), Path::new(folder)),
        _ => bail!("usage: replay captures FOLDER | replay trace CONFIGURATION FOLDER"),
    }
}

fn captures(folder: &Path) -> Result<()> {
    const HELLO: &[&[u8]] = &[b"hello, world!", b""];
    let upper_codes: Vec<u8> = (0xf0..=0xff).collect();
    let rows_20x4: &[&[u8]] = &[
        b"0123456789!'\"$%&/()=",
        b"abcdefghijklmnopqrst",
        b"uvwxyzABCDEFGHIJKLMN",
        b"OPQRSTUVWXYZ,;.:-_+*",
    ];
    // Codes below 10H come from CGRAM, and are all given here as 0.
    let endings: [(&str, bool, &[&[u8]]); 6] = [
        ("blink", true, HELLO),
        ("cursor", true, HELLO),
        ("power", false, HELLO),
        ("scroll", true, &[b"d!", b""]),
        ("font", true, &[&upper_codes, &[0; 16]]),
        ("20x4", true, rows_20x4),
    ];
    for (name, is_on, wanted) in endings {
        let model = Model::find(if wanted.len() == 4 { "wh2004l-ct" } else { "hd44780" })
            .context("no such model")?;
        let glass = play_capture(
            &fs::read_to_string(folder.join(name).with_extension("tsv"))?,
            model.into(),
        )?;
        let code = |cell: &Cell| if let Cell::Rom(code) = cell { *code } else { 0 };
        let rows: Vec<Vec<u8>> = glass
            .cells()
            .unwrap_or_default()
            .iter()
            .map(|row| row.iter().map(code).collect())
            .collect();
        ensure!(
            glass.power == is_on
                && rows.iter().map(|row| row.trim_ascii_end()).eq(wanted.iter().copied()),
            "{name}: {glass:?}"
        );
        println!("ok    {name}.tsv ends as the real module did");
    }
    Ok(())
}

/// The columns are the time, RS, E and DB4 to DB7. The first row is a state, not an edge.
fn play_capture(table: &str, module: Module) -> Result<Frame> {
    let (mut circuit, mut now) = (Circuit::default(), Instant::now());
    for row in table.lines().skip(1) {
        let levels = row.split('\t').skip(1).map(|level| Some(Level::High.when(level == "1")));
        circuit.drive((0..).map(Line::from).zip(levels), now);
        if circuit.modules.is_empty() {
            circuit.attach(module, Wiring::parallel(0, 1, &[2, 3, 4, 5]), now);
        }
        now += STEP;
    }
    Ok(circuit.modules.first().context("an empty recording")?.visible_frame())
}

/// At each mark `glass NAME`, every display must look like the `screen.png` saved under that name.
fn trace(config: &Path, folder: &Path) -> Result<()> {
    let config = Config::load(config)?;
    let simulation = Simulation::in_real_time(&config)?;
    let circuit = simulation.bench.gpio.circuit;
    let chips = fs::read_to_string(folder.join("gpio.chips"))?;
    let header =
        chips.lines().find(|chip| chip.contains("pinctrl-bcm2835")).context("no header chip")?;
    let base: u32 = header.split([' ', '-']).nth(2).context("no range of lines")?.parse()?;

    let (mut now, mut edges, mut marks) = (Instant::now(), 0, 0);
    for event in fs::read_to_string(folder.join("gpio.trace"))?.lines() {
        match event.split_whitespace().collect::<Vec<_>>()[..] {
            [.., "gpio_value:", number, "set", level] => {
                let change = (
                    Line::from(number.parse::<u32>()?.wrapping_sub(base)),
                    Some(Level::High.when(level != "0")),
                );
                (now, edges) = (now + STEP, edges + 1);
                circuit
                    .lock()
                    .call(|circuit| circuit.drive([change], now))
                    .with_context(|| event.to_owned())?;
            }
            [.., "tracing_mark_write:", "glass", mark] => {
                for (display, simulated) in config.displays.iter().zip(&simulation.displays) {
                    let glass = snapshot::png(
                        &simulated.probe.visible_frame().render(display.module.rom),
                        display.module.colours(),
                    )?;
                    let wanted = folder.join(format!("{mark}.{}.png", display.name));
                    ensure!(
                        pixels(&glass)? == pixels(&fs::read(&wanted)?)?,
                        "the glass is not {}",
                        wanted.display()
                    );
                }
                println!(
                    "ok    {mark}: after {edges} traced levels, each glass is as its files say"
                );
                marks += 1;
            }
            _ => {}
        }
    }
    ensure!(marks > 0, "the trace has no marks");
    Ok(())
}

/// A snapshot's dots, whatever their colours.
fn pixels(file: &[u8]) -> Result<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().context("too large")?];
    reader.next_frame(&mut pixels)?;
    Ok(pixels)
}
