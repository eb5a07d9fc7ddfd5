//! Watches a touch panel: asleep or polling slowly while idle, sampling while it is pressed.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::converter::{Ads7846, Converter, Tsc2007};
use super::filter::Filter;
use super::measure::{Reading, measure};
use super::{InputEvent, Phase, RawPoint, Sensor, Vigil};
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::evdev::EventDevice;
use crate::hal::gpio::InputLines;
use crate::hal::lines::Level;
use crate::wiring::TouchSource;

/// As Linux's drivers sample.
const WHILE_PRESSED: Duration = Duration::from_millis(5);
/// With the filter's 25 ms at worst, this still brings `down` within 40 ms.
const WHILE_IDLE: Duration = Duration::from_millis(10);

/// The kernel reports only changes, up to 20 ms apart. A longer silence is a finger at rest.
const STILL: Duration = Duration::from_millis(25);

/// Half of what it allows, for the sake of loose wires.
const ADS7846_HERTZ: u32 = 1_000_000;

enum Source {
    /// With its pen interrupt: low while the panel is pressed and the converter powered down.
    Converter(Box<dyn Converter>, Option<InputLines>),
    /// With the last contact that was passed on, and when.
    Kernel(Box<dyn EventDevice>, Option<(RawPoint, Instant)>),
}

impl Source {
    /// Sleeps until the panel may be pressed, if the source can tell.
    fn wait(&mut self) -> io::Result<()> {
        match self {
            Self::Converter(_, None) => Ok(()),
            Self::Converter(_, Some(pen)) => {
                // Conversions leave edges behind. The level is read after they are thrown away,
                // so that no fall slips between the two.
                pen.wait(Some(Duration::ZERO))?;
                while pen.level(0)? == Level::High {
                    pen.wait(None)?;
                }
                Ok(())
            }
            Self::Kernel(device, _) => {
                while device.position()?.is_none() {
                    device.wait()?;
                }
                Ok(())
            }
        }
    }

    /// None if there is nothing new.
    fn read(&mut self, now: Instant) -> io::Result<Option<Reading>> {
        match self {
            Self::Converter(converter, pen) => {
                // Pressure lingers after a release, so the pen line has the last word.
                let level = pen.as_mut().map(|pen| pen.level(0)).transpose()?;
                let reading = measure(&mut **converter)?;
                Ok(Some(if level == Some(Level::High) { Reading::Open } else { reading }))
            }
            Self::Kernel(device, last) => {
                let Some(contact) = device.position()? else {
                    *last = None;
                    return Ok(Some(Reading::Open));
                };
                // One wild report must not count as several readings that agree.
                if last.is_some_and(|(seen, when)| seen == contact && now - when < STILL) {
                    return Ok(None);
                }
                *last = Some((contact, now));
                Ok(Some(Reading::Firm(contact)))
            }
        }
    }
}

pub struct Touch {
    source: Source,
    clock: Arc<dyn Clock>,
    filter: Filter,
    vigil: Vigil,
    next_look: Instant,
}

impl Touch {
    pub fn new(board: &dyn Platform, source: &TouchSource, pen: Option<InputLines>) -> Self {
        let clock = board.clock();
        let source = match source {
            TouchSource::Ads7846(device) => Source::Converter(
                Box::new(Ads7846 { spi: board.spi(device, ADS7846_HERTZ), clock: clock.clone() }),
                pen,
            ),
            TouchSource::Tsc2007(at) => {
                Source::Converter(Box::new(Tsc2007(board.i2c(&at.device, at.address))), pen)
            }
            TouchSource::Evdev(device) => Source::Kernel(board.evdev(device), None),
        };
        let vigil = Vigil::new(clock.clone());
        Self { source, filter: Filter::default(), vigil, next_look: clock.now(), clock }
    }

    fn look(&mut self) -> io::Result<Option<(RawPoint, Phase)>> {
        self.clock.sleep_until(self.next_look);
        if self.vigil.works() && self.filter.is_idle() {
            self.source.wait()?;
        }
        let start = self.clock.now();
        let reading = self.source.read(start)?;
        let event = reading.and_then(|reading| self.filter.feed(reading, start..self.clock.now()));
        self.next_look = start + if self.filter.is_idle() { WHILE_IDLE } else { WHILE_PRESSED };
        Ok(event)
    }
}

impl Sensor for Touch {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.look();
        let event = match outcome {
            Ok(event) => event,
            Err(_) => self.filter.release(),
        };
        self.vigil.note(outcome.map(drop), report);
        if let Some((raw, phase)) = event {
            report(InputEvent::Touch(raw, phase));
        }
        self.vigil.wait_if_broken();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::gpio::{LineAddress, LineName};
    use crate::hal::lines::{ChipId, Line};
    use crate::input::Phase;
    use crate::sim::time::SimTime;
    use crate::sim::touch::SimTouchPanel;
    use crate::sim::{Bench, gpio::GpioCallModel};
    use crate::wiring::I2cAddress;

    struct Rig {
        bench: Bench,
        panel: SimTouchPanel,
        touch: Touch,
    }

