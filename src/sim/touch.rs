//! A resistive panel under a finger, and its converters at byte level.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::switches::Switches;
use super::time::Time;
use crate::hal::evdev::EventDevice;
use crate::hal::lines::Line;
use crate::hal::raw_point::RawPoint;
use crate::hal::serial::{I2c, Spi};

const FULL_SCALE: f64 = 4095.0;
/// The plates make and break for this long after a press or a lift; the datasheet allows 15 ms.
const CHATTER: Duration = Duration::from_millis(12);
/// A finger's time runs no faster than this between two looks at it, so that on a starved
/// machine a tap comes late rather than not at all.
const LONGEST_STEP: Duration = Duration::from_millis(12);
const MAX_GESTURES: usize = 256;

#[derive(Clone, Copy)]
enum Channel {
    X,
    Y,
    Z1,
    Z2,
}

/// How the panel lies on the glass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Orientation {
    pub swapped: bool,
    pub mirrored: [bool; 2],
}

#[derive(Clone)]
pub struct TouchPanel {
    pub state: Arc<Mutex<PanelState>>,
    moved: Arc<Condvar>,
    time: Time,
}

pub struct PanelState {
    pub orientation: Orientation,
    pub converter_present: bool,
    /// The most by which a conversion is off, spikes aside.
    pub jitter: i32,
    pub spike_percent: u8,
    pub noise: fastrand::Rng,
    /// Where the finger is or was, as shares of the glass's width and height.
    finger: [f64; 2],
    pressed: bool,
    /// What the finger does next: where it presses or that it lifts, and for how long at least.
    gestures: VecDeque<(Option<[f64; 2]>, Duration)>,
    must_stay: Duration,
    since_change: Duration,
    last_look: Instant,
    pen: Option<(Arc<Switches>, Line)>,
    /// While powered, a converter does not drive its pen interrupt.
    powered: bool,
    last_drive: u8,
    conversion: u16,
}

impl TouchPanel {
    pub fn new(time: Time, pen: Option<(Arc<Switches>, Line)>) -> Self {
        let state = PanelState {
            orientation: Orientation::default(),
            converter_present: true,
            jitter: 6,
            spike_percent: 2,
            noise: fastrand::Rng::with_seed(7846),
            finger: [0.5; 2],
            pressed: false,
            gestures: VecDeque::new(),
            must_stay: Duration::ZERO,
            since_change: CHATTER,
            last_look: time.now(),
            pen,
            powered: false,
            last_drive: 0,
            conversion: 0,
        };
        Self { state: Arc::new(state.into()), moved: Arc::default(), time }
    }

    /// Presses, or moves while pressing, at these shares of the glass's width and height.
    pub fn press(&self, at: [f64; 2]) {
        self.queue(&[Some(at)]);
    }

    pub fn lift(&self) {
        self.queue(&[None]);
    }

    /// Returns false if too many are waiting already.
    pub fn tap(&self, at: [f64; 2]) -> bool {
        self.queue(&[Some(at), None])
    }

    fn queue(&self, gestures: &[Option<[f64; 2]>]) -> bool {
        let mut state = self.state.lock();
        let has_room = state.gestures.len() < MAX_GESTURES;
        for &gesture in gestures {
            let is_pressed = state.gestures.back().map_or(state.pressed, |(at, _)| at.is_some());
            // The least that a quick finger takes to tap, to come back, and to move.
            let millis = match (is_pressed, gesture) {
                (false, Some(_)) if has_room => 70,
                (true, None) => 60,
                (true, Some(_)) if has_room => 5,
                _ => continue,
            };
            state.gestures.push_back((gesture, Duration::from_millis(millis)));
        }
        state.look(self.time.now());
        self.moved.notify_all();
        has_room
    }
}

impl PanelState {
    fn look(&mut self, now: Instant) {
        let step = now
            .saturating_duration_since(std::mem::replace(&mut self.last_look, now))
            .min(LONGEST_STEP);
        self.since_change += step;
        self.must_stay = self.must_stay.saturating_sub(step);
        if self.must_stay.is_zero() {
            if let Some((gesture, time)) = self.gestures.pop_front() {
                if self.pressed != gesture.is_some() {
                    self.since_change = Duration::ZERO;
                }
                (self.finger, self.pressed, self.must_stay) =
                    (gesture.unwrap_or(self.finger), gesture.is_some(), time);
            }
        }
        if let Some((switches, line)) = &self.pen {
            // A press that waits its turn holds the line low, or nobody would look again.
            switches.set(*line, !self.powered && (self.pressed || !self.gestures.is_empty()));
        }
    }

