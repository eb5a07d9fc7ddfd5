//! Simulated GPIO chips, with one circuit on all their lines.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use nix::errno::Errno;
use parking_lot::Mutex;

use super::circuit::Circuit;
use super::switches::SimSwitches;
use super::time::SimTime;
use crate::hal::gpio::{
    ChipInfo, ChipLine, Edge, FindError, Gpio, InputMode, InputRequest, OutputRequest,
};
use crate::hal::lines::{ChipId, Level, Line, Offset};

/// How a simulated board's GPIO calls behave in time.
#[derive(Clone, Copy, Debug, Default)]
pub struct GpioCallModel {
    /// The time that a call takes. Half of it passes before the pins move, and half after.
    pub cost: Duration,
    /// Whether writes queue up, as on a Pi 5, until a read or a few more writes push them out in a
    /// bunch.
    pub posted: bool,
}

/// One simulated GPIO chip, which can be unplugged.
pub struct SimChip {
    pub label: String,
    /// The chip's device file, or `None` while it is unplugged.
    pub path: Option<PathBuf>,
    /// The names of the lines that have one.
    pub names: BTreeMap<Offset, String>,
    pub can_interrupt: bool,
    claimed: BTreeSet<Offset>,
    /// How often the chip has been unplugged. Each time ends all claims on it.
    unpluggings: usize,
}

impl SimChip {
    /// The number of lines on every chip. It is above any offset that a configuration can give.
    pub const LINE_COUNT: u32 = 1 << 17;

    pub fn new(label: &str, path: impl Into<PathBuf>) -> Self {
        Self {
            label: label.into(),
            path: Some(path.into()),
            names: BTreeMap::new(),
            can_interrupt: true,
            claimed: BTreeSet::new(),
            unpluggings: 0,
        }
    }

    /// Creates the chip of a Pi 4's header.
    pub fn pi_4() -> Self {
        Self::new("pinctrl-bcm2711", "/dev/gpiochip0")
    }
}

/// All the GPIO chips of a simulated board.
#[derive(Clone)]
pub struct SimGpio {
    time: SimTime,
    calls: GpioCallModel,
    /// The chips. Each one's [`ChipId`] is its index here.
    pub chips: Arc<Mutex<Vec<SimChip>>>,
    /// What the output lines are wired to.
    pub circuit: Arc<Mutex<Circuit>>,
    /// What the input lines are wired to.
    pub switches: Arc<SimSwitches>,
}

impl SimGpio {
    pub fn new(chips: Vec<SimChip>, time: SimTime, calls: GpioCallModel) -> Self {
        Self {
            time,
            calls,
            chips: Arc::new(chips.into()),
            circuit: Arc::default(),
            switches: Arc::default(),
        }
    }

    /// Unplugs a chip, whose lines then float. Giving it a path again plugs it in.
    pub fn unplug(&self, id: ChipId) {
        let claimed = self.with_chip(id, |chip| {
            chip.path = None;
            chip.unpluggings += 1;
            std::mem::take(&mut chip.claimed)
        });
        let floating = claimed.into_iter().map(|offset| (Line { chip: id, offset }, None));
        // This may break a rule, but that is not the driver's fault.
        let _ = self.circuit.lock().call(|circuit| circuit.drive(floating, self.time.now()));
    }

    /// Runs `job` on one chip, with the list of chips locked.
    pub fn with_chip<T>(&self, id: ChipId, job: impl FnOnce(&mut SimChip) -> T) -> T {
        job(&mut self.chips.lock()[id.0 as usize])
    }

    /// Marks lines as claimed. Like the kernel, it fails with EBUSY if one already is.
    fn claim(&self, id: ChipId, offsets: Vec<Offset>) -> io::Result<SimClaim> {
        self.with_chip(id, |chip| {
            if offsets.iter().any(|offset| chip.claimed.contains(offset)) {
                return Err(Errno::EBUSY.into());
            }
            chip.claimed.extend(&offsets);
            Ok(SimClaim { gpio: self.clone(), chip: id, offsets, unpluggings: chip.unpluggings })
        })
    }
}

impl Gpio for SimGpio {
    fn chip_paths(&self) -> Vec<PathBuf> {
        self.chips.lock().iter().filter_map(|chip| chip.path.clone()).collect()
    }

    fn chip_info(&self, path: &Path) -> Result<ChipInfo, FindError> {
        let chips = self.chips.lock();
        let (id, chip) = (0..)
            .map(ChipId)
            .zip(&*chips)
            .find(|(_, chip)| chip.path.as_deref() == Some(path))
            .ok_or_else(|| FindError::Unusable(path.into(), "it is not there".into()))?;
        Ok(ChipInfo {
            id,
            path: path.into(),
            label: chip.label.clone(),
            line_count: SimChip::LINE_COUNT,
            names: chip.names.clone(),
            holders: chip.claimed.iter().map(|&offset| (offset, "lcdfs".into())).collect(),
        })
    }

    fn request_outputs(
        &self,
        chip: &ChipInfo,
        lines: &[(Offset, Option<Level>)],
    ) -> io::Result<Box<dyn OutputRequest>> {
        let claim = self.claim(chip.id, lines.iter().map(|&(offset, _)| offset).collect())?;
        let mut outputs = SimOutputRequest { claim, driven: Vec::new(), queue: Vec::new() };
        outputs.reconfigure(lines)?;
        Ok(Box::new(outputs))
    }

