//! The modules at pin level, standing in for `hal/`.
//!
//! It is written from the datasheets, and shares no constant or code with `controller/` or
//! `bus/`, so that a misreading there is not repeated here.

pub mod backpack;
pub mod circuit;
pub mod gpio;
mod hd44780;
pub mod ic;
pub mod knob;
mod ks0108;
mod lc7981;
pub mod lcd;
mod oled;
pub mod serial;
mod st7920;
pub mod switches;
#[cfg(test)]
mod tests;
pub mod time;
pub mod touch;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::evdev::EventDevice;
use crate::hal::gpio::Gpio;
use crate::hal::lines::Line;
use crate::hal::pwm::Pwm;
use crate::hal::serial::{I2c, Spi};
use crate::hal::system::SystemInfo;
use crate::model::Module;
use crate::screen::frame::Frame;
use crate::wiring::{BackpackBoard, I2cAddress, Interface, TouchSource, Wiring};
use backpack::SimBackpack;
use circuit::Circuit;
use gpio::{Calls, SimChip, SimGpio};
use knob::SimKnob;
use lcd::Lcd;
use serial::SimSerial;
use time::Time;
use touch::TouchPanel;

/// A board, and whatever has been attached to it.
pub struct Bench {
    pub time: Time,
    pub gpio: SimGpio,
    /// A folder that stands for `/`, with what `dev` and `sys` would have.
    pub root: Option<PathBuf>,
    backpacks: Mutex<Vec<(I2cAddress, SimBackpack)>>,
    serial_modules: Mutex<Vec<(Interface, SimSerial)>>,
    panels: Mutex<Vec<(TouchSource, TouchPanel)>>,
    duties: Arc<Mutex<HashMap<(PathBuf, u32), f64>>>,
}

/// A hold on one attached module.
#[derive(Clone)]
pub struct Probe {
    pub circuit: Arc<Mutex<Circuit>>,
    index: usize,
}

impl Probe {
    pub fn lcd(&self) -> MappedMutexGuard<'_, Lcd> {
        MutexGuard::map(self.circuit.lock(), |circuit| &mut circuit.lcds[self.index])
    }

    pub fn visible_frame(&self) -> Frame {
        self.lcd().visible_frame()
    }
}

impl Bench {
    /// At first it is a Pi 4.
    pub fn new(time: Time, calls: Calls) -> Self {
        let (backpacks, serial_modules, panels, duties) = Default::default();
        let gpio = SimGpio::new(vec![SimChip::pi_4()], time.clone(), calls);
        Self { time, gpio, root: None, backpacks, serial_modules, panels, duties }
    }

    pub fn connect(&self, module: Module, interface: &Interface, wiring: Wiring) -> Probe {
        match interface {
            Interface::Parallel => self.attach(module, wiring),
            Interface::Backpack(at, board) => self.attach_backpack(at.clone(), board, module).0,
            Interface::I2c(_) | Interface::Spi(_) => {
                let probe = self.attach(module, wiring);
                let serial = SimSerial::new(probe.clone(), self.time.clone());
                self.serial_modules.lock().push((interface.clone(), serial));
                probe
            }
        }
    }

    /// The port of the first module on I2C or SPI that is connected so.
    pub fn serial_module(&self, is_wanted: impl Fn(&Interface) -> bool) -> Option<SimSerial> {
        let modules = self.serial_modules.lock();
        modules.iter().find(|(interface, _)| is_wanted(interface)).map(|(_, port)| port.clone())
    }

    pub fn attach(&self, module: Module, wiring: Wiring) -> Probe {
        let circuit = self.gpio.circuit.clone();
        let index = circuit.lock().attach(module, wiring, self.time.now());
        Probe { circuit, index }
    }

    pub fn attach_backpack(
        &self,
        at: I2cAddress,
        board: &BackpackBoard,
        module: Module,
    ) -> (Probe, SimBackpack) {
        let backpack = SimBackpack::new(module, board, self.time.clone());
        self.backpacks.lock().push((at, backpack.clone()));
        (Probe { circuit: backpack.circuit.clone(), index: 0 }, backpack)
    }

    pub fn attach_panel(&self, source: TouchSource, pen: Option<Line>) -> TouchPanel {
        let panel =
            TouchPanel::new(self.time.clone(), pen.map(|line| (self.gpio.switches.clone(), line)));
        self.panels.lock().push((source, panel.clone()));
        panel
    }

    pub fn attach_knob(&self, lines: [Line; 2], steps: u8) -> SimKnob {
        SimKnob { switches: self.gpio.switches.clone(), lines, steps }
    }

    pub fn duty(&self, chip: &Path, channel: u32) -> Option<f64> {
        self.duties.lock().get(&(chip.into(), channel)).copied()
    }

    /// The panel at that place, or one whose converter is missing.
    fn panel(&self, wanted: &TouchSource) -> TouchPanel {
        let attached = self
            .panels
            .lock()
            .iter()
            .find(|(source, _)| source == wanted)
            .map(|(_, panel)| panel.clone());
        attached.unwrap_or_else(|| {
            let panel = TouchPanel::new(self.time.clone(), None);
            panel.state.lock().converter_present = false;
            panel
        })
    }
}

impl Platform for Bench {
    fn clock(&self) -> Arc<dyn Clock> {
        self.time.clock()
    }

    fn system(&self) -> SystemInfo {
        SystemInfo { root: self.root.clone() }
    }

    fn gpio(&self) -> Arc<dyn Gpio> {
        Arc::new(self.gpio.clone())
    }

    fn spi(&self, device: &Path, hertz: u32) -> Box<dyn Spi> {
        if let Some(module) = self.serial_module(|interface| interface.spi() == Some(device)) {
            module.port.lock().hertz = hertz;
            return Box::new(module);
        }
        Box::new(self.panel(&TouchSource::Ads7846(device.into())))
    }

    fn i2c(&self, device: &Path, address: u8) -> Box<dyn I2c> {
        let wanted = I2cAddress { device: device.into(), address };
        if let Some(module) = self.serial_module(|interface| interface.i2c() == Some(&wanted)) {
            return Box::new(module);
        }
        match self.backpacks.lock().iter().find(|(at, _)| *at == wanted) {
            Some((_, backpack)) => Box::new(backpack.clone()),
            None => Box::new(self.panel(&TouchSource::Tsc2007(wanted))),
        }
    }

    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn Pwm> {
        Box::new(SimPwm { duties: self.duties.clone(), key: (chip.into(), channel) })
    }

    fn evdev(&self, device: &Path) -> Box<dyn EventDevice> {
        Box::new(self.panel(&TouchSource::Evdev(device.into())))
    }
}

struct SimPwm {
    duties: Arc<Mutex<HashMap<(PathBuf, u32), f64>>>,
    key: (PathBuf, u32),
}

impl Pwm for SimPwm {
    fn set_duty(&mut self, duty: f64) -> io::Result<()> {
        self.duties.lock().insert(self.key.clone(), duty);
        Ok(())
    }
}
