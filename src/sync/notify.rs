//! Wakes a sleeping thread.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

/// A wake-up signal for one thread. Clones share the signal.
///
/// Notifications that arrive while the thread is awake are not lost, and they count as one.
#[derive(Clone, Default)]
pub struct Notify {
    is_pending: Arc<Mutex<bool>>,
    condvar: Arc<Condvar>,
}

impl Notify {
    pub fn notify(&self) {
        *self.is_pending.lock() = true;
        self.condvar.notify_one();
    }

    /// Sleeps until there is a notification, or until the deadline if there is one.
    pub fn wait(&self, deadline: Option<Instant>) {
        let mut is_pending = self.is_pending.lock();
        match deadline {
            Some(deadline) => {
                self.condvar.wait_while_until(&mut is_pending, |pending| !*pending, deadline);
            }
            None => self.condvar.wait_while(&mut is_pending, |pending| !*pending),
        }
        *is_pending = false;
    }
}
