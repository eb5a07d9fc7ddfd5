//! Puts on the simulator's bench just what a configuration describes.

use std::path::Path;

use anyhow::Result;

use super::hardware::{LocatedDisplay, locate};
use crate::config::Config;
use crate::files::SimulatedTap;
use crate::hal::gpio::{LineAddress, LineName};
use crate::hal::lines::Line;
use crate::hal::pi::PiGeneration;
use crate::sim::gpio::{GpioCallModel, SimChip};
use crate::sim::knob::SimKnob;
use crate::sim::time::SimTime;
use crate::sim::touch::SimTouchPanel;
use crate::sim::{Bench, Probe};
use crate::wiring::Signal;

pub struct Simulation {
    pub bench: Bench,
    /// In the configuration's order.
    pub displays: Vec<SimulatedDisplay>,
}

pub struct SimulatedDisplay {
    pub probe: Probe,
    pub panel: Option<SimTouchPanel>,
    pub knob: Option<SimKnob>,
    pub backlight: Option<Line>,
}

impl Simulation {
    pub fn new(config: &Config, time: SimTime, calls: GpioCallModel) -> Result<Self> {
        let bench = Bench::new(time, calls);
        *bench.gpio.chips.lock() = chips_for(config);
        let attach = |LocatedDisplay { config, wiring, .. }: LocatedDisplay| {
            let (connections, pen) = (&config.connections, wiring.get(Signal::Pen).copied());
            let panel =
                connections.touch.clone().map(|source| bench.attach_touch_panel(source, pen));
            let contacts = wiring.lines([Signal::KnobA, Signal::KnobB]).try_into().ok();
            let knob = contacts.zip(connections.knob_steps);
            let knob = knob.map(|([a, b], steps): ([Line; 2], u8)| bench.attach_knob(a, b, steps));
            let backlight = wiring.get(Signal::Backlight).copied();
            let probe = bench.connect(config.module, &connections.interface, wiring);
            // Waits are only ever scaled down for a module that is known to be quick.
            probe.lcd().set_busy_scale(config.wait_scale.min(1.0));
            SimulatedDisplay { probe, panel, knob, backlight }
        };
        let displays = locate(config, &bench)?.into_iter().map(attach).collect();
        Ok(Self { bench, displays })
    }

    pub fn in_real_time(config: &Config) -> Result<Self> {
        Self::new(config, SimTime::real(), GpioCallModel::default())
    }

    pub(super) fn finger(&self, display: usize) -> Option<SimulatedTap> {
        let panel = self.displays[display].panel.clone()?;
        Some(Box::new(move |at| panel.tap(at)))
    }
}

/// A Pi's header, every other chip that is spoken of, and on them every line that is named.
fn chips_for(config: &Config) -> Vec<SimChip> {
    let wires = config.displays.iter().flat_map(|display| &display.connections.wiring.0);
    let addresses: Vec<&LineAddress> = wires.map(|(_, spec)| &spec.address).collect();
    let mut wanted: Vec<&str> = addresses.iter().filter_map(|at| at.chip.as_deref()).collect();
    wanted.sort_unstable();
    wanted.dedup();

    let is_header = |label: &str| PiGeneration::from_label(label).is_some();
    let mut chips = vec![SimChip::new(&SimChip::pi_4().label, "the simulated header")];
    for wanted in wanted {
        match wanted {
            label if is_header(label) => chips[0].label = label.into(),
            // One path may be spelt both ways.
            _ if chips.iter().any(|chip| is_asked_for(chip, wanted)) => {}
            _ => chips.push(SimChip::new(wanted, Path::new("/dev").join(wanted))),
        }
    }
    for LineAddress { name, chip: wanted, .. } in addresses {
        let LineName::Named(name) = name else { continue };
        let has_it = |chip: &SimChip| chip.names.values().any(|known| known == name);
        let index = wanted
            .as_deref()
            .and_then(|wanted| chips.iter().position(|chip| is_asked_for(chip, wanted)));
        let chip = &mut chips[index.unwrap_or(0)];
        if !has_it(chip) {
            // Above any offset that a configuration can give.
            chip.names.insert(SimChip::LINE_COUNT - 1 - chip.names.len() as u32, name.clone());
        }
    }
    chips
}

fn is_asked_for(chip: &SimChip, wanted: &str) -> bool {
    chip.label == wanted || chip.path == Some(Path::new("/dev").join(wanted))
}
