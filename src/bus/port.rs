//! One display's place on a parallel bus.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::backlight::Backlight;
use super::pace::Pace;
use super::parallel::{Bus, Ready};
use super::{Busy, Link, Options, Reader, Register};
use crate::hal::clock::Clock;
use crate::hal::lines::{Level, Line};
use crate::model::{BusyTime, Module, ParallelSupport};
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// On every controller that is read.
const BUSY_FLAG: u8 = 0x80;
/// A flag that stays set for this many default waits is stuck: it is the largest `wait_scale`.
const PATIENCE: u32 = 20;
/// Going to sleep and waking costs less processor time than spinning for this long.
const WORTH_A_SLEEP: Duration = Duration::from_micros(25);
const MAX_CHIPS: usize = 3;

pub struct Port {
    bus: Arc<Mutex<Bus>>,
    clock: Arc<dyn Clock>,
    pins: Pins,
    ready: [Ready; MAX_CHIPS],
    pace: Pace,
    may_sleep: bool,
    may_read: bool,
    warned_of_stuck_flag: bool,
    backlight: Option<Backlight>,
}

struct Pins {
    /// Always one; a list like the others, which may be empty.
    rs: Vec<Line>,
    rw: Vec<Line>,
    enables: Vec<Line>,
    selects: Vec<Line>,
    /// The chip that the first select is for: 1 where they are encoded.
    first_selected: usize,
    /// The last is DB7.
    data: Vec<Line>,
    select_active: Level,
    rs_for_instructions: Level,
    between_nibbles: Duration,
}

impl Pins {
    /// A 40x4 tells its controllers apart by E, a KS0108 by its selects.
    fn e(&self, chip: usize) -> Line {
        self.enables[chip % self.enables.len()]
    }

    fn address(
        &self,
        chip: usize,
        register: Register,
        rw: Level,
    ) -> impl Iterator<Item = (Line, Level)> {
        let rs = self.rs_for_instructions.when(register == Register::Instruction);
        let select = move |(selected, &line)| (line, self.select_active.when(selected == chip));
        let fixed = self
            .rs
            .iter()
            .map(move |&line| (line, rs))
            .chain(self.rw.iter().map(move |&line| (line, rw)));
        fixed.chain((self.first_selected..).zip(&self.selects).map(select))
    }

    /// A narrow bus carries the upper half.
    fn data(&self, byte: u8) -> impl Iterator<Item = (Line, Level)> {
        self.data
            .iter()
            .rev()
            .zip(0..)
            .map(move |(&line, shift)| (line, Level::High.when(byte << shift & 0x80 != 0)))
    }
}

impl Port {
    pub fn new(
        bus: Arc<Mutex<Bus>>,
        clock: Arc<dyn Clock>,
        module: &Module,
        family: ParallelSupport,
        wiring: &Wiring,
        options: Options,
    ) -> Self {
        let pins = Pins {
            rs: wiring.lines([Signal::Rs]),
            rw: wiring.lines([Signal::Rw]),
            enables: wiring.lines([Signal::E, Signal::E2]),
            selects: wiring.lines((0..MAX_CHIPS).map(Signal::Select)),
            first_selected: usize::from(
                module.select_count() == 3 && !wiring.has(Signal::Select(2)),
            ),
            data: wiring.lines((0..8).map(Signal::Data)),
            select_active: module.select_active,
            rs_for_instructions: family.rs_for_instructions,
            between_nibbles: family.nibble_gap.unwrap_or_default(),
        };
        Self {
            ready: [Ready::after(clock.now(), Duration::ZERO); MAX_CHIPS],
            pace: Pace::new(options.wait_scale, family.busy_time.unwrap_or(BusyTime::Steady)),
            may_read: options.may_read && !pins.rw.is_empty(),
            may_sleep: false,
            warned_of_stuck_flag: false,
            backlight: options.backlight,
            bus,
            clock,
            pins,
        }
    }

    /// One pulse. Returns when E fell.
    fn put(&self, chip: usize, register: Register, byte: u8) -> io::Result<Instant> {
        let pins = &self.pins;
        self.bus.lock().write(
            pins.e(chip),
            pins.address(chip, register, Level::Low),
            pins.data(byte),
            self.ready[chip],
        )
    }

