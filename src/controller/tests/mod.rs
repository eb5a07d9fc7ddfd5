//! The drivers against the simulator, on the virtual clock.

mod backpack;
mod chips;
mod drawing;
mod healing;
mod reading;
mod serial;

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::panel::{Panel, Progress};
use crate::bus::parallel::Bus;
use crate::bus::{self, Options};
use crate::coords::Grid;
use crate::hal::Platform;
use crate::hal::gpio::Finder;
use crate::hal::lines::ChipId;
use crate::model::{Capabilities, Family, I2cSupport, MODELS, Model, Module};
use crate::screen::Screen;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts;
use crate::screen::frame::{Cursor, CursorShape, Frame, FrameData};
use crate::screen::pixel_layer::PatchByte;
use crate::screen::rotation::Rotation;
use crate::screen::text::edit::{TextEdit, TextMode, TextWriter};
use crate::screen::text::escape::Action;
use crate::sim::controller::ActivityCounts;
use crate::sim::gpio::{GpioCallModel, SimChip};
use crate::sim::time::SimTime;
use crate::sim::{Bench, Probe};
use crate::wiring::{I2cAddress, Interface, Signal, SpiPort, Wiring};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Parallel,
    I2c,
    Spi,
}

/// A module, its wires, and the board that drives them.
#[derive(Clone, Copy)]
pub struct Setup {
    pub module: Module,
    pub way: Way,
    pub narrow: bool,
    pub encoded_selects: bool,
    pub reads: bool,
    pub wait_scale: f64,
    /// How many GPIO chips the wires are spread over.
    pub chips: u32,
    /// Writes queue up, as on a Pi 5.
    pub posted: bool,
    pub call_ns: u64,
    pub tick_ns: u64,
}

impl std::fmt::Debug for Setup {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { module, way, narrow, reads, chips, call_ns, tick_ns, .. } = self;
        write!(
            f,
            "{} {} {way:?} narrow={narrow} reads={reads} chips={chips} call={call_ns}ns tick={tick_ns}ns",
            module.model.name, module.size
        )
    }
}

impl Setup {
    /// On a Pi 4.
    pub fn of(model: &str) -> Self {
        let module = Module::from(Model::find(model).unwrap());
        Self {
            module,
            way: if module.capabilities().parallel.is_some() { Way::Parallel } else { Way::I2c },
            narrow: !module.is_graphic(),
            encoded_selects: false,
            reads: false,
            wait_scale: 1.0,
            chips: 1,
            posted: false,
            call_ns: 1500,
            tick_ns: 19,
        }
    }

    pub fn sized(model: &str, size: &str) -> Self {
        let mut setup = Self::of(model);
        let sizes = setup.module.model.sizes;
        setup.module.size = *sizes.iter().find(|known| known.to_string() == size).unwrap();
        setup
    }

    /// Every model at every size, with every kind of bus.
    pub fn all() -> Vec<Self> {
        let sized = MODELS
            .iter()
            .flat_map(|model| model.sizes.iter().map(move |&size| Module { size, ..model.into() }));
        let mut all = vec![Self { encoded_selects: true, ..Self::sized("ks0108", "192x64") }];
        for module in sized {
            let Capabilities { parallel, i2c, spi, .. } = *module.capabilities();
            let by = |way, narrow| Self { module, way, narrow, ..Self::of("hd44780") };
            all.extend(parallel.map(|_| by(Way::Parallel, false)));
            all.extend(parallel.and_then(|bus| bus.nibble_gap).map(|_| by(Way::Parallel, true)));
            all.extend(matches!(i2c, Some(I2cSupport::Native { .. })).then(|| by(Way::I2c, false)));
            all.extend(spi.map(|_| by(Way::Spi, false)));
        }
        all
    }

    /// This with or without reads, on one chip or several, with free calls or those of a Pi 4 or a Zero.
    pub fn variations(self) -> impl Strategy<Value = Self> {
        let boards = prop::sample::select(vec![(0, 1), (0, 1000), (1500, 19), (20_000, 1000)]);
        let chips = prop::sample::select(vec![1, 1, 2, 4]);
        let can_be_read =
            self.module.capabilities().parallel.is_some_and(|bus| bus.busy_time.is_some());
        (any::<bool>(), chips, boards).prop_map(move |(reads, chips, (call_ns, tick_ns))| Self {
            reads: reads && can_be_read,
            chips,
            call_ns,
            tick_ns,
            ..self
        })
    }

    /// E lies between the other lines, so that whichever way a call is ordered, some moves first.
    pub fn wiring(&self) -> Wiring {
        let data = [21, 5, 20, 6, 19, 12, 16, 13];
        let wiring =
            Wiring::parallel(25, 15, &data[if self.narrow { 4 } else { 0 }..]).with(Signal::Rw, 18);
        let size = self.module.size;
        let mut wiring = match self.module.model.family {
            Family::St7920 if self.way == Way::Spi => {
                Wiring(Vec::new()).with(Signal::Select(0), 26).with(Signal::Reset, 22)
            }
            _ if self.way == Way::Spi => {
                Wiring(Vec::new()).with(Signal::Dc, 24).with(Signal::Reset, 25)
            }
            Family::Ssd1309 => Wiring(Vec::new()).with(Signal::Reset, 25),
            Family::Ssd1306 | Family::Sh1106 => Wiring(Vec::new()),
            Family::Hd44780 if size.width * size.height > 80 => wiring.with(Signal::E2, 14),
            Family::Hd44780 | Family::St7920 => wiring,
            Family::Ks0108 => (0..size.width / 64 - usize::from(self.encoded_selects))
                .fold(wiring.with(Signal::Reset, 22), |wiring, chip| {
                    wiring.with(Signal::Select(chip), [26, 4, 27][chip])
                }),
            Family::Lc7981 => {
                wiring.with(Signal::Select(0), 26).with(Signal::DispOff, 23).with(Signal::Reset, 22)
            }
        };
        for (_, line) in &mut wiring.0 {
            line.chip = ChipId(line.offset % self.chips);
        }
        wiring
    }

