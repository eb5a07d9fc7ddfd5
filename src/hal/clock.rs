//! Time for the bus: deadlines on a monotonic clock, real or virtual.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A monotonic clock that can be waited on.
pub trait Clock: Send + Sync {
    /// Returns the clock's reading, which lags the true time by up to one tick.
    fn now(&self) -> Instant;

    /// Returns the step in which readings advance. It is 1 µs on a Pi Zero, and tens of nanoseconds
    /// on later boards.
    fn tick(&self) -> Duration;

    /// Returns once the clock reads `deadline` or later. A short wait spins.
    fn wait_until(&self, deadline: Instant);

    /// Waits for `deadline` without spinning, and so may return much later.
    fn sleep_until(&self, deadline: Instant) {
        self.wait_until(deadline);
    }

    /// Returns a time that is certainly not before this call. Minimum delays are counted from it.
    fn now_rounded_up(&self) -> Instant {
        self.now() + self.tick()
    }
}

/// `CLOCK_MONOTONIC`, busy-polled for short waits.
pub struct RealClock {
    tick: Duration,
}

impl RealClock {
    /// The longest wait that spins. A sleep overshoots by the kernel's 50 µs of timer slack and a
    /// wake-up, so it pays only for waits several times as long.
    const LONGEST_SPIN: Duration = Duration::from_micros(250);

    /// Creates the clock and measures its tick.
    ///
    /// `clock_getres` claims 1 ns whatever the counter is. Two readings that differ are at least a
    /// tick apart, so the measurement can err only on the safe side.
    pub fn measured() -> Self {
        let step = || {
            let first = Instant::now();
            loop {
                match first.elapsed() {
                    Duration::ZERO => std::hint::spin_loop(),
                    step => return step,
                }
            }
        };
        Self { tick: (0..32).map(|_| step()).fold(Duration::MAX, Duration::min) }
    }
}

impl Clock for RealClock {
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn tick(&self) -> Duration {
        self.tick
    }

    fn wait_until(&self, deadline: Instant) {
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            if left.is_zero() {
                return;
            }
            if left > Self::LONGEST_SPIN {
                std::thread::sleep(left);
            } else {
                std::hint::spin_loop();
            }
        }
    }

    fn sleep_until(&self, deadline: Instant) {
        std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
    }
}

/// A clock for tests and benchmarks, on which waiting takes no real time.
///
/// It keeps the true time apart from its reading, which advances in ticks.
pub struct VirtualClock {
    origin: Instant,
    elapsed_ns: AtomicU64,
    tick_ns: u64,
}

impl VirtualClock {
    pub fn new(tick: Duration) -> Self {
        Self { origin: Instant::now(), elapsed_ns: AtomicU64::new(0), tick_ns: nanos(tick).max(1) }
    }

    pub fn advance(&self, time: Duration) {
        self.elapsed_ns.fetch_add(nanos(time), Ordering::Relaxed);
    }

    /// Returns the exact time, as an oscilloscope would see it.
    pub fn true_time(&self) -> Instant {
        self.origin + Duration::from_nanos(self.elapsed_ns.load(Ordering::Relaxed))
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> Instant {
        let elapsed = self.elapsed_ns.load(Ordering::Relaxed);
        self.origin + Duration::from_nanos(elapsed - elapsed % self.tick_ns)
    }

    fn tick(&self) -> Duration {
        Duration::from_nanos(self.tick_ns)
    }

    fn wait_until(&self, deadline: Instant) {
        let wanted = nanos(deadline.saturating_duration_since(self.origin));
        self.elapsed_ns.fetch_max(wanted.next_multiple_of(self.tick_ns), Ordering::Relaxed);
    }
}

fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delay_from_the_rounded_up_time_is_never_short_on_a_coarse_clock() {
        let delay = Duration::from_nanos(450);
        for phase in (0..1000).step_by(50) {
            let clock = VirtualClock::new(Duration::from_micros(1));
            clock.advance(Duration::from_nanos(phase));
            let edge = clock.true_time();
            clock.wait_until(clock.now_rounded_up() + delay);
            assert!(clock.true_time() - edge >= delay, "short at phase {phase} ns");
        }
    }

    #[test]
    fn the_real_clock_never_returns_early() {
        let clock = RealClock::measured();
        for micros in [1, 65, 400] {
            let deadline = clock.now_rounded_up() + Duration::from_micros(micros);
            clock.wait_until(deadline);
            assert!(Instant::now() >= deadline);
        }
    }
}
