//! Watches a touch panel. It sleeps or polls slowly while idle, and samples while it is pressed.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::converter::{Ads7846, TouchConverter, Tsc2007};
use super::event::InputEvent;
use super::filter::{FilteredTouch, TouchFilter};
use super::measure::{TouchSample, measure};
use super::sensor::{Sensor, SensorHealth};
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::evdev::EventDevice;
use crate::hal::gpio::InputLines;
use crate::hal::lines::Level;
use crate::hal::raw_point::RawPoint;
use crate::wiring::TouchSource;

/// The time between samples while the panel is pressed. Linux's drivers use the same.
const POLL_WHILE_PRESSED: Duration = Duration::from_millis(5);
/// The time between samples otherwise. The filter takes 25 ms at worst, so `down` comes within 40
/// ms.
const POLL_WHILE_IDLE: Duration = Duration::from_millis(10);

/// After this long without a new report from the kernel, the finger is taken to be at rest. The
/// kernel reports only changes, up to 20 ms apart.
const RESTING_AFTER: Duration = Duration::from_millis(25);

/// The SPI clock for an ADS7846. It is half of what the chip allows, for the sake of loose wires.
const ADS7846_HERTZ: u32 = 1_000_000;

/// Where the samples of a touch panel come from.
enum TouchReader {
    /// lcdfs drives the converter.
    Direct {
        converter: Box<dyn TouchConverter>,
        /// The pen interrupt, which is low while the panel is pressed and the converter powered
        /// down.
        pen: Option<InputLines>,
    },
    /// The kernel drives the converter.
    Kernel { device: Box<dyn EventDevice>, last: Option<KernelReport> },
}

/// A position from the kernel, with the time at which it was last passed on as a sample.
#[derive(Clone, Copy)]
struct KernelReport {
    position: RawPoint,
    passed_on: Instant,
}

impl TouchReader {
    /// Sleeps until the panel may be pressed. Without a way to tell, it returns at once.
    fn wait_for_press(&mut self) -> io::Result<()> {
        match self {
            Self::Direct { pen: None, .. } => {}
            Self::Direct { pen: Some(pen), .. } => {
                // Conversions leave edges behind. The level is read after they are thrown away,
                // so that no fall slips between the two.
                pen.wait(Some(Duration::ZERO))?;
                while pen.level(0)? == Level::High {
                    pen.wait(None)?;
                }
            }
            Self::Kernel { device, .. } => {
                while device.position()?.is_none() {
                    device.wait()?;
                }
            }
        }
        Ok(())
    }

    /// Takes a sample. It returns `None` if the kernel has nothing new.
    fn sample(&mut self, now: Instant) -> io::Result<Option<TouchSample>> {
        match self {
            Self::Direct { converter, pen } => {
                let is_pen_up = match pen {
                    Some(pen) => pen.level(0)? == Level::High,
                    None => false,
                };
                let sample = measure(&mut **converter)?;
                // Pressure lingers after a release, so the pen line overrules it.
                Ok(Some(if is_pen_up { TouchSample::Open } else { sample }))
            }
            Self::Kernel { device, last } => {
                let Some(position) = device.position()? else {
                    *last = None;
                    return Ok(Some(TouchSample::Open));
                };
                // One wild report must not count as several samples that agree.
                let is_repeat = last.is_some_and(|last| {
                    last.position == position && now - last.passed_on < RESTING_AFTER
                });
                if is_repeat {
                    return Ok(None);
                }
                *last = Some(KernelReport { position, passed_on: now });
                Ok(Some(TouchSample::Firm(position)))
            }
        }
    }
}

/// Samples one touch panel, and reports the filtered touches.
pub struct TouchSensor {
    source: TouchSource,
    reader: TouchReader,
    clock: Arc<dyn Clock>,
    filter: TouchFilter,
    health: SensorHealth,
    next_poll: Instant,
}

impl TouchSensor {
    /// Creates the sensor. `pen` is the line of the converter's pen interrupt, if that is wired.
    pub fn new(platform: &dyn Platform, source: &TouchSource, pen: Option<InputLines>) -> Self {
        let clock = platform.clock();
        let reader = match source {
            TouchSource::Ads7846(device) => {
                let spi = platform.spi(device, ADS7846_HERTZ);
                let converter = Box::new(Ads7846 { spi, clock: clock.clone() });
                TouchReader::Direct { converter, pen }
            }
            TouchSource::Tsc2007(address) => {
                let i2c = platform.i2c(&address.device, address.address);
                TouchReader::Direct { converter: Box::new(Tsc2007 { i2c }), pen }
            }
            TouchSource::Evdev(device) => {
                TouchReader::Kernel { device: platform.evdev(device), last: None }
            }
        };
        Self {
            source: source.clone(),
            reader,
            filter: TouchFilter::default(),
            health: SensorHealth::new(clock.clone()),
            next_poll: clock.now(),
            clock,
        }
    }

    /// Waits until the next sample is due, takes it, and returns the event that it causes, if any.
    fn poll(&mut self) -> io::Result<Option<FilteredTouch>> {
        self.clock.sleep_until(self.next_poll);
        if self.health.is_working() && self.filter.is_idle() {
            self.reader.wait_for_press()?;
        }
        let start = self.clock.now();
        let mut touch = None;
        if let Some(sample) = self.reader.sample(start)? {
            touch = self.filter.feed(sample, start..self.clock.now());
            if !self.filter.is_idle() {
                log::trace!("{}: {sample:?}", self.source);
            }
        }
        let interval = if self.filter.is_idle() { POLL_WHILE_IDLE } else { POLL_WHILE_PRESSED };
        self.next_poll = start + interval;
        Ok(touch)
    }
}

