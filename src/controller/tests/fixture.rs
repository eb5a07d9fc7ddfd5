//! Builds a driver and a simulated module for a test. Tests of the layers above use it too.
//!
//! It knows no family by name. The wiring and the buses to try come from each family's row.

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::bus::parallel::GpioBus;
use crate::bus::{self, LinkOptions};
use crate::controller::panel::{Panel, RepairProgress};
use crate::coords::Grid;
use crate::hal::Platform;
use crate::hal::gpio::LineFinder;
use crate::hal::lines::ChipId;
use crate::model::{I2cSupport, MODELS, Model, Module, SpiFraming};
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

/// One model of each family that can be read.
pub const READABLE_MODELS: [&str; 3] = ["wh2004l-ct", "wdg0151", "wg16080a"];

/// Returns the settings for a property test that tries the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The bus that a test puts a module on. Backpacks have tests of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestBus {
    Parallel,
    /// I2C, with no GPIO line at all.
    I2c,
    /// I2C, with a line for RESET.
    I2cWithReset,
    Spi,
}

/// The parameters of a test: a module, its wires, and the board that drives them.
#[derive(Clone, Copy)]
pub struct TestSetup {
    pub module: Module,
    pub bus: TestBus,
    /// Whether a parallel bus has only four data lines.
    pub is_4bit: bool,
    /// Whether three chips share two encoded selects.
    pub encoded_selects: bool,
    /// Whether the module may be read.
    pub reads: bool,
    pub wait_scale: f64,
    /// How many GPIO chips the wires are spread over.
    pub gpio_chips: u32,
    /// Whether GPIO writes queue up, as on a Pi 5.
    pub posted_writes: bool,
    pub gpio_call_ns: u64,
    pub clock_tick_ns: u64,
}

impl std::fmt::Debug for TestSetup {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { module, bus, is_4bit, reads, gpio_chips, gpio_call_ns, clock_tick_ns, .. } =
            self;
        write!(
            f,
            "{} {} {bus:?} 4-bit={is_4bit} reads={reads} chips={gpio_chips} call={gpio_call_ns}ns \
             tick={clock_tick_ns}ns",
            module.model.name, module.size
        )
    }
}

impl TestSetup {
    /// Returns a model in its default size, on its usual bus, on a Pi 4.
    pub fn of(model: &str) -> Self {
        let module = Module::from(Model::find(model).unwrap());
        let bus = if module.capabilities().parallel.is_some() {
            TestBus::Parallel
        } else if module.capabilities().i2c.is_some() {
            TestBus::I2c
        } else {
            TestBus::Spi
        };
        Self { is_4bit: !module.is_graphic(), ..Self::on(bus, module) }
    }

    /// Returns a model in the size with this name, on its usual bus, on a Pi 4.
    pub fn sized(model: &str, size: &str) -> Self {
        let mut setup = Self::of(model);
        let sizes = setup.module.model.sizes;
        setup.module.size = *sizes.iter().find(|known| known.to_string() == size).unwrap();
        setup
    }

    /// Returns a module on one bus of a Pi 4. A parallel bus has eight data lines.
    fn on(bus: TestBus, module: Module) -> Self {
        Self {
            module,
            bus,
            is_4bit: false,
            encoded_selects: false,
            reads: false,
            wait_scale: 1.0,
            gpio_chips: 1,
            posted_writes: false,
            gpio_call_ns: 1500,
            clock_tick_ns: 19,
        }
    }

