//! From the configuration to claimed lines, panels and sensors.

use std::sync::Arc;

use anyhow::{Context, Result};
use parking_lot::Mutex;

use crate::bus::backlight::BacklightControl;
use crate::bus::parallel::Bus;
use crate::bus::{self, Options};
use crate::config::{Config, DisplayConfig};
use crate::controller::panel::Panel;
use crate::files::Component;
use crate::hal::Platform;
use crate::hal::gpio::Finder;
use crate::hal::lines::Line;
use crate::input::Sensor;
use crate::input::buttons::ButtonSensor;
use crate::input::knob::KnobSensor;
use crate::input::touch::TouchSensor;
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// A display whose lines have been found. Nothing is claimed yet.
pub struct LocatedDisplay<'a> {
    pub config: &'a DisplayConfig,
    pub finder: Arc<Finder>,
    /// Without the inputs whose chip is missing: those are looked for again and again.
    pub wiring: Wiring,
}

pub fn locate<'a>(config: &'a Config, board: &dyn Platform) -> Result<Vec<LocatedDisplay<'a>>> {
    let mut finder = Finder::new(board.gpio());
    let mut wirings = Vec::new();
    for display in &config.displays {
        let mut wires = Vec::new();
        for (signal, spec) in &display.connections.wiring.0 {
            match finder.find(&spec.address) {
                Ok(line) => wires.push((*signal, line)),
                Err(error) if !error.is_transient() => {
                    return Err(spec.location.error(error).into());
                }
                Err(_) if signal.is_input() => {}
                Err(error) => return Err(error).context(display.name.clone()),
            }
        }
        wirings.push(Wiring(wires));
    }
    let finder = Arc::new(finder);
    let located = config.displays.iter().zip(wirings);
    Ok(located
        .map(|(config, wiring)| LocatedDisplay { config, finder: finder.clone(), wiring })
        .collect())
}

/// The displays, by their places in the list, that are on each bus. One that shares no line is a bus by itself.
pub fn buses(displays: &[LocatedDisplay]) -> Vec<Vec<usize>> {
    let mut buses: Vec<Vec<usize>> = Vec::new();
    for (index, display) in displays.iter().enumerate() {
        let is_joined = |bus: &Vec<usize>| {
            bus.iter().any(|&other| display.shares_a_line_with(&displays[other]))
        };
        let (joined, apart): (Vec<_>, _) = buses.into_iter().partition(is_joined);
        buses = apart;
        buses.push([joined.concat(), vec![index]].concat());
    }
    buses
}

/// Claims one bus, and makes a panel for each display on it, with its backlight at this level.
pub fn panels(
    displays: &[(&LocatedDisplay, Brightness)],
    board: &dyn Platform,
) -> Result<Vec<Panel>> {
    let Some((first, _)) = displays.first() else { return Ok(Vec::new()) };
    let wirings: Vec<&Wiring> = displays.iter().map(|(display, _)| &display.wiring).collect();
    let bus = Bus::claim(&first.finder, &wirings, board.clock());
    let bus = Arc::new(Mutex::new(bus.context(first.config.name.clone())?));
    let panel = |&(display, brightness): &(&LocatedDisplay, Brightness)| {
        let DisplayConfig { name, module, connections, wait_scale, .. } = display.config;
        let backlight = display.backlight(board, brightness)?;
        let options = Options { wait_scale: *wait_scale, may_read: connections.read, backlight };
        let interface = &connections.interface;
        let link = bus::link(board, bus.clone(), module, interface, &display.wiring, options)?;
        Ok(Panel::new(name, module, link))
    };
    displays.iter().map(panel).collect()
}

/// Each finds and claims its lines by itself, and reports if it cannot.
pub fn sensors(display: &DisplayConfig, board: &dyn Platform) -> Vec<(Component, Box<dyn Sensor>)> {
    let connections = &display.connections;
    let address = |signal| connections.wiring.get(signal).map(|spec| spec.address.clone());
    let mut sensors: Vec<(Component, Box<dyn Sensor>)> = Vec::new();
    if let Some(source) = &connections.touch {
        let pen = address(Signal::Pen).map(|pen| board.input_lines(vec![pen]));
        sensors.push((Component::Touch, Box::new(TouchSensor::new(board, source, pen))));
    }
    if !connections.buttons.is_empty() {
        let lines = (0..connections.buttons.len()).map(Signal::Button).filter_map(address);
        let buttons = ButtonSensor::new(
            board.input_lines(lines.collect()),
            board.clock(),
            &connections.buttons,
        );
        sensors.push((Component::Buttons, Box::new(buttons)));
    }
    if let Some(steps) = connections.knob_steps {
        let lines = [Signal::KnobA, Signal::KnobB].into_iter().filter_map(address);
        let knob = KnobSensor::new(board.input_lines(lines.collect()), board.clock(), steps);
        sensors.push((Component::Knob, Box::new(knob)));
    }
    sensors
}

impl LocatedDisplay<'_> {
    fn shares_a_line_with(&self, other: &Self) -> bool {
        let is_shared =
            |(_, line): &(Signal, Line)| other.wiring.0.iter().any(|(_, other)| other == line);
        self.wiring.0.iter().any(is_shared)
    }

    fn backlight(
        &self,
        board: &dyn Platform,
        first: Brightness,
    ) -> Result<Option<BacklightControl>> {
        let connections = &self.config.connections;
        let active = connections.backlight_active;
        if let Some(pwm) = &connections.pwm {
            return Ok(Some(BacklightControl::Pwm {
                pwm: board.pwm(&pwm.chip, pwm.channel),
                active,
            }));
        }
        let line = self.wiring.get(Signal::Backlight);
        let claim =
            line.map(|&line| BacklightControl::claim_gpio(&self.finder, line, active, first));
        claim.transpose().context(self.config.name.clone())
    }
}
