//! The GPIO lines of a bus, which displays may share, and the timing of one pulse of E.
//!
//! The kernel moves the lines of one call one after another. So the address lines (RS, R/W and the
//! selects) get a call of their own, and E falls alone. Data may move with the rise of E, since it
//! is latched at the fall. Every time is counted from a call's return, so all this holds on several
//! GPIO chips as it does on one.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::hal::clock::Clock;
use crate::hal::gpio::{LineFinder, OutputLines};
use crate::hal::lines::{Level, Line};
use crate::wiring::{Signal, Wiring};

// Each of these times is the longest that any of the controllers asks for.
/// The time from a change of address to the rise of E, as the KS0108 and the LC7981 need it.
const ADDRESS_SETUP: Duration = Duration::from_nanos(140);
/// The width of a pulse of E, for an ST7066U at 2.7 V. It also covers every data set-up time and
/// every read delay.
const E_HIGH: Duration = Duration::from_nanos(500);
/// The time between pulses of E, which is what is left of the ST7066U's cycle of 1200 ns.
const E_LOW: Duration = Duration::from_nanos(700);
/// How long address and data stay after E falls, as the HD44780U and the LC7981 need it.
const HOLD: Duration = Duration::from_nanos(20);
/// The width of a reset pulse. No datasheet asks for over 10 µs, but real modules need more. This
/// is what Adafruit's driver gives an OLED.
const RESET_LOW: Duration = Duration::from_millis(10);
/// The wait after a reset. This is what u8g2 gives an LC7981.
const AFTER_RESET: Duration = Duration::from_millis(60);
/// The wait after recovering from a failed call. A late fall of E may have latched any instruction,
/// and this outlasts an HD44780's Clear at any `wait_scale`.
const AFTER_FAILURE: Duration = Duration::from_millis(50);

/// The output lines of a group of displays that share some of them, or of a single display.
///
/// It remembers each line's level, so that a call moves only the lines that change. It also holds
/// the D/C and RESET lines of modules on I2C or SPI.
pub struct GpioBus {
    /// The least time that one GPIO call has been measured to take.
    pub call_time: Duration,
    outputs: OutputLines,
    clock: Arc<dyn Clock>,
    lines: Vec<BusLine>,
    /// The data lines that are inputs at present, for a read.
    released: Vec<Line>,
    /// Whether a RESET line is being held low.
    in_reset: bool,
    /// Whether a call has failed, so that no line's level is known.
    failed: bool,
    /// When E, or RESET, last fell.
    last_fall: Instant,
    /// When the address will have been stable for long enough for E to rise.
    address_stable_at: Instant,
    /// A buffer, kept so that a call allocates nothing.
    changes: Vec<(Line, Level)>,
}

/// One line of a [`GpioBus`].
struct BusLine {
    signal: Signal,
    line: Line,
    /// The level that it is driven to, or `None` if that is not known.
    level: Option<Level>,
    /// Whether more than one display is wired to it.
    is_shared: bool,
}

/// The earliest times for the two edges of a controller's next pulse of E.
#[derive(Clone, Copy)]
pub struct NextPulse {
    rise: Instant,
    /// The fall latches a byte, so by this time the controller is no longer busy.
    pub fall: Instant,
}

impl NextPulse {
    /// Returns the times for a controller that is busy for `wait` after E fell at `last_fall`.
    ///
    /// A wait runs from one fall of E to the next. E may rise in the last tenth of it, which hides
    /// the cost of the call that raises it.
    pub fn after(last_fall: Instant, wait: Duration) -> Self {
        let overlap = (wait / 10).min(Duration::from_micros(3));
        Self { rise: last_fall + (wait - overlap), fall: last_fall + wait }
    }
}

/// What a read found on the data lines, with two times between which they were sampled.
pub struct BusSample {
    pub bits: u8,
    pub not_before: Instant,
    pub not_after: Instant,
}

