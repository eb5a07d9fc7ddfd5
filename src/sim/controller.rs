//! What all simulated controllers have in common: the rules for using one, and the 6800-style bus.

use std::time::{Duration, Instant};

use crate::screen::frame::Frame;

/// A rule of a datasheet that the host has broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("RS, R/W or CS changed too soon before E rose")]
    AddressSetup,
    #[error("RS, R/W or CS changed before E had fallen")]
    AddressHold,
    #[error("the data changed too soon before E fell")]
    DataSetup,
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
    #[error("the DC-DC converter was switched while the display was on")]
    WhileOn,
}

/// The least times that a controller allows on its parallel bus, in nanoseconds.
pub struct BusTiming {
    /// The time from one rise of E to the next.
    pub cycle: u64,
    /// The time for which E is high.
    pub high: u64,
    /// The time for which E is low.
    pub low: u64,
    /// The time from a change of RS, R/W or CS to the rise of E.
    pub address_setup: u64,
    /// The time from the fall of E to a change of RS, R/W or CS.
    pub address_hold: u64,
    /// The time from a change of the data to the fall of E.
    pub data_setup: u64,
    /// The time from the fall of E to a change of the data.
    pub data_hold: u64,
    /// The time from the rise of E until the data of a read is valid.
    pub read_delay: u64,
    /// The time for which RESET is low.
    pub reset: u64,
}

/// A controller's SPI port.
#[derive(Clone, Copy)]
pub struct SimSpiPort {
    pub max_hertz: u32,
    pub protocol: SimSpiProtocol,
}

/// How a controller's SPI port finds the bytes, and the register that each is for.
#[derive(Clone, Copy)]
pub enum SimSpiProtocol {
    /// Every eight clocks are a byte, and the D/C pin selects the register.
    FourWire,
    /// Frames start with a sync byte, and the select is active high.
    St7920,
}

/// Counts of what has happened to a controller. Tests use them to judge cost and visible effects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ActivityCounts {
    /// The bytes written, whether instructions or data.
    pub bytes: usize,
    pub reads: usize,
    /// The writes that gave a byte of RAM another value.
    pub ram_changes: usize,
    /// The Clear instructions.
    pub clears: usize,
    /// The times that the display went from on to off.
    pub blankings: usize,
    pub resets: usize,
}

impl ActivityCounts {
    /// Writes a byte of RAM, and counts it if that is a change.
    pub(super) fn write_ram(&mut self, cell: &mut u8, byte: u8) {
        if *cell != byte {
            self.ram_changes += 1;
        }
        *cell = byte;
    }

    /// Counts a blanking if the display was on and is not any more.
    pub(super) fn count_blanking(&mut self, was_on: bool, is_on: bool) {
        if was_on && !is_on {
            self.blankings += 1;
        }
    }
}

impl std::iter::Sum for ActivityCounts {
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

/// A controller's answer to a read.
pub struct ReadAnswer {
    /// What it puts on the data lines.
    pub byte: u8,
    /// How long the read keeps it busy.
    pub busy: Duration,
}

impl ReadAnswer {
    /// Returns the answer to a read that does not make the controller busy.
    pub fn at_once(byte: u8) -> Self {
        Self { byte, busy: Duration::ZERO }
    }
}

/// The registers, RAM and instruction set of one kind of controller, behind its bus interface.
///
/// Busy times are those of the slowest oscillator. `rs` is true if RS, or D/C, is high.
pub trait ControllerLogic: Send {
    fn timing(&self) -> &'static BusTiming;

    /// Returns its SPI port, or `None` if it has none.
    fn spi_port(&self) -> Option<SimSpiPort>;

    /// Takes what the data lines held as E fell, and returns how long that keeps it busy.
    fn write(
        &mut self,
        rs: bool,
        bus: u8,
        counts: &mut ActivityCounts,
    ) -> Result<Duration, Violation>;

    /// Returns whether a read at this level of RS gives the status, and so is allowed while busy.
    fn is_status(&self, rs: bool) -> bool {
        !rs
    }

    /// Answers a read. It returns `None` if lcdfs must never read this controller.
    fn read(&mut self, _rs: bool, _is_busy: bool) -> Option<ReadAnswer> {
        None
    }

    /// Does what the RESET pin does.
    fn reset(&mut self);

    /// Starts afresh with noise in its RAM, and returns how long it is busy for.
    fn power_on(&mut self, noise: &mut fastrand::Rng) -> Duration;

    /// Returns all of its RAM, so that a test can damage it.
    fn ram(&mut self) -> &mut [u8];

    /// Returns its contrast register, if it has one.
    fn contrast(&self) -> Option<u8> {
        None
    }

    /// Returns whether it is in a state that no invisible instructions could be sure to end.
    fn needs_a_reset(&self) -> bool {
        false
    }

    /// Draws the part of the panel that it drives, and clears `frame.power` if it is off.
    fn draw(&self, frame: &mut Frame);
}

/// The levels at one controller's pins. For `rs`, `rw` and `e`, true means high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PinLevels {
    pub rs: bool,
    pub rw: bool,
    pub e: bool,
    pub selected: bool,
    pub in_reset: bool,
    /// The byte on the data lines, or `None` unless the host drives all of them that are wired.
    pub data: Option<u8>,
    /// Whether the host drives at least one data line.
    pub host_drives_data: bool,
}

