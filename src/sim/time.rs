//! The simulator's view of the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::hal::clock::{Clock, RealClock, VirtualClock};

/// The clock of a simulation. Unlike a driver, the simulator may see the exact time and advance it.
#[derive(Clone)]
pub enum SimTime {
    /// Time passes as it does outside, for the demo and `--simulate`.
    Real(Arc<RealClock>),
    /// Time passes only when something waits, for tests and benchmarks.
    Virtual(Arc<VirtualClock>),
}

impl SimTime {
    pub fn real() -> Self {
        Self::Real(Arc::new(RealClock::measured()))
    }

    /// Creates a virtual clock that drivers read in steps of `tick`.
    pub fn ticking(tick: Duration) -> Self {
        Self::Virtual(Arc::new(VirtualClock::new(tick)))
    }

    /// Returns the clock as drivers see it.
    pub fn clock(&self) -> Arc<dyn Clock> {
        match self {
            Self::Real(clock) => clock.clone(),
            Self::Virtual(clock) => clock.clone(),
        }
    }

    /// Returns the exact time, which drivers do not know.
    pub fn now(&self) -> Instant {
        match self {
            Self::Real(clock) => clock.now(),
            Self::Virtual(clock) => clock.true_time(),
        }
    }

    /// Lets some time pass. On the real clock, this waits.
    pub fn advance(&self, time: Duration) {
        match self {
            Self::Real(clock) => clock.wait_until(clock.now() + time),
            Self::Virtual(clock) => clock.advance(time),
        }
    }

    /// Lets at least this time pass without spinning, as a caller does that sleeps in the kernel.
    pub fn sleep(&self, time: Duration) {
        match self {
            Self::Real(clock) => clock.sleep_until(clock.now() + time),
            Self::Virtual(clock) => clock.advance(time),
        }
    }
}
