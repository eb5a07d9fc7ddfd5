//! What the touch panel, the buttons and the knob have in common.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::event::InputEvent;
use crate::hal::clock::Clock;

/// The wait between attempts to read a sensor that has failed.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// A source of input events. Its thread calls [`Sensor::step`] for ever.
pub trait Sensor: Send {
    /// Waits until the sensor may have changed, reads it once, and reports any events.
    fn step(&mut self, report: &mut dyn FnMut(InputEvent));
}

/// Keeps track of whether a sensor can be read, and reports when that changes.
pub struct SensorHealth {
    clock: Arc<dyn Clock>,
    is_working: bool,
}

impl SensorHealth {
    pub fn new(clock: Arc<dyn Clock>) -> Self {
        Self { clock, is_working: false }
    }

    /// Returns whether the last read worked. It is false before the first, so that a sensor does
    /// not wait for an edge before that read.
    pub fn is_working(&self) -> bool {
        self.is_working
    }

    /// Takes the outcome of a read, and reports it unless both it and the one before worked.
    pub fn record(&mut self, outcome: io::Result<()>, report: &mut dyn FnMut(InputEvent)) {
        let was_working = self.is_working;
        self.is_working = outcome.is_ok();
        if !was_working || !self.is_working {
            report(InputEvent::Health(outcome));
        }
    }

    /// Sleeps until the next attempt is due, if the last read failed.
    pub fn sleep_if_failed(&self) {
        if !self.is_working {
            self.clock.sleep_until(self.clock.now() + RETRY_INTERVAL);
        }
    }
}
