//! A module: its controllers, its glass, and the wires to its connector.

use std::time::Instant;

use super::hd44780::Hd44780;
use super::ic::{Core, Counts, Ic, Pins, Rule};
use super::ks0108::Ks0108;
use super::lc7981::Lc7981;
use super::oled::Oled;
use super::st7920::St7920;
use crate::hal::lines::{Level, Line};
use crate::model::{Family, Module, PanelSize};
use crate::screen::frame::{Frame, FrameData};
use crate::wiring::{Signal, Wiring};

/// A fault in the data wires, each known by the number of its DB pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadWire {
    Stuck(usize, Level),
    /// Low wins.
    Shorted(usize, usize),
}

impl BadWire {
    pub fn spoil(self, byte: u8) -> u8 {
        match self {
            Self::Stuck(bit, Level::High) => byte | 1 << bit,
            Self::Stuck(bit, Level::Low) => byte & !(1 << bit),
            Self::Shorted(a, b) if (byte >> a ^ byte >> b) & 1 == 1 => byte & !(1 << a | 1 << b),
            Self::Shorted(..) => byte,
        }
    }
}

/// What the host drives on a line; none if it does not.
pub type Levels<'a> = &'a dyn Fn(Line) -> Option<Level>;

pub struct Lcd {
    pub module: Module,
    pub wiring: Wiring,
    pub bad_wire: Option<BadWire>,
    /// One that spoils reads alone, as half a level shifter can.
    pub bad_reads: Option<BadWire>,
    /// What the data pins without a wire read as: high if left open, low if grounded.
    pub unwired_data: Level,
    ics: Vec<Ic>,
    noise: fastrand::Rng,
    blanked: bool,
}

impl Lcd {
    /// Just switched on, with its pins at these levels.
    pub fn new(module: Module, wiring: Wiring, levels: Levels, now: Instant) -> Self {
        let PanelSize { width, height, .. } = module.size;
        let cores: Vec<Box<dyn Core>> = match module.model.family {
            Family::Hd44780 if width * height > 80 => {
                let half =
                    || Box::new(Hd44780::new(PanelSize { height: height / 2, ..module.size }));
                vec![half(), half()]
            }
            Family::Hd44780 => vec![Box::new(Hd44780::new(module.size))],
            Family::Ks0108 => {
                (0..width).step_by(64).map(|left| Box::new(Ks0108::new(left)) as _).collect()
            }
            Family::Lc7981 => vec![Box::new(Lc7981::new(width, height))],
            Family::St7920 => vec![Box::new(St7920::new(wiring.get(Signal::E).is_none()))],
            oled @ (Family::Ssd1306 | Family::Ssd1309 | Family::Sh1106) => {
                vec![Box::new(Oled::new(oled, module.size))]
            }
        };
        let noise = fastrand::Rng::with_seed(44780);
        let mut lcd = Self {
            module,
            wiring,
            bad_wire: None,
            bad_reads: None,
            unwired_data: Level::High,
            ics: Vec::new(),
            noise,
            blanked: false,
        };
        lcd.ics = (0..)
            .zip(cores)
            .map(|(index, core)| Ic::new(core, lcd.pins(index, levels), now))
            .collect();
        lcd.power_cycle(now);
        lcd
    }

    fn pins(&self, ic: usize, levels: Levels) -> Pins {
        // The controllers pull up their inputs, but for E, which the Pi pulls down.
        let level = |signal, tied| {
            self.wiring.get(signal).map_or(tied, |&line| levels(line).unwrap_or(Level::High))
        };
        let is_second = ic == 1 && self.module.model.family == Family::Hd44780;
        let e = self.wiring.get(if is_second { Signal::E2 } else { Signal::E });
        let is_narrow = self.wiring.get(Signal::Data(0)).is_none();
        let is_grounded = is_narrow && self.unwired_data == Level::Low;
        let (mut data, mut host_drives_any) = (Some(if is_grounded { 0xf0 } else { 0xff }), false);
        for &(signal, line) in &self.wiring.0 {
            if let Signal::Data(bit) = signal {
                host_drives_any |= levels(line).is_some();
                data = data
                    .zip(levels(line))
                    .map(|(byte, level)| byte & !(u8::from(level == Level::Low) << bit));
            }
        }
        let active = self.module.select_active;
        let is_active = |select| level(Signal::Select(select), active) == active;
        let has_decoder = self.module.size.width == 3 * 64
            && self.module.model.family == Family::Ks0108
            && self.wiring.get(Signal::Select(2)).is_none();
        let decoded = usize::from(is_active(0)) + 2 * usize::from(is_active(1));
        Pins {
            rs: level(Signal::Rs, Level::High) == Level::High,
            rw: level(Signal::Rw, Level::Low) == Level::High,
            e: e.and_then(|&line| levels(line)) == Some(Level::High),
            selected: if has_decoder { decoded == ic } else { is_active(ic) },
            in_reset: level(Signal::Reset, Level::High) == Level::Low,
            data: data.map(|byte| self.through_the_wires(byte)),
            host_drives_any,
        }
    }

