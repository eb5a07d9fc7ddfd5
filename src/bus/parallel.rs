//! The lines of a bus, which displays may share, and the timing of one pulse of E.
//!
//! The kernel moves the lines of one call one after another. So RS, R/W and the selects get a call
//! of their own, and E falls alone. Data may go with the rise of E, since it counts at the fall.
//! Every time is counted from a call's return, so all this holds on several chips as on one.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::hal::clock::Clock;
use crate::hal::gpio::{Finder, OutputLines};
use crate::hal::lines::{Level, Line};
use crate::wiring::{Signal, Wiring};

// Each is the longest that any controller asks for.
/// KS0108 and LC7981.
const ADDRESS_SET_UP: Duration = Duration::from_nanos(140);
/// ST7066U at 2.7 V. It covers every data set-up time and read delay too.
const E_HIGH: Duration = Duration::from_nanos(500);
/// What is left of the ST7066U's 1200 ns cycle.
const E_LOW: Duration = Duration::from_nanos(700);
/// HD44780U and LC7981, for address and data alike.
const HOLD: Duration = Duration::from_nanos(20);
/// No sheet asks for over 10 µs, but real modules need more. This is what Adafruit gives an OLED.
const RESET_LOW: Duration = Duration::from_millis(10);
/// What u8g2 gives an LC7981.
const AFTER_RESET: Duration = Duration::from_millis(60);
/// A late fall of E may latch any instruction. This outlasts a Clear at any `wait_scale`.
const AFTER_FAILURE: Duration = Duration::from_millis(50);

pub struct Bus {
    pub call_time: Duration,
    outputs: OutputLines,
    clock: Arc<dyn Clock>,
    wires: Vec<Wire>,
    /// The data lines that are let go for a read.
    released: Vec<Line>,
    in_reset: bool,
    /// A call has failed, so no line's level is known.
    failed: bool,
    last_fall: Instant,
    /// E may rise from then on, as far as RS, R/W and the selects go.
    address_settled: Instant,
    /// Kept so that a call allocates nothing.
    changes: Vec<(Line, Level)>,
}

/// When a controller can take its next byte.
#[derive(Clone, Copy)]
pub struct Ready {
    to_rise: Instant,
    pub to_latch: Instant,
}

impl Ready {
    /// A wait runs from one fall of E to the next, since that is when a byte counts. E may rise in
    /// its last tenth, which hides the cost of the call that raises it.
    pub fn after(fall: Instant, wait: Duration) -> Self {
        let lead = (wait / 10).min(Duration::from_micros(3));
        Self { to_rise: fall + (wait - lead), to_latch: fall + wait }
    }
}

struct Wire {
    signal: Signal,
    line: Line,
    level: Option<Level>,
    is_shared: bool,
}

impl Bus {
    /// Claims the lines of these displays. Modules with a RESET line are held in reset.
    pub fn claim(finder: &Finder, wirings: &[&Wiring], clock: Arc<dyn Clock>) -> io::Result<Self> {
        let mut wires: Vec<Wire> = Vec::new();
        for &(signal, line) in wirings.iter().flat_map(|wiring| &wiring.0) {
            if let Some(wire) = wires.iter_mut().find(|wire| wire.line == line) {
                wire.is_shared = true;
            } else if signal != Signal::Backlight && !signal.is_input() {
                let level = Some(Level::High.when(signal == Signal::DispOff));
                wires.push(Wire { signal, line, level, is_shared: false });
            }
        }
        // Whatever levels the lines were left at, E is low before another chip's lines move.
        wires.sort_by_key(|wire| !is_enable(wire.signal));
        let changes: Vec<_> =
            wires.iter().filter_map(|wire| Some((wire.line, wire.level?))).collect();
        let mut outputs = OutputLines::claim(finder, &changes)?;
        // The quickest of a few calls that move nothing. If they fail, so will the first real one.
        let time_a_call = |_| {
            let start = clock.now();
            outputs.set(changes.get(..1)?).ok().map(|()| clock.now() - start)
        };
        Ok(Self {
            call_time: (0..4).filter_map(time_a_call).min().unwrap_or_default(),
            outputs,
            in_reset: wires.iter().any(|wire| wire.signal == Signal::Reset),
            last_fall: clock.now_rounded_up(),
            address_settled: clock.now_rounded_up() + ADDRESS_SET_UP,
            clock,
            wires,
            released: Vec::new(),
            failed: false,
            changes,
        })
    }

    /// Ends the reset and recovers from a failure, if there has been either.
    pub fn prepare(&mut self) -> io::Result<()> {
        if self.failed {
            self.drive_all(is_enable, Level::Low)?;
            self.clock.wait_until(self.clock.now_rounded_up() + AFTER_FAILURE);
            self.drive_all(|signal| signal == Signal::Rw, Level::Low)?;
            self.release(&[])?;
            self.failed = false;
        }
        if self.in_reset {
            self.clock.wait_until(self.last_fall + RESET_LOW);
            self.drive_all(|signal| signal == Signal::Reset, Level::High)?;
            self.in_reset = false;
            self.clock.wait_until(self.clock.now_rounded_up() + AFTER_RESET);
        }
        Ok(())
    }

