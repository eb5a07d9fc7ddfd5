//! A simulated module: its controllers, its panel, and the wires to its connector.

use std::time::Instant;

use super::chips::{ChipAddressing, chips_of};
use super::controller::{ActivityCounts, PinLevels, SimController, SimSpiPort, Violation};
use crate::hal::lines::{Level, Line};
use crate::model::Module;
use crate::screen::frame::{Frame, FrameData};
use crate::wiring::{Signal, Wiring};

/// A fault in the data wires. A wire is given by the number of its DB pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadWire {
    /// The wire stays at one level.
    Stuck(usize, Level),
    /// The two wires touch, so both are low if either is.
    Shorted(usize, usize),
}

impl BadWire {
    /// Returns a byte as it arrives through the faulty wires.
    pub fn corrupt(self, byte: u8) -> u8 {
        match self {
            Self::Stuck(bit, Level::High) => byte | 1 << bit,
            Self::Stuck(bit, Level::Low) => byte & !(1 << bit),
            Self::Shorted(a, b) => {
                let differ = (byte >> a ^ byte >> b) & 1 == 1;
                if differ { byte & !(1 << a | 1 << b) } else { byte }
            }
        }
    }
}

/// A function that gives the level that the host drives on a line, or `None` if it drives none.
pub type HostLevels<'a> = &'a dyn Fn(Line) -> Option<Level>;

/// One simulated display module, with the faults that a test can give it.
pub struct SimModule {
    pub module: Module,
    pub wiring: Wiring,
    /// A fault that corrupts both writes and reads.
    pub bad_wire: Option<BadWire>,
    /// A fault that corrupts only reads, as one half of a level shifter can.
    pub bad_reads: Option<BadWire>,
    /// The level of the data pins that have no wire: high if they are open, and low if grounded.
    pub unwired_data: Level,
    controllers: Vec<SimController>,
    /// How each of the controllers is picked out.
    addressing: Vec<ChipAddressing>,
    noise: fastrand::Rng,
    /// Whether DISPOFF is low.
    is_blanked: bool,
}

impl SimModule {
    /// Creates a module that has just been switched on, with its pins at the host's levels.
    pub fn new(module: Module, wiring: Wiring, host: HostLevels, now: Instant) -> Self {
        let chips = chips_of(&module, &wiring);
        let mut this = Self {
            module,
            wiring,
            bad_wire: None,
            bad_reads: None,
            unwired_data: Level::High,
            controllers: Vec::new(),
            addressing: Vec::new(),
            noise: fastrand::Rng::with_seed(44780),
            is_blanked: false,
        };
        for chip in chips {
            let pins = this.pin_levels(chip.addressing, host);
            this.controllers.push(SimController::new(chip.logic, pins, now));
            this.addressing.push(chip.addressing);
        }
        this.power_cycle(now);
        this
    }

    /// Returns the levels at the pins of the controller that is addressed in this way.
    fn pin_levels(&self, addressing: ChipAddressing, host: HostLevels) -> PinLevels {
        // A signal without a line is tied to the level given. The controllers pull up their inputs.
        let level = |signal, tied_to| match self.wiring.get(signal) {
            Some(&line) => host(line).unwrap_or(Level::High),
            None => tied_to,
        };
        // E is the exception: the Pi pulls it down.
        let is_enabled =
            |signal| self.wiring.get(signal).is_some_and(|&line| host(line) == Some(Level::High));
        let active = self.module.select_active;
        let is_active = |select| level(Signal::Select(select), active) == active;
        let selected = match addressing {
            ChipAddressing::Select(select) => is_active(select),
            ChipAddressing::Decoded(number) => {
                usize::from(is_active(0)) + 2 * usize::from(is_active(1)) == number
            }
            ChipAddressing::SecondEnable => true,
        };
        let enable = match addressing {
            ChipAddressing::Select(_) | ChipAddressing::Decoded(_) => Signal::E,
            ChipAddressing::SecondEnable => Signal::E2,
        };

        let has_grounded_nibble =
            self.unwired_data == Level::Low && !self.wiring.has(Signal::Data(0));
        let mut data = if has_grounded_nibble { 0xf0 } else { 0xff };
        let mut host_drives_data = false;
        let mut is_data_floating = false;
        for &(signal, line) in &self.wiring.0 {
            let Signal::Data(bit) = signal else { continue };
            match host(line) {
                Some(level) => {
                    host_drives_data = true;
                    data &= !(u8::from(level == Level::Low) << bit);
                }
                None => is_data_floating = true,
            }
        }
        PinLevels {
            rs: level(Signal::Rs, Level::High) == Level::High,
            rw: level(Signal::Rw, Level::Low) == Level::High,
            e: is_enabled(enable),
            selected,
            in_reset: level(Signal::Reset, Level::High) == Level::Low,
            data: if is_data_floating { None } else { Some(through(self.bad_wire, data)) },
            host_drives_data,
        }
    }