    /// Returns every model in every size, on every bus that its family's row names.
    pub fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for model in &MODELS {
            for &size in model.sizes {
                all.extend(Self::on_every_bus(Module { size, ..model.into() }));
            }
        }
        all
    }

    fn on_every_bus(module: Module) -> Vec<Self> {
        let capabilities = module.capabilities();
        let mut setups = Vec::new();
        if let Some(parallel) = capabilities.parallel {
            let plain = Self::on(TestBus::Parallel, module);
            setups.push(plain);
            if parallel.nibble_gap.is_some() {
                setups.push(Self { is_4bit: true, ..plain });
            }
            if module.select_count() == 3 {
                setups.push(Self { encoded_selects: true, ..plain });
            }
        }
        match capabilities.i2c {
            Some(I2cSupport::Native { .. }) => {
                setups.push(Self::on(TestBus::I2c, module));
                setups.push(Self::on(TestBus::I2cWithReset, module));
            }
            Some(I2cSupport::Backpack) | None => {}
        }
        if capabilities.spi.is_some() {
            setups.push(Self::on(TestBus::Spi, module));
        }
        setups
    }

    /// Returns a strategy that varies this: with or without reads, on one GPIO chip or several,
    /// and with calls that take no time or as long as on a Pi 4 or a Pi Zero.
    pub fn variations(self) -> impl Strategy<Value = Self> {
        let timings = prop::sample::select(vec![(0, 1), (0, 1000), (1500, 19), (20_000, 1000)]);
        let gpio_chips = prop::sample::select(vec![1, 1, 2, 4]);
        (any::<bool>(), gpio_chips, timings).prop_map(
            move |(reads, gpio_chips, (gpio_call_ns, clock_tick_ns))| Self {
                reads: reads && self.module.capabilities().can_be_read(),
                gpio_chips,
                gpio_call_ns,
                clock_tick_ns,
                ..self
            },
        )
    }

    pub fn wiring(&self) -> Wiring {
        let none = Wiring(Vec::new());
        let mut wiring = match self.bus {
            TestBus::Parallel => self.parallel_wiring(),
            TestBus::I2c => none,
            TestBus::I2cWithReset => none.with(Signal::Reset, 25),
            TestBus::Spi => match self.module.capabilities().spi.unwrap().framing {
                SpiFraming::DcLine => none.with(Signal::Dc, 24).with(Signal::Reset, 25),
                SpiFraming::SyncBytes { .. } => {
                    none.with(Signal::Select(0), 26).with(Signal::Reset, 22)
                }
            },
        };
        for (_, line) in &mut wiring.0 {
            line.chip = ChipId(line.offset % self.gpio_chips);
        }
        wiring
    }

    /// Returns the lines of a parallel bus.
    ///
    /// E's offset lies between the others, so that in whichever order a call moves its lines, some
    /// move before E and some after it.
    fn parallel_wiring(&self) -> Wiring {
        let data = [21, 5, 20, 6, 19, 12, 16, 13];
        let data = if self.is_4bit { &data[4..] } else { &data };
        let mut wiring = Wiring::parallel(25, 15, data).with(Signal::Rw, 18);
        if self.module.enable_count() == 2 {
            wiring = wiring.with(Signal::E2, 14);
        }
        // A chip with a 4-bit mode gets no RESET line, since it must come into step without one.
        let capabilities = self.module.capabilities();
        let has_4bit_mode = capabilities.parallel.unwrap().nibble_gap.is_some();
        for (signal, line) in [(Signal::Select(0), 26), (Signal::DispOff, 23), (Signal::Reset, 22)]
        {
            let is_left_out = signal == Signal::Reset && has_4bit_mode;
            if capabilities.optional_pins.contains(&signal) && !is_left_out {
                wiring = wiring.with(signal, line);
            }
        }
        for select in 0..self.module.select_count() - usize::from(self.encoded_selects) {
            wiring = wiring.with(Signal::Select(select), [26, 4, 27][select]);
        }
        wiring
    }

    /// Returns the module's interface. SPI runs at the fastest clock that the family allows.
    fn interface(&self) -> Interface {
        match self.bus {
            TestBus::Parallel => Interface::Parallel,
            TestBus::I2c | TestBus::I2cWithReset => {
                Interface::I2c(I2cAddress { device: "/dev/i2c-1".into(), address: 0x3c })
            }
            TestBus::Spi => {
                let hertz = self.module.capabilities().spi.unwrap().max_hertz;
                Interface::Spi(SpiPort { device: "/dev/spidev0.0".into(), hertz })
            }
        }
    }

    /// Creates the board, with nothing attached to it.
    pub fn bench(&self) -> Bench {
        let bench = Bench::new(
            SimTime::ticking(Duration::from_nanos(self.clock_tick_ns)),
            GpioCallModel {
                cost: Duration::from_nanos(self.gpio_call_ns),
                posted: self.posted_writes,
            },
        );
        if self.posted_writes {
            bench.gpio.with_chip(ChipId(0), |chip| chip.label = "pinctrl-rp1".into());
        }
        let bank = |n| SimChip::new(&format!("bank{n}"), format!("/dev/gpiochip{n}"));
        bench.gpio.chips.lock().extend((1..self.gpio_chips).map(bank));
        bench
    }

    /// Claims the lines and creates the driver, as a daemon does at start.
    pub fn panel(&self, bench: &Bench) -> Panel {
        let wiring = self.wiring();
        let bus =
            GpioBus::claim(&LineFinder::new(bench.gpio()), &[&wiring], bench.clock()).unwrap();
        let bus = Arc::new(bus.into());
        let options =
            LinkOptions { wait_scale: self.wait_scale, may_read: self.reads, backlight: None };
        let link = bus::link(bench, bus, &self.module, &self.interface(), &wiring, options);
        Panel::new("lcd", &self.module, link.unwrap())
    }

    /// Creates the board, the simulated module and its driver.
    pub fn fixture(self) -> PanelFixture {
        self.fixture_on(self.bench())
    }

    /// Creates the simulated module and its driver, on a board that the test has prepared.
    pub fn fixture_on(self, bench: Bench) -> PanelFixture {
        let probe = bench.connect(self.module, &self.interface(), self.wiring());
        PanelFixture { panel: self.panel(&bench), module: self.module, bench, probe }
    }
}