    fn interface(&self) -> Interface {
        match (self.way, self.module.capabilities().spi) {
            (Way::Spi, Some(spi)) => {
                Interface::Spi(SpiPort { device: "/dev/spidev0.0".into(), hertz: spi.max_hertz })
            }
            (Way::I2c, _) => {
                Interface::I2c(I2cAddress { device: "/dev/i2c-1".into(), address: 0x3c })
            }
            _ => Interface::Parallel,
        }
    }

    pub fn bench(&self) -> Bench {
        let bench = Bench::new(
            SimTime::ticking(Duration::from_nanos(self.tick_ns)),
            GpioCallModel { cost: Duration::from_nanos(self.call_ns), posted: self.posted },
        );
        if self.posted {
            bench.gpio.with_chip(ChipId(0), |chip| chip.label = "pinctrl-rp1".into());
        }
        let bank = |n| SimChip::new(&format!("bank{n}"), format!("/dev/gpiochip{n}"));
        bench.gpio.chips.lock().extend((1..self.chips).map(bank));
        bench
    }

    /// What a daemon does at start.
    pub fn panel(&self, bench: &Bench) -> Panel {
        let bus = Bus::claim(&Finder::new(bench.gpio()), &[&self.wiring()], bench.clock()).unwrap();
        let options =
            Options { wait_scale: self.wait_scale, may_read: self.reads, backlight: None };
        let (bus, wiring) = (Arc::new(bus.into()), self.wiring());
        let link = bus::link(bench, bus, &self.module, &self.interface(), &wiring, options);
        Panel::new("lcd", &self.module, link.unwrap())
    }

    pub fn rig(self) -> Rig {
        let bench = self.bench();
        let probe = bench.connect(self.module, &self.interface(), self.wiring());
        Rig { panel: self.panel(&bench), module: self.module, bench, probe }
    }
}

pub struct Rig {
    pub bench: Bench,
    pub probe: Probe,
    pub panel: Panel,
    pub module: Module,
}

impl Rig {
    pub fn text(&self, text: &str) -> Frame {
        let mut screen = Screen::new(self.module, Rotation::None, fonts::DEFAULT);
        text.lines()
            .enumerate()
            .for_each(|(row, line)| screen.content.set_line(row, line, Instant::now()));
        screen.frame(Instant::now())
    }

    /// Shows a frame and checks the glass. Returns what the module saw, and how long it took.
    #[track_caller]
    pub fn show(&mut self, frame: &Frame) -> (ActivityCounts, Duration) {
        self.probe.lcd().take_counts();
        let start = self.bench.time.now();
        self.panel.show(frame).unwrap();
        self.assert_shows(frame);
        (self.probe.lcd().take_counts(), self.bench.time.now() - start)
    }

    #[track_caller]
    pub fn assert_shows(&self, frame: &Frame) {
        let seen = |frame: &Frame| match &frame.data {
            FrameData::Cells(rows, _) if !frame.power => {
                Frame { data: FrameData::Cells(rows.clone(), Cursor::default()), ..*frame }
            }
            _ => frame.clone(),
        };
        assert_eq!(
            seen(&Frame { backlight: frame.backlight, ..self.probe.visible_frame() }),
            seen(frame)
        );
    }

    /// A whole repair. Returns how many damaged bytes it found.
    pub fn repair(&mut self) -> usize {
        loop {
            if let Progress::Done { damaged_bytes } = self.panel.repair().unwrap() {
                return damaged_bytes;
            }
        }
    }
}

/// Makes each frame from the last by a random change, small or large.
pub struct Frames {
    screen: Screen,
    power: bool,
}

impl Frames {
    pub fn new(module: Module) -> Self {
        Self { screen: Screen::new(module, Rotation::None, fonts::DEFAULT), power: true }
    }

    pub fn after(&mut self, seed: u64) -> Frame {
        let (mut random, screen, now) =
            (fastrand::Rng::with_seed(seed), &mut self.screen, Instant::now());
        let Grid { columns, rows } = screen.content.geometry().grid();
        let (width, height) = (screen.content.pixels().width(), screen.content.pixels().height());
        match random.u8(..10) {
            0 => self.power = !self.power,
            1 => screen.cursor = random.choice(CursorShape::ALL).unwrap(),
            2 if width > 0 => {
                screen.content.set_pixels(Bitmap::from_fn(width, height, |_, _| random.bool()))
            }
            3 | 4 if width > 0 => screen.content.patch((0..40).map(|_| PatchByte {
                offset: random.usize(..width * height / 8),
                value: random.u8(..),
            })),
            5 => screen.content.write_text(&TextEdit::new(
                TextWriter { id: 0, mode: TextMode::Append },
                vec![Action::ToRow(random.u16(..4)), Action::Print('x')],
            )),
            _ => {
                let alphabet: Vec<char> = "aaaab    Жщ\\{|}~°ЇєāăąćčĐ▁▂▃←".chars().collect();
                let line: String = (0..random.usize(..=columns))
                    .filter_map(|_| random.choice(&alphabet))
                    .collect();
                screen.content.set_line(random.usize(..rows), &line, now);
            }
        }
        Frame { power: self.power, ..screen.frame(now) }
    }
}
