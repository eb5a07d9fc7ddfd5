//! `lcdfs check`: the wiring of a valid configuration, as a table.

use anyhow::Result;

use crate::config::{Config, DisplayConfig};
use crate::hal::lines::Level;
use crate::hal::pi;
use crate::model::Pin;
use crate::screen::text::printable;
use crate::wiring::{Signal, TouchSource};

pub fn report(config: &Config) -> Result<String> {
    let mut sections = Vec::new();
    for display in &config.displays {
        display.gid()?;
        sections.push(describe(display));
    }
    Ok(sections.join("\n"))
}

fn describe(display: &DisplayConfig) -> String {
    let DisplayConfig { name, module, connections, mount, .. } = display;
    let mut notes =
        vec![format!("{name}: {} {} at {}", module.model.name, module.size, mount.display())];
    notes.extend(
        connections.backpack.iter().map(|(at, board)| format!("Backpack: {}, {at}", board.name)),
    );
    notes.extend(
        connections
            .pwm
            .iter()
            .map(|pwm| format!("Backlight: channel {} of {}", pwm.channel, pwm.chip.display())),
    );
    notes.extend(connections.touch.iter().map(|source| match source {
        TouchSource::Ads7846(device) => {
            format!("Touch: ADS7846 or XPT2046 on {}", device.display())
        }
        TouchSource::Tsc2007(at) => format!("Touch: TSC2007, {at}"),
        TouchSource::Evdev(device) => {
            format!("Touch: the kernel's driver, at {}", device.display())
        }
    }));
    if connections.read {
        notes.push(
            "The module is read: without a level shifter, its 5 V destroys the Pi's pins.".into(),
        );
    }

    // A 40x4's connector is not the usual one, and a backpack is already on its module.
    let has_usual_connector =
        connections.backpack.is_none() && connections.wiring.get(Signal::E2).is_none();
    let pins: Vec<(usize, Pin)> = module.model.pins().filter(|_| has_usual_connector).collect();
    let others = connections.wiring.0.iter().map(|&(signal, _)| Pin::Signal(signal));
    let others = others
        .filter(|&other| pins.iter().all(|&(_, pin)| pin != other))
        .map(|pin| row(display, "-".into(), pin));
    let rows: Vec<_> = pins
        .iter()
        .map(|&(number, pin)| row(display, number.to_string(), pin))
        .chain(others)
        .collect();

    let heading = ["Module pin", "Signal", "GPIO", "Pi header pin"].map(String::from);
    let table = if rows.is_empty() {
        String::new()
    } else {
        format!("\n{}", super::table(&[vec![heading], rows].concat()))
    };
    notes.iter().map(|note| printable(note) + "\n").collect::<String>() + &table
}

fn row(display: &DisplayConfig, number: String, pin: Pin) -> [String; 4] {
    let fixed = |name: &str, to: &str| [number.clone(), name.into(), "-".into(), to.into()];
    let signal = match pin {
        Pin::Signal(signal) => signal,
        Pin::Ground => return fixed("VSS", "6 (ground)"),
        Pin::Supply => return fixed("VDD", "2 (5 V)"),
        Pin::Contrast => return fixed("V0", "none: the contrast potentiometer's wiper"),
        Pin::NegativeSupply => return fixed("VEE", "none: negative, for the potentiometer only"),
        Pin::Anode => return fixed("LED+", "4 (5 V), through a resistor"),
        Pin::Cathode => return fixed("LED-", "9 (ground), or the backlight's transistor"),
        Pin::DataBus | Pin::Unconnected => return fixed("NC", "none"),
    };
    let connections = &display.connections;
    let name = match signal {
        Signal::Button(index) => format!("button {}", connections.buttons[index]),
        _ => signal.to_string(),
    };
    let Some(spec) = connections.wiring.get(signal) else {
        let is_tied_low = signal == Signal::Rw
            || (matches!(signal, Signal::Select(_)) && display.module.select_active == Level::Low);
        return fixed(
            &name,
            if matches!(signal, Signal::Data(_)) {
                "none"
            } else if is_tied_low {
                "6 (ground)"
            } else {
                "2 (5 V)"
            },
        );
    };
    let header_pin = spec.address.on_a_pi().and_then(pi::pin_of).map(|pin| pin.to_string());
    [number, name, spec.address.name.to_string(), header_pin.unwrap_or("-".into())]
}
