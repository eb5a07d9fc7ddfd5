//! Searches the I2C buses for chips that may be displays.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::bus::probe::{self, ProbeTarget};
use crate::hal::Platform;
use crate::hal::buses::BusKind;
use crate::wiring::{Expander, I2cAddress};

pub const OLED_ADDRESSES: [u8; 2] = [0x3c, 0x3d];

/// Parts of the names of adapters that lead to a monitor or to a PC's mainboard, and never to a
/// header. The numbers are the HDMI ports of a Pi 4 and a Pi 5.
#[rustfmt::skip]
const INTERNAL_ADAPTERS: [&str; 12] = [
    "ddc", "hdmi", "aux", "i915", "amdgpu", "nvkm", "nvidia", "smbus",
    "fef04500", "fef09500", "107d508200", "107d508280",
];

/// Returns the buses on which a display may be.
pub fn buses(platform: &dyn Platform) -> Vec<PathBuf> {
    let system = platform.system();
    let is_internal = |device: &Path| {
        let name = system.i2c_adapter_name(device).unwrap_or_default().to_lowercase();
        INTERNAL_ADAPTERS.iter().any(|part| name.contains(part))
    };
    let mut devices = BusKind::I2c.devices(&system);
    devices.retain(|device| !is_internal(device));
    devices
}

/// Returns the chips that answer, those at an OLED's address first.
///
/// It fails if there are none and a bus could not be used.
pub fn find_chips(platform: &dyn Platform, buses: &[PathBuf]) -> Result<Vec<I2cAddress>> {
    let expander = Expander::Pcf8574;
    let mut addresses = Vec::from(OLED_ADDRESSES);
    for address in expander
        .usual_addresses()
        .iter()
        .copied()
        .chain(expander.addresses().iter().cloned().flatten())
    {
        if !addresses.contains(&address) {
            addresses.push(address);
        }
    }

    let mut found = Vec::new();
    let mut first_error = None;
    for address in addresses {
        let target = if OLED_ADDRESSES.contains(&address) {
            ProbeTarget::Oled
        } else {
            ProbeTarget::Expander
        };
        for device in buses {
            let at = I2cAddress { device: device.clone(), address };
            match probe::answers(platform, &at, target) {
                Ok(true) => found.push(at),
                Ok(false) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
    }
    match first_error {
        Some(error) if found.is_empty() => Err(error.into()),
        _ => Ok(found),
    }
}
