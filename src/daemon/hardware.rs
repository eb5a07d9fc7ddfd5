//! From the configuration to claimed lines, panels and sensors.

use std::sync::Arc;

use anyhow::{Context, Result};
use parking_lot::Mutex;

use crate::bus::Link;
use crate::bus::backlight::Backlight;
use crate::bus::backpack::Backpack;
use crate::bus::parallel::Bus;
use crate::bus::port::{Options, Port};
use crate::config::{self, Config, DisplayConfig, Fault, LineName, LineSpec};
use crate::controller::panel::Panel;
use crate::files::Part;
use crate::hal::Board;
use crate::hal::lines::{Chip, Line};
use crate::input::Sensor;
use crate::input::buttons::Buttons;
use crate::input::touch::{Pen, Touch};
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// A display whose lines have been found. Nothing is claimed yet.
pub struct Located<'a> {
    pub config: &'a DisplayConfig,
    /// None if it uses no line.
    pub chip: Option<Arc<dyn Chip>>,
    pub wiring: Wiring,
}

pub fn locate<'a>(config: &'a Config, board: &dyn Board) -> Result<Vec<Located<'a>>> {
    let located = config
        .displays
        .iter()
        .map(|display| Located::new(display, board))
        .collect::<Result<Vec<_>>>()?;
    config::check_lines(&config.displays, |display, wire| {
        (located[display].chip_id(), located[display].wiring.0[wire].1)
    })?;
    Ok(located)
}

/// The displays, by their places in the list, that are on each bus. A backpack is a bus by itself.
pub fn buses(displays: &[Located]) -> Vec<Vec<usize>> {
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
pub fn panels(displays: &[(&Located, Brightness)], board: &dyn Board) -> Result<Vec<Panel>> {
    let mut bus = None;
    let panel = |&(display, brightness): &(&Located, Brightness)| {
        let DisplayConfig { name, module, connections, wait_scale, .. } = display.config;
        let backlight = display.backlight(board, brightness)?;
        let link: Box<dyn Link> = if let Some((at, backpack)) = &connections.backpack {
            Box::new(Backpack::new(
                board.i2c(&at.device, at.address),
                at.address,
                backpack,
                board.clock(),
                *wait_scale,
                backlight,
            ))
        } else {
            let bus = match &bus {
                Some(bus) => bus,
                None => {
                    let wirings: Vec<&Wiring> =
                        displays.iter().map(|(display, _)| &display.wiring).collect();
                    bus.insert(Arc::new(Mutex::new(
                        Bus::claim(display.chip()?, &wirings, board.clock())
                            .context(name.clone())?,
                    )))
                }
            };
            let options =
                Options { wait_scale: *wait_scale, may_read: connections.read, backlight };
            Box::new(Port::new(bus.clone(), board.clock(), module, &display.wiring, options))
        };
        Ok(Panel::new(name, module, link))
    };
    displays.iter().map(panel).collect()
}

impl<'a> Located<'a> {
    fn new(config: &'a DisplayConfig, board: &dyn Board) -> Result<Self> {
        let specs = &config.connections.wiring.0;
        if specs.is_empty() {
            return Ok(Self { config, chip: None, wiring: Wiring(Vec::new()) });
        }
        let chip = board.chip(config.connections.chip.as_deref()).context(config.name.clone())?;
        let wires = specs
            .iter()
            .map(|(signal, spec)| Ok((*signal, find(&*chip, spec)?)))
            .collect::<Result<_, Fault>>()?;
        Ok(Self { config, chip: Some(chip), wiring: Wiring(wires) })
    }

    fn chip(&self) -> Result<&dyn Chip> {
        self.chip.as_deref().context("a line is named, but no GPIO chip is open")
    }

    fn chip_id(&self) -> Option<String> {
        self.chip.as_ref().map(|chip| chip.id())
    }

    fn shares_a_line_with(&self, other: &Self) -> bool {
        let is_shared =
            |(_, line): &(Signal, Line)| other.wiring.0.iter().any(|(_, other)| other == line);
        self.chip_id() == other.chip_id() && self.wiring.0.iter().any(is_shared)
    }

    fn backlight(&self, board: &dyn Board, first: Brightness) -> Result<Option<Backlight>> {
        let connections = &self.config.connections;
        let Some(&line) = self.wiring.get(Signal::Backlight) else {
            return Ok(connections.pwm.as_ref().map(|pwm| Backlight::Dimmed {
                pwm: board.pwm(&pwm.chip, pwm.channel),
                active: connections.backlight_active,
            }));
        };
        Ok(Some(
            Backlight::claim(self.chip()?, line, connections.backlight_active, first)
                .context(self.config.name.clone())?,
        ))
    }

    pub fn sensors(&self, board: &dyn Board) -> Result<Vec<(Part, Box<dyn Sensor>)>> {
        let connections = &self.config.connections;
        let inputs = |lines: &[Line]| self.chip()?.inputs(lines).context(self.config.name.clone());
        let mut sensors: Vec<(Part, Box<dyn Sensor>)> = Vec::new();
        if let Some(source) = &connections.touch {
            let pen = self
                .wiring
                .get(Signal::Pen)
                .map(|&line| inputs(&[line]).map(|input| Pen { input, line }))
                .transpose()?;
            sensors.push((Part::Touch, Box::new(Touch::new(board, source, pen))));
        }
        if !connections.buttons.is_empty() {
            let lines = self.wiring.lines((0..connections.buttons.len()).map(Signal::Button));
            let named = connections.buttons.iter().cloned().zip(lines.iter().copied());
            sensors.push((
                Part::Buttons,
                Box::new(Buttons::new(inputs(&lines)?, board.clock(), named)),
            ));
        }
        Ok(sensors)
    }
}

fn find(chip: &dyn Chip, spec: &LineSpec) -> Result<Line, Fault> {
    let (found, mend) = match &spec.name {
        LineName::Offset(line) => (
            Some(*line).filter(|line| line.0 < chip.line_count()),
            format!("its lines are numbered below {}", chip.line_count()),
        ),
        LineName::Named(name) => {
            (chip.line_named(name), "use its number, or a name that `gpioinfo` lists".into())
        }
    };
    found
        .ok_or_else(|| spec.place.fault(format!("{} has no line {}; {mend}", chip.id(), spec.name)))
}