    fn rigs() -> Vec<Rig> {
        let ads7846 = TouchSource::Ads7846("/dev/spidev0.0".into());
        let tsc2007 =
            TouchSource::Tsc2007(I2cAddress { device: "/dev/i2c-1".into(), address: 0x48 });
        let kernel = TouchSource::Evdev("/dev/input/event0".into());
        // Whether its pen line can interrupt, if it has one.
        let rig = |(source, pen): (&TouchSource, Option<bool>)| {
            let bench =
                Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
            bench.gpio.with_chip(ChipId(0), |chip| chip.can_interrupt = pen == Some(true));
            let panel = bench.attach_touch_panel(source.clone(), pen.map(|_| Line::from(4)));
            let address =
                LineAddress { name: LineName::Offset(4), chip: None, has_own_chip: false };
            let pen = pen.map(|_| bench.input_lines(vec![address]));
            Rig { touch: Touch::new(&bench, source, pen), panel, bench }
        };
        let rigs = [
            (&ads7846, None),
            (&ads7846, Some(true)),
            (&tsc2007, None),
            (&tsc2007, Some(true)),
            (&kernel, None),
            (&ads7846, Some(false)),
        ];
        rigs.map(rig).into()
    }

    impl Rig {
        /// Steps until the time is up or a touch has ended. Gives each event with its delay.
        fn run(&mut self, millis: u64) -> Vec<(RawPoint, Phase, Duration)> {
            let (start, mut events) = (self.bench.time.now(), Vec::new());
            let elapsed = || self.bench.time.now() - start;
            while elapsed() < Duration::from_millis(millis)
                && !matches!(events.last(), Some((_, Phase::Up, _)))
            {
                self.touch.step(&mut |report| {
                    if let InputEvent::Touch(raw, phase) = report {
                        events.push((raw, phase, elapsed()));
                    }
                });
            }
            events
        }
    }

    #[test]
    fn every_noisy_press_is_one_down_and_one_up_within_two_dots() {
        for mut rig in rigs() {
            let mut random = fastrand::Rng::with_seed(4);
            rig.panel.state.lock().jitter = 20;
            for _ in 0..100 {
                let at = [0.03 + 0.94 * random.f64(), random.f64()];
                rig.panel.press(at);
                let mut events = rig.run(300);
                assert!(!rig.touch.filter.is_idle(), "the press has been lost: {events:?}");
                rig.panel.lift();
                events.extend(rig.run(300));

                let truth = RawPoint { x: (at[0] * 4096.0) as u16, y: (at[1] * 4096.0) as u16 };
                assert!(
                    events.iter().all(|(raw, ..)| raw.distance(truth) <= 64),
                    "{truth:?}: {events:?}"
                );
                events.retain(|(_, phase, _)| *phase != Phase::Move);
                assert!(
                    matches!(events[..], [(_, Phase::Down, _), (_, Phase::Up, _)]),
                    "{events:?}"
                );
            }
        }
    }

    /// A kernel driver that makes these reports 20 ms apart.
    struct Recording(Vec<RawPoint>, Arc<dyn Clock>, Instant);

    impl EventDevice for Recording {
        fn position(&mut self) -> io::Result<Option<RawPoint>> {
            Ok(self.0.get((self.1.now() - self.2).as_millis() as usize / 20).copied())
        }

        fn wait(&mut self) -> io::Result<()> {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }

    /// The readings are of a real ADS7846, from avafinger's log in issue 88 of lvgl/lvgl on GitHub.
    /// The wild ones at either end are made up.
    #[test]
    fn a_recorded_finger_is_one_touch_without_its_wild_ends() {
        let xs = [3000, 397, 400, 376, 368, 364, 370, 374, 396, 416, 1500];
        let ys = [900, 2645, 2670, 2755, 2775, 2788, 2755, 2750, 2702, 2693, 3900];
        let mut rig = rigs().remove(4);
        let (reports, clock) =
            (xs.into_iter().zip(ys).map(|(x, y)| RawPoint { x, y }), rig.bench.clock());
        let recording = Recording(reports.collect(), clock.clone(), clock.now());
        rig.touch.source = Source::Kernel(Box::new(recording), None);

        let events = rig
            .run(1000)
            .into_iter()
            .map(|(RawPoint { x, y }, phase, _)| format!("{x} {y} {phase}"));
        assert_eq!(
            events.collect::<Vec<_>>(),
            ["400 2670 down", "376 2755 move", "396 2702 move", "396 2702 up"]
        );
    }

    #[test]
    fn down_comes_within_40_ms() {
        for (mut rig, seed) in
            (0..50).flat_map(|seed| rigs().into_iter().map(move |rig| (rig, seed)))
        {
            rig.panel.state.lock().noise.seed(seed);
            rig.touch.next_look += WHILE_IDLE;
            rig.panel.press([0.3, 0.6]);
            assert!(
                matches!(rig.run(40)[..], [(_, Phase::Down, delay)] if delay.as_millis() <= 40)
            );
        }
    }

    #[test]
    fn a_converter_that_fails_ends_its_touch_and_is_tried_every_second() {
        for mut rig in rigs().into_iter().take(4) {
            rig.panel.press([0.5, 0.5]);
            rig.run(100);
            rig.panel.state.lock().converter_present = false;
            let (start, mut reports) = (rig.bench.time.now(), Vec::new());
            for attempt in 0..3 {
                rig.panel.state.lock().converter_present = attempt == 2;
                rig.touch.step(&mut |report| reports.push(report));
            }
            use InputEvent::{Health, Touch};
            assert!(matches!(
                reports[..],
                [Health(Err(_)), Touch(_, Phase::Up), Health(Err(_)), Health(Ok(()))]
            ));
            assert_eq!((rig.bench.time.now() - start).as_secs(), 2);
        }
    }
}
