//! A set of simulated lines, and the modules that are wired to them.

use std::collections::BTreeMap;
use std::io;
use std::time::Instant;

use super::controller::Violation;
use super::module::SimModule;
use crate::hal::lines::{Level, Line};
use crate::model::Module;
use crate::wiring::Wiring;

/// The most violations that a circuit keeps.
const MAX_VIOLATIONS: usize = 1000;

/// A function that looks at a module after every call, to see states that do not last.
pub type CallHook = Box<dyn FnMut(&SimModule) + Send>;

/// The lines of one host device with the modules on them. It tells each module of every edge.
///
/// The host is the board's GPIO or a backpack's expander. A "call" is one request to that device.
#[derive(Default)]
pub struct Circuit {
    pub modules: Vec<SimModule>,
    /// The rules that have been broken so far, up to a thousand.
    pub broken: Vec<Violation>,
    /// Whether a call that breaks a rule still succeeds, as it does on real wires.
    pub lenient: bool,
    /// If this is set, so many more calls succeed, and then all fail.
    pub fails_after: Option<usize>,
    /// The number of calls so far.
    pub calls: usize,
    /// If this is set, it is given the first module after every call.
    pub on_call: Option<CallHook>,
    /// The level of each line that the host drives.
    driven: BTreeMap<Line, Level>,
    /// The rules that the current call has broken.
    just_broken: Vec<Violation>,
}

impl Circuit {
    /// Wires a module to the lines and switches it on. Returns its index in `modules`.
    pub fn attach(&mut self, module: Module, wiring: Wiring, now: Instant) -> usize {
        let host_level = |line| self.driven.get(&line).copied();
        self.modules.push(SimModule::new(module, wiring, &host_level, now));
        self.modules.len() - 1
    }

    /// Returns the level that the host drives on a line, if it drives one.
    pub fn level(&self, line: Line) -> Option<Level> {
        self.driven.get(&line).copied()
    }

    /// Runs `job` as one call to the host device. The call fails if the job breaks a rule.
    pub fn call<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> io::Result<T> {
        match &mut self.fails_after {
            Some(0) => return Err(io::Error::from(nix::errno::Errno::EIO)),
            Some(calls) => *calls -= 1,
            None => {}
        }
        self.calls += 1;
        let result = job(self);
        if let (Some(hook), Some(module)) = (&mut self.on_call, self.modules.first()) {
            hook(module);
        }
        let first = self.just_broken.first().copied();
        self.broken.append(&mut self.just_broken);
        self.broken.truncate(MAX_VIOLATIONS);
        match first {
            Some(violation) if !self.lenient => {
                Err(io::Error::other(format!("the simulator says: {violation}")))
            }
            _ => Ok(result),
        }
    }

    /// Changes lines in one instant. With a level of `None`, the host stops driving the line.
    pub fn drive(
        &mut self,
        changes: impl IntoIterator<Item = (Line, Option<Level>)>,
        now: Instant,
    ) {
        for (line, level) in changes {
            match level {
                Some(level) => self.driven.insert(line, level),
                None => self.driven.remove(&line),
            };
        }
        for module in &mut self.modules {
            module.observe(&|line| self.driven.get(&line).copied(), now, &mut self.just_broken);
        }
    }

    /// Gives a module a byte that has come by I2C or SPI. `rs` is the level of RS or D/C.
    pub fn receive(&mut self, module: usize, rs: bool, byte: u8, now: Instant) {
        if let Err(violation) = self.modules[module].receive(rs, byte, now) {
            self.report(violation);
        }
    }

    /// Records that the current call has broken a rule.
    pub fn report(&mut self, violation: Violation) {
        self.just_broken.push(violation);
    }

    /// Returns the level on a line, whether the host or a module drives it.
    pub fn sense(&mut self, line: Line, now: Instant) -> Option<Level> {
        self.level(line).or_else(|| {
            self.modules.iter().find_map(|module| module.output(line, now, &mut self.just_broken))
        })
    }
}