    fn request_inputs(
        &self,
        lines: &[ChipLine],
        idle_levels: &[Level],
        mode: InputMode,
    ) -> io::Result<Box<dyn InputRequest>> {
        let seen = self.switches.edge_count();
        let mut inputs = SimInputRequest {
            claims: Vec::new(),
            lines: Vec::new(),
            idle_levels: idle_levels.into(),
            seen,
        };
        for &ChipLine { chip: ChipInfo { id, .. }, offset } in lines {
            if mode == InputMode::Interrupts && !self.with_chip(id, |chip| chip.can_interrupt) {
                return Err(Errno::ENXIO.into());
            }
            inputs.claims.push(self.claim(id, vec![offset])?);
            inputs.lines.push(Line { chip: id, offset });
        }
        Ok(Box::new(inputs))
    }
}

/// A claim on lines of one chip, which frees them when it is dropped.
///
/// As on a Raspberry Pi kernel, outputs keep their levels after that.
struct SimClaim {
    gpio: SimGpio,
    chip: ChipId,
    offsets: Vec<Offset>,
    /// How often the chip had been unplugged when the claim was made.
    unpluggings: usize,
}

impl SimClaim {
    /// Fails with ENODEV if the chip has been unplugged since the claim was made.
    fn require_chip(&self) -> io::Result<()> {
        let lasts = self.gpio.with_chip(self.chip, |chip| chip.unpluggings == self.unpluggings);
        if lasts { Ok(()) } else { Err(Errno::ENODEV.into()) }
    }
}

impl Drop for SimClaim {
    fn drop(&mut self) {
        if self.require_chip().is_ok() {
            let is_another = |offset: &Offset| !self.offsets.contains(offset);
            self.gpio.with_chip(self.chip, |chip| chip.claimed.retain(is_another));
        }
    }
}

/// Claimed output lines of one simulated chip.
struct SimOutputRequest {
    claim: SimClaim,
    /// The lines that are outputs at present.
    driven: Vec<Offset>,
    /// The changes that have not reached the pins yet.
    queue: Vec<(Offset, Option<Level>)>,
}

impl SimOutputRequest {
    /// Runs `job` as one call to the chip, which takes time and may fail.
    fn call<T>(&mut self, job: impl FnOnce(&mut Self, &mut Circuit) -> T) -> io::Result<T> {
        self.claim.require_chip()?;
        let SimGpio { time, calls, circuit, .. } = &self.claim.gpio;
        let time = time.clone();
        let half = calls.cost / 2;
        let circuit = circuit.clone();
        time.advance(half);
        let result = circuit.lock().call(|circuit| job(self, circuit));
        time.advance(half);
        result
    }

    /// Queues the changes of one call by ascending offset, which is the order that Linux uses.
    fn enqueue(&mut self, changes: impl Iterator<Item = (Offset, Option<Level>)>) {
        let first = self.queue.len();
        self.queue.extend(changes);
        self.queue[first..].sort_by_key(|&(offset, _)| offset);
    }

    /// Moves the pins, one after another. Posted writes arrive 50 ns apart.
    fn deliver(&mut self, circuit: &mut Circuit) {
        let SimGpio { time, calls, .. } = &self.claim.gpio;
        for (offset, level) in self.queue.drain(..) {
            circuit.drive([(Line { chip: self.claim.chip, offset }, level)], time.now());
            if calls.posted {
                time.advance(Duration::from_nanos(50));
            }
        }
    }
}

impl OutputRequest for SimOutputRequest {
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()> {
        if changes.iter().any(|(offset, _)| !self.driven.contains(offset)) {
            return Err(Errno::EPERM.into());
        }
        self.call(|this, circuit| {
            this.enqueue(changes.iter().map(|&(offset, level)| (offset, Some(level))));
            if !this.claim.gpio.calls.posted || this.queue.len() > 8 {
                this.deliver(circuit);
            }
        })
    }

    fn get(&mut self, lines: &[Offset]) -> io::Result<u8> {
        self.call(|this, circuit| {
            this.deliver(circuit);
            let chip = this.claim.chip;
            let now = this.claim.gpio.time.now();
            lines.iter().rfold(0, |bits, &offset| {
                bits << 1 | u8::from(circuit.sense(Line { chip, offset }, now) == Some(Level::High))
            })
        })
    }

    fn reconfigure(&mut self, lines: &[(Offset, Option<Level>)]) -> io::Result<()> {
        self.call(|this, circuit| {
            let driven = lines.iter().filter(|(_, level)| level.is_some());
            this.driven = driven.map(|&(offset, _)| offset).collect();
            this.enqueue(lines.iter().copied());
            this.deliver(circuit);
        })
    }
}

/// Claimed input lines of any simulated chips.
struct SimInputRequest {
    /// A claim for each line.
    claims: Vec<SimClaim>,
    lines: Vec<Line>,
    /// The level to which each line is pulled.
    idle_levels: Vec<Level>,
    /// The switches' edge count when edges were last returned.
    seen: usize,
}

impl InputRequest for SimInputRequest {
    fn level(&mut self, index: usize) -> io::Result<Level> {
        let claim = &self.claims[index];
        claim.require_chip()?;
        Ok(claim.gpio.switches.level(self.lines[index]).unwrap_or(self.idle_levels[index]))
    }

    fn wait_for_edges(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>> {
        let Some(SimClaim { gpio, .. }) = self.claims.first() else { return Ok(Vec::new()) };
        Ok(gpio.switches.wait(&self.lines, &mut self.seen, timeout, &gpio.time))
    }
}
