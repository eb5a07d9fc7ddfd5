//! The link to a module whose parallel bus is driven by GPIO lines.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::backlight::BacklightControl;
use super::busy_timing::{BusyPoll, BusyTiming};
use super::link::{Busy, Link, LinkOptions, Register};
use super::parallel::{BusSample, GpioBus, NextPulse};
use crate::hal::clock::Clock;
use crate::hal::lines::{Level, Line};
use crate::model::{BusyTime, Module, ParallelSupport};
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// The busy flag in the status register. It is DB7 on every controller that is read.
const BUSY_FLAG: u8 = 0x80;
/// A flag that stays set for this many default waits is stuck. It is the largest `wait_scale`.
const BUSY_TIMEOUT_IN_WAITS: u32 = 20;
/// The shortest wait for which sleeping and waking takes less processor time than spinning.
const MIN_SLEEP: Duration = Duration::from_micros(25);
/// The most controller chips on one module, which a 192x64 KS0108 has.
const MAX_CHIPS: usize = 3;

/// Sends one display's bytes over a [`GpioBus`], and keeps track of when each of its chips is
/// ready.
pub struct ParallelLink {
    bus: Arc<Mutex<GpioBus>>,
    clock: Arc<dyn Clock>,
    pins: ParallelPins,
    /// The least time between the two nibbles of a byte on a 4-bit bus.
    nibble_gap: Duration,
    /// When each chip can take its next pulse.
    next_pulse: [NextPulse; MAX_CHIPS],
    timing: BusyTiming,
    may_sleep: bool,
    may_read: bool,
    has_warned_of_stuck_flag: bool,
    backlight: Option<BacklightControl>,
}

/// The lines of one module on a parallel bus, and the levels that address its registers and chips.
struct ParallelPins {
    rs: Option<Line>,
    /// The R/W line, or `None` if that pin is grounded.
    rw: Option<Line>,
    enables: Vec<Line>,
    selects: Vec<Line>,
    /// The chip that the first select is for. It is 1 where two encoded selects serve three chips:
    /// neither is active for the left chip, the first for the middle, and the second for the right.
    first_selected_chip: usize,
    /// The data lines, of which the last is DB7.
    data: Vec<Line>,
    select_active: Level,
    rs_for_instructions: Level,
}

impl ParallelPins {
    /// Returns a chip's E. The two chips of a 40x4 have one each, and those of a KS0108 share one.
    fn e(&self, chip: usize) -> Line {
        self.enables[chip % self.enables.len()]
    }

    /// Returns the levels of RS, R/W and the selects for an access to one register of one chip.
    fn address(
        &self,
        chip: usize,
        register: Register,
        rw_level: Level,
    ) -> impl Iterator<Item = (Line, Level)> {
        let rs_level = self.rs_for_instructions.when(register == Register::Instruction);
        let rs = self.rs.map(|line| (line, rs_level));
        let rw = self.rw.map(|line| (line, rw_level));
        let selects = (self.first_selected_chip..)
            .zip(&self.selects)
            .map(move |(its_chip, &line)| (line, self.select_active.when(its_chip == chip)));
        rs.into_iter().chain(rw).chain(selects)
    }

    /// Returns the levels of the data lines for a byte. A 4-bit bus carries its upper nibble.
    fn data(&self, byte: u8) -> impl Iterator<Item = (Line, Level)> {
        let from_db7 = self.data.iter().rev().zip(0..);
        from_db7.map(move |(&line, shift)| (line, Level::High.when(byte << shift & 0x80 != 0)))
    }
}

impl ParallelLink {
    pub fn new(
        bus: Arc<Mutex<GpioBus>>,
        clock: Arc<dyn Clock>,
        module: &Module,
        support: ParallelSupport,
        wiring: &Wiring,
        options: LinkOptions,
    ) -> Self {
        let has_encoded_selects = module.select_count() == 3 && !wiring.has(Signal::Select(2));
        let pins = ParallelPins {
            rs: wiring.get(Signal::Rs).copied(),
            rw: wiring.get(Signal::Rw).copied(),
            enables: wiring.lines([Signal::E, Signal::E2]),
            selects: wiring.lines((0..MAX_CHIPS).map(Signal::Select)),
            first_selected_chip: usize::from(has_encoded_selects),
            data: wiring.lines((0..8).map(Signal::Data)),
            select_active: module.select_active,
            rs_for_instructions: support.rs_for_instructions,
        };
        // A family without a busy time is never measured, and one without a nibble gap is never on
        // a 4-bit bus. So the values that stand in for those are never used.
        let busy_time = support.busy_time.unwrap_or(BusyTime::Steady);
        let nibble_gap = support.nibble_gap.unwrap_or_default();
        Self {
            next_pulse: [NextPulse::after(clock.now(), Duration::ZERO); MAX_CHIPS],
            timing: BusyTiming::new(options.wait_scale, busy_time),
            may_read: options.may_read && pins.rw.is_some(),
            may_sleep: false,
            has_warned_of_stuck_flag: false,
            backlight: options.backlight,
            nibble_gap,
            bus,
            clock,
            pins,
        }
    }

