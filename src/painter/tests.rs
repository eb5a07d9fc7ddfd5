use parking_lot::Mutex;

use super::*;
use crate::bus::parallel::Bus;
use crate::bus::{self, Options};
use crate::controller::tests::{Frames, Setup};
use crate::hal::Platform;
use crate::hal::gpio::Finder;
use crate::screen::frame::{Cursor, FrameData};
use crate::sim::{Bench, Probe};
use crate::wiring::{Interface, Signal, Wiring};

type Written = (Frames, Frame, Version, Vec<PaintEvent>);

#[derive(Clone)]
struct Writer(Arc<Mutex<Written>>);

impl Writer {
    fn write(&self) -> Frame {
        let (frames, frame, version, _) = &mut *self.0.lock();
        version.0 += 1;
        *frame = Frame { power: true, ..frames.after(version.0) };
        match &mut frame.data {
            FrameData::Cells(_, cursor) => *cursor = Cursor::default(),
            FrameData::Pixels(pixels) => pixels.bytes_mut().fill(version.0 as u8),
        }
        frame.clone()
    }

    /// A letter for each outcome since the last call.
    fn outcomes(&self) -> String {
        let letter = |outcome| match outcome {
            PaintEvent::Shown(_) => 'S',
            PaintEvent::Repaired { .. } => 'R',
            PaintEvent::Failed(_) => 'F',
        };
        self.0.lock().3.drain(..).map(letter).collect()
    }
}

impl FrameSource for Writer {
    fn version(&self) -> Version {
        self.0.lock().2
    }

    fn frame(&self, _now: Instant) -> (Frame, Version, Option<Instant>) {
        let (_, frame, version, _) = &*self.0.lock();
        (frame.clone(), *version, None)
    }

    fn report(&self, outcome: PaintEvent) {
        self.0.lock().3.push(outcome);
    }
}

struct Rig {
    bench: Bench,
    painter: Painter,
    displays: Vec<(Writer, Probe)>,
}

impl Rig {
    /// These models on one bus, each with its own E, started.
    fn new(models: &[&str], heal_every: Option<u64>) -> Self {
        let setups: Vec<_> =
            models.iter().map(|model| Setup { narrow: false, ..Setup::of(model) }).collect();
        let with_own_e = |(setup, e): (&Setup, u32)| {
            let shared = setup.wiring().0.into_iter().filter(|(signal, _)| signal.is_shareable());
            Wiring(shared.collect()).with(Signal::E, e)
        };
        let wirings: Vec<_> = setups.iter().zip(30..).map(with_own_e).collect();
        let bench = setups[0].bench();
        let bus = Bus::claim(
            &Finder::new(bench.gpio()),
            &wirings.iter().collect::<Vec<_>>(),
            bench.clock(),
        )
        .unwrap();
        let (bus, mut displays, mut painted) = (Arc::new(Mutex::new(bus)), Vec::new(), Vec::new());
        for (Setup { module, .. }, wiring) in setups.iter().zip(&wirings) {
            let options = Options { wait_scale: 1.0, may_read: false, backlight: None };
            let link =
                bus::link(&bench, bus.clone(), module, &Interface::Parallel, wiring, options);
            let writer = Writer(Arc::new(Mutex::new((
                Frames::new(*module),
                Frame::blank(module),
                Version(0),
                Vec::new(),
            ))));
            writer.write();
            let panel = Panel::new("lcd", module, link.unwrap());
            painted.push(PanelTask::new(
                panel,
                Box::new(writer.clone()),
                heal_every.map(Duration::from_secs),
            ));
            displays.push((writer, bench.attach(*module, wiring.clone())));
        }
        let mut rig = Self { painter: Painter::new(painted, bench.clock()), bench, displays };
        rig.run(500, || ());
        rig.displays.iter().for_each(|(writer, _)| assert_eq!(writer.outcomes(), "S"));
        rig
    }

    /// Runs for so many milliseconds, calling `between` before each step. Returns the time worked.
    fn run(&mut self, millis: u64, mut between: impl FnMut()) -> Duration {
        let clock = self.bench.clock();
        let (end, mut worked) = (clock.now() + Duration::from_millis(millis), Duration::ZERO);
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
    assert_eq!(Rig::new(&["wh2004l-ct"], None).painter.step(), None);
}

#[test]
fn under_a_flood_it_rests_half_the_time_and_the_newest_frame_wins() {
    let mut rig = Rig::new(&["wg16080a"], None);
    let (writer, probe) = rig.displays[0].clone();
    let worked = rig.run(3000, || drop(writer.write()));
    assert!((1400..1600).contains(&worked.as_millis()), "{worked:?}");
    let last = writer.write();
    rig.run(300, || ());
    assert_eq!(probe.visible_frame(), last);
}

#[test]
fn displays_that_share_a_bus_take_turns_and_are_still_repaired() {
    let mut rig = Rig::new(&["wg16080a", "wh0802a-ct", "agm12864a"], Some(1));
    let displays = rig.displays.clone();
    rig.run(2000, || displays.iter().for_each(|(writer, _)| drop(writer.write())));
    let outcomes: Vec<String> = displays.iter().map(|(writer, _)| writer.outcomes()).collect();
    let shown: Vec<usize> = outcomes.iter().map(|outcomes| outcomes.matches('S').count()).collect();
    assert!(shown.iter().all(|count| count.abs_diff(shown[0]) <= 1 && *count > 5), "{outcomes:?}");
    assert!(
        outcomes.iter().all(|outcomes| outcomes.contains('R') && !outcomes.contains('F')),
        "{outcomes:?}"
    );

    let last: Vec<Frame> = displays.iter().map(|(writer, _)| writer.write()).collect();
    rig.run(500, || ());
    assert_eq!(displays.iter().map(|(_, probe)| probe.visible_frame()).collect::<Vec<_>>(), last);
}

#[test]
fn a_write_goes_ahead_of_a_repair_that_has_begun() {
    let mut rig = Rig::new(&["wg16080a"], Some(1));
    let (writer, probe) = rig.displays[0].clone();
    probe.lcd().take_counts();
    while probe.lcd().take_counts().bytes < 100 {
        rig.run(1, || ());
    }
    writer.write();
    rig.run(300, || ());
    assert_eq!(writer.outcomes(), "SR");
}

#[test]
fn a_fault_is_retried_every_second_and_the_newest_frame_shows_after_it() {
    let mut rig = Rig::new(&["wh2004l-ct"], None);
    let (writer, probe) = rig.displays[0].clone();
    probe.circuit.lock().fails_after = Some(3);
    rig.run(2500, || drop(writer.write()));
    assert_eq!(writer.outcomes().trim_start_matches('S'), "FFF");
    probe.circuit.lock().fails_after = None;
    let last = writer.write();
    rig.run(1000, || ());
    assert_eq!((writer.outcomes(), probe.visible_frame()), ("S".into(), last));
}
