//! What threads tell each other besides frames: that there is work, and that work is going on.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

/// Wakes one thread. Rings that come while it is awake are not lost, and count as one.
#[derive(Clone, Default)]
pub struct Doorbell(Arc<(Mutex<bool>, Condvar)>);

impl Doorbell {
    pub fn ring(&self) {
        *self.0.0.lock() = true;
        self.0.1.notify_one();
    }

    pub fn wait(&self, deadline: Option<Instant>) {
        let (rung, bell) = &*self.0;
        let mut rung = rung.lock();
        match deadline {
            Some(deadline) => _ = bell.wait_while_until(&mut rung, |rung| !*rung, deadline),
            None => bell.wait_while(&mut rung, |rung| !*rung),
        }
        *rung = false;
    }
}

/// Lets the watchdog tell a stuck thread from an idle one without waking either.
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
