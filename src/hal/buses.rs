//! Which I2C and SPI buses a machine has, and how to get one that it lacks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::gpio::cdev::CdevGpio;
use super::gpio::{Gpio, LineFinder};
use super::system::SystemInfo;

/// The two kinds of serial bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusKind {
    I2c,
    Spi,
}

impl BusKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::I2c => "I2C",
            Self::Spi => "SPI",
        }
    }

    /// Returns the device files of the buses of this kind.
    pub fn devices(self, system: &SystemInfo) -> Vec<PathBuf> {
        system.devices_starting_with(match self {
            Self::I2c => "i2c-",
            Self::Spi => "spidev",
        })
    }
}

/// Whether this machine is a Raspberry Pi, by its device tree or by its GPIO chip.
pub fn is_a_pi(system: &SystemInfo, gpio: Arc<dyn Gpio>) -> bool {
    system.is_known_to_be_a_pi()
        || LineFinder::new(gpio).chips().iter().any(|chip| chip.is_pi_header())
}

/// Returns the line of a Pi's config.txt that creates this device, if it is one of the header's.
pub fn pi_config_line(device: &Path) -> Option<&'static str> {
    Some(match device.to_str()? {
        "/dev/i2c-0" => "dtparam=i2c_vc=on",
        "/dev/i2c-1" => "dtparam=i2c_arm=on",
        "/dev/spidev0.0" | "/dev/spidev0.1" => "dtparam=spi=on",
        "/dev/spidev1.0" => "dtoverlay=spi1-1cs",
        "/dev/spidev1.1" => "dtoverlay=spi1-2cs",
        "/dev/spidev1.2" => "dtoverlay=spi1-3cs",
        _ => return None,
    })
}

/// Says what to do about a bus that this machine lacks.
pub(super) fn advice(kind: BusKind, device: &Path) -> String {
    let system = SystemInfo::of_this_machine();
    advice_on(kind, device, &kind.devices(&system), is_a_pi(&system, Arc::new(CdevGpio)))
}

fn advice_on(kind: BusKind, device: &Path, existing: &[PathBuf], is_a_pi: bool) -> String {
    let name = kind.name();
    let mut advice = match pi_config_line(device) {
        Some(line) if is_a_pi => {
            format!("switch {name} on with `{line}` in config.txt, and reboot")
        }
        _ => format!("switch that {name} bus on, as the board's manual says"),
    };
    if !existing.is_empty() {
        let paths = Vec::from_iter(existing.iter().map(|path| path.display().to_string()));
        advice += &format!(", or name one that exists in the key `device`: {}", paths.join(", "));
    } else if kind == BusKind::I2c {
        advice += "; the module i2c-dev must be loaded too";
    }
    advice
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_bus_gets_the_advice_for_its_board() {
        assert_eq!(
            advice_on(BusKind::I2c, Path::new("/dev/i2c-1"), &["/dev/i2c-7".into()], false),
            "switch that I2C bus on, as the board's manual says, or name one that exists in the key \
             `device`: /dev/i2c-7"
        );
        assert_eq!(
            advice_on(BusKind::Spi, Path::new("/dev/spidev1.1"), &[], true),
            "switch SPI on with `dtoverlay=spi1-2cs` in config.txt, and reboot"
        );
    }
}
