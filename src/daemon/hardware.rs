//! Turns the configuration into claimed lines, panels and sensors.

use std::sync::Arc;

use anyhow::{Context, Result};
use parking_lot::Mutex;

use crate::bus::backlight::BacklightControl;
use crate::bus::parallel::GpioBus;
use crate::bus::{self, LinkOptions};
use crate::config::{Config, DisplayConfig};
use crate::controller::panel::Panel;
use crate::files::Component;
use crate::hal::Platform;
use crate::hal::gpio::LineFinder;
use crate::hal::lines::Line;
use crate::input::Sensor;
use crate::input::buttons::ButtonSensor;
use crate::input::knob::KnobSensor;
use crate::input::plate_keys::PlateKeys;
use crate::input::touch::TouchSensor;
use crate::screen::frame::Brightness;
use crate::wiring::{Signal, Wiring};

/// A display whose GPIO lines have been found. Nothing is claimed yet.
pub struct LocatedDisplay<'a> {
    pub config: &'a DisplayConfig,
    /// The finder that found the lines, and so knows their chips.
    pub finder: Arc<LineFinder>,
    /// The lines. An input whose chip is missing is left out, since its sensor keeps looking for
    /// it.
    pub wiring: Wiring,
}

/// Finds the GPIO lines of every display.
pub fn locate<'a>(config: &'a Config, platform: &dyn Platform) -> Result<Vec<LocatedDisplay<'a>>> {
    let mut finder = LineFinder::new(platform.gpio());
    let mut wirings = Vec::new();
    for display in &config.displays {
        let mut wires = Vec::new();
        for (signal, spec) in &display.connections.wiring.0 {
            match finder.find(&spec.address) {
                Ok(line) => wires.push((*signal, line)),
                // Only an error in the configuration stops systemd from trying again.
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

/// Groups the displays into buses, and returns the indices of those on each.
///
/// Displays that share a line are on one bus. A display that shares none is a bus by itself.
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

/// Claims the lines of one bus, and creates a panel for each display on it.
///
/// Each display comes with the brightness at which its backlight is to start.
pub fn panels(
    displays: &[(&LocatedDisplay, Brightness)],
    platform: &dyn Platform,
) -> Result<Vec<Panel>> {
    let Some((first, _)) = displays.first() else { return Ok(Vec::new()) };
    let mut wirings = Vec::new();
    for (display, _) in displays {
        display.log_wiring();
        wirings.push(&display.wiring);
    }
    let bus = GpioBus::claim(&first.finder, &wirings, platform.clock());
    let bus = Arc::new(Mutex::new(bus.context(first.config.name.clone())?));
    let mut panels = Vec::new();
    for &(display, brightness) in displays {
        let DisplayConfig { name, module, connections, wait_scale, .. } = display.config;
        let backlight = display.backlight(platform, brightness)?;
        let options =
            LinkOptions { wait_scale: *wait_scale, may_read: connections.read, backlight };
        let interface = &connections.interface;
        let link = bus::link(platform, bus.clone(), module, interface, &display.wiring, options)?;
        panels.push(Panel::new(name, module, link));
    }
    Ok(panels)
}

/// Creates the sensors for a display's touch panel, buttons and knob.
///
/// This cannot fail: each sensor finds and claims its own lines, and reports if it cannot.
pub fn sensors(
    display: &DisplayConfig,
    platform: &dyn Platform,
) -> Vec<(Component, Box<dyn Sensor>)> {
    let DisplayConfig { name, connections, .. } = display;
    let address = |signal| connections.wiring.get(signal).map(|spec| spec.address.clone());
    let mut sensors: Vec<(Component, Box<dyn Sensor>)> = Vec::new();
    if let Some(source) = &connections.touch {
        let pen = address(Signal::Pen).map(|pen| platform.input_lines(vec![pen]));
        let pen_line = if pen.is_some() { "a pen line" } else { "no pen line" };
        log::debug!("{name}: touch through {source}, with {pen_line}");
        sensors.push((Component::Touch, Box::new(TouchSensor::new(platform, source, pen))));
    }
    if !connections.buttons.is_empty() {
        let names = Vec::from_iter(connections.buttons.iter().map(|button| button.name.as_str()));
        log::debug!("{name}: buttons {}", names.join(", "));
        let addresses = (0..connections.buttons.len()).map(Signal::Button).filter_map(address);
        let idle_levels = connections.buttons.iter().map(|button| !button.active).collect();
        let lines = platform.input_lines(addresses.collect()).with_idle_levels(idle_levels);
        let buttons = ButtonSensor::new(lines, platform.clock(), &names);
        sensors.push((Component::Buttons, Box::new(buttons)));
    }
    if let (Some(at), keys @ [_, ..]) = (connections.interface.i2c(), connections.interface.keys())
    {
        log::debug!("{name}: the plate's keys {}", keys.join(", "));
        let buttons = ButtonSensor::new(PlateKeys::new(platform, at), platform.clock(), keys);
        sensors.push((Component::Buttons, Box::new(buttons)));
    }
    if let Some(steps) = connections.knob_steps {
        log::debug!("{name}: a knob with {steps} edges in a detent");
        let addresses = [Signal::KnobA, Signal::KnobB].into_iter().filter_map(address);
        let lines = platform.input_lines(addresses.collect());
        sensors.push((Component::Knob, Box::new(KnobSensor::new(lines, platform.clock(), steps))));
    }
    sensors
}

impl LocatedDisplay<'_> {
    fn shares_a_line_with(&self, other: &Self) -> bool {
        let is_shared =
            |(_, line): &(Signal, Line)| other.wiring.0.iter().any(|(_, other)| other == line);
        self.wiring.0.iter().any(is_shared)
    }

    /// Logs the line that was found for each signal.
    fn log_wiring(&self) {
        let mut wires = Vec::new();
        for &(signal, line) in &self.wiring.0 {
            if let Some(chip) = self.finder.chip_of(line) {
                wires.push(format!("{signal} on {}", chip.describe_line(line.offset)));
            }
        }
        if !wires.is_empty() {
            log::debug!("{}: {}", self.config.name, wires.join(", "));
        }
    }

    /// Returns the backlight's PWM channel, or claims its GPIO line, if it has either.
    fn backlight(
        &self,
        platform: &dyn Platform,
        initial: Brightness,
    ) -> Result<Option<BacklightControl>> {
        let DisplayConfig { name, connections, .. } = self.config;
        let active = connections.backlight_active;
        if let Some(channel) = &connections.pwm {
            log::debug!("{name}: backlight on PWM {channel}, active {active:?}");
            let pwm = platform.pwm(&channel.chip, channel.channel);
            return Ok(Some(BacklightControl::Pwm { pwm, active }));
        }
        let Some(&line) = self.wiring.get(Signal::Backlight) else { return Ok(None) };
        let backlight = BacklightControl::claim_gpio(&self.finder, line, active, initial);
        Ok(Some(backlight.context(name.clone())?))
    }
}
