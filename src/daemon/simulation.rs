//! Builds a simulated board that has just what a configuration describes.

use std::path::Path;

use anyhow::Result;

use super::hardware::{LocatedDisplay, locate};
use crate::config::Config;
use crate::files::SimulatedTap;
use crate::hal::gpio::{LineAddress, LineName};
use crate::hal::lines::{Level, Line};
use crate::hal::pi::PiGeneration;
use crate::sim::gpio::{GpioCallModel, SimChip};
use crate::sim::knob::SimKnob;
use crate::sim::time::SimTime;
use crate::sim::touch::SimTouchPanel;
use crate::sim::{Bench, Probe};
use crate::wiring::Signal;

/// A simulated board with every display of a configuration attached to it.
pub struct Simulation {
    pub bench: Bench,
    /// The displays, in the configuration's order.
    pub displays: Vec<SimulatedDisplay>,
}

/// The handles to one simulated display's module and controls.
pub struct SimulatedDisplay {
    pub probe: Probe,
    /// The touch panel, if the display has one.
    pub panel: Option<SimTouchPanel>,
    pub knob: Option<SimKnob>,
    /// The GPIO line that switches the backlight, if there is one.
    pub backlight: Option<Line>,
}

impl Simulation {
    pub fn new(config: &Config, time: SimTime, calls: GpioCallModel) -> Result<Self> {
        let bench = Bench::new(time, calls);
        *bench.gpio.chips.lock() = gpio_chips_for(config);
        let located = locate(config, &bench)?;
        let displays = located.into_iter().map(|display| attach(&bench, display)).collect();
        Ok(Self { bench, displays })
    }

    /// Creates a simulation that runs on the real clock, and whose GPIO calls take no extra time.
    pub fn in_real_time(config: &Config) -> Result<Self> {
        Self::new(config, SimTime::real(), GpioCallModel::default())
    }

    /// Returns a function that taps the touch panel of the display with this index, if it has one.
    pub(super) fn finger(&self, display: usize) -> Option<SimulatedTap> {
        let panel = self.displays[display].panel.clone()?;
        Some(Box::new(move |at| panel.tap(at)))
    }
}

/// Attaches one display's module, touch panel and knob to the bench.
fn attach(bench: &Bench, display: LocatedDisplay) -> SimulatedDisplay {
    let LocatedDisplay { config, wiring, .. } = display;
    let connections = &config.connections;
    let line = |signal| wiring.get(signal).copied();
    let panel =
        connections.touch.clone().map(|source| bench.attach_touch_panel(source, line(Signal::Pen)));
    let knob = match (line(Signal::KnobA), line(Signal::KnobB), connections.knob_steps) {
        (Some(a), Some(b), Some(steps)) => Some(bench.attach_knob(a, b, steps)),
        _ => None,
    };
    for (index, button) in connections.buttons.iter().enumerate() {
        if let (Some(line), Level::High) = (line(Signal::Button(index)), button.active) {
            bench.gpio.switches.wire_to_supply(line);
        }
    }
    let backlight = line(Signal::Backlight);
    let probe = bench.connect(config.module, &connections.interface, wiring);
    // Waits are only ever scaled down for a module that is known to be quick.
    probe.lcd().set_busy_scale(config.wait_scale.min(1.0));
    SimulatedDisplay { probe, panel, knob, backlight }
}

/// Returns a Pi's header chip and every other chip that the configuration names.
///
/// The chips have every line name that the configuration uses.
fn gpio_chips_for(config: &Config) -> Vec<SimChip> {
    let wires = config.displays.iter().flat_map(|display| &display.connections.wiring.0);
    let addresses: Vec<&LineAddress> = wires.map(|(_, spec)| &spec.address).collect();
    let mut chip_names: Vec<&str> = addresses.iter().filter_map(|it| it.chip.as_deref()).collect();
    chip_names.sort_unstable();
    chip_names.dedup();

    let mut chips = vec![SimChip::new(&SimChip::pi_4().label, "the simulated header")];
    for name in chip_names {
        // A chip may be there already, since one path can be spelt with and without /dev.
        let exists = chips.iter().any(|chip| is_called(chip, name));
        if PiGeneration::from_label(name).is_some() {
            chips[0].label = name.into();
        } else if !exists {
            chips.push(SimChip::new(name, Path::new("/dev").join(name)));
        }
    }
    for address in addresses {
        let LineName::Named(name) = &address.name else { continue };
        let index = address
            .chip
            .as_deref()
            .and_then(|wanted| chips.iter().position(|chip| is_called(chip, wanted)));
        let names = &mut chips[index.unwrap_or(0)].names;
        if !names.values().any(|known| known == name) {
            // Named lines go at the top, above any offset that a configuration can give.
            names.insert(SimChip::LINE_COUNT - 1 - names.len() as u32, name.clone());
        }
    }
    chips
}

/// Returns whether a value of the key `chip` means this chip.
fn is_called(chip: &SimChip, name: &str) -> bool {
    chip.label == name || chip.path == Some(Path::new("/dev").join(name))
}