impl GpioBus {
    /// Claims the output lines of these displays, except those of their backlights.
    ///
    /// Modules that have a RESET line are held in reset until the bus is first used.
    pub fn claim(
        finder: &LineFinder,
        wirings: &[&Wiring],
        clock: Arc<dyn Clock>,
    ) -> io::Result<Self> {
        let mut lines: Vec<BusLine> = Vec::new();
        for &(signal, line) in wirings.iter().flat_map(|wiring| &wiring.0) {
            if let Some(known) = lines.iter_mut().find(|known| known.line == line) {
                known.is_shared = true;
            } else if signal != Signal::Backlight && !signal.is_input() {
                let level = Some(Level::High.when(signal == Signal::DispOff));
                lines.push(BusLine { signal, line, level, is_shared: false });
            }
        }
        // E goes first. Whatever levels the lines were left at, it is then low before the lines of
        // another GPIO chip move.
        lines.sort_by_key(|line| !is_enable(line.signal));
        let levels: Vec<_> = lines.iter().filter_map(|it| Some((it.line, it.level?))).collect();
        let mut outputs = OutputLines::claim(finder, &levels)?;
        let call_time = match levels.first() {
            Some(&unchanged) => measure_call_time(&mut outputs, unchanged, &*clock),
            None => Duration::ZERO,
        };
        Ok(Self {
            call_time,
            outputs,
            in_reset: lines.iter().any(|line| line.signal == Signal::Reset),
            last_fall: clock.now_rounded_up(),
            address_stable_at: clock.now_rounded_up() + ADDRESS_SETUP,
            clock,
            lines,
            released: Vec::new(),
            failed: false,
            changes: levels,
        })
    }

    /// Recovers from a failed call and ends a reset, if there has been either.
    pub fn prepare(&mut self) -> io::Result<()> {
        if self.failed {
            self.drive_signals(is_enable, Level::Low)?;
            self.clock.wait_until(self.clock.now_rounded_up() + AFTER_FAILURE);
            self.drive_signals(|signal| signal == Signal::Rw, Level::Low)?;
            self.release(&[])?;
            self.failed = false;
        }
        if self.in_reset {
            self.clock.wait_until(self.last_fall + RESET_LOW);
            self.drive_signals(|signal| signal == Signal::Reset, Level::High)?;
            self.in_reset = false;
            self.clock.wait_until(self.clock.now_rounded_up() + AFTER_RESET);
        }
        Ok(())
    }

    /// Pulls a RESET line low, unless another display is on it. The next use of the bus raises it.
    pub fn reset_unless_shared(&mut self, reset: Line) -> io::Result<()> {
        if self.lines.iter().any(|line| line.line == reset && !line.is_shared) {
            self.set(reset, Level::Low)?;
            self.in_reset = true;
            self.last_fall = self.clock.now_rounded_up();
        }
        Ok(())
    }

    /// Sets one line, with no pulse. This is for the control lines of a module on I2C or SPI.
    pub fn set(&mut self, line: Line, level: Level) -> io::Result<()> {
        self.set_direction(&[])?;
        self.drive([(line, level)])?;
        Ok(())
    }

    /// Fails if a GPIO chip has been unplugged, even one that no write would go to.
    pub fn check_chips(&mut self) -> io::Result<()> {
        self.outputs.check_chips().inspect_err(|_| self.mark_failed())
    }

    /// Writes with one pulse of `e`, and returns when it fell.
    pub fn write(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: impl Iterator<Item = (Line, Level)>,
        next: NextPulse,
    ) -> io::Result<Instant> {
        self.set_direction(&[])?;
        self.raise_e(e, address, data, next.rise)?;
        self.clock.wait_until(next.fall);
        self.lower_e(e)
    }

    /// Reads the lines `data` with one pulse of `e`, which rises no sooner than `earliest`.
    pub fn read(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: &[Line],
        earliest: Instant,
    ) -> io::Result<BusSample> {
        self.set_direction(data)?;
        let not_before = self.raise_e(e, address, std::iter::empty(), earliest)?;
        let bits = self.outputs.get(data).inspect_err(|_| self.mark_failed())?;
        let not_after = self.clock.now_rounded_up();
        self.lower_e(e)?;
        Ok(BusSample { bits, not_before, not_after })
    }

