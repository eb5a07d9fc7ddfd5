//! What two displays, or two keys, cannot both have.

use std::collections::HashMap;
use std::hash::Hash;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

use super::DisplayConfig;
use super::fault::ConfigError;
use super::line::LineSpec;
use crate::model::SpiFraming;
use crate::wiring::TouchSource;

/// `identify` gives what makes one line the same as another, if that is known.
pub fn check_lines<L: Eq + Hash>(
    displays: &[DisplayConfig],
    mut identify: impl FnMut(&LineSpec) -> Option<L>,
) -> Result<(), ConfigError> {
    let mut users = HashMap::new();
    for (index, display) in displays.iter().enumerate() {
        for (signal, spec) in &display.connections.wiring.0 {
            let Some(line) = identify(spec) else { continue };
            let Some((other_index, other_signal, other)) =
                users.insert(line, (index, signal, &spec.place))
            else {
                continue;
            };
            if other_index == index
                || !signal.is_shareable()
                || discriminant(signal) != discriminant(other_signal)
            {
                let (line, number) = (&spec.address.name, other.line.unwrap_or(0));
                let rule = if other_index == index {
                    ""
                } else {
                    " (displays may share only rs, dc, rw, data, cs and reset, each with itself)"
                };
                return Err(spec.place.fault(format!(
                    "{line} is also `{}` on line {number}; move one of them to a free line{rule}",
                    other.key
                )));
            }
        }
    }
    Ok(())
}

pub fn check_devices(displays: &[DisplayConfig]) -> Result<(), ConfigError> {
    let mut owners = HashMap::new();
    for (index, display) in displays.iter().enumerate() {
        let connections = &display.connections;
        let touch = connections.touch.as_ref().map(|touch| match touch {
            TouchSource::Tsc2007(address) => address.to_string(),
            TouchSource::Ads7846(path) | TouchSource::Evdev(path) => path.display().to_string(),
        });
        let devices = [
            ("i2c", connections.interface.i2c().map(ToString::to_string)),
            ("spi", connections.interface.spi().map(|device| device.display().to_string())),
            ("backlight", connections.pwm.as_ref().map(ToString::to_string)),
            ("touch", touch),
        ];
        for (key, device) in devices.into_iter().filter_map(|(key, device)| Some((key, device?))) {
            if let Some(owner) = owners.insert(device.clone(), &display.name) {
                return Err(display
                    .place_of(key)
                    .fault(format!("{device} is in use by display {owner}; give each its own")));
            }
        }
        check_that_spi_can_be_shared(display, displays)?;
        let overlaps = |other: &&DisplayConfig| {
            other.mount.starts_with(&display.mount) || display.mount.starts_with(&other.mount)
        };
        if let Some(other) = displays[..index].iter().find(overlaps) {
            let problem = format!("display {} is mounted at {}", other.name, other.mount.display());
            return Err(display.place_of("mount").fault(format!(
                "{problem}; give each a folder of its own, neither inside the other"
            )));
        }
    }
    Ok(())
}

fn check_that_spi_can_be_shared(
    display: &DisplayConfig,
    displays: &[DisplayConfig],
) -> Result<(), ConfigError> {
    let framing = display.module.capabilities().spi.map(|spi| spi.framing);
    let Some(ours) =
        display.connections.interface.spi().filter(|_| framing != Some(SpiFraming::DcLine))
    else {
        return Ok(());
    };
    for other in displays {
        let module = other.connections.interface.spi().filter(|_| other.name != display.name);
        let touch = match &other.connections.touch {
            Some(TouchSource::Ads7846(device)) => Some(device.as_path()),
            _ => None,
        };
        if let Some(theirs) =
            module.into_iter().chain(touch).find(|it| spi_bus(it) == spi_bus(ours))
        {
            return Err(display.place_of("spi").fault(format!(
                "an {} takes in all that passes on its SPI bus, and display {} uses that bus \
                 through {}; give it a bus of its own, such as /dev/spidev1.0, or wire it in parallel",
                display.module.model.controller,
                other.name,
                theirs.display()
            )));
        }
    }
    Ok(())
}

/// `/dev/spidev0.1` is the second select of the bus `/dev/spidev0`.
fn spi_bus(device: &Path) -> PathBuf {
    device.canonicalize().unwrap_or(device.into()).with_extension("")
}