impl Sensor for TouchSensor {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.poll();
        let touch = match outcome {
            Ok(touch) => touch,
            // A touch that cannot be followed must not stay down.
            Err(_) => self.filter.release(),
        };
        self.health.record(outcome.map(drop), report);
        if let Some(FilteredTouch { position, phase }) = touch {
            report(InputEvent::Touch(position, phase));
        }
        self.health.sleep_if_failed();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::gpio::{InputMode, LineAddress, LineName};
    use crate::hal::lines::{ChipId, Line};
    use crate::input::event::Phase;
    use crate::sim::time::SimTime;
    use crate::sim::touch::SimTouchPanel;
    use crate::sim::{Bench, gpio::GpioCallModel};
    use crate::wiring::I2cAddress;

    /// A simulated touch panel, with the sensor that watches it.
    struct TouchFixture {
        bench: Bench,
        panel: SimTouchPanel,
        touch: TouchSensor,
    }

    /// Returns a fixture for each kind of converter, with and without a pen line.
    fn fixtures() -> Vec<TouchFixture> {
        let ads7846 = TouchSource::Ads7846("/dev/spidev0.0".into());
        let tsc2007 =
            TouchSource::Tsc2007(I2cAddress { device: "/dev/i2c-1".into(), address: 0x48 });
        vec![
            TouchFixture::new(&ads7846, None),
            TouchFixture::new(&ads7846, Some(InputMode::Interrupts)),
            TouchFixture::new(&tsc2007, None),
            TouchFixture::new(&tsc2007, Some(InputMode::Interrupts)),
            TouchFixture::new(&TouchSource::Evdev("/dev/input/event0".into()), None),
            TouchFixture::new(&ads7846, Some(InputMode::Polled)),
        ]
    }

    impl TouchFixture {
        /// Creates a fixture. `pen` says how the pen line can be watched, if there is one.
        fn new(source: &TouchSource, pen: Option<InputMode>) -> Self {
            let time = SimTime::ticking(Duration::from_micros(1));
            let bench = Bench::new(time, GpioCallModel::default());
            let can_interrupt = pen == Some(InputMode::Interrupts);
            bench.gpio.with_chip(ChipId(0), |chip| chip.can_interrupt = can_interrupt);
            let panel = bench.attach_touch_panel(source.clone(), pen.map(|_| Line::from(4)));
            let address =
                LineAddress { name: LineName::Offset(4), chip: None, has_own_chip: false };
            let pen = pen.map(|_| bench.input_lines(vec![address]));
            Self { touch: TouchSensor::new(&bench, source, pen), panel, bench }
        }

        /// Steps until the time is up or a touch has ended. Returns each event with its delay.
        fn run(&mut self, millis: u64) -> Vec<(RawPoint, Phase, Duration)> {
            let start = self.bench.time.now();
            let mut events = Vec::new();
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
    fn every_noisy_press_is_one_down_and_one_up_within_two_pixels() {
        for mut fixture in fixtures() {
            let mut random = fastrand::Rng::with_seed(4);
            fixture.panel.state.lock().jitter = 20;
            for _ in 0..100 {
                let at = [0.03 + 0.94 * random.f64(), random.f64()];
                fixture.panel.press(at);
                let mut events = fixture.run(300);
                assert!(!fixture.touch.filter.is_idle(), "the press has been lost: {events:?}");
                fixture.panel.lift();
                events.extend(fixture.run(300));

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

    /// A kernel driver that makes recorded reports, 20 ms apart.
    struct RecordedDevice {
        reports: Vec<RawPoint>,
        clock: Arc<dyn Clock>,
        start: Instant,
    }

    impl EventDevice for RecordedDevice {
        fn position(&mut self) -> io::Result<Option<RawPoint>> {
            Ok(self.reports.get((self.clock.now() - self.start).as_millis() as usize / 20).copied())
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
        let mut fixture = fixtures().remove(4);
        let reports = xs.into_iter().zip(ys).map(|(x, y)| RawPoint { x, y }).collect();
        let clock = fixture.bench.clock();
        let recording = RecordedDevice { reports, start: clock.now(), clock };
        fixture.touch.reader = TouchReader::Kernel { device: Box::new(recording), last: None };

        let events = fixture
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
        for seed in 0..50 {
            for mut fixture in fixtures() {
                fixture.panel.state.lock().noise.seed(seed);
                fixture.touch.next_poll += POLL_WHILE_IDLE;
                fixture.panel.press([0.3, 0.6]);
                assert!(
                    matches!(fixture.run(40)[..], [(_, Phase::Down, delay)] if delay.as_millis() <= 40)
                );
            }
        }
    }

    #[test]
    fn a_converter_that_fails_ends_its_touch_and_is_tried_every_second() {
        for mut fixture in fixtures().into_iter().take(4) {
            fixture.panel.press([0.5, 0.5]);
            fixture.run(100);
            fixture.panel.state.lock().converter_present = false;
            let start = fixture.bench.time.now();
            let mut reports = Vec::new();
            for attempt in 0..3 {
                fixture.panel.state.lock().converter_present = attempt == 2;
                fixture.touch.step(&mut |report| reports.push(report));
            }
            use InputEvent::{Health, Touch};
            assert!(matches!(
                reports[..],
                [Health(Err(_)), Touch(_, Phase::Up), Health(Err(_)), Health(Ok(()))]
            ));
            assert_eq!((fixture.bench.time.now() - start).as_secs(), 2);
        }
    }
}