    /// Begins a reset, which the next use of the bus ends.
    pub fn reset_unless_shared(&mut self, line: Line) -> io::Result<()> {
        if self.wires.iter().any(|wire| wire.line == line && !wire.is_shared) {
            self.set(line, Level::Low)?;
            (self.in_reset, self.last_fall) = (true, self.clock.now_rounded_up());
        }
        Ok(())
    }

    /// For a module that has no E.
    pub fn set(&mut self, line: Line, level: Level) -> io::Result<()> {
        self.turn(&[])?;
        self.drive([(line, level)].into_iter()).map(drop)
    }

    /// Fails if a chip has gone that no write would show to be gone.
    pub fn check_chips(&mut self) -> io::Result<()> {
        self.outputs.check_chips().inspect_err(|_| self.forget())
    }

    /// Writes with one pulse of `e`, and returns when it fell.
    pub fn write(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: impl Iterator<Item = (Line, Level)>,
        ready: Ready,
    ) -> io::Result<Instant> {
        self.turn(&[])?;
        self.rise(e, address, data, ready.to_rise)?;
        self.clock.wait_until(ready.to_latch);
        self.fall(e)
    }

    /// Reads `data` with one pulse of `e`. Also returns times that lie either side of the sample.
    pub fn read(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: &[Line],
        ready: Instant,
    ) -> io::Result<(u8, [Instant; 2])> {
        self.turn(data)?;
        let before = self.rise(e, address, std::iter::empty(), ready)?;
        let bits = self.outputs.get(data).inspect_err(|_| self.forget())?;
        let after = self.clock.now_rounded_up();
        self.fall(e)?;
        Ok((bits, [before, after]))
    }

    /// Leaves these lines, and no others, for a module to drive.
    ///
    /// A level shifter turns with R/W. So we let go before R/W rises, and take over after it falls.
    pub fn turn(&mut self, listen_on: &[Line]) -> io::Result<()> {
        self.prepare()?;
        if self.released != listen_on {
            self.clock.wait_until(self.last_fall + HOLD);
            self.drive_all(|signal| signal == Signal::Rw, Level::Low)?;
            self.release(listen_on)?;
        }
        Ok(())
    }

    /// Returns a time before the rise, once E has been high long enough.
    fn rise(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: impl Iterator<Item = (Line, Level)>,
        ready: Instant,
    ) -> io::Result<Instant> {
        // The address goes out while the controller is still busy with the last byte.
        self.clock.wait_until(self.last_fall + HOLD);
        if self.drive(address)? {
            self.address_settled = self.clock.now_rounded_up() + ADDRESS_SET_UP;
        }
        let earliest = ready.max(self.last_fall + E_LOW).max(self.address_settled);
        self.clock.wait_until(earliest);
        self.drive(data.chain([(e, Level::High)]))?;
        self.clock.wait_until(self.clock.now_rounded_up() + E_HIGH);
        Ok(earliest)
    }

    fn fall(&mut self, e: Line) -> io::Result<Instant> {
        self.drive([(e, Level::Low)].into_iter())?;
        self.last_fall = self.clock.now_rounded_up();
        Ok(self.last_fall)
    }

    fn drive_all(&mut self, which: impl Fn(Signal) -> bool, level: Level) -> io::Result<()> {
        let lines: Vec<_> = self
            .wires
            .iter()
            .filter(|wire| which(wire.signal))
            .map(|wire| (wire.line, level))
            .collect();
        self.drive(lines.into_iter())?;
        self.address_settled = self.clock.now_rounded_up() + ADDRESS_SET_UP;
        Ok(())
    }

    /// Makes one call for the lines that are not at these levels yet. Returns whether any was not.
    fn drive(&mut self, levels: impl Iterator<Item = (Line, Level)>) -> io::Result<bool> {
        self.changes.clear();
        for (line, level) in levels {
            let wire = self.wires.iter_mut().find(|wire| wire.line == line);
            if wire.is_some_and(|wire| wire.level.replace(level) != Some(level)) {
                self.changes.push((line, level));
            }
        }
        if !self.changes.is_empty() {
            self.outputs.set(&self.changes).inspect_err(|_| self.forget())?;
        }
        Ok(!self.changes.is_empty())
    }

    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        if !(lines.is_empty() && self.released.is_empty()) {
            // If the call fails, any of them may have been let go.
            self.released.extend(lines);
            self.outputs.release(lines).inspect_err(|_| self.forget())?;
            self.released = lines.into();
        }
        Ok(())
    }

    fn forget(&mut self) {
        self.failed = true;
        self.wires.iter_mut().for_each(|wire| wire.level = None);
    }
}

fn is_enable(signal: Signal) -> bool {
    matches!(signal, Signal::E | Signal::E2)
}

impl Drop for Bus {
    /// Raspberry Pi kernels go on driving the last level, and E must not be left high.
    fn drop(&mut self) {
        let _ = self.drive_all(is_enable, Level::Low);
    }
}
