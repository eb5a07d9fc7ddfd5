//! A thread that sleeps until it is notified or its next job is due.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::sync::Notify;

/// The handle of a painter's or the timer's thread. Dropping it stops the thread and waits for it.
pub struct Worker {
    must_stop: Arc<AtomicBool>,
    wake: Notify,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// Starts a thread that calls `step` whenever it wakes, and `finish` when it is stopped.
    ///
    /// `step` does what is due, and returns when to call it again.
    pub fn spawn<T: Send + 'static>(
        name: &str,
        wake: Notify,
        mut state: T,
        step: impl Fn(&mut T) -> Option<Instant> + Send + 'static,
        finish: fn(T),
    ) -> io::Result<Self> {
        let must_stop = Arc::new(AtomicBool::new(false));
        let mut worker = Self { must_stop: must_stop.clone(), wake: wake.clone(), thread: None };
        worker.thread = Some(thread::Builder::new().name(name.into()).spawn(move || {
            while !must_stop.load(Ordering::Acquire) {
                wake.wait(step(&mut state));
            }
            finish(state);
        })?);
        Ok(worker)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.must_stop.store(true, Ordering::Release);
        self.wake.notify();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
