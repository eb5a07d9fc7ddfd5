//! Decides how long to wait for a controller on a parallel bus.
//!
//! Turning the bus round to read the busy flag takes about as long as the wait that it would save.
//! So the flag is polled only for a measurement, which starts at each initialisation. The clock
//! times every write after that.

use std::fmt;
use std::time::Duration;

use super::link::Busy;
use crate::model::BusyTime;

/// The number of writes to RAM in one measurement.
const MEASURED_WRITES: u32 = 32;
/// The factor by which a wait exceeds the measured busy time. Half of the excess is the HD44780's
/// tADD, which runs on after its flag has dropped. The rest is for the oscillator's drift.
const MARGIN: f64 = 1.2;

/// The waits for one module: the datasheet's, corrected by a measurement if it can be read.
pub struct BusyTiming {
    /// The configuration's `wait_scale`.
    pub wait_scale: f64,
    busy_time: BusyTime,
    /// The measurement that is in progress, if any.
    running: Option<BusyMeasurement>,
    /// The last complete measurement, if the waits are based on one.
    finished: Option<BusyMeasurement>,
    /// The factor that `finished` gave for the default waits, or 1 without it.
    measured_scale: f64,
}

/// What polling the busy flag showed after one write. Both times are counted from the write.
pub struct BusyPoll {
    /// When the flag was last seen set, if it ever was.
    pub last_set: Option<Duration>,
    /// When the flag was first seen clear.
    pub first_clear: Duration,
}

/// The extremes of the polls after a number of writes to RAM.
///
/// All times are counted from the write, and are fractions of `default_wait`.
struct BusyMeasurement {
    writes: u32,
    /// The datasheet's wait after a write to RAM.
    default_wait: Duration,
    /// Whether the flag has been seen set. A dead bus reads as "ready", so until then "ready"
    /// means nothing.
    flag_works: bool,
    latest_busy: f64,
    earliest_ready: f64,
    /// The least time from one poll of the flag to the next.
    poll_interval: f64,
}

impl BusyMeasurement {
    /// Returns the factor by which to multiply the default waits.
    ///
    /// Being preempted can only make "ready" late and "busy" early, so it spoils no extreme here.
    fn scale(&self, busy_time: BusyTime) -> f64 {
        // Writes that never kept the chip busy may not have reached it at all.
        if self.latest_busy == 0.0 {
            return 1.0;
        }
        match busy_time {
            BusyTime::Steady => self.earliest_ready.max(self.latest_busy) * MARGIN,
            // The longest busy time may have been missed, so the waits may grow but never shrink.
            BusyTime::Varying => ((self.latest_busy + self.poll_interval) * MARGIN).max(1.0),
        }
    }
}

impl BusyTiming {
    pub fn new(wait_scale: f64, busy_time: BusyTime) -> Self {
        Self { wait_scale, busy_time, running: None, finished: None, measured_scale: 1.0 }
    }

    /// Returns the datasheet's wait times `wait_scale`, whatever has been measured.
    pub fn datasheet_wait(&self, default: Duration) -> Duration {
        default.mul_f64(self.wait_scale)
    }

    /// Returns the wait after a byte for which the flag is not polled.
    pub fn timed_wait(&self, busy: Busy) -> Duration {
        busy.duration().mul_f64(self.wait_scale * self.measured_scale)
    }

    pub fn start_measurement(&mut self) {
        self.running = Some(BusyMeasurement {
            writes: 0,
            default_wait: Duration::ZERO,
            flag_works: false,
            latest_busy: 0.0,
            earliest_ready: f64::MAX,
            poll_interval: f64::MAX,
        });
    }

    /// Stops measuring, and goes back to the datasheet's waits.
    pub fn discard_measurements(&mut self) {
        self.running = None;
        self.finished = None;
        self.measured_scale = 1.0;
    }

    /// Returns how long after a write to poll the flag first, or `None` if it is not to be polled.
    ///
    /// The delay grows from write to write, so that some poll falls just before the end of the busy
    /// time and some just after it.
    pub fn first_poll_delay(&self, busy: Busy) -> Option<Duration> {
        if busy == Busy::Never {
            return None;
        }
        Some(busy.duration() * self.running.as_ref()?.writes / MEASURED_WRITES)
    }

    /// Adds a poll to the measurement, and returns how long after that write the next may come.
    pub fn record(&mut self, busy: Busy, poll: BusyPoll) -> Duration {
        let BusyPoll { last_set, first_clear } = poll;
        let datasheet_wait = self.datasheet_wait(busy.duration());
        let Some(measurement) = &mut self.running else { return datasheet_wait };
        measurement.flag_works |= last_set.is_some();
        let wait = if self.busy_time == BusyTime::Steady && measurement.flag_works {
            first_clear.mul_f64(MARGIN).min(first_clear + datasheet_wait)
        } else {
            datasheet_wait
        };
        if let Busy::RamWrite(default_wait) = busy {
            let fraction = |time: Duration| time.div_duration_f64(default_wait);
            if let Some(last_set) = last_set {
                measurement.latest_busy = measurement.latest_busy.max(fraction(last_set));
                measurement.poll_interval =
                    measurement.poll_interval.min(fraction(first_clear - last_set));
            }
            measurement.earliest_ready = measurement.earliest_ready.min(fraction(first_clear));
            measurement.default_wait = default_wait;
            measurement.writes += 1;
        }
        if measurement.writes == MEASURED_WRITES {
            self.measured_scale = measurement.scale(self.busy_time);
            self.finished = self.running.take();
        }
        wait
    }
}

impl fmt::Display for BusyTiming {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.finished {
            Some(measurement) => write!(
                f,
                "after a write to RAM busy at {:.1?} (latest) and ready at {:.1?} (earliest)",
                measurement.default_wait.mul_f64(measurement.latest_busy),
                measurement.default_wait.mul_f64(measurement.earliest_ready),
            )?,
            None => write!(f, "busy time not measured")?,
        }
        write!(f, ", waits {:.2} times the default", self.wait_scale * self.measured_scale)
    }
}
