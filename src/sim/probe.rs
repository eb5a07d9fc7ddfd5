//! Lets tests and the demo look at a simulated module.

use std::sync::Arc;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use super::circuit::Circuit;
use super::module::SimModule;
use crate::screen::frame::Frame;

/// A handle to one simulated module, through which it can be watched and disturbed.
#[derive(Clone)]
pub struct Probe {
    /// The circuit to which the module is wired.
    pub circuit: Arc<Mutex<Circuit>>,
    /// The module's index in that circuit.
    pub(super) index: usize,
}

impl Probe {
    /// Locks the circuit, and returns the module.
    pub fn lcd(&self) -> MappedMutexGuard<'_, SimModule> {
        MutexGuard::map(self.circuit.lock(), |circuit| &mut circuit.modules[self.index])
    }

    /// Returns what the module's panel shows.
    pub fn visible_frame(&self) -> Frame {
        self.lcd().visible_frame()
    }
}