    /// A whole byte, and times that lie either side of the sample of its DB7.
    fn get(
        &self,
        chip: usize,
        register: Register,
        ready: Instant,
    ) -> io::Result<(u8, [Instant; 2])> {
        let pins = &self.pins;
        let pulse = || {
            self.bus.lock().read(
                pins.e(chip),
                pins.address(chip, register, Level::High),
                &pins.data,
                ready,
            )
        };
        let (bits, sampled) = pulse()?;
        Ok((if self.is_narrow() { bits << 4 | pulse()?.0 } else { bits }, sampled))
    }

    /// How long after a byte the next may come. During a survey, this watches the busy flag.
    fn wait(&mut self, chip: usize, busy: Busy, written: Instant) -> io::Result<Duration> {
        let Some(first_look) = self.pace.first_look(busy) else { return Ok(self.pace.timed(busy)) };
        let mut last_set = None;
        while last_set < Some(busy.duration() * PATIENCE) {
            let (status, [before, after]) =
                self.get(chip, Register::Instruction, written + first_look)?;
            if status & BUSY_FLAG == 0 {
                return Ok(self.pace.record(busy, last_set, after - written));
            }
            last_set = Some(before - written);
        }
        if !std::mem::replace(&mut self.warned_of_stuck_flag, true) {
            log::warn!(
                "the busy flag on line {} never clears, so waits are timed; \
                 check DB7, R/W and the level shifter",
                self.pins.data[self.pins.data.len() - 1].offset
            );
        }
        self.pace.fall_back();
        Ok(self.pace.timed(busy))
    }
}

impl Link for Port {
    fn prepare(&mut self) -> io::Result<()> {
        self.may_sleep = false;
        if self.may_read {
            self.pace.start_survey();
        }
        let mut bus = self.bus.lock();
        bus.prepare()?;
        bus.check_chips()
    }

    fn is_narrow(&self) -> bool {
        self.pins.data.len() == 4
    }

    fn call_time(&self) -> Duration {
        self.bus.lock().call_time
    }

    fn wait_scale(&self) -> f64 {
        self.pace.scale
    }

    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.ready[chip] = Ready::after(self.put(chip, Register::Instruction, instruction)?, wait);
        Ok(())
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        if self.may_sleep && self.ready[chip].to_latch > self.clock.now() + WORTH_A_SLEEP {
            self.clock.sleep_until(self.ready[chip].to_latch);
        }
        let mut written = self.put(chip, register, byte)?;
        if self.is_narrow() {
            self.ready[chip] = Ready::after(written, self.pins.between_nibbles);
            written = self.put(chip, register, byte << 4)?;
        }
        self.ready[chip] = Ready::after(written, self.wait(chip, busy, written)?);
        Ok(())
    }

    fn finish(&mut self, extra: Duration) -> io::Result<()> {
        self.may_sleep = false;
        self.bus.lock().turn(&[])?;
        let idle = self.ready.iter().fold(self.clock.now(), |idle, ready| idle.max(ready.to_latch));
        self.clock.wait_until(idle + extra);
        Ok(())
    }

    fn take_it_easy(&mut self) {
        self.may_sleep = true;
    }

    fn reader(&mut self) -> Option<&mut dyn Reader> {
        if self.may_read { Some(self) } else { None }
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(brightness))
    }
}

impl Reader for Port {
    fn read_data(&mut self, chip: usize, busy: Duration) -> io::Result<u8> {
        let (byte, _) = self.get(chip, Register::Data, self.ready[chip].to_latch)?;
        let read = self.clock.now_rounded_up();
        // The survey measures writes, and says nothing of how quick a read is.
        let wait = self.wait(chip, Busy::For(busy), read)?.max(self.pace.blind(busy));
        self.ready[chip] = Ready::after(read, wait);
        Ok(byte)
    }

    fn distrust(&mut self) {
        self.may_read = false;
        self.pace.fall_back();
    }
}
