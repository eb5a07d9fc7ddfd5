//! What the controllers have in common: the rules of using one, and of a 6800-style bus.

use std::time::{Duration, Instant};

use crate::screen::frame::Frame;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rule {
    #[error("RS, R/W or CS changed too soon before E rose")]
    AddressSetUp,
    #[error("RS, R/W or CS changed before E had fallen")]
    AddressHold,
    #[error("the data changed too soon before E fell")]
    DataSetUp,
    #[error("the data changed too soon after E fell")]
    DataHold,
    #[error("E was high too briefly")]
    HighWidth,
    #[error("E was low too briefly")]
    LowWidth,
    #[error("two pulses of E or of the clock were too close")]
    Cycle,
    #[error("the controller was used while busy")]
    Busy,
    #[error("two drivers were on the data lines")]
    Contention,
    #[error("a write found the data lines undriven")]
    Floating,
    #[error("the data was read before it was valid")]
    ReadDelay,
    #[error("RESET was low too briefly")]
    ResetWidth,
    #[error("the controller was used while RESET was low")]
    InReset,
    #[error("the controller has no such instruction")]
    UnknownInstruction,
    #[error("the clock ran while CS was not active")]
    NotSelected,
    #[error("a module was read that is only ever written")]
    NotToBeRead,
    #[error("RAM was written while the display scrolled")]
    WhileScrolling,
    #[error("the converter was switched while the display was on")]
    WhileLit,
}

/// Least times, in nanoseconds.
pub struct Timing {
    pub cycle: u64,
    pub high: u64,
    pub low: u64,
    pub address_set_up: u64,
    pub address_hold: u64,
    pub data_set_up: u64,
    pub data_hold: u64,
    pub read_delay: u64,
    pub reset: u64,
}

/// The reset is the SH1106's, which is the longest.
const NO_PARALLEL_BUS: Timing = Timing {
    cycle: 0,
    high: 0,
    low: 0,
    address_set_up: 0,
    address_hold: 0,
    data_set_up: 0,
    data_hold: 0,
    read_delay: 0,
    reset: 10_000,
};

/// What has happened to a controller that someone watching the glass could notice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Instructions and data.
    pub bytes: usize,
    pub reads: usize,
    pub ram_changes: usize,
    pub clears: usize,
    pub blankings: usize,
    pub resets: usize,
}

/// A controller behind its bus interface. Times are those of the slowest oscillator.
pub trait Core: Send {
    fn timing(&self) -> &'static Timing {
        &NO_PARALLEL_BUS
    }

    /// Takes what the data lines held as E fell, and returns how long that keeps it busy.
    fn write(&mut self, rs: bool, bus: u8, counts: &mut Counts) -> Result<Duration, Rule>;

    /// Whether this level of RS reads the busy flag.
    fn is_status(&self, rs: bool) -> bool {
        !rs
    }

    /// What it puts on the data lines, and how long that keeps it busy. None if it is not read.
    fn read(&mut self, _rs: bool, _busy: bool) -> Option<(u8, Duration)> {
        None
    }

    fn reset(&mut self);

    /// Comes up afresh with noise in its memory, and returns how long that takes.
    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration;

    fn ram(&mut self) -> &mut [u8];

    fn contrast(&self) -> Option<u8> {
        None
    }

    /// Whether it is in a state that no unseen instructions could be sure to end.
    fn needs_a_reset(&self) -> bool {
        false
    }

    /// Adds its share of the glass.
    fn show(&self, glass: &mut Frame);
}

/// The levels that one controller sees; true is high, or for `selected` and `in_reset`, active.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub rs: bool,
    pub rw: bool,
    pub e: bool,
    pub selected: bool,
    pub in_reset: bool,
    /// None while the host does not drive all the data lines that are wired.
    pub data: Option<u8>,
    pub host_drives_any: bool,
}

pub struct Ic {
    pub core: Box<dyn Core>,
    pub counts: Counts,
    /// Multiplies the busy times.
    pub slowness: f64,
    pins: Pins,
    busy_until: Instant,
    output: Option<u8>,
    address_changed: Option<Instant>,
    data_changed: Option<Instant>,
    reset_fell: Option<Instant>,
    rose: Option<Instant>,
    fell: Option<Instant>,
}

impl Ic {
    pub fn new(core: Box<dyn Core>, pins: Pins, now: Instant) -> Self {
        Self {
            core,
            counts: Counts::default(),
            slowness: 1.0,
            pins,
            busy_until: now,
            output: None,
            address_changed: None,
            data_changed: None,
            reset_fell: None,
            rose: None,
            fell: None,
        }
    }

