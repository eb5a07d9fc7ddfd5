//! Lines, and the modules that are wired to them.

use std::collections::BTreeMap;
use std::io;
use std::time::Instant;

use super::ic::Rule;
use super::lcd::Lcd;
use crate::hal::lines::{Level, Line};
use crate::model::Module;
use crate::wiring::Wiring;

pub type Watcher = Box<dyn FnMut(&Lcd) + Send>;

#[derive(Default)]
pub struct Circuit {
    pub lcds: Vec<Lcd>,
    /// Every rule broken, of the first thousand.
    pub broken: Vec<Rule>,
    /// A broken rule goes unreported to the driver, as it does on real wires.
    pub lenient: bool,
    /// Calls fail once this many more have been made.
    pub fails_after: Option<usize>,
    pub calls: usize,
    /// Sees the first module's glass after every call.
    pub on_call: Option<Watcher>,
    driven: BTreeMap<Line, Level>,
    just_broken: Vec<Rule>,
}

impl Circuit {
    /// Returns the module's place in `lcds`.
    pub fn attach(&mut self, module: Module, wiring: Wiring, now: Instant) -> usize {
        self.lcds.push(Lcd::new(module, wiring, &|line| self.driven.get(&line).copied(), now));
        self.lcds.len() - 1
    }

    /// What the host drives on a line.
    pub fn level(&self, line: Line) -> Option<Level> {
        self.driven.get(&line).copied()
    }

    /// Makes a call to the device behind these lines, which fails if it breaks a rule.
    pub fn call<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> io::Result<T> {
        match &mut self.fails_after {
            Some(0) => return Err(io::Error::from(nix::errno::Errno::EIO)),
            Some(calls) => *calls -= 1,
            None => {}
        }
        self.calls += 1;
        let result = job(self);
        if let (Some(watcher), Some(lcd)) = (&mut self.on_call, self.lcds.first()) {
            watcher(lcd);
        }
        let first = self.just_broken.first().copied();
        self.broken.append(&mut self.just_broken);
        self.broken.truncate(1000);
        match first {
            Some(rule) if !self.lenient => {
                Err(io::Error::other(format!("the simulator says: {rule}")))
            }
            _ => Ok(result),
        }
    }

    /// Changes lines in one instant. A level of none lets go of the line.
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
        for lcd in &mut self.lcds {
            lcd.observe(&|line| self.driven.get(&line).copied(), now, &mut self.just_broken);
        }
    }

    /// Hands a module a byte that has come by I2C or SPI.
    pub fn receive(&mut self, lcd: usize, rs: bool, byte: u8, now: Instant) {
        self.just_broken.extend(self.lcds[lcd].receive(rs, byte, now).err());
    }

    pub fn note(&mut self, broken: Rule) {
        self.just_broken.push(broken);
    }

    /// The level on a line, whoever drives it.
    pub fn sense(&mut self, line: Line, now: Instant) -> Option<Level> {
        let broken = &mut self.just_broken;
        self.driven
            .get(&line)
            .copied()
            .or_else(|| self.lcds.iter().find_map(|lcd| lcd.output(line, now, broken)))
    }
}
