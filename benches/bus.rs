//! Measures what an update costs on the bus. It runs on the virtual clock, so every run gives the
//! same figures.

use std::time::{Duration, Instant};

use lcdfs::config::{Config, DisplayConfig};
use lcdfs::coords::Grid;
use lcdfs::daemon::hardware;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::model::{Board, MODELS, Model};
use lcdfs::screen::Screen;
use lcdfs::screen::bitmap::Bitmap;
use lcdfs::screen::frame::{Brightness, Frame};
use lcdfs::sim::gpio::GpioCallModel;
use lcdfs::sim::time::SimTime;
use lcdfs::wiring::Interface;

/// The speed of a board that drives the modules.
struct HostTiming {
    gpio_call: Duration,
    clock_tick: Duration,
}

// The call times are about those in go-gpiocdev's published benchmarks.
const PI_4: HostTiming =
    HostTiming { gpio_call: Duration::from_nanos(1500), clock_tick: Duration::from_nanos(19) };
const PI_ZERO: HostTiming =
    HostTiming { gpio_call: Duration::from_micros(20), clock_tick: Duration::from_micros(1) };

/// The clock of the simulator's I2C bus.
const I2C_HERTZ: u32 = 400_000;
/// The clock of the simulator's I2C bus to a backpack.
const BACKPACK_HERTZ: u32 = 100_000;

/// A kind of update.
#[derive(Clone, Copy, Debug)]
enum UpdateKind {
    /// Every cell or pixel changes.
    Repaint,
    /// One digit of a clock changes.
    Tick,
    /// A long line moves on by one step.
    Scroll,
    /// Every line moves up by one.
    Log,
}

/// What one update took.
struct UpdateCost {
    /// The bytes that the first display's controllers were sent.
    bytes: usize,
    /// The calls to GPIO, I2C and SPI.
    calls: usize,
    time: Duration,
    /// The least time in which the busiest controller could have taken its bytes.
    limit: Duration,
}

/// Returns the frame before an update, and the frame after it.
fn frames(kind: UpdateKind, mut screen: Screen) -> [Frame; 2] {
    let start = Instant::now();
    let Grid { columns, rows } = screen.content.geometry().grid();
    let size = screen.module.size;
    [0, 1].map(|step| {
        let content = &mut screen.content;
        match kind {
            UpdateKind::Repaint if screen.module.is_graphic() => {
                let mut noise = fastrand::Rng::with_seed(1);
                let pixel = |_, _| noise.bool() ^ (step == 1);
                content.set_pixels(Bitmap::from_fn(size.width, size.height, pixel));
            }
            UpdateKind::Repaint => {
                for row in 0..rows {
                    content.set_line(row, &["ab", "ba"][step].repeat(columns / 2), start);
                }
            }
            UpdateKind::Tick => content.set_line(0, ["12:00:00", "12:00:01"][step], start),
            UpdateKind::Log => {
                for row in 0..rows {
                    let mut random = fastrand::Rng::with_seed((row + step) as u64);
                    let line = String::from_iter((1..columns).map(|_| random.alphanumeric()));
                    content.set_line(row, &line, start);
                }
            }
            UpdateKind::Scroll => {
                content.set_line(0, "The quick brown fox jumps over the lazy dog", start);
            }
        }
        screen.frame(start + Duration::from_millis(1500) * step as u32)
    })
}

/// Returns the least time for each byte: the controller's or the serial bus's, whichever is longer.
fn time_per_byte(display: &DisplayConfig) -> Duration {
    let on_the_bus = match &display.connections.interface {
        Interface::Parallel => Duration::ZERO,
        // Each nibble takes two bytes on the bus: one to raise E, and one to lower it.
        Interface::Backpack(..) => 4 * Duration::from_secs(9) / BACKPACK_HERTZ,
        Interface::I2c(_) => Duration::from_secs(9) / I2C_HERTZ,
        Interface::Spi(port) => Duration::from_secs(8) / port.hertz,
    };
    on_the_bus.max(display.module.capabilities().time_per_byte)
}

/// Makes an update on every display of a configuration, which must all be on one bus.
fn measure(config_text: &str, host: &HostTiming, kind: UpdateKind) -> UpdateCost {
    let config = Config::parse("bench", config_text.as_bytes()).unwrap();
    let calls = GpioCallModel { cost: host.gpio_call, posted: false };
    let simulation = Simulation::new(&config, SimTime::ticking(host.clock_tick), calls).unwrap();
    let displays = hardware::locate(&config, &simulation.bench).unwrap();
    let displays: Vec<_> = displays.iter().map(|display| (display, Brightness::FULL)).collect();
    let mut panels = hardware::panels(&displays, &simulation.bench).unwrap();

    let display = &config.displays[0];
    let probe = &simulation.displays[0].probe;
    let mut show = |frame: Frame| {
        let start = simulation.bench.time.now();
        for panel in &mut panels {
            panel.show(&frame).unwrap();
        }
        assert_eq!(probe.visible_frame(), frame);
        let busiest = probe.lcd().counts().map(|chip| chip.bytes).max().unwrap();
        let bytes = probe.lcd().take_counts().bytes;
        UpdateCost {
            bytes,
            calls: std::mem::take(&mut probe.circuit.lock().calls),
            time: simulation.bench.time.now() - start,
            limit: time_per_byte(display) * busiest as u32,
        }
    };
    let [before, after] = frames(kind, Screen::new(display.module, display.rotation, display.font));
    show(before);
    show(after)
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

/// Returns two columns of the table: the time, and its ratio to the limit.
fn time_columns(cost: &UpdateCost) -> String {
    format!("{:.2} | {:.2}", millis(cost.time), cost.time.div_duration_f64(cost.limit))
}

fn main() {
    println!(
        "| Model | Job | Bytes | Calls | Limit, ms | Pi 4, ms | \
         Over limit | Pi Zero, ms | Over limit |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    let plate = Board::find("adafruit-lcd-plate").unwrap();
    let examples = MODELS.iter().map(|model| (model.name, model.example));
    for (name, example) in examples.chain([(plate.name, plate.example)]) {
        for kind in [UpdateKind::Repaint, UpdateKind::Tick, UpdateKind::Scroll, UpdateKind::Log] {
            let pi_4 = measure(example, &PI_4, kind);
            let pi_zero = measure(example, &PI_ZERO, kind);
            let UpdateCost { bytes, calls, limit, .. } = pi_4;
            println!(
                "| {} | {kind:?} | {bytes} | {calls} | {:.2} | {} | {} |",
                name,
                millis(limit),
                time_columns(&pi_4),
                time_columns(&pi_zero)
            );
        }
    }

    let example = Model::find("wh2004l-ct").unwrap().example;
    let ten_displays: String = (0..10)
        .map(|n| {
            example
                .replace("display.lcd", &format!("display.lcd{n}"))
                .replace("e = 24", &format!("e = {}", 30 + n))
        })
        .collect();
    let one = measure(example, &PI_4, UpdateKind::Repaint).time;
    let ten = measure(&ten_displays, &PI_4, UpdateKind::Repaint).time;
    println!(
        "\nTen 20x4 on one bus repaint in {:.1} ms on a Pi 4: {:.2} times one.",
        millis(ten),
        ten.div_duration_f64(one)
    );
}
