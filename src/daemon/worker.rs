//! A thread that sleeps until it is rung or its next job is due.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::sync::Notify;

/// Dropping it waits for the thread to finish.
pub struct Worker {
    must_stop: Arc<AtomicBool>,
    doorbell: Notify,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// `step` does what is due and returns when to come again.
    pub fn spawn<T: Send + 'static>(
        name: &str,
        doorbell: Notify,
        mut state: T,
        step: impl Fn(&mut T) -> Option<Instant> + Send + 'static,
        finish: fn(T),
    ) -> io::Result<Self> {
        let must_stop = Arc::new(AtomicBool::new(false));
        let (stop, bell) = (must_stop.clone(), doorbell.clone());
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            while !stop.load(Ordering::Acquire) {
                bell.wait(step(&mut state));
            }
            finish(state);
        })?;
        Ok(Self { must_stop, doorbell, thread: Some(thread) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.must_stop.store(true, Ordering::Release);
        self.doorbell.notify();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
