//! The painter's timing, on the virtual clock.

use std::time::Duration;

use parking_lot::Mutex;

use super::*;
use crate::bus::parallel::GpioBus;
use crate::bus::{self, LinkOptions};
use crate::controller::panel::Panel;
use crate::controller::tests::{RandomFrames, TestSetup};
use crate::hal::Platform;
use crate::hal::gpio::LineFinder;
use crate::model::Module;
use crate::screen::frame::{Cursor, Frame, FrameData};
use crate::sim::{Bench, Probe};
use crate::wiring::{Interface, Signal, Wiring};

/// Stands in for a display's files. Clones share their state.
#[derive(Clone)]
struct FakeSource(Arc<Mutex<FakeSourceState>>);

/// What a [`FakeSource`] shows, and what it has been told.
struct FakeSourceState {
    frames: RandomFrames,
    frame: Frame,
    version: Version,
    events: Vec<PaintEvent>,
}

impl FakeSource {
    fn new(module: Module) -> Self {
        let state = FakeSourceState {
            frames: RandomFrames::new(module),
            frame: Frame::blank(&module),
            version: Version(0),
            events: Vec::new(),
        };
        Self(Arc::new(Mutex::new(state)))
    }

    /// Changes the screen, and returns its new frame.
    fn write(&self) -> Frame {
        let FakeSourceState { frames, frame, version, .. } = &mut *self.0.lock();
        version.0 += 1;
        *frame = Frame { power: true, ..frames.after(version.0) };
        match &mut frame.data {
            FrameData::Cells(_, cursor) => *cursor = Cursor::default(),
            FrameData::Pixels(pixels) => pixels.bytes_mut().fill(version.0 as u8),
        }
        frame.clone()
    }

    /// Returns a letter for each event since the last call: shown, repaired or failed.
    fn events(&self) -> String {
        let letter = |event| match event {
            PaintEvent::Shown(_) => 'S',
            PaintEvent::Repaired { .. } => 'R',
            PaintEvent::Failed(_) => 'F',
        };
        self.0.lock().events.drain(..).map(letter).collect()
    }
}

impl FrameSource for FakeSource {
    fn version(&self) -> Version {
        self.0.lock().version
    }

    fn frame(&self, _now: Instant) -> CurrentFrame {
        let state = self.0.lock();
        CurrentFrame { frame: state.frame.clone(), version: state.version, changes_at: None }
    }

    fn report(&self, event: PaintEvent) {
        self.0.lock().events.push(event);
    }
}

/// A painter with simulated displays on one bus.
struct PainterFixture {
    bench: Bench,
    painter: Painter,
    displays: Vec<(FakeSource, Probe)>,
}

impl PainterFixture {
    /// Puts these models on one bus, each with its own E, and paints their first frames.
    fn new(models: &[&str], heal_every: Option<u64>) -> Self {
        let setups: Vec<_> = models
            .iter()
            .map(|model| TestSetup { is_4bit: false, ..TestSetup::of(model) })
            .collect();
        let with_own_e = |(setup, e): (&TestSetup, u32)| {
            let shared = setup.wiring().0.into_iter().filter(|(signal, _)| signal.is_shareable());
            Wiring(shared.collect()).with(Signal::E, e)
        };
        let wirings: Vec<_> = setups.iter().zip(30..).map(with_own_e).collect();
        let bench = setups[0].bench();
        let finder = LineFinder::new(bench.gpio());
        let bus = GpioBus::claim(&finder, &Vec::from_iter(&wirings), bench.clock()).unwrap();
        let bus = Arc::new(Mutex::new(bus));

        let mut displays = Vec::new();
        let mut tasks = Vec::new();
        for (TestSetup { module, .. }, wiring) in setups.iter().zip(&wirings) {
            let options = LinkOptions { wait_scale: 1.0, may_read: false, backlight: None };
            let link =
                bus::link(&bench, bus.clone(), module, &Interface::Parallel, wiring, options);
            let panel = Panel::new("lcd", module, link.unwrap());
            let source = FakeSource::new(*module);
            source.write();
            let heal_every = heal_every.map(Duration::from_secs);
            tasks.push(PanelTask::new(panel, Box::new(source.clone()), heal_every));
            displays.push((source, bench.attach(*module, wiring.clone())));
        }
        let mut fixture = Self { painter: Painter::new(tasks, bench.clock()), bench, displays };
        fixture.run(500, || ());
        for (source, _) in &fixture.displays {
            assert_eq!(source.events(), "S");
        }
        fixture
    }

