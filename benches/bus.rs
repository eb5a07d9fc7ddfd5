//! What an update costs on the bus, on the virtual clock, so that every run gives the same figures.
//!
//! The limit is the time that the busiest controller needs by the default waits alone.

use std::time::{Duration, Instant};

use lcdfs::config::{self, Config};
use lcdfs::controller::panel::Panel;
use lcdfs::coords::Grid;
use lcdfs::daemon::hardware;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::model::{Family, MODELS, Model};
use lcdfs::screen::Screen;
use lcdfs::screen::bitmap::Bitmap;
use lcdfs::screen::frame::{Brightness, Frame};
use lcdfs::sim::{gpio::GpioCallModel, time::SimTime};

struct Platform {
    call: Duration,
    tick: Duration,
}

const PI_4: Platform =
    Platform { call: Duration::from_nanos(1500), tick: Duration::from_nanos(19) };
const PI_ZERO: Platform =
    Platform { call: Duration::from_micros(20), tick: Duration::from_micros(1) };

#[derive(Clone, Copy, Debug)]
enum Job {
    Repaint,
    Tick,
    Scroll,
    Log,
}

struct Cost {
    bytes: usize,
    calls: usize,
    time: Duration,
    limit: Duration,
}

/// The frame before the job, and the frame after it.
fn frames(job: Job, mut screen: Screen) -> [Frame; 2] {
    let start = Instant::now();
    let Grid { columns, rows } = screen.content.geometry().grid();
    [0, 1].map(|step| {
        let (content, pixels) = (&mut screen.content, screen.module.size);
        match job {
            Job::Repaint if screen.module.is_graphic() => {
                let mut noise = fastrand::Rng::with_seed(1);
                content.set_pixels(Bitmap::from_fn(pixels.width, pixels.height, |_, _| {
                    noise.bool() ^ (step == 1)
                }));
            }
            Job::Repaint => (0..rows).for_each(|row| {
                content.set_line(row, &["ab", "ba"][step].repeat(columns / 2), start)
            }),
            Job::Tick => content.set_line(0, ["12:00:00", "12:00:01"][step], start),
            Job::Log => (0..rows).for_each(|row| {
                let mut random = fastrand::Rng::with_seed((row + step) as u64);
                let line = String::from_iter((1..columns).map(|_| random.alphanumeric()));
                content.set_line(row, &line, start)
            }),
            Job::Scroll => {
                content.set_line(0, "The quick brown fox jumps over the lazy dog", start)
            }
        }
        screen.frame(start + Duration::from_millis(1500) * step as u32)
    })
}

/// The cost of a job on every display of a configuration, which must all be on one bus.
fn cost(text: &str, board: &Platform, job: Job) -> Cost {
    let config = Config::parse("bench", text.as_bytes()).unwrap();
    let simulation = Simulation::of(
        &config,
        SimTime::ticking(board.tick),
        GpioCallModel { cost: board.call, posted: false },
    )
    .unwrap();
    let displays = hardware::locate(&config, &simulation.bench).unwrap();
    let lit: Vec<_> = displays.iter().map(|display| (display, Brightness::FULL)).collect();
    let mut panels: Vec<Panel> = hardware::panels(&lit, &simulation.bench).unwrap();

    let display = &config.displays[0];
    let probe = &simulation.displays[0].probe;
    let [_, cost] =
        frames(job, Screen::new(display.module, display.rotation, display.font)).map(|frame| {
            let start = simulation.bench.time.now();
            panels.iter_mut().for_each(|panel| panel.show(&frame).unwrap());
            let busiest = probe.lcd().counts().map(|chip| chip.bytes).max().unwrap();
            let counts = probe.lcd().take_counts();
            let calls = std::mem::take(&mut probe.circuit.lock().calls);
            assert_eq!(probe.visible_frame(), frame);
            let (wait, waits) = match display.module.model.family {
                Family::Hd44780 => (65.0, busiest),
                Family::Ks0108 => (20.0, busiest),
                // Its instruction bytes need no wait.
                Family::Lc7981 => (40.0, busiest / 2),
                Family::St7920 => (83.0, busiest),
                // Nine clocks of I2C at 400 kHz.
                Family::Ssd1306 | Family::Sh1106 => (22.5, busiest),
                // Eight of SPI at 4 MHz.
                Family::Ssd1309 => (2.0, busiest),
            };
            Cost {
                bytes: counts.bytes,
                calls,
                time: simulation.bench.time.now() - start,
                limit: Duration::from_secs_f64(wait / 1e6) * waits as u32,
            }
        });
    cost
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

fn main() {
    println!(
        "| Model | Job | Bytes | Calls | Limit, ms | Pi 4, ms | \
         Over limit | Pi Zero, ms | Over limit |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for (model, job) in MODELS
        .iter()
        .flat_map(|model| [Job::Repaint, Job::Tick, Job::Scroll, Job::Log].map(|job| (model, job)))
    {
        let [fast, slow] = [PI_4, PI_ZERO].map(|board| cost(config::example(model), &board, job));
        let timed = |cost: &Cost| {
            format!("{:.2} | {:.2}", millis(cost.time), cost.time.div_duration_f64(cost.limit))
        };
        let Cost { bytes, calls, limit, .. } = fast;
        println!(
            "| {} | {job:?} | {bytes} | {calls} | {:.2} | {} | {} |",
            model.name,
            millis(limit),
            timed(&fast),
            timed(&slow)
        );
    }

    let example = config::example(Model::find("wh2004l-ct").unwrap());
    let ten: String = (0..10)
        .map(|n| {
            example
                .replace("display.lcd", &format!("display.lcd{n}"))
                .replace("e = 24", &format!("e = {}", 30 + n))
        })
        .collect();
    let [one, ten] = [example, &ten].map(|text| cost(text, &PI_4, Job::Repaint).time);
    println!(
        "\nTen 20x4 on one bus repaint in {:.1} ms on a Pi 4: {:.2} times one.",
        millis(ten),
        ten.div_duration_f64(one)
    );
}