    /// Writes with one pulse of E, as soon as the chip is ready. Returns when E fell.
    fn write_pulse(&self, chip: usize, register: Register, byte: u8) -> io::Result<Instant> {
        let address = self.pins.address(chip, register, Level::Low);
        let data = self.pins.data(byte);
        self.bus.lock().write(self.pins.e(chip), address, data, self.next_pulse[chip])
    }

    /// Reads a whole byte, no sooner than `earliest`. The sample's times are those of its DB7.
    fn read_byte(
        &self,
        chip: usize,
        register: Register,
        earliest: Instant,
    ) -> io::Result<BusSample> {
        let read_pulse = || {
            let address = self.pins.address(chip, register, Level::High);
            self.bus.lock().read(self.pins.e(chip), address, &self.pins.data, earliest)
        };
        let mut sample = read_pulse()?;
        if self.is_4bit() {
            sample.bits = sample.bits << 4 | read_pulse()?.bits;
        }
        Ok(sample)
    }

    /// Returns how long after the access at `start` the chip can take its next byte.
    ///
    /// During a measurement, this polls the busy flag until it clears.
    fn busy_time(&mut self, chip: usize, busy: Busy, start: Instant) -> io::Result<Duration> {
        let Some(first_poll_delay) = self.timing.first_poll_delay(busy) else {
            return Ok(self.timing.timed_wait(busy));
        };
        let timeout = busy.duration() * BUSY_TIMEOUT_IN_WAITS;
        let mut last_set = None;
        while last_set.is_none_or(|elapsed| elapsed < timeout) {
            let status = self.read_byte(chip, Register::Instruction, start + first_poll_delay)?;
            if status.bits & BUSY_FLAG == 0 {
                let first_clear = status.not_after - start;
                return Ok(self.timing.record(busy, BusyPoll { last_set, first_clear }));
            }
            last_set = Some(status.not_before - start);
        }
        if !self.has_warned_of_stuck_flag {
            self.has_warned_of_stuck_flag = true;
            log::warn!(
                "the busy flag on line {} never clears, so waits are timed; \
                 check DB7, R/W and the level shifter",
                self.pins.data[self.pins.data.len() - 1].offset
            );
        }
        self.timing.discard_measurements();
        Ok(self.timing.timed_wait(busy))
    }
}

impl Link for ParallelLink {
    fn prepare(&mut self) -> io::Result<()> {
        self.may_sleep = false;
        if self.may_read {
            self.timing.start_measurement();
        }
        let mut bus = self.bus.lock();
        bus.prepare()?;
        bus.check_chips()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        if self.may_sleep && self.next_pulse[chip].fall > self.clock.now() + MIN_SLEEP {
            self.clock.sleep_until(self.next_pulse[chip].fall);
        }
        let mut written = self.write_pulse(chip, register, byte)?;
        if self.is_4bit() {
            self.next_pulse[chip] = NextPulse::after(written, self.nibble_gap);
            written = self.write_pulse(chip, register, byte << 4)?;
        }
        let wait = self.busy_time(chip, busy, written)?;
        self.next_pulse[chip] = NextPulse::after(written, wait);
        Ok(())
    }

    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        let written = self.write_pulse(chip, Register::Instruction, instruction)?;
        self.next_pulse[chip] = NextPulse::after(written, wait);
        Ok(())
    }

    fn drain(&mut self, extra: Duration) -> io::Result<()> {
        self.may_sleep = false;
        self.bus.lock().set_direction(&[])?;
        let all_ready =
            self.next_pulse.iter().map(|next| next.fall).fold(self.clock.now(), Instant::max);
        self.clock.wait_until(all_ready + extra);
        Ok(())
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(brightness))
    }

    fn wait_scale(&self) -> f64 {
        self.timing.wait_scale
    }

    fn describe(&self) -> String {
        format!(
            "{}-bit parallel, a GPIO call takes {:.1?}, reads {}, {}",
            self.pins.data.len(),
            self.gpio_call_time(),
            if self.may_read { "on" } else { "off" },
            self.timing
        )
    }

    fn is_4bit(&self) -> bool {
        self.pins.data.len() == 4
    }

    fn gpio_call_time(&self) -> Duration {
        self.bus.lock().call_time
    }

    fn allow_sleep(&mut self) {
        self.may_sleep = true;
    }

    fn can_read(&self) -> bool {
        self.may_read
    }

    fn read_data(&mut self, chip: usize, busy: Duration) -> io::Result<u8> {
        if !self.may_read {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let byte = self.read_byte(chip, Register::Data, self.next_pulse[chip].fall)?.bits;
        let read = self.clock.now_rounded_up();
        // Only writes are measured, so a read never gets less than the datasheet's wait.
        let wait = self.busy_time(chip, Busy::For(busy), read)?;
        self.next_pulse[chip] = NextPulse::after(read, wait.max(self.timing.datasheet_wait(busy)));
        Ok(byte)
    }

    fn disable_reads(&mut self) {
        self.may_read = false;
        self.timing.discard_measurements();
    }
}