    /// Makes these lines inputs, for a module to drive, and all other lines outputs.
    ///
    /// A level shifter changes direction with R/W. So the lines become inputs before R/W rises, and
    /// outputs again only after it has fallen.
    pub fn set_direction(&mut self, inputs: &[Line]) -> io::Result<()> {
        self.prepare()?;
        if self.released != inputs {
            self.clock.wait_until(self.last_fall + HOLD);
            self.drive_signals(|signal| signal == Signal::Rw, Level::Low)?;
            self.release(inputs)?;
        }
        Ok(())
    }

    /// Sets the address, raises E together with the data, and waits until E has been high for long
    /// enough. Returns a time that is not after the rise.
    fn raise_e(
        &mut self,
        e: Line,
        address: impl Iterator<Item = (Line, Level)>,
        data: impl Iterator<Item = (Line, Level)>,
        earliest: Instant,
    ) -> io::Result<Instant> {
        // The address goes out while the controller is still busy with the last byte.
        self.clock.wait_until(self.last_fall + HOLD);
        let address_changed = self.drive(address)?;
        if address_changed {
            self.address_stable_at = self.clock.now_rounded_up() + ADDRESS_SETUP;
        }
        let rise = earliest.max(self.last_fall + E_LOW).max(self.address_stable_at);
        self.clock.wait_until(rise);
        self.drive(data.chain([(e, Level::High)]))?;
        self.clock.wait_until(self.clock.now_rounded_up() + E_HIGH);
        Ok(rise)
    }

    /// Lowers E, and returns a time that is not before its fall.
    fn lower_e(&mut self, e: Line) -> io::Result<Instant> {
        self.drive([(e, Level::Low)])?;
        self.last_fall = self.clock.now_rounded_up();
        Ok(self.last_fall)
    }

    /// Sets every line whose signal `which` accepts. This counts as a change of address.
    fn drive_signals(&mut self, which: impl Fn(Signal) -> bool, level: Level) -> io::Result<()> {
        let chosen = self.lines.iter().filter(|line| which(line.signal));
        let levels: Vec<_> = chosen.map(|line| (line.line, level)).collect();
        self.drive(levels)?;
        self.address_stable_at = self.clock.now_rounded_up() + ADDRESS_SETUP;
        Ok(())
    }

    /// Makes one call for the lines that are not at these levels yet. Returns whether any moved.
    fn drive(&mut self, levels: impl IntoIterator<Item = (Line, Level)>) -> io::Result<bool> {
        self.changes.clear();
        for (line, level) in levels {
            let Some(known) = self.lines.iter_mut().find(|known| known.line == line) else {
                continue;
            };
            if known.level != Some(level) {
                known.level = Some(level);
                self.changes.push((line, level));
            }
        }
        if self.changes.is_empty() {
            return Ok(false);
        }
        self.outputs.set(&self.changes).inspect_err(|_| self.mark_failed())?;
        Ok(true)
    }

    /// Makes these lines inputs and all others outputs, without regard to R/W.
    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        if lines.is_empty() && self.released.is_empty() {
            return Ok(());
        }
        // If the call fails, any of the old and the new lines may be an input.
        self.released.extend(lines);
        self.outputs.release(lines).inspect_err(|_| self.mark_failed())?;
        self.released = lines.into();
        Ok(())
    }

    /// Forgets every line's level, so that [`Self::prepare`] recovers before the next pulse.
    fn mark_failed(&mut self) {
        self.failed = true;
        for line in &mut self.lines {
            line.level = None;
        }
    }
}

/// Returns the time of the quickest of a few calls that set a line to the level that it has.
///
/// Their errors are ignored, since the first real call will fail in the same way.
fn measure_call_time(
    outputs: &mut OutputLines,
    unchanged: (Line, Level),
    clock: &dyn Clock,
) -> Duration {
    let mut times = Vec::new();
    for _ in 0..4 {
        let start = clock.now();
        if outputs.set(&[unchanged]).is_ok() {
            times.push(clock.now() - start);
        }
    }
    times.into_iter().min().unwrap_or_default()
}

fn is_enable(signal: Signal) -> bool {
    matches!(signal, Signal::E | Signal::E2)
}

impl Drop for GpioBus {
    /// Leaves E low, because Raspberry Pi kernels go on driving a line's last level.
    fn drop(&mut self) {
        let _ = self.drive_signals(is_enable, Level::Low);
    }
}
