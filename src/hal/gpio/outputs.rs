//! Groups of GPIO outputs, for a display's bus or its backlight.

use std::io;
use std::sync::Arc;

use nix::errno::Errno;

use super::backend::{Gpio, OutputRequest, request_error};
use super::chip::{ChipInfo, ChipLine};
use super::find::{LineFinder, LineLocator};
use crate::hal::lines::{ChipId, Level, Line, Offset};
use crate::hal::pi::PiGeneration;

/// Output lines that are driven together, whichever chips they are on.
///
/// A call returns only when the pins have moved. It costs one kernel call for each chip that it
/// concerns. A chip that has been unplugged is claimed again by the first call after its return.
pub struct OutputLines {
    /// The chips, in the order in which they were claimed.
    chips: Vec<ChipOutputs>,
    /// A buffer for [`Self::set`], kept so that a call allocates nothing.
    changes: Vec<(Offset, Level)>,
    /// A buffer for [`Self::get`], kept so that a call allocates nothing.
    offsets: Vec<Offset>,
}

/// The lines of an [`OutputLines`] that are on one chip.
struct ChipOutputs {
    gpio: Arc<dyn Gpio>,
    /// The chip as it was when it was first claimed.
    info: ChipInfo,
    /// Finds the chip again after it has been unplugged.
    locator: LineLocator,
    /// Whether a read follows each write, to make sure that the write has reached the pins.
    ///
    /// A Pi 5's pins are behind PCIe. While the link wakes from power saving it queues writes,
    /// then delivers them 50 ns apart, whatever waits lay between them (raspberrypi/linux PR
    /// 5846). So this is set for every chip that is not known to write at once.
    needs_read_back: bool,
    lines: Vec<OutputState>,
    /// The claim on the lines. It is `None` while the chip is unplugged.
    request: Option<Box<dyn OutputRequest>>,
}

/// The state to which one line is restored when it is claimed or driven again.
struct OutputState {
    offset: Offset,
    level: Level,
    /// Whether the line is an input for now, so that a module can drive it.
    is_released: bool,
}

impl OutputLines {
    /// Claims lines and drives them to their first levels, chip by chip in the order given.
    pub fn claim(finder: &LineFinder, levels: &[(Line, Level)]) -> io::Result<Self> {
        let mut chips: Vec<ChipOutputs> = Vec::new();
        for &(line, _) in levels {
            if chips.iter().any(|chip| chip.info.id == line.chip) {
                continue;
            }
            let info = finder.chip_of(line).ok_or(io::ErrorKind::NotFound)?;
            let lines = on_chip(info.id, levels).map(|(offset, level)| OutputState {
                offset,
                level,
                is_released: false,
            });
            chips.push(ChipOutputs {
                gpio: finder.gpio.clone(),
                info: info.clone(),
                locator: finder.locator_for(info),
                needs_read_back: info.pi_generation() != Some(PiGeneration::UpToPi4),
                lines: lines.collect(),
                request: None,
            });
        }
        for chip in &mut chips {
            chip.request = Some(chip.request_on(&chip.info)?);
        }
        Ok(Self { chips, changes: Vec::new(), offsets: Vec::new() })
    }

    /// Changes lines. They do not move in one instant: the chip that was claimed first moves last.
    pub fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        for chip in self.chips.iter_mut().rev() {
            self.changes.clear();
            self.changes.extend(on_chip(chip.info.id, changes));
            chip.set(&self.changes)?;
        }
        Ok(())
    }

    /// Reads up to eight of the lines, the first into bit 0.
    pub fn get(&mut self, lines: &[Line]) -> io::Result<u8> {
        let mut byte = 0;
        for chip in &mut self.chips {
            let id = chip.info.id;
            let on_this_chip = || (0..).zip(lines).filter(|(_, line)| line.chip == id);
            self.offsets.clear();
            self.offsets.extend(on_this_chip().map(|(_, line)| line.offset));
            if self.offsets.is_empty() {
                continue;
            }
            let bits = chip.call(|request| request.get(&self.offsets))?;
            for (bit_read, (bit_wanted, _)) in on_this_chip().enumerate() {
                byte |= (bits >> bit_read & 1) << bit_wanted;
            }
        }
        Ok(byte)
    }

    /// Makes these lines inputs, so that a module may drive them. They read low if nothing does.
    ///
    /// All other lines become outputs again, at the levels that they last had.
    pub fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        for chip in &mut self.chips {
            chip.release(lines)?;
        }
        Ok(())
    }

    /// Fails if the lines are on several chips and one of those has been unplugged.
    ///
    /// Writes alone would not notice, since a chip that has only RESET gets none.
    pub fn check_chips(&mut self) -> io::Result<()> {
        if self.chips.len() > 1 {
            for chip in &mut self.chips {
                let first = chip.lines[0].offset;
                chip.call(|request| request.get(&[first]))?;
            }
        }
        Ok(())
    }
}

