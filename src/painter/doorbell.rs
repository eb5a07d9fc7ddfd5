//! Wakes one thread. Rings that come while it is awake are not lost, and count as one.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

#[derive(Clone, Default)]
pub struct Doorbell {
    is_rung: Arc<Mutex<bool>>,
    bell: Arc<Condvar>,
}

impl Doorbell {
    pub fn ring(&self) {
        *self.is_rung.lock() = true;
        self.bell.notify_one();
    }

    pub fn wait(&self, deadline: Option<Instant>) {
        let mut is_rung = self.is_rung.lock();
        match deadline {
            Some(deadline) => _ = self.bell.wait_while_until(&mut is_rung, |rung| !*rung, deadline),
            None => self.bell.wait_while(&mut is_rung, |rung| !*rung),
        }
        *is_rung = false;
    }
}
