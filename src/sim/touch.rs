//! A simulated resistive touch panel under a finger, and its converters at the level of bytes.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::switches::SimSwitches;
use super::time::SimTime;
use crate::hal::evdev::EventDevice;
use crate::hal::lines::Line;
use crate::hal::raw_point::RawPoint;
use crate::hal::serial::{I2c, Spi};

const FULL_SCALE: f64 = 4095.0;
/// How long the plates make and break after a press or a lift. The AGM-12864A allows 15 ms.
const CHATTER: Duration = Duration::from_millis(12);
/// The most that the finger's time advances between two readings. On a starved machine, a tap
/// then comes late rather than not at all.
const MAX_TIME_STEP: Duration = Duration::from_millis(12);
const MAX_GESTURES: usize = 256;

// The least times that a quick finger stays pressed, stays lifted, and stays in one place.
const MIN_PRESS_TIME: Duration = Duration::from_millis(70);
const MIN_LIFT_TIME: Duration = Duration::from_millis(60);
const MIN_MOVE_TIME: Duration = Duration::from_millis(5);

/// A finger's position, as fractions of the display's width and height.
pub type FingerPosition = [f64; 2];

/// What a converter can measure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SimChannel {
    X,
    Y,
    Z1,
    Z2,
}

/// How the touch panel's axes lie on the display.
#[derive(Clone, Copy, Debug, Default)]
pub struct TouchOrientation {
    /// Whether the panel's X runs along the display's Y.
    pub swapped: bool,
    /// Whether the panel's X, and its Y, run backwards.
    pub mirrored: [bool; 2],
}

/// The line that a converter's pen interrupt pulls low.
pub struct PenLine {
    pub switches: Arc<SimSwitches>,
    pub line: Line,
}

/// A touch panel with a finger that a test or the demo moves.
///
/// It is an ADS7846 on SPI, a TSC2007 on I2C, and an event device, whichever it is opened as.
#[derive(Clone)]
pub struct SimTouchPanel {
    pub state: Arc<Mutex<TouchPanelState>>,
    /// Wakes a reader of the event device when the finger has something to do.
    moved: Arc<Condvar>,
    time: SimTime,
}

/// One thing that the finger is going to do.
struct Gesture {
    /// Where it presses, or `None` if it lifts.
    press_at: Option<FingerPosition>,
    /// How long it then stays so, at least.
    duration: Duration,
}

/// The state of a touch panel, of the finger on it and of its converter.
pub struct TouchPanelState {
    pub orientation: TouchOrientation,
    pub converter_present: bool,
    /// The most by which a conversion is off, apart from spikes.
    pub jitter: i32,
    /// The percentage of conversions that give a random value.
    pub spike_percent: u8,
    pub noise: fastrand::Rng,
    /// Where the finger is, or last was.
    finger: FingerPosition,
    pressed: bool,
    gestures: VecDeque<Gesture>,
    /// How much longer the current gesture lasts.
    gesture_time_left: Duration,
    /// The time since the finger last pressed or lifted.
    since_change: Duration,
    last_update: Instant,
    pen: Option<PenLine>,
    /// Whether the converter is powered. While it is, it does not drive its pen interrupt.
    powered: bool,
    /// The channel for which the plates were last driven. Z1 stands for Z2 too.
    last_drive: SimChannel,
    /// The result that a TSC2007 gives at the next read.
    conversion: u16,
}

impl SimTouchPanel {
    pub fn new(time: SimTime, pen: Option<PenLine>) -> Self {
        let state = TouchPanelState {
            orientation: TouchOrientation::default(),
            converter_present: true,
            jitter: 6,
            spike_percent: 2,
            noise: fastrand::Rng::with_seed(7846),
            finger: [0.5; 2],
            pressed: false,
            gestures: VecDeque::new(),
            gesture_time_left: Duration::ZERO,
            since_change: CHATTER,
            last_update: time.now(),
            pen,
            powered: false,
            last_drive: SimChannel::X,
            conversion: 0,
        };
        Self { state: Arc::new(state.into()), moved: Arc::default(), time }
    }

    /// Presses the finger down, or moves it if it is down already.
    pub fn press(&self, at: FingerPosition) {
        self.queue(&[Some(at)]);
    }

    pub fn lift(&self) {
        self.queue(&[None]);
    }

    /// Presses and lifts. Returns false if too many gestures are waiting already.
    pub fn tap(&self, at: FingerPosition) -> bool {
        self.queue(&[Some(at), None])
    }

    /// Queues presses, and lifts for each `None`. Returns whether the queue had room.
    ///
    /// A lift is taken even if it had none, so that the finger never stays down.
    fn queue(&self, gestures: &[Option<FingerPosition>]) -> bool {
        let mut state = self.state.lock();
        let has_room = state.gestures.len() < MAX_GESTURES;
        for &press_at in gestures {
            let last = state.gestures.back();
            let will_be_pressed = last.map_or(state.pressed, |last| last.press_at.is_some());
            let duration = match (will_be_pressed, press_at) {
                (false, Some(_)) if has_room => MIN_PRESS_TIME,
                (true, Some(_)) if has_room => MIN_MOVE_TIME,
                (true, None) => MIN_LIFT_TIME,
                _ => continue,
            };
            state.gestures.push_back(Gesture { press_at, duration });
        }
        state.update(self.time.now());
        self.moved.notify_all();
        has_room
    }
}