    fn through_the_wires(&self, byte: u8) -> u8 {
        self.bad_wire.map_or(byte, |bad| bad.spoil(byte))
    }

    pub fn observe(&mut self, levels: Levels, now: Instant, broken: &mut Vec<Rule>) {
        for index in 0..self.ics.len() {
            let pins = self.pins(index, levels);
            self.ics[index].observe(pins, now, broken);
        }
        self.blanked =
            self.wiring.get(Signal::DispOff).is_some_and(|&line| levels(line) == Some(Level::Low));
    }

    /// The level that the module drives on a line, if any.
    pub fn output(&self, line: Line, now: Instant, broken: &mut Vec<Rule>) -> Option<Level> {
        let bit = (0..8).find(|&bit| self.wiring.get(Signal::Data(bit)) == Some(&line))?;
        let outputs: Vec<u8> = self.ics.iter().filter_map(|ic| ic.output(now, broken)).collect();
        broken.extend((outputs.len() > 1).then_some(Rule::Contention));
        // A wire that is stuck high is so whether or not the module drives it.
        let is_stuck_high = self.bad_wire == Some(BadWire::Stuck(bit, Level::High));
        let byte = self.through_the_wires(outputs.first().copied().or(is_stuck_high.then_some(0))?);
        Some(Level::High.when(self.bad_reads.map_or(byte, |bad| bad.spoil(byte)) >> bit & 1 == 1))
    }

    /// What the glass shows. With `power` false it is blank, and the rest is what RAM holds.
    pub fn visible_frame(&self) -> Frame {
        let mut glass = Frame { power: !self.blanked, ..Frame::blank(&self.module) };
        if let FrameData::Cells(rows, _) = &mut glass.data {
            // Each controller adds its own.
            rows.clear();
        }
        self.ics.iter().for_each(|ic| ic.core.show(&mut glass));
        glass
    }

    /// For each controller, what has happened since the counts were last taken.
    pub fn counts(&self) -> impl Iterator<Item = Counts> {
        self.ics.iter().map(|ic| ic.counts)
    }

    /// The same for all together.
    pub fn take_counts(&mut self) -> Counts {
        self.ics.iter_mut().map(|ic| std::mem::take(&mut ic.counts)).sum()
    }

    /// 1 is the slowest oscillator that the datasheets allow.
    pub fn set_slowness(&mut self, slowness: f64) {
        self.ics.iter_mut().for_each(|ic| ic.slowness = slowness);
    }

    pub fn power_cycle(&mut self, now: Instant) {
        self.ics.iter_mut().for_each(|ic| ic.power_on(&mut self.noise, now));
    }

    /// A byte that has come by I2C or SPI.
    pub fn receive(&mut self, rs: bool, byte: u8, now: Instant) -> Result<(), Rule> {
        self.ics[0].write(rs, Some(byte), now)
    }

    pub fn contrast(&self) -> Option<u8> {
        self.ics[0].core.contrast()
    }

    /// Whether a repair cannot help it.
    pub fn needs_a_reset(&self) -> bool {
        self.ics.iter().any(|ic| ic.core.needs_a_reset())
    }

    /// A spike on E, latching whatever interference put on the other wires.
    pub fn stray_strobe(&mut self, rs: bool, bus: u8, now: Instant) {
        for ic in &mut self.ics {
            // One that the controller does not take does no harm.
            let _ = ic.write(rs, Some(bus), now);
        }
    }

    /// Flips these bits of a byte of memory, counted round and round through all of it.
    pub fn damage_ram(&mut self, index: usize, bits: u8) {
        let count = self.ics.len();
        let ram = self.ics[index % count].core.ram();
        ram[index / count % ram.len()] ^= bits;
    }
}
