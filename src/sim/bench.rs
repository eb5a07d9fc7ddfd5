//! The simulated board.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::backpack::SimBackpack;
use super::gpio::{GpioCallModel, SimChip, SimGpio};
use super::i2c_adapter::{AdapterKind, SimAdapter};
use super::knob::SimKnob;
use super::probe::Probe;
use super::serial::SimSerial;
use super::time::SimTime;
use super::touch::{PenLine, SimTouchPanel};
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::evdev::EventDevice;
use crate::hal::gpio::Gpio;
use crate::hal::lines::Line;
use crate::hal::pwm::Pwm;
use crate::hal::serial::{I2c, Spi};
use crate::hal::system::SystemInfo;
use crate::model::Module;
use crate::wiring::{BackpackId, I2cAddress, Interface, TouchSource, Wiring};

/// A simulated board, with the modules and controls that have been attached to it.
pub struct Bench {
    pub time: SimTime,
    pub gpio: SimGpio,
    /// A folder that stands for `/`, with whatever files `dev` and `sys` are to have.
    pub root: Option<PathBuf>,
    pub i2c_adapter: AdapterKind,
    backpacks: Mutex<Vec<(I2cAddress, SimBackpack)>>,
    serial_ports: Mutex<Vec<(Interface, SimSerial)>>,
    touch_panels: Mutex<Vec<(TouchSource, SimTouchPanel)>>,
    duties: PwmDuties,
}

/// The duty cycle to which each PWM channel was last set, by the chip's path and the channel.
type PwmDuties = Arc<Mutex<HashMap<(PathBuf, u32), f64>>>;

impl Bench {
    /// Creates a board that has the GPIO chip of a Pi 4, and nothing attached.
    pub fn new(time: SimTime, calls: GpioCallModel) -> Self {
        Self {
            gpio: SimGpio::new(vec![SimChip::pi_4()], time.clone(), calls),
            time,
            root: None,
            i2c_adapter: AdapterKind::default(),
            backpacks: Mutex::default(),
            serial_ports: Mutex::default(),
            touch_panels: Mutex::default(),
            duties: Arc::default(),
        }
    }

    /// Attaches a module by any interface, and switches it on.
    pub fn connect(&self, module: Module, interface: &Interface, wiring: Wiring) -> Probe {
        match interface {
            Interface::Parallel => self.attach(module, wiring),
            Interface::Backpack(address, board) => {
                self.attach_backpack(address.clone(), board.id, module).probe()
            }
            Interface::I2c(_) | Interface::Spi(_) => {
                let probe = self.attach(module, wiring);
                let port = SimSerial::new(probe.clone(), self.time.clone());
                self.serial_ports.lock().push((interface.clone(), port));
                probe
            }
        }
    }

    /// Returns the I2C or SPI port of the first module whose interface `is_wanted` accepts.
    pub fn serial_port(&self, is_wanted: impl Fn(&Interface) -> bool) -> Option<SimSerial> {
        let ports = self.serial_ports.lock();
        ports.iter().find(|(interface, _)| is_wanted(interface)).map(|(_, port)| port.clone())
    }

    /// Wires a module to the board's GPIO lines, and switches it on.
    pub fn attach(&self, module: Module, wiring: Wiring) -> Probe {
        let circuit = self.gpio.circuit.clone();
        let index = circuit.lock().attach(module, wiring, self.time.now());
        Probe { circuit, index }
    }

    /// Puts a backpack with a module on an I2C bus, and switches both on.
    pub fn attach_backpack(
        &self,
        address: I2cAddress,
        board: BackpackId,
        module: Module,
    ) -> SimBackpack {
        let backpack = SimBackpack::new(module, board, self.time.clone());
        self.backpacks.lock().push((address, backpack.clone()));
        backpack
    }

    /// Attaches a touch panel behind a converter, whose pen interrupt may be on a line.
    pub fn attach_touch_panel(&self, source: TouchSource, pen: Option<Line>) -> SimTouchPanel {
        let pen = pen.map(|line| PenLine { switches: self.gpio.switches.clone(), line });
        let panel = SimTouchPanel::new(self.time.clone(), pen);
        self.touch_panels.lock().push((source, panel.clone()));
        panel
    }

    /// Attaches a rotary encoder whose contacts are on the lines `a` and `b`.
    pub fn attach_knob(&self, a: Line, b: Line, edges_per_detent: u8) -> SimKnob {
        SimKnob { switches: self.gpio.switches.clone(), a, b, edges_per_detent }
    }

    /// Returns the duty cycle of a PWM channel, or `None` if it has never been set.
    pub fn duty(&self, chip: &Path, channel: u32) -> Option<f64> {
        self.duties.lock().get(&(chip.into(), channel)).copied()
    }

    /// Returns the chip at an address, which does not answer if none has been attached there.
    fn i2c_chip(&self, wanted: &I2cAddress) -> Box<dyn I2c> {
        if let Some(port) = self.serial_port(|interface| interface.i2c() == Some(wanted)) {
            return Box::new(port);
        }
        match self.backpack(wanted) {
            Some(backpack) => Box::new(backpack),
            None => Box::new(self.touch_panel(&TouchSource::Tsc2007(wanted.clone()))),
        }
    }

    /// Returns the backpack at an address, if there is one.
    pub fn backpack(&self, wanted: &I2cAddress) -> Option<SimBackpack> {
        let backpacks = self.backpacks.lock();
        backpacks
            .iter()
            .find(|(address, _)| address == wanted)
            .map(|(_, backpack)| backpack.clone())
    }

    /// Returns the touch panel behind this converter. If there is none, it returns one whose
    /// converter is missing, which is how every empty address and device behaves.
    fn touch_panel(&self, wanted: &TouchSource) -> SimTouchPanel {
        let attached = self.touch_panels.lock();
        if let Some((_, panel)) = attached.iter().find(|(source, _)| source == wanted) {
            return panel.clone();
        }
        let missing = SimTouchPanel::new(self.time.clone(), None);
        missing.state.lock().converter_present = false;
        missing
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
        if let Some(port) = self.serial_port(|interface| interface.spi() == Some(device)) {
            port.state.lock().hertz = hertz;
            return Box::new(port);
        }
        Box::new(self.touch_panel(&TouchSource::Ads7846(device.into())))
    }

    fn i2c(&self, device: &Path, address: u8) -> Box<dyn I2c> {
        let address = I2cAddress { device: device.into(), address };
        Box::new(SimAdapter { kind: self.i2c_adapter, chip: self.i2c_chip(&address), address })
    }

    fn pwm(&self, chip: &Path, channel: u32) -> Box<dyn Pwm> {
        Box::new(SimPwm { duties: self.duties.clone(), chip: chip.into(), channel })
    }

    fn evdev(&self, device: &Path) -> Box<dyn EventDevice> {
        Box::new(self.touch_panel(&TouchSource::Evdev(device.into())))
    }
}

/// A PWM channel that only records its duty cycle.
struct SimPwm {
    duties: PwmDuties,
    chip: PathBuf,
    channel: u32,
}

impl Pwm for SimPwm {
    fn set_duty(&mut self, duty: f64) -> io::Result<()> {
        self.duties.lock().insert((self.chip.clone(), self.channel), duty);
        Ok(())
    }
}
