//! Logs the bytes that pass through a link, for `RUST_LOG=trace`.

use std::io;
use std::time::Duration;

use super::link::{Busy, Link, Register};
use crate::screen::frame::Brightness;

/// The most bytes on one line of the log.
const BYTES_PER_LINE: usize = 32;

/// A link that records what passes through another, and logs it once the bus is idle.
///
/// Writing to the log can block, so it must not happen in the middle of a sequence: an HD44780's
/// resynchronisation has to end within a millisecond.
pub struct TracingLink {
    display_name: String,
    inner: Box<dyn Link>,
    /// The bytes that have not been logged yet.
    pending: Vec<TracedByte>,
}

/// One byte that was sent to a chip or read from it.
struct TracedByte {
    chip: usize,
    /// The word for this kind of transfer in the log.
    kind: &'static str,
    byte: u8,
}

impl TracingLink {
    /// Wraps `link` if tracing is on. Otherwise it returns `link` itself, which then costs no more.
    pub fn wrap_if_enabled(display_name: &str, link: Box<dyn Link>) -> Box<dyn Link> {
        if !log::log_enabled!(log::Level::Trace) {
            return link;
        }
        Box::new(Self { display_name: display_name.into(), inner: link, pending: Vec::new() })
    }

    fn record_write(&mut self, chip: usize, register: Register, byte: u8) {
        let kind = match register {
            Register::Instruction => "instruction",
            Register::Data => "data",
        };
        self.pending.push(TracedByte { chip, kind, byte });
    }

    /// Logs the pending bytes, with a line for each run of one kind on one chip.
    fn log_pending(&mut self) {
        // A KS0108's chips are written in turn, which would put every byte on a line of its own.
        self.pending.sort_by_key(|traced| traced.chip);
        let runs = self.pending.chunk_by(|a, b| a.chip == b.chip && a.kind == b.kind);
        for line in runs.flat_map(|run| run.chunks(BYTES_PER_LINE)) {
            let TracedByte { chip, kind, .. } = line[0];
            let hex: Vec<_> = line.iter().map(|traced| format!("{:02x}", traced.byte)).collect();
            log::trace!("{}: chip {chip} {kind} {}", self.display_name, hex.join(" "));
        }
        self.pending.clear();
    }

    /// Logs the pending bytes if a call has failed, since no [`Link::drain`] follows a failure.
    fn log_if_failed<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        if outcome.is_err() {
            self.log_pending();
        }
        outcome
    }
}

// A method that is left to its default would make the link behave differently while it is traced.
#[deny(clippy::missing_trait_methods)]
impl Link for TracingLink {
    fn prepare(&mut self) -> io::Result<()> {
        self.log_pending();
        self.inner.prepare()
    }

    fn write(&mut self, chip: usize, register: Register, byte: u8, busy: Busy) -> io::Result<()> {
        self.record_write(chip, register, byte);
        let outcome = self.inner.write(chip, register, byte, busy);
        self.log_if_failed(outcome)
    }

    fn write_all(
        &mut self,
        chip: usize,
        register: Register,
        bytes: &[u8],
        busy: Busy,
    ) -> io::Result<()> {
        for &byte in bytes {
            self.record_write(chip, register, byte);
        }
        let outcome = self.inner.write_all(chip, register, bytes, busy);
        self.log_if_failed(outcome)
    }

    fn pulse(&mut self, chip: usize, instruction: u8, wait: Duration) -> io::Result<()> {
        self.pending.push(TracedByte { chip, kind: "pulse", byte: instruction });
        let outcome = self.inner.pulse(chip, instruction, wait);
        self.log_if_failed(outcome)
    }

    fn read_data(&mut self, chip: usize, busy: Duration) -> io::Result<u8> {
        let outcome = self.inner.read_data(chip, busy);
        if let Ok(byte) = outcome {
            self.pending.push(TracedByte { chip, kind: "read", byte });
        }
        self.log_if_failed(outcome)
    }

    fn drain(&mut self, extra: Duration) -> io::Result<()> {
        let outcome = self.inner.drain(extra);
        self.log_pending();
        outcome
    }

    fn set_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        self.inner.set_backlight(brightness)
    }

    fn wait_scale(&self) -> f64 {
        self.inner.wait_scale()
    }

    fn describe(&self) -> String {
        self.inner.describe()
    }

    fn is_4bit(&self) -> bool {
        self.inner.is_4bit()
    }

    fn gpio_call_time(&self) -> Duration {
        self.inner.gpio_call_time()
    }

    fn allow_sleep(&mut self) {
        self.inner.allow_sleep();
    }

    fn can_read(&self) -> bool {
        self.inner.can_read()
    }

    fn disable_reads(&mut self) {
        self.inner.disable_reads();
    }
}