impl TouchPanelState {
    /// Lets the finger's time pass, starts its next gesture if that is due, and sets the pen line.
    fn update(&mut self, now: Instant) {
        let step = now.saturating_duration_since(self.last_update).min(MAX_TIME_STEP);
        self.last_update = now;
        self.since_change += step;
        self.gesture_time_left = self.gesture_time_left.saturating_sub(step);
        if self.gesture_time_left.is_zero() {
            if let Some(Gesture { press_at, duration }) = self.gestures.pop_front() {
                if self.pressed != press_at.is_some() {
                    self.since_change = Duration::ZERO;
                }
                self.finger = press_at.unwrap_or(self.finger);
                self.pressed = press_at.is_some();
                self.gesture_time_left = duration;
            }
        }
        if let Some(PenLine { switches, line }) = &self.pen {
            // A press that is still in the queue holds the line low, or nobody would read again.
            switches.set(*line, !self.powered && (self.pressed || !self.gestures.is_empty()));
        }
    }

    /// Fails as an I2C transfer does if no chip answers.
    fn require_converter(&self) -> io::Result<()> {
        if !self.converter_present {
            return Err(io::Error::new(io::ErrorKind::NotConnected, "no answer"));
        }
        Ok(())
    }

    /// Returns the finger's exact X and Y in the converter's units.
    fn ideal_position(&self) -> [f64; 2] {
        let TouchOrientation { swapped, mirrored } = self.orientation;
        let along = |axis: usize| self.finger[axis ^ usize::from(swapped)];
        [0, 1].map(|axis| 4096.0 * if mirrored[axis] { 1.0 - along(axis) } else { along(axis) })
    }

    /// Converts a channel, with noise. `powered` must already be as the command leaves it.
    fn convert(&mut self, channel: SimChannel, now: Instant) -> u16 {
        self.update(now);
        let chatters = self.since_change < CHATTER;
        let touches = if chatters { self.noise.bool() } else { self.pressed };
        // The plates charge through their own resistance, so the first conversion reads low.
        let drive = if channel == SimChannel::Z2 { SimChannel::Z1 } else { channel };
        let settled_fraction = if drive == self.last_drive { 1.0 } else { 0.9 };
        self.last_drive = drive;
        // These are the resistances of the contact and of the part of each plate that is in its
        // path. The unit is the resistance of a whole plate.
        let contact = if chatters { 1.0 + 30.0 * self.noise.f64() } else { 1.0 };
        let [x, y] = self.ideal_position();
        let below = x / 4096.0;
        let above = 1.0 - y / 4096.0;
        let total = below + contact + above;
        let ideal = match channel {
            SimChannel::X | SimChannel::Y if !touches || chatters => self.noise.f64() * FULL_SCALE,
            SimChannel::X => x,
            SimChannel::Y => y,
            SimChannel::Z1 if touches => FULL_SCALE * below / total,
            SimChannel::Z2 if touches => FULL_SCALE * (below + contact) / total,
            SimChannel::Z1 => return 0,
            SimChannel::Z2 => return 4095,
        };
        if self.noise.u8(..100) < self.spike_percent {
            return self.noise.u16(..4096);
        }
        let jitter = f64::from(self.noise.i32(-self.jitter..=self.jitter));
        (ideal * settled_fraction + jitter).clamp(0.0, FULL_SCALE) as u16
    }
}

/// The panel behind an ADS7846. A command byte has its top bit set, and its result fills the next
/// two bytes.
impl Spi for SimTouchPanel {
    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        if !state.converter_present {
            bytes.fill(0);
            return Ok(());
        }
        let mut shift_register = 0_u16;
        for byte in bytes {
            let command = *byte;
            *byte = shift_register.to_be_bytes()[0];
            shift_register <<= 8;
            let channel = match command >> 4 {
                0xd => SimChannel::X,
                0x9 => SimChannel::Y,
                0xb => SimChannel::Z1,
                0xc => SimChannel::Z2,
                _ => continue,
            };
            state.powered = command & 3 != 0;
            shift_register = state.convert(channel, self.time.now()) << 3;
        }
        Ok(())
    }
}

/// The panel behind a TSC2007. A command is written, and then its result is read.
impl I2c for SimTouchPanel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        state.require_converter()?;
        // A command and its answer are five bytes, here at 100 kHz.
        self.time.clock().sleep_until(self.time.now() + Duration::from_micros(450));
        for command in bytes {
            let channel = match command >> 4 {
                0xc => SimChannel::X,
                0xd => SimChannel::Y,
                0xe => SimChannel::Z1,
                // Z2 is 0xf. The other functions measure temperatures, and their results are
                // unused.
                _ => SimChannel::Z2,
            };
            state.powered = command & 0x04 != 0;
            state.conversion = state.convert(channel, self.time.now());
        }
        Ok(())
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        let state = self.state.lock();
        state.require_converter()?;
        for (byte, result) in bytes.iter_mut().zip((state.conversion << 4).to_be_bytes()) {
            *byte = result;
        }
        Ok(())
    }
}

/// The panel behind the kernel's driver, which filters out the noise itself.
impl EventDevice for SimTouchPanel {
    fn position(&mut self) -> io::Result<Option<RawPoint>> {
        let mut state = self.state.lock();
        state.update(self.time.now());
        let [x, y] = state.ideal_position().map(|value| value.min(FULL_SCALE) as u16);
        Ok(if state.pressed { Some(RawPoint { x, y }) } else { None })
    }

    fn wait(&mut self) -> io::Result<()> {
        self.moved.wait_while(&mut self.state.lock(), |state| {
            !state.pressed && state.gestures.is_empty()
        });
        // The kernel's driver reports every 5 ms.
        self.time.clock().sleep_until(self.time.now() + Duration::from_millis(5));
        Ok(())
    }
}
