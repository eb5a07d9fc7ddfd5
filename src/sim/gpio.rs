//! A GPIO chip with a circuit on its lines.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::circuit::Circuit;
use super::time::Time;
use crate::hal::lines::{Chip, ClaimError, Inputs, Level, Line, Outputs};

/// How a board's GPIO calls behave.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    /// Half is spent before the pins move, and half after.
    pub cost: Duration,
    /// As on a Pi 5: writes queue up until a read or a few more writes push them out in a bunch.
    pub posted: bool,
}

#[derive(Clone)]
pub struct SimChip {
    id: String,
    time: Time,
    calls: Calls,
    pub circuit: Arc<Mutex<Circuit>>,
    pub switches: Arc<Switches>,
    claimed: Arc<Mutex<BTreeSet<Line>>>,
    names: Arc<Mutex<Vec<String>>>,
}

impl SimChip {
    /// Lines that are asked for by name are made up from here on.
    const FIRST_NAMED: u32 = 1 << 20;

    pub fn new(id: &str, time: Time, calls: Calls) -> Self {
        let (circuit, switches, claimed, names) = Default::default();
        Self { id: id.into(), time, calls, circuit, switches, claimed, names }
    }

    fn claim(&self, lines: Vec<Line>) -> Result<Claim, ClaimError> {
        if let Some((line, holder)) =
            lines.iter().find_map(|&line| Some((line, self.holder(line)?)))
        {
            return Err(ClaimError::Taken { line, holder });
        }
        self.claimed.lock().extend(&lines);
        Ok(Claim { chip: self.clone(), lines })
    }
}

impl Chip for SimChip {
    fn id(&self) -> String {
        self.id.clone()
    }

    fn line_count(&self) -> u32 {
        u32::MAX
    }

    fn holder(&self, line: Line) -> Option<String> {
        self.claimed.lock().contains(&line).then(|| "lcdfs".into())
    }

    fn line_named(&self, name: &str) -> Option<Line> {
        let mut names = self.names.lock();
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
        (Self::FIRST_NAMED..)
            .map(Line)
            .zip(&*names)
            .find(|(_, known)| *known == name)
            .map(|(line, _)| line)
    }

    fn outputs(&self, levels: &[(Line, Level)]) -> Result<Box<dyn Outputs>, ClaimError> {
        let claim = self.claim(levels.iter().map(|&(line, _)| line).collect())?;
        let mut outputs = Driven {
            claim,
            levels: levels.iter().copied().collect(),
            released: Vec::new(),
            queue: Vec::new(),
        };
        outputs.release(&[]).map_err(|cause| ClaimError::Refused { chip: self.id(), cause })?;
        Ok(Box::new(outputs))
    }

    fn inputs(&self, lines: &[Line]) -> Result<Box<dyn Inputs>, ClaimError> {
        Ok(Box::new(Watched { claim: self.claim(lines.into())?, seen: 0 }))
    }
}

/// As on a Raspberry Pi kernel, outputs keep their levels when the claim ends.
struct Claim {
    chip: SimChip,
    lines: Vec<Line>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.chip.claimed.lock().retain(|line| !self.lines.contains(line));
    }
}

struct Driven {
    claim: Claim,
    levels: BTreeMap<Line, Level>,
    released: Vec<Line>,
    /// Changes on their way to the pins.
    queue: Vec<(Line, Option<Level>)>,
}

impl Driven {
    fn call<T>(&mut self, job: impl FnOnce(&mut Self, &mut Circuit) -> T) -> io::Result<T> {
        let SimChip { time, calls, circuit, .. } = &self.claim.chip;
        let (time, half, circuit) = (time.clone(), calls.cost / 2, circuit.clone());
        time.spend(half);
        let result = circuit.lock().call(|circuit| job(self, circuit));
        time.spend(half);
        result
    }

    fn deliver(&mut self, circuit: &mut Circuit) {
        let SimChip { time, calls, .. } = &self.claim.chip;
        for change in self.queue.drain(..) {
            circuit.drive([change], time.now());
            if calls.posted {
                time.spend(Duration::from_nanos(50));
            }
        }
    }
}

impl Outputs for Driven {
    fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        if changes
            .iter()
            .any(|(line, _)| !self.levels.contains_key(line) || self.released.contains(line))
        {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        self.call(|this, circuit| {
            this.levels.extend(changes.iter().copied());
            let first = this.queue.len();
            this.queue.extend(changes.iter().map(|&(line, level)| (line, Some(level))));
            this.queue[first..].sort_by_key(|&(line, _)| line);
            if !this.claim.chip.calls.posted || this.queue.len() > 8 {
                this.deliver(circuit);
            }
        })
    }

    fn get(&mut self, lines: &[Line]) -> io::Result<u8> {
        self.call(|this, circuit| {
            this.deliver(circuit);
            let now = this.claim.chip.time.now();
            lines.iter().rfold(0, |bits, &line| {
                bits << 1 | u8::from(circuit.sense(line, now) == Some(Level::High))
            })
        })
    }

    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        self.call(|this, circuit| {
            this.released = lines.into();
            let each = this
                .levels
                .iter()
                .map(|(&line, &level)| (line, (!lines.contains(&line)).then_some(level)));
            this.queue.extend(each);
            this.deliver(circuit);
        })
    }
}

/// What pulls the chip's inputs low: buttons, and a converter's pen interrupt.
#[derive(Default)]
pub struct Switches {
    state: Mutex<SwitchState>,
    changed: Condvar,
}

#[derive(Default)]
struct SwitchState {
    closed: BTreeSet<Line>,
    /// How often each line has changed.
    edges: BTreeMap<Line, usize>,
}

impl Switches {
    pub fn set(&self, line: Line, closed: bool) {
        let mut state = self.state.lock();
        if if closed { state.closed.insert(line) } else { state.closed.remove(&line) } {
            *state.edges.entry(line).or_default() += 1;
            self.changed.notify_all();
        }
    }
}

struct Watched {
    claim: Claim,
    seen: usize,
}

impl Inputs for Watched {
    fn level(&mut self, line: Line) -> io::Result<Level> {
        Ok(Level::Low.when(self.claim.chip.switches.state.lock().closed.contains(&line)))
    }

    fn wait_for_edge(&mut self, timeout: Option<Duration>) -> io::Result<bool> {
        let SimChip { switches, time, .. } = &self.claim.chip;
        let edges = |state: &SwitchState| {
            self.claim.lines.iter().filter_map(|line| state.edges.get(line)).sum::<usize>()
        };
        let mut state = switches.state.lock();
        let is_quiet = |state: &mut SwitchState| edges(state) == self.seen;
        match (timeout, time) {
            (None, _) => switches.changed.wait_while(&mut state, is_quiet),
            (Some(timeout), Time::Real(_)) => {
                _ = switches.changed.wait_while_for(&mut state, is_quiet, timeout)
            }
            (Some(timeout), Time::Virtual(_)) if is_quiet(&mut state) => time.spend(timeout),
            (Some(_), Time::Virtual(_)) => {}
        }
        let count = edges(&state);
        Ok(std::mem::replace(&mut self.seen, count) != count)
    }
}
