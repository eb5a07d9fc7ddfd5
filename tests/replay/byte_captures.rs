//! Replays the bytes that other drivers send to an SSD1306 and to an ST7920.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use lcdfs::hal::Platform;
use lcdfs::hal::lines::{Level, Line};
use lcdfs::model::Model;
use lcdfs::screen::bitmap::Bitmap;
use lcdfs::sim::gpio::GpioCallModel;
use lcdfs::sim::{Bench, time::SimTime};
use lcdfs::wiring::{I2cAddress, Interface, Signal, SpiPort, Wiring};

use super::timing::EDGE_INTERVAL;

/// The SPI clock, which is so slow that not even a Clear needs a wait.
const SPI_HERTZ: u32 = 1000;

/// Fails unless every recording in the folder draws its picture and breaks no rule.
pub fn check(folder: &Path) -> Result<()> {
    let i2c = Interface::I2c(I2cAddress { device: "/dev/i2c-1".into(), address: 0x3c });
    let spi = Interface::Spi(SpiPort { device: "/dev/spidev0.0".into(), hertz: SPI_HERTZ });
    let no_lines = Wiring(Vec::new());
    let parallel = Wiring::parallel(0, 1, &[2, 3, 4, 5, 6, 7, 8, 9]);
    let drawn = Bitmap::from_fn(128, 64, |x, y| {
        x == 0 || y == 0 || x == 127 || y == 63 || x == y || (x, y) == (100, 10)
    });
    let recordings = [
        ("ssd1306-i2c", &i2c, no_lines.clone(), picture(&folder.join("ssd1306-i2c.pbm"))?),
        (
            "ssd1306-spi",
            &spi,
            no_lines.clone().with(Signal::Dc, 0),
            picture(&folder.join("ssd1306-spi.pbm"))?,
        ),
        ("st7920-serial", &spi, no_lines, drawn.clone()),
        ("st7920-parallel", &Interface::Parallel, parallel, drawn),
    ];
    for (name, interface, wiring, wanted) in recordings {
        let bench =
            Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
        let model = name.split('-').next().and_then(Model::find).context("no such model")?;
        let probe = bench.connect(model.into(), interface, wiring);
        for line in fs::read_to_string(folder.join(name).with_extension("txt"))?.lines() {
            play(&bench, interface, line).with_context(|| format!("{name}: {line:.60}"))?;
        }
        let frame = probe.visible_frame();
        ensure!(frame.power && frame.pixels() == Some(&wanted), "{name}: {frame:?}");
        println!("ok    {name}.txt ends with the right picture, and breaks no rule");
    }
    Ok(())
}

/// Plays one line of a recording, which is bytes in hex.
///
/// If they follow a `c` or a `d`, GPIO line 0 tells the module that they are commands or data.
fn play(bench: &Bench, interface: &Interface, line: &str) -> Result<()> {
    let drive = |line: u32, is_high| {
        bench.time.advance(EDGE_INTERVAL);
        let change = (Line::from(line), Some(Level::High.when(is_high)));
        bench.gpio.circuit.lock().call(|circuit| circuit.drive([change], bench.time.now()))
    };
    drive(0, line.starts_with("d "))?;
    let words = line.split_whitespace().filter(|word| word.len() == 2);
    let bytes = words.map(|word| u8::from_str_radix(word, 16)).collect::<Result<Vec<u8>, _>>()?;
    match interface {
        Interface::I2c(at) => bench.i2c(&at.device, at.address).write(&bytes)?,
        Interface::Spi(port) => bench.spi(&port.device, SPI_HERTZ).write(&bytes)?,
        Interface::Parallel | Interface::Backpack(..) => {
            for byte in bytes {
                for bit in 0..8 {
                    drive(2 + bit, byte >> bit & 1 == 1)?;
                }
                drive(1, true)?;
                drive(1, false)?;
            }
        }
    }
    Ok(())
}

/// Reads a raw PBM file of 128x64 pixels, which ends with its raster.
fn picture(path: &Path) -> Result<Bitmap> {
    let file = fs::read(path)?;
    ensure!(file.starts_with(b"P4"), "not a raw PBM");
    let mut picture = Bitmap::new(128, 64);
    picture.bytes_mut().copy_from_slice(file.last_chunk::<1024>().context("too short")?);
    Ok(picture)
}
