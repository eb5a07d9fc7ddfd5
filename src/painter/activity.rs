//! Lets the watchdog tell a stuck thread from an idle one without waking either.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

#[derive(Clone, Default)]
pub struct Activity(Arc<Mutex<Option<Instant>>>);

impl Activity {
    pub fn during<T>(&self, job: impl FnOnce() -> T) -> T {
        *self.0.lock() = Some(Instant::now());
        let result = job();
        *self.0.lock() = None;
        result
    }

    /// How long the present job has taken so far.
    pub fn busy_for(&self, now: Instant) -> Duration {
        self.0.lock().map_or(Duration::ZERO, |since| now.saturating_duration_since(since))
    }
}
