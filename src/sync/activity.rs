//! Lets the watchdog tell a stuck thread from an idle one without waking either.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// The time at which a thread began its current job, or `None` while it is idle.
#[derive(Clone, Default)]
pub struct Activity(Arc<Mutex<Option<Instant>>>);

impl Activity {
    /// Runs `job`, and counts the thread as busy until it returns.
    pub fn during<T>(&self, job: impl FnOnce() -> T) -> T {
        *self.0.lock() = Some(Instant::now());
        let result = job();
        *self.0.lock() = None;
        result
    }

    /// How long the current job has taken so far.
    pub fn busy_for(&self, now: Instant) -> Duration {
        self.0.lock().map_or(Duration::ZERO, |since| now.saturating_duration_since(since))
    }
}
