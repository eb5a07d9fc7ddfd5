//! Reads the CPU's temperature and a Raspberry Pi's under-voltage alarm from sysfs.
//!
//! Only the sensors that are known by name are read, since asking a disk's sensor can wake the
//! disk.

use std::fs::{self, File};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};

/// The hwmon drivers whose first sensor is the CPU's.
const CPU_DRIVERS: [&str; 4] = ["k10temp", "coretemp", "zenpower", "cpu_thermal"];
/// How often sysfs is searched again, since a driver may be loaded at any time.
const SEARCH_INTERVAL: Duration = Duration::from_secs(60);

/// The files of the sensors that have been found.
pub struct Sensors {
    /// The path of `/sys`. Tests supply their own.
    sys: PathBuf,
    searched_at: Instant,
    /// The files that may have the CPU's temperature, the likeliest first.
    thermometers: Vec<PathBuf>,
    /// The alarm's file. It is kept open, so that `poll` tells when it changes.
    voltage_alarm: Option<File>,
    /// Whether the alarm was set when it was last read.
    pub is_voltage_low: bool,
    /// The last time at which the voltage was known to be low.
    pub voltage_was_low_at: Option<Instant>,
}

impl Sensors {
    pub fn new(sys: &Path, now: Instant) -> Self {
        Self {
            sys: sys.into(),
            searched_at: now,
            thermometers: find_thermometers(sys),
            voltage_alarm: open_voltage_alarm(sys),
            is_voltage_low: false,
            voltage_was_low_at: None,
        }
    }

    /// Searches sysfs again if that is due.
    pub fn search_if_due(&mut self, now: Instant) {
        if now >= self.searched_at + SEARCH_INTERVAL {
            self.searched_at = now;
            self.thermometers = find_thermometers(&self.sys);
            self.voltage_alarm =
                self.voltage_alarm.take().or_else(|| open_voltage_alarm(&self.sys));
        }
    }

    /// Returns the CPU's temperature in °C.
    pub fn cpu_celsius(&self) -> Option<f64> {
        self.thermometers.iter().find_map(|file| read_celsius(file))
    }

    /// Returns an entry for `poll` that is ready when [`Self::read_voltage_alarm`] should be
    /// called.
    pub fn poll_fd(&self) -> Option<PollFd<'_>> {
        Some(PollFd::new(self.voltage_alarm.as_ref()?.as_fd(), PollFlags::POLLPRI))
    }

    pub fn read_voltage_alarm(&mut self, now: Instant) {
        let Some(file) = &self.voltage_alarm else { return };
        let mut value = [0; 2];
        if file.read_at(&mut value, 0).is_err() {
            // The driver has been unloaded, and its file would be ready for ever.
            self.voltage_alarm = None;
        }
        let was_low = self.is_voltage_low;
        self.is_voltage_low = value[0] == b'1';
        if was_low || self.is_voltage_low {
            self.voltage_was_low_at = Some(now);
        }
    }
}

/// How likely a sensor is to be the CPU's own, from most to least.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum SensorRank {
    CpuZone,
    SocZone,
    CpuDriver,
    OtherZone,
    /// A PC's ACPI zone often gives a constant, or the temperature of the case.
    AcpiZone,
}

fn find_thermometers(sys: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for zone in sorted_entries(sys.join("class/thermal")) {
        let kind = read_attribute(&zone.join("type")).unwrap_or_default().to_lowercase();
        let rank = match kind.as_str() {
            _ if kind.contains("cpu") || kind.contains("pkg") => SensorRank::CpuZone,
            _ if kind.contains("soc") => SensorRank::SocZone,
            "acpitz" => SensorRank::AcpiZone,
            // These belong to a wireless card, a chipset and a battery.
            _ if ["iwlwifi", "pch_", "bat"].iter().any(|start| kind.starts_with(start)) => continue,
            _ => SensorRank::OtherZone,
        };
        found.push((rank, zone.join("temp")));
    }
    for device in hwmon_devices(sys, &CPU_DRIVERS) {
        found.push((SensorRank::CpuDriver, device.join("temp1_input")));
    }
    found.sort();
    found.into_iter().map(|(_, file)| file).collect()
}

fn open_voltage_alarm(sys: &Path) -> Option<File> {
    File::open(hwmon_devices(sys, &["rpi_volt"]).first()?.join("in0_lcrit_alarm")).ok()
}

/// Returns the folders of the hwmon devices that have one of these names.
fn hwmon_devices(sys: &Path, names: &[&str]) -> Vec<PathBuf> {
    let mut devices = sorted_entries(sys.join("class/hwmon"));
    devices.retain(|device| {
        read_attribute(&device.join("name")).is_some_and(|name| names.contains(&name.as_str()))
    });
    devices
}

fn read_celsius(file: &Path) -> Option<f64> {
    let millidegrees: i32 = read_attribute(file)?.parse().ok()?;
    // A sensor that is not connected reads 0, or absolute zero.
    if millidegrees == 0 || millidegrees <= -100_000 {
        return None;
    }
    Some(f64::from(millidegrees) / 1000.0)
}

fn read_attribute(path: &Path) -> Option<String> {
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
    use super::*;

    fn set(sys: &Path, path: &str, content: &str) {
        let path = sys.join("class").join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("{content}\n")).unwrap();
    }

    #[test]
    fn the_cpus_own_sensor_is_preferred_and_a_disks_is_never_read() {
        let sys = tempfile::tempdir().unwrap();
        // Each sensor is added to those before it.
        let sensors = [
            ("hwmon/hwmon0", "drivetemp", "35000", None),
            ("thermal/thermal_zone0", "acpitz", "17000", Some(17.0)),
            ("thermal/thermal_zone1", "iwlwifi_1", "40000", Some(17.0)),
            ("hwmon/hwmon1", "k10temp", "68000", Some(68.0)),
            ("thermal/thermal_zone2", "cpu-thermal", "0", Some(68.0)),
            ("thermal/thermal_zone3", "cpu-thermal", "48312", Some(48.312)),
        ];
        for (folder, name, value, wanted) in sensors {
            let is_zone = folder.starts_with("thermal");
            let [name_file, value_file] =
                if is_zone { ["type", "temp"] } else { ["name", "temp1_input"] };
            set(sys.path(), &format!("{folder}/{name_file}"), name);
            set(sys.path(), &format!("{folder}/{value_file}"), value);
            assert_eq!(Sensors::new(sys.path(), Instant::now()).cpu_celsius(), wanted, "{name}");
        }
    }

    #[test]
    fn a_late_driver_is_found_and_the_end_of_its_alarm_is_remembered() {
        let sys = tempfile::tempdir().unwrap();
        let start = Instant::now();
        let mut sensors = Sensors::new(sys.path(), start);
        set(sys.path(), "hwmon/hwmon1/name", "rpi_volt");
        for (minute, alarm, low_at) in
            [(1, "0", None), (2, "1", Some(2)), (3, "0", Some(3)), (4, "0", Some(3))]
        {
            let time = |minute| start + SEARCH_INTERVAL * minute;
            set(sys.path(), "hwmon/hwmon1/in0_lcrit_alarm", alarm);
            sensors.search_if_due(time(minute));
            sensors.read_voltage_alarm(time(minute));
            assert_eq!(sensors.is_voltage_low, alarm == "1");
            assert_eq!(sensors.voltage_was_low_at, low_at.map(time));
        }
    }
}
