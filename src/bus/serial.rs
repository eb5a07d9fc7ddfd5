//! What the links over I2C and SPI have in common.

use std::io;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Register;
use super::parallel::Bus;
use crate::hal::lines::Level;
use crate::wiring::{Signal, Wiring};

/// Bytes for one register that wait to go in one call.
#[derive(Default)]
pub struct Run(Option<(Register, Vec<u8>)>);

impl Run {
    pub fn is_for_another(&self, register: Register) -> bool {
        self.0.as_ref().is_some_and(|&(waiting, _)| waiting != register)
    }

    pub fn extend(&mut self, register: Register, bytes: &[u8]) {
        self.0.get_or_insert((register, Vec::new())).1.extend(bytes);
    }

    pub fn take(&mut self) -> Option<(Register, Vec<u8>)> {
        self.0.take()
    }
}

/// A module's few GPIO lines. They are part of a bus, since displays may share them.
pub struct Lines {
    bus: Arc<Mutex<Bus>>,
    wiring: Wiring,
    has_failed: bool,
}

impl Lines {
    pub fn new(bus: Arc<Mutex<Bus>>, wiring: &Wiring) -> Self {
        Self { bus, wiring: wiring.clone(), has_failed: false }
    }

    /// The module may have been unplugged, and some do nothing after power-on until they are reset.
    pub fn note_a_failure(&mut self) {
        self.has_failed = true;
    }

    pub fn prepare(&mut self) -> io::Result<()> {
        let mut bus = self.bus.lock();
        if let (Some(&reset), true) = (self.wiring.get(Signal::Reset), self.has_failed) {
            bus.reset_unless_shared(reset)?;
        }
        self.has_failed = false;
        bus.prepare()?;
        bus.check_chips()
    }

    /// If it has a line.
    pub fn set(&self, signal: Signal, level: Level) -> io::Result<()> {
        self.wiring.get(signal).map_or(Ok(()), |&line| self.bus.lock().set(line, level))
    }
}
