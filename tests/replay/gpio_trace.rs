//! Replays the kernel's trace of the GPIO lines that lcdfs drove on an emulated Pi.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lcdfs::config::Config;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::hal::lines::{Level, Line};
use lcdfs::screen::snapshot;

use super::timing::EDGE_INTERVAL;

/// Fails unless, at each marker `panel NAME` in the trace, every display looks like the copy of its
/// `screen.png` that was saved under that name.
pub fn check(config: &Path, folder: &Path) -> Result<()> {
    let config = Config::load(config)?;
    let simulation = Simulation::in_real_time(&config)?;
    let chips = fs::read_to_string(folder.join("gpio.chips"))?;
    let header =
        chips.lines().find(|chip| chip.contains("pinctrl-bcm2835")).context("no header chip")?;
    // The trace numbers the header's lines from this.
    let base: u32 = header.split([' ', '-']).nth(2).context("no range of lines")?.parse()?;

    let mut now = Instant::now();
    let mut edges = 0;
    let mut markers = 0;
    for event in fs::read_to_string(folder.join("gpio.trace"))?.lines() {
        match event.split_whitespace().collect::<Vec<_>>()[..] {
            [.., "gpio_value:", number, "set", level] => {
                let line = Line::from(number.parse::<u32>()?.wrapping_sub(base));
                let level = Some(Level::High.when(level != "0"));
                now += EDGE_INTERVAL;
                edges += 1;
                let mut circuit = simulation.bench.gpio.circuit.lock();
                circuit
                    .call(|circuit| circuit.drive([(line, level)], now))
                    .context(event.to_owned())?;
            }
            [.., "tracing_mark_write:", "panel", marker] => {
                for (display, simulated) in config.displays.iter().zip(&simulation.displays) {
                    let shown = simulated.probe.visible_frame().render(display.module.rom);
                    let shown = snapshot::png(&shown, display.module.colours())?;
                    let wanted = folder.join(format!("{marker}.{}.png", display.name));
                    ensure!(
                        pixels(&shown)? == pixels(&fs::read(&wanted)?)?,
                        "the display does not show {}",
                        wanted.display()
                    );
                }
                println!(
                    "ok    {marker}: after {edges} traced levels, each display is as its files say"
                );
                markers += 1;
            }
            _ => {}
        }
    }
    ensure!(markers > 0, "the trace has no markers");
    Ok(())
}

/// Returns a snapshot's pixels, whatever their colours.
fn pixels(file: &[u8]) -> Result<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().context("too large")?];
    reader.next_frame(&mut pixels)?;
    Ok(pixels)
}