/// Picks out the levels that are for lines of one chip.
fn on_chip(chip: ChipId, levels: &[(Line, Level)]) -> impl Iterator<Item = (Offset, Level)> {
    let on_this_chip = levels.iter().filter(move |(line, _)| line.chip == chip);
    on_this_chip.map(|&(line, level)| (line.offset, level))
}

impl ChipOutputs {
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()> {
        let Some(&(first, _)) = changes.first() else { return Ok(()) };
        // The levels are stored first, so that a chip that has come back is claimed with them.
        for line in &mut self.lines {
            if let Some(&(_, level)) = changes.iter().find(|(offset, _)| *offset == line.offset) {
                line.level = level;
            }
        }
        self.call(|request| request.set(changes))?;
        if self.needs_read_back {
            self.call(|request| request.get(&[first]))?;
        }
        Ok(())
    }

    fn release(&mut self, released: &[Line]) -> io::Result<()> {
        let chip = self.info.id;
        let is_to_be_released =
            |line: &OutputState| released.contains(&Line { chip, offset: line.offset });
        // If the call fails, any of the old and the new lines may be an input.
        for line in &mut self.lines {
            line.is_released |= is_to_be_released(line);
        }
        if self.lines.iter().any(|line| line.is_released) {
            let levels = self.levels(is_to_be_released);
            self.call(|request| request.reconfigure(&levels))?;
            for line in &mut self.lines {
                line.is_released = is_to_be_released(line);
            }
        }
        Ok(())
    }

    /// Returns each line with its level, or with `None` if it is to be an input.
    fn levels(&self, is_input: impl Fn(&OutputState) -> bool) -> Vec<(Offset, Option<Level>)> {
        let level = |line: &OutputState| if is_input(line) { None } else { Some(line.level) };
        self.lines.iter().map(|line| (line.offset, level(line))).collect()
    }

    /// Claims the lines on `chip`, in their stored states.
    fn request_on(&self, chip: &ChipInfo) -> io::Result<Box<dyn OutputRequest>> {
        let offsets: Vec<Offset> = self.lines.iter().map(|line| line.offset).collect();
        match self.gpio.request_outputs(chip, &self.levels(|line| line.is_released)) {
            Ok(request) => {
                let read_back = if self.needs_read_back { "on" } else { "off" };
                log::debug!("{chip}: claimed lines {offsets:?} as outputs, read-back {read_back}");
                Ok(request)
            }
            Err(cause) => {
                let lines = offsets.iter().map(|&offset| ChipLine { chip: chip.clone(), offset });
                Err(request_error(&*self.gpio, &Vec::from_iter(lines), cause))
            }
        }
    }

    /// Runs `job` on the request, first claiming the lines again if the chip was unplugged.
    ///
    /// Only ENODEV ends the request, because on many kernels E floats without one.
    fn call<T>(
        &mut self,
        job: impl FnOnce(&mut dyn OutputRequest) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut request = match self.request.take() {
            Some(request) => request,
            None => {
                let found = self.locator.resolve(&LineFinder::new(self.gpio.clone()))?;
                self.request_on(&found.chip)?
            }
        };
        match job(&mut *request) {
            Err(error) if error.raw_os_error() == Some(Errno::ENODEV as i32) => {
                Err(io::Error::other(format!("the GPIO chip {:?} has gone", self.info.label)))
            }
            outcome => {
                self.request = Some(request);
                outcome
            }
        }
    }
}