    pub fn power_on(&mut self, noise: &mut fastrand::Rng, now: Instant) {
        self.busy_until = now + self.core.power_on(noise);
    }

    /// What it drives onto the data lines, if anything.
    pub fn output(&self, now: Instant, broken: &mut Vec<Rule>) -> Option<u8> {
        if self.output.is_some() && within(self.core.timing().read_delay, self.rose, now) {
            broken.push(Rule::ReadDelay);
        }
        self.output
    }

    pub fn observe(&mut self, pins: Pins, now: Instant, broken: &mut Vec<Rule>) {
        let old = std::mem::replace(&mut self.pins, pins);
        let timing = self.core.timing();
        let mut require =
            |rule, least, since| broken.extend(within(least, since, now).then_some(rule));

        let (rises, falls) = (pins.e && !old.e, old.e && !pins.e);
        if falls {
            require(Rule::HighWidth, timing.high, self.rose);
            self.fell = Some(now);
        }
        if (pins.rs, pins.rw, pins.selected) != (old.rs, old.rw, old.selected) {
            require(
                Rule::AddressHold,
                timing.address_hold,
                if old.e { Some(now) } else { self.fell },
            );
            self.address_changed = Some(now);
        }
        if pins.data != old.data {
            require(Rule::DataHold, timing.data_hold, self.fell.filter(|_| !old.rw));
            self.data_changed = Some(now);
        }
        if rises {
            require(Rule::AddressSetUp, timing.address_set_up, self.address_changed);
            require(Rule::LowWidth, timing.low, self.fell);
            require(Rule::Cycle, timing.cycle, self.rose);
            self.rose = Some(now);
        }
        if falls && old.selected && !old.rw {
            require(Rule::DataSetUp, timing.data_set_up, self.data_changed);
        }
        if pins.in_reset && !old.in_reset {
            self.core.reset();
            self.counts.resets += 1;
            self.reset_fell = Some(now);
        } else if old.in_reset && !pins.in_reset {
            require(Rule::ResetWidth, timing.reset, self.reset_fell);
        }

        if rises && pins.selected && pins.rw {
            broken.extend(self.read(pins.rs, now).err());
        } else if falls && old.selected && !old.rw {
            broken.extend(self.write(old.rs, old.data, now).err());
        }
        self.output = self.output.filter(|_| pins.e);
        if self.output.is_some() && pins.host_drives_any {
            broken.push(Rule::Contention);
        }
    }

    /// Latches a write. One that breaks a rule is lost.
    pub fn write(&mut self, rs: bool, data: Option<u8>, now: Instant) -> Result<(), Rule> {
        self.must_be_idle(now)?;
        let busy = self.core.write(rs, data.ok_or(Rule::Floating)?, &mut self.counts)?;
        self.busy_until = now + busy.mul_f64(self.slowness);
        Ok(())
    }

    fn read(&mut self, rs: bool, now: Instant) -> Result<(), Rule> {
        if !self.core.is_status(rs) {
            self.must_be_idle(now)?;
        }
        let (output, busy) = self.core.read(rs, now < self.busy_until).ok_or(Rule::NotToBeRead)?;
        self.output = Some(output);
        self.busy_until = self.busy_until.max(now + busy.mul_f64(self.slowness));
        self.counts.reads += 1;
        Ok(())
    }

    fn must_be_idle(&self, now: Instant) -> Result<(), Rule> {
        match self.pins.in_reset {
            true => Err(Rule::InReset),
            false if now < self.busy_until => Err(Rule::Busy),
            false => Ok(()),
        }
    }
}

fn within(nanoseconds: u64, since: Option<Instant>, now: Instant) -> bool {
    since.is_some_and(|since| now < since + Duration::from_nanos(nanoseconds))
}

impl Counts {
    pub(super) fn store(&mut self, cell: &mut u8, byte: u8) {
        self.ram_changes += usize::from(std::mem::replace(cell, byte) != byte);
    }

    pub(super) fn switch(&mut self, on: &mut bool, wanted: bool) {
        self.blankings += usize::from(std::mem::replace(on, wanted) && !wanted);
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            bytes: a.bytes + b.bytes,
            reads: a.reads + b.reads,
            ram_changes: a.ram_changes + b.ram_changes,
            clears: a.clears + b.clears,
            blankings: a.blankings + b.blankings,
            resets: a.resets + b.resets,
        })
    }
}