/// One controller chip. It checks the timing at its pins, and passes each access to its logic.
pub struct SimController {
    pub logic: Box<dyn ControllerLogic>,
    pub counts: ActivityCounts,
    /// The factor by which its busy times are multiplied.
    pub busy_scale: f64,
    pins: PinLevels,
    busy_until: Instant,
    /// The byte that it drives onto the data lines during a read.
    output: Option<u8>,
    // When each of these last happened, if it ever did.
    address_changed: Option<Instant>,
    data_changed: Option<Instant>,
    reset_fell: Option<Instant>,
    e_rose: Option<Instant>,
    e_fell: Option<Instant>,
}

impl SimController {
    pub fn new(logic: Box<dyn ControllerLogic>, pins: PinLevels, now: Instant) -> Self {
        Self {
            logic,
            counts: ActivityCounts::default(),
            busy_scale: 1.0,
            pins,
            busy_until: now,
            output: None,
            address_changed: None,
            data_changed: None,
            reset_fell: None,
            e_rose: None,
            e_fell: None,
        }
    }

    pub fn power_on(&mut self, noise: &mut fastrand::Rng, now: Instant) {
        self.busy_until = now + self.logic.power_on(noise);
    }

    /// Returns what it drives onto the data lines, if anything. Looking too early is a violation.
    pub fn output(&self, now: Instant, broken: &mut Vec<Violation>) -> Option<u8> {
        if self.output.is_some() && is_too_soon(self.logic.timing().read_delay, self.e_rose, now) {
            broken.push(Violation::ReadDelay);
        }
        self.output
    }

    /// Reacts to new levels at its pins, and adds to `broken` every rule that they break.
    pub fn observe(&mut self, pins: PinLevels, now: Instant, broken: &mut Vec<Violation>) {
        let old = self.pins;
        self.pins = pins;
        let timing = self.logic.timing();
        let mut require = |violation, least, since| {
            if is_too_soon(least, since, now) {
                broken.push(violation);
            }
        };

        let e_rises = pins.e && !old.e;
        let e_falls = old.e && !pins.e;
        let latches_a_write = e_falls && old.selected && !old.rw;
        if e_falls {
            require(Violation::HighWidth, timing.high, self.e_rose);
            self.e_fell = Some(now);
        }
        if pins.rs != old.rs || pins.rw != old.rw || pins.selected != old.selected {
            // A change while E is high has no hold time at all.
            let held_since = if old.e { Some(now) } else { self.e_fell };
            require(Violation::AddressHold, timing.address_hold, held_since);
            self.address_changed = Some(now);
        }
        if pins.data != old.data {
            if !old.rw {
                require(Violation::DataHold, timing.data_hold, self.e_fell);
            }
            self.data_changed = Some(now);
        }
        if e_rises {
            require(Violation::AddressSetup, timing.address_setup, self.address_changed);
            require(Violation::LowWidth, timing.low, self.e_fell);
            require(Violation::Cycle, timing.cycle, self.e_rose);
            self.e_rose = Some(now);
        }
        if latches_a_write {
            require(Violation::DataSetup, timing.data_setup, self.data_changed);
        }
        if pins.in_reset && !old.in_reset {
            self.logic.reset();
            self.counts.resets += 1;
            self.reset_fell = Some(now);
        } else if old.in_reset && !pins.in_reset {
            require(Violation::ResetWidth, timing.reset, self.reset_fell);
        }

        if e_rises && pins.selected && pins.rw {
            broken.extend(self.read(pins.rs, now).err());
        } else if latches_a_write {
            broken.extend(self.write(old.rs, old.data, now).err());
        }
        if !pins.e {
            self.output = None;
        }
        if self.output.is_some() && pins.host_drives_data {
            broken.push(Violation::Contention);
        }
    }

    /// Latches a write. A write that breaks a rule is lost.
    pub fn write(&mut self, rs: bool, data: Option<u8>, now: Instant) -> Result<(), Violation> {
        self.require_idle(now)?;
        let busy = self.logic.write(rs, data.ok_or(Violation::Floating)?, &mut self.counts)?;
        self.busy_until = now + busy.mul_f64(self.busy_scale);
        Ok(())
    }

    /// Starts a read, which drives the data lines until E falls.
    fn read(&mut self, rs: bool, now: Instant) -> Result<(), Violation> {
        if !self.logic.is_status(rs) {
            self.require_idle(now)?;
        }
        let answer = self.logic.read(rs, now < self.busy_until).ok_or(Violation::NotToBeRead)?;
        self.output = Some(answer.byte);
        self.busy_until = self.busy_until.max(now + answer.busy.mul_f64(self.busy_scale));
        self.counts.reads += 1;
        Ok(())
    }

    fn require_idle(&self, now: Instant) -> Result<(), Violation> {
        if self.pins.in_reset {
            Err(Violation::InReset)
        } else if now < self.busy_until {
            Err(Violation::Busy)
        } else {
            Ok(())
        }
    }
}

/// Returns whether less than `least_ns` has passed since an event, if there has been one.
fn is_too_soon(least_ns: u64, since: Option<Instant>, now: Instant) -> bool {
    since.is_some_and(|since| now < since + Duration::from_nanos(least_ns))
}
