//! Finds lines, devices and mount points that two keys or two displays both want.

use std::collections::HashMap;
use std::hash::Hash;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

use super::display::DisplayConfig;
use super::error::{ConfigError, Location};
use super::line::LineSpec;
use crate::model::SpiFraming;
use crate::wiring::{Signal, TouchSource};

/// One use of a GPIO line.
struct LineUse<'a> {
    display_name: &'a str,
    signal: Signal,
    location: &'a Location,
}

/// Fails if a line is used twice, unless two displays use it for the same shareable signal.
///
/// `identify` returns a key that is equal for specs of the same line, or `None` if it cannot tell.
pub fn check_line_conflicts<L: Eq + Hash>(
    displays: &[DisplayConfig],
    mut identify: impl FnMut(&LineSpec) -> Option<L>,
) -> Result<(), ConfigError> {
    let mut uses = HashMap::new();
    for display in displays {
        for &(signal, ref spec) in &display.connections.wiring.0 {
            let Some(line) = identify(spec) else { continue };
            let this = LineUse { display_name: &display.name, signal, location: &spec.location };
            let Some(earlier) = uses.insert(line, this) else { continue };
            let is_same_display = earlier.display_name == display.name;
            // Any data line may be shared with any other, and so may the selects.
            let is_same_kind = discriminant(&signal) == discriminant(&earlier.signal);
            if !is_same_display && is_same_kind && signal.is_shareable() {
                continue;
            }
            let rule = if is_same_display {
                ""
            } else {
                " (displays may share only rs, dc, rw, data, cs and reset, each with itself)"
            };
            return Err(spec.location.error(format!(
                "{} is also `{}` on line {}; move one of them to a free line{rule}",
                spec.address.name,
                earlier.location.key,
                earlier.location.line.unwrap_or(0)
            )));
        }
    }
    Ok(())
}

/// Fails if an I2C address, an SPI device, a PWM channel or a mount point is used twice.
pub fn check_device_conflicts(displays: &[DisplayConfig]) -> Result<(), ConfigError> {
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
        for (key, device) in devices {
            let Some(device) = device else { continue };
            if let Some(owner) = owners.insert(device.clone(), &display.name) {
                let message = format!("{device} is in use by display {owner}; give each its own");
                return Err(display.location_of(key).error(message));
            }
        }
        check_spi_bus_sharing(display, displays)?;
        let overlaps = |other: &&DisplayConfig| {
            other.mount.starts_with(&display.mount) || display.mount.starts_with(&other.mount)
        };
        if let Some(other) = displays[..index].iter().find(overlaps) {
            let problem = format!("display {} is mounted at {}", other.name, other.mount.display());
            return Err(display.location_of("mount").error(format!(
                "{problem}; give each a folder of its own, neither inside the other"
            )));
        }
    }
    Ok(())
}

/// Fails if this display's module needs an SPI bus to itself, and any other chip is on that bus.
fn check_spi_bus_sharing(
    display: &DisplayConfig,
    displays: &[DisplayConfig],
) -> Result<(), ConfigError> {
    let Some(ours) = display.connections.interface.spi() else { return Ok(()) };
    let Some(spi) = display.module.capabilities().spi else { return Ok(()) };
    match spi.framing {
        SpiFraming::DcLine => return Ok(()),
        SpiFraming::SyncBytes { .. } => {}
    }
    for other in displays {
        let mut devices = Vec::new();
        if other.name != display.name {
            devices.extend(other.connections.interface.spi());
        }
        if let Some(TouchSource::Ads7846(device)) = &other.connections.touch {
            devices.push(device);
        }
        if let Some(theirs) = devices.iter().find(|theirs| spi_bus(theirs) == spi_bus(ours)) {
            return Err(display.location_of("spi").error(format!(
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

/// Returns the bus that an SPI device is on. `/dev/spidev0.1` is the second select of
/// `/dev/spidev0`.
fn spi_bus(device: &Path) -> PathBuf {
    device.canonicalize().unwrap_or(device.into()).with_extension("")
}
