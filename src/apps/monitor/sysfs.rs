//! Reads the CPU's temperature and a Raspberry Pi's power warnings from sysfs.
//!
//! Each function is given the path of `/sys`, so that tests can supply their own.

use std::fs;
use std::path::{Path, PathBuf};

/// A problem with power or heat that a Raspberry Pi's firmware reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerWarning {
    UnderVoltage,
    Throttled,
}

/// Returns the temperature in °C of the CPU's thermal zone. If there is no such zone, it uses the
/// first zone that gives a plausible reading.
pub fn cpu_temperature(sys: &Path) -> Option<f64> {
    let mut zones = sorted_entries(sys.join("class/thermal"));
    zones.sort_by_cached_key(|zone| !is_cpu_zone(zone));
    zones.iter().find_map(|zone| zone_temperature(zone))
}

fn is_cpu_zone(zone: &Path) -> bool {
    let kind = read_attribute(zone.join("type")).unwrap_or_default().to_lowercase();
    ["cpu", "soc", "pkg"].iter().any(|word| kind.contains(word))
}

fn zone_temperature(zone: &Path) -> Option<f64> {
    let millidegrees: i32 = read_attribute(zone.join("temp"))?.parse().ok()?;
    // A sensor that is not connected reads 0, or absolute zero.
    if millidegrees == 0 || millidegrees <= -100_000 {
        return None;
    }
    Some(f64::from(millidegrees) / 1000.0)
}

/// Returns the warning that applies now, if any. It reads both `get_throttled`, which only
/// Raspberry Pi's own kernel has, and the hwmon alarm for under-voltage, which every kernel has.
pub fn power_warning(sys: &Path) -> Option<PowerWarning> {
    /// The bit of `get_throttled` that is set while the voltage is low.
    const UNDER_VOLTAGE: u32 = 0b0001;
    /// The bits for a capped frequency, for throttling, and for the soft temperature limit.
    const THROTTLED: u32 = 0b1110;
    let firmware = sorted_entries(sys.join("bus/platform/drivers/raspberrypi-firmware"));
    let flags = firmware.iter().find_map(|device| read_attribute(device.join("get_throttled")));
    let flags = flags.and_then(|flags| u32::from_str_radix(&flags, 16).ok()).unwrap_or(0);
    let has_alarm = sorted_entries(sys.join("class/hwmon")).iter().any(|sensor| {
        read_attribute(sensor.join("name")).as_deref() == Some("rpi_volt")
            && read_attribute(sensor.join("in0_lcrit_alarm")).as_deref() == Some("1")
    });
    if has_alarm || flags & UNDER_VOLTAGE != 0 {
        Some(PowerWarning::UnderVoltage)
    } else if flags & THROTTLED != 0 {
        Some(PowerWarning::Throttled)
    } else {
        None
    }
}

fn read_attribute(path: PathBuf) -> Option<String> {
    fs::read_to_string(path).ok().map(|text| text.trim().into())
}

/// Returns the paths in a folder, sorted. A folder that cannot be read counts as empty.
fn sorted_entries(folder: PathBuf) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    /// Creates a stand-in for `/sys` from pairs of a path and its content.
    fn fake_sysfs(files: &[(&str, &str)]) -> TempDir {
        let sys = tempfile::tempdir().unwrap();
        for (path, content) in files {
            let path = sys.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{content}\n")).unwrap();
        }
        sys
    }

    #[test]
    fn the_cpu_zone_is_preferred_and_a_disconnected_sensor_is_skipped() {
        let zones = [
            ("class/thermal/thermal_zone0/temp", "0"),
            ("class/thermal/thermal_zone1/temp", "27800"),
            ("class/thermal/thermal_zone2/temp", "48312"),
            ("class/thermal/thermal_zone2/type", "cpu-thermal"),
        ];
        assert_eq!(
            [0, 1, 3, 4].map(|count| cpu_temperature(fake_sysfs(&zones[..count]).path())),
            [None, None, Some(27.8), Some(48.312)]
        );
    }

    #[test]
    fn a_power_warning_is_reported_only_while_it_lasts() {
        let file = "bus/platform/drivers/raspberrypi-firmware/soc:firmware/get_throttled";
        let warning_for = |flags| power_warning(fake_sysfs(&[(file, flags)]).path());
        assert_eq!(
            ["0", "50000", "50005", "80008"].map(warning_for),
            [None, None, Some(PowerWarning::UnderVoltage), Some(PowerWarning::Throttled)]
        );
        let alarm =
            [("class/hwmon/hwmon1/name", "rpi_volt"), ("class/hwmon/hwmon1/in0_lcrit_alarm", "1")];
        assert_eq!(power_warning(fake_sysfs(&alarm).path()), Some(PowerWarning::UnderVoltage));
    }
}