/// A driver, and the simulated module that it drives.
pub struct PanelFixture {
    pub bench: Bench,
    pub probe: Probe,
    pub panel: Panel,
    pub module: Module,
}

/// What it took to show one frame.
pub struct FrameCost {
    /// What the module's controllers saw.
    pub counts: ActivityCounts,
    pub time: Duration,
}

impl PanelFixture {
    /// Returns the frame that shows this text on the module.
    pub fn text(&self, text: &str) -> Frame {
        let mut screen = Screen::new(self.module, Rotation::None, fonts::DEFAULT);
        for (row, line) in text.lines().enumerate() {
            screen.content.set_line(row, line, Instant::now());
        }
        screen.frame(Instant::now())
    }

    /// Shows a frame, and asserts that the module then shows it.
    #[track_caller]
    pub fn show(&mut self, frame: &Frame) -> FrameCost {
        self.probe.lcd().take_counts();
        let start = self.bench.time.now();
        self.panel.show(frame).unwrap();
        self.assert_shows(frame);
        FrameCost { counts: self.probe.lcd().take_counts(), time: self.bench.time.now() - start }
    }

    /// Asserts that the module shows a frame. The backlight, and the cursor of a display that is
    /// off, are not compared.
    #[track_caller]
    pub fn assert_shows(&self, frame: &Frame) {
        let comparable = |frame: &Frame| match &frame.data {
            FrameData::Cells(rows, _) if !frame.power => {
                Frame { data: FrameData::Cells(rows.clone(), Cursor::default()), ..*frame }
            }
            _ => frame.clone(),
        };
        assert_eq!(
            comparable(&Frame { backlight: frame.backlight, ..self.probe.visible_frame() }),
            comparable(frame)
        );
    }

    /// Runs a repair to its end, and returns how many damaged bytes it found.
    pub fn repair(&mut self) -> usize {
        loop {
            if let RepairProgress::Done { damaged_bytes } = self.panel.repair().unwrap() {
                return damaged_bytes;
            }
        }
    }
}

/// A generator of frames, each made from the last by a random change, small or large.
pub struct RandomFrames {
    screen: Screen,
    power: bool,
}

impl RandomFrames {
    pub fn new(module: Module) -> Self {
        Self { screen: Screen::new(module, Rotation::None, fonts::DEFAULT), power: true }
    }

    /// Makes the change that `seed` chooses, and returns the new frame.
    pub fn after(&mut self, seed: u64) -> Frame {
        let mut random = fastrand::Rng::with_seed(seed);
        let screen = &mut self.screen;
        let now = Instant::now();
        let Grid { columns, rows } = screen.content.geometry().grid();
        let width = screen.content.pixels().width();
        let height = screen.content.pixels().height();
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
                vec![Action::ToRow(random.u16(..4)), Action::Print("x".into())],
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
