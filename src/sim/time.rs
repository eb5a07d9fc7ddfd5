//! The simulator's view of the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::hal::clock::{Clock, RealClock, VirtualClock};

#[derive(Clone)]
pub enum Time {
    Real(Arc<RealClock>),
    Virtual(Arc<VirtualClock>),
}

impl Time {
    pub fn real() -> Self {
        Self::Real(Arc::new(RealClock::measured()))
    }

    /// A virtual clock that drivers read in steps of `tick`.
    pub fn ticking(tick: Duration) -> Self {
        Self::Virtual(Arc::new(VirtualClock::new(tick)))
    }

    pub fn clock(&self) -> Arc<dyn Clock> {
        match self {
            Self::Real(clock) => clock.clone(),
            Self::Virtual(clock) => clock.clone(),
        }
    }

    /// The true time, which drivers do not know.
    pub fn now(&self) -> Instant {
        match self {
            Self::Real(clock) => clock.now(),
            Self::Virtual(clock) => clock.true_time(),
        }
    }

    pub fn spend(&self, time: Duration) {
        match self {
            Self::Real(clock) => clock.wait_until(clock.now() + time),
            Self::Virtual(clock) => clock.advance(time),
        }
    }
}