    /// Runs for so many milliseconds, calling `between` before each step. Returns the time worked.
    fn run(&mut self, millis: u64, mut between: impl FnMut()) -> Duration {
        let clock = self.bench.clock();
        let end = clock.now() + Duration::from_millis(millis);
        let mut worked = Duration::ZERO;
        while clock.now() < end {
            between();
            let start = clock.now();
            let next = self.painter.step();
            worked += clock.now() - start;
            clock.wait_until(next.unwrap_or(end).min(end));
        }
        worked
    }
}

#[test]
fn with_nothing_due_the_painter_asks_for_no_wake_up() {
    assert_eq!(PainterFixture::new(&["wh2004l-ct"], None).painter.step(), None);
}

#[test]
fn under_a_flood_it_rests_half_the_time_and_the_newest_frame_wins() {
    let mut fixture = PainterFixture::new(&["wg16080a"], None);
    let (source, probe) = fixture.displays[0].clone();
    let worked = fixture.run(3000, || drop(source.write()));
    assert!((1400..1600).contains(&worked.as_millis()), "{worked:?}");
    let last = source.write();
    fixture.run(300, || ());
    assert_eq!(probe.visible_frame(), last);
}

#[test]
fn displays_that_share_a_bus_take_turns_and_are_still_repaired() {
    let mut fixture = PainterFixture::new(&["wg16080a", "wh0802a-ct", "agm12864a"], Some(1));
    let displays = fixture.displays.clone();
    fixture.run(2000, || displays.iter().for_each(|(source, _)| drop(source.write())));
    let events: Vec<String> = displays.iter().map(|(source, _)| source.events()).collect();
    let shown: Vec<usize> = events.iter().map(|events| events.matches('S').count()).collect();
    assert!(shown.iter().all(|count| count.abs_diff(shown[0]) <= 1 && *count > 5), "{events:?}");
    assert!(
        events.iter().all(|events| events.contains('R') && !events.contains('F')),
        "{events:?}"
    );

    let last: Vec<Frame> = displays.iter().map(|(source, _)| source.write()).collect();
    fixture.run(500, || ());
    assert_eq!(displays.iter().map(|(_, probe)| probe.visible_frame()).collect::<Vec<_>>(), last);
}

#[test]
fn a_write_goes_ahead_of_a_repair_that_has_begun() {
    let mut fixture = PainterFixture::new(&["wg16080a"], Some(1));
    let (source, probe) = fixture.displays[0].clone();
    probe.lcd().take_counts();
    let deadline = fixture.bench.clock().now() + Duration::from_secs(10);
    while probe.lcd().take_counts().bytes < 100 {
        assert!(fixture.bench.clock().now() < deadline, "no repair has begun");
        fixture.run(1, || ());
    }
    source.write();
    fixture.run(300, || ());
    assert_eq!(source.events(), "SR");
}

#[test]
fn a_fault_is_retried_every_second_and_the_newest_frame_shows_after_it() {
    let mut fixture = PainterFixture::new(&["wh2004l-ct"], None);
    let (source, probe) = fixture.displays[0].clone();
    probe.circuit.lock().fails_after = Some(3);
    fixture.run(2500, || drop(source.write()));
    assert_eq!(source.events().trim_start_matches('S'), "FFF");
    probe.circuit.lock().fails_after = None;
    let last = source.write();
    fixture.run(1000, || ());
    assert_eq!((source.events(), probe.visible_frame()), ("S".into(), last));
}
