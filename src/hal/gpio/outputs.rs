//! Lines that are driven together, whichever chips they are on.

use std::io;
use std::sync::Arc;

use nix::errno::Errno;

use super::find::Lead;
use super::{Chip, Driven, Finder, Gpio, explain_refusal};
use crate::hal::lines::{ChipId, Level, Line, Offset};
use crate::hal::pi::Generation;

/// A call returns only when the pins have moved, and costs one to the kernel for each chip that it
/// concerns. A chip that has gone is claimed again by the first call after its return.
pub struct Outputs {
    /// In the order of their claims.
    parts: Vec<Part>,
    /// Kept so that a call allocates nothing.
    changes: Vec<(Offset, Level)>,
    offsets: Vec<Offset>,
}

/// The lines on one chip.
struct Part {
    gpio: Arc<dyn Gpio>,
    /// As it was when first claimed.
    chip: Chip,
    lead: Lead,
    /// A Pi 5's pins are behind PCIe. While the link wakes from power saving it queues writes,
    /// then delivers them 50 ns apart, whatever waits lay between them (raspberrypi/linux PR
    /// 5846). So on any chip that is not known to be prompt, a read follows each write.
    needs_read_back: bool,
    wires: Vec<Wire>,
    /// None while the chip is gone.
    claim: Option<Box<dyn Driven>>,
}

struct Wire {
    offset: Offset,
    level: Level,
    is_released: bool,
}

impl Outputs {
    /// Claims lines and drives them to their first levels, chip by chip in the order given.
    pub fn claim(finder: &Finder, levels: &[(Line, Level)]) -> io::Result<Self> {
        let mut parts: Vec<Part> = Vec::new();
        for &(line, _) in levels {
            if parts.iter().any(|part| part.chip.id == line.chip) {
                continue;
            }
            let chip = finder.chip_of(line).ok_or(io::ErrorKind::NotFound)?;
            let wires = on_chip(chip.id, levels).map(|(offset, level)| Wire {
                offset,
                level,
                is_released: false,
            });
            parts.push(Part {
                gpio: finder.gpio.clone(),
                chip: chip.clone(),
                lead: finder.lead_to(chip),
                needs_read_back: chip.pi() != Some(Generation::UpToPi4),
                wires: wires.collect(),
                claim: None,
            });
        }
        for part in &mut parts {
            part.claim = Some(part.claim_on(&part.chip)?);
        }
        Ok(Self { parts, changes: Vec::new(), offsets: Vec::new() })
    }

    /// This is not one instant. The chip that was claimed first is the last to move.
    pub fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        for part in self.parts.iter_mut().rev() {
            self.changes.clear();
            self.changes.extend(on_chip(part.chip.id, changes));
            part.set(&self.changes)?;
        }
        Ok(())
    }

    /// Reads up to eight of these lines, the first into bit 0.
    pub fn get(&mut self, lines: &[Line]) -> io::Result<u8> {
        let mut byte = 0;
        for part in &mut self.parts {
            let id = part.chip.id;
            let ours = || (0..).zip(lines).filter(|(_, line)| line.chip == id);
            self.offsets.clear();
            self.offsets.extend(ours().map(|(_, line)| line.offset));
            if self.offsets.is_empty() {
                continue;
            }
            let bits = part.call(|claim| claim.get(&self.offsets))?;
            for (index, (place, _)) in ours().enumerate() {
                byte |= (bits >> index & 1) << place;
            }
        }
        Ok(byte)
    }

    /// Lets go of these lines, so that a module may drive them, and takes back all others at the
    /// levels that they last had. A line that nothing drives reads low.
    pub fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        self.parts.iter_mut().try_for_each(|part| part.release(lines))
    }

    /// Fails if one of several chips has gone. One that has only RESET gets no other calls.
    pub fn check_chips(&mut self) -> io::Result<()> {
        if self.parts.len() > 1 {
            for part in &mut self.parts {
                let first = part.wires[0].offset;
                part.call(|claim| claim.get(&[first]))?;
            }
        }
        Ok(())
    }
}

fn on_chip(chip: ChipId, levels: &[(Line, Level)]) -> impl Iterator<Item = (Offset, Level)> {
    let ours = levels.iter().filter(move |(line, _)| line.chip == chip);
    ours.map(|&(line, level)| (line.offset, level))
}

impl Part {
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()> {
        let Some(&(first, _)) = changes.first() else { return Ok(()) };
        // Before the call, so that a chip that has come back is claimed at these levels.
        for wire in &mut self.wires {
            if let Some(&(_, level)) = changes.iter().find(|(offset, _)| *offset == wire.offset) {
                wire.level = level;
            }
        }
        self.call(|claim| claim.set(changes))?;
        if self.needs_read_back {
            self.call(|claim| claim.get(&[first]))?;
        }
        Ok(())
    }

    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        let chip = self.chip.id;
        let is_wanted = |wire: &Wire| lines.contains(&Line { chip, offset: wire.offset });
        // If the call fails, any of them may have been let go.
        for wire in &mut self.wires {
            wire.is_released |= is_wanted(wire);
        }
        if self.wires.iter().any(|wire| wire.is_released) {
            let levels = self.levels(is_wanted);
            self.call(|claim| claim.configure(&levels))?;
            for wire in &mut self.wires {
                wire.is_released = is_wanted(wire);
            }
        }
        Ok(())
    }

    fn levels(&self, is_released: impl Fn(&Wire) -> bool) -> Vec<(Offset, Option<Level>)> {
        let level = |wire: &Wire| if is_released(wire) { None } else { Some(wire.level) };
        self.wires.iter().map(|wire| (wire.offset, level(wire))).collect()
    }

    fn claim_on(&self, chip: &Chip) -> io::Result<Box<dyn Driven>> {
        self.gpio.drive(chip, &self.levels(|wire| wire.is_released)).map_err(|cause| {
            let lines: Vec<_> = self.wires.iter().map(|wire| (chip.clone(), wire.offset)).collect();
            explain_refusal(&*self.gpio, &lines, cause)
        })
    }

    /// Any other failure keeps the claim, since on many kernels E floats without one.
    fn call<T>(&mut self, job: impl FnOnce(&mut dyn Driven) -> io::Result<T>) -> io::Result<T> {
        let mut claim = match self.claim.take() {
            Some(claim) => claim,
            None => {
                let (chip, _) = self.lead.follow(&Finder::new(self.gpio.clone()))?;
                self.claim_on(&chip)?
            }
        };
        match job(&mut *claim) {
            Err(error) if error.raw_os_error() == Some(Errno::ENODEV as i32) => {
                Err(io::Error::other(format!("the GPIO chip {:?} has gone", self.chip.label)))
            }
            outcome => {
                self.claim = Some(claim);
                outcome
            }
        }
    }
}