    fn acknowledge(&self) -> io::Result<()> {
        let no_answer = || io::Error::new(io::ErrorKind::NotConnected, "no answer");
        if self.converter_present { Ok(()) } else { Err(no_answer()) }
    }

    fn position(&self) -> [f64; 2] {
        let Orientation { swapped, mirrored } = self.orientation;
        let along = |axis: usize| self.finger[axis ^ usize::from(swapped)];
        [0, 1].map(|axis| 4096.0 * if mirrored[axis] { 1.0 - along(axis) } else { along(axis) })
    }

    /// Converts a channel, and leaves the converter powered or not.
    fn convert(&mut self, channel: Channel, stays_powered: bool, now: Instant) -> u16 {
        self.powered = stays_powered;
        self.look(now);
        let chatters = self.since_change < CHATTER;
        let touches = if chatters { self.noise.bool() } else { self.pressed };
        // The plates charge through their own resistance, so the first conversion is short.
        let drive = (channel as u8).min(Channel::Z1 as u8);
        let is_settling = std::mem::replace(&mut self.last_drive, drive) != drive;
        // In plates: the contact's resistance, and the parts of the two plates in its path.
        let contact = if chatters { 1.0 + 30.0 * self.noise.f64() } else { 1.0 };
        let [x, y] = self.position();
        let (below, above) = (x / 4096.0, 1.0 - y / 4096.0);
        let ideal = match channel {
            Channel::X | Channel::Y if !touches || chatters => self.noise.f64() * FULL_SCALE,
            Channel::X => x,
            Channel::Y => y,
            Channel::Z1 if touches => FULL_SCALE * below / (below + contact + above),
            Channel::Z2 if touches => FULL_SCALE * (below + contact) / (below + contact + above),
            Channel::Z1 => return 0,
            Channel::Z2 => return 4095,
        };
        if self.noise.u8(..100) < self.spike_percent {
            return self.noise.u16(..4096);
        }
        let noisy = ideal * if is_settling { 0.9 } else { 1.0 }
            + f64::from(self.noise.i32(-self.jitter..=self.jitter));
        noisy.clamp(0.0, FULL_SCALE) as u16
    }
}

/// An ADS7846: a command byte has its top bit set, and its result fills the next two.
impl Spi for TouchPanel {
    fn transfer(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        let mut pending = 0_u16;
        for byte in bytes {
            let command = std::mem::replace(byte, pending.to_be_bytes()[0]);
            pending <<= 8;
            let channel = match command >> 4 {
                _ if !state.converter_present => continue,
                0xd => Channel::X,
                0x9 => Channel::Y,
                0xb => Channel::Z1,
                0xc => Channel::Z2,
                _ => continue,
            };
            pending = state.convert(channel, command & 3 != 0, self.time.now()) << 3;
        }
        Ok(())
    }
}

/// A TSC2007: a command is written, and its result read.
impl I2c for TouchPanel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        state.acknowledge()?;
        // A command and its answer are five bytes, here at 100 kHz.
        self.time.clock().sleep_until(self.time.now() + Duration::from_micros(450));
        for command in bytes {
            // The other functions measure temperatures, which leaves the panel alone.
            let channel = [Channel::X, Channel::Y, Channel::Z1]
                .get(usize::from(command >> 4).wrapping_sub(0xc));
            state.conversion = state.convert(
                *channel.unwrap_or(&Channel::Z2),
                command & 0x04 != 0,
                self.time.now(),
            );
        }
        Ok(())
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        let state = self.state.lock();
        state.acknowledge()?;
        let result = (state.conversion << 4).to_be_bytes();
        bytes.iter_mut().zip(result).for_each(|(byte, part)| *byte = part);
        Ok(())
    }
}

/// The kernel's driver, which does the first filtering itself.
impl EventDevice for TouchPanel {
    fn position(&mut self) -> io::Result<Option<RawPoint>> {
        let mut state = self.state.lock();
        state.look(self.time.now());
        let [x, y] = state.position().map(|value| value.min(FULL_SCALE) as u16);
        Ok(if state.pressed { Some(RawPoint { x, y }) } else { None })
    }

    fn wait(&mut self) -> io::Result<()> {
        self.moved.wait_while(&mut self.state.lock(), |state| {
            !state.pressed && state.gestures.is_empty()
        });
        // The driver reports every 5 ms.
        self.time.clock().sleep_until(self.time.now() + Duration::from_millis(5));
        Ok(())
    }
}