    /// Reacts to a change of the host's levels, and adds to `broken` every rule that it breaks.
    pub fn observe(&mut self, host: HostLevels, now: Instant, broken: &mut Vec<Violation>) {
        for index in 0..self.controllers.len() {
            let pins = self.pin_levels(self.addressing[index], host);
            self.controllers[index].observe(pins, now, broken);
        }
        self.is_blanked =
            self.wiring.get(Signal::DispOff).is_some_and(|&line| host(line) == Some(Level::Low));
    }

    /// Returns the level that the module drives on a line, if any.
    pub fn output(&self, line: Line, now: Instant, broken: &mut Vec<Violation>) -> Option<Level> {
        let bit = (0..8).find(|&bit| self.wiring.get(Signal::Data(bit)) == Some(&line))?;
        let outputs: Vec<u8> =
            self.controllers.iter().filter_map(|chip| chip.output(now, broken)).collect();
        if outputs.len() > 1 {
            broken.push(Violation::Contention);
        }
        // A wire that is stuck high reads high whether or not the module drives it.
        let is_stuck_high = self.bad_wire == Some(BadWire::Stuck(bit, Level::High));
        if outputs.is_empty() && !is_stuck_high {
            return None;
        }
        let driven = outputs.first().copied().unwrap_or(0);
        let byte = through(self.bad_reads, through(self.bad_wire, driven));
        Some(Level::High.when(byte >> bit & 1 == 1))
    }

    /// Returns what the panel shows. If `power` is false it is blank, and the rest is what RAM
    /// holds.
    pub fn visible_frame(&self) -> Frame {
        let mut frame = Frame { power: !self.is_blanked, ..Frame::blank(&self.module) };
        if let FrameData::Cells(rows, _) = &mut frame.data {
            // Each controller appends its own rows.
            rows.clear();
        }
        for controller in &self.controllers {
            controller.logic.draw(&mut frame);
        }
        frame
    }

    /// Returns what has happened to each controller since the counts were last taken.
    pub fn counts(&self) -> impl Iterator<Item = ActivityCounts> {
        self.controllers.iter().map(|controller| controller.counts)
    }

    /// Returns the sum of all the controllers' counts, and sets them back to zero.
    pub fn take_counts(&mut self) -> ActivityCounts {
        self.controllers.iter_mut().map(|controller| std::mem::take(&mut controller.counts)).sum()
    }

    /// Multiplies all busy times. At 1 they are those of the slowest oscillator in the datasheets.
    pub fn set_busy_scale(&mut self, scale: f64) {
        for controller in &mut self.controllers {
            controller.busy_scale = scale;
        }
    }

    /// Cuts the power and restores it, which leaves noise in RAM.
    pub fn power_cycle(&mut self, now: Instant) {
        for controller in &mut self.controllers {
            controller.power_on(&mut self.noise, now);
        }
    }

    /// Takes a byte that has come by I2C or SPI. `rs` is the level of RS or D/C.
    pub fn receive(&mut self, rs: bool, byte: u8, now: Instant) -> Result<(), Violation> {
        self.controllers[0].write(rs, Some(byte), now)
    }

    pub(super) fn spi_port(&self) -> Option<SimSpiPort> {
        self.controllers[0].logic.spi_port()
    }

    /// Returns the controller's contrast register, if it has one.
    pub fn contrast(&self) -> Option<u8> {
        self.controllers[0].logic.contrast()
    }

    /// Returns whether it is in a state that a repair cannot undo.
    pub fn needs_a_reset(&self) -> bool {
        self.controllers.iter().any(|controller| controller.logic.needs_a_reset())
    }

    /// Simulates a spike on E, which latches whatever interference has put on the other wires.
    pub fn stray_strobe(&mut self, rs: bool, bus: u8, now: Instant) {
        for controller in &mut self.controllers {
            // A strobe that the controller does not take does no harm.
            let _ = controller.write(rs, Some(bus), now);
        }
    }

    /// Flips these bits of one byte of RAM. Any index is valid: it wraps round through all the RAM.
    pub fn damage_ram(&mut self, index: usize, bits: u8) {
        let count = self.controllers.len();
        let ram = self.controllers[index % count].logic.ram();
        ram[index / count % ram.len()] ^= bits;
    }
}

/// Returns a byte as it arrives through wires that may have a fault.
fn through(fault: Option<BadWire>, byte: u8) -> u8 {
    fault.map_or(byte, |fault| fault.corrupt(byte))
}
