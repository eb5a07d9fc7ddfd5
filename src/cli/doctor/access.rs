//! Whether the service could open a display's devices. That root can says nothing.

use std::ffi::CString;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::unistd::{Gid, Group, Uid, User, getgrouplist};

use crate::daemon::hardware::LocatedDisplay;
use crate::wiring::TouchSource;

const USER: &str = "lcdfs";
/// The unit's `SupplementaryGroups=`.
const GROUPS: [&str; 5] = ["gpio", "i2c", "spi", "input", "dialout"];

const READ: u32 = 0o4;
const WRITE: u32 = 0o2;

pub struct ServiceUser {
    uid: Uid,
    groups: Vec<Gid>,
}

impl ServiceUser {
    /// None where the package is not installed.
    pub fn find() -> Option<Self> {
        let user = User::from_name(USER).ok()??;
        let mut groups = getgrouplist(&CString::new(USER).ok()?, user.gid).ok()?;
        groups.extend(GROUPS.iter().filter_map(|name| Some(Group::from_name(name).ok()??.gid)));
        Some(Self { uid: user.uid, groups })
    }

    /// A message for each device that is there, but closed to the service.
    pub fn refusals(&self, display: &LocatedDisplay) -> Vec<String> {
        let refusal = |(path, needs): (PathBuf, u32)| {
            let file = fs::metadata(&path).ok().filter(|file| !self.may(file, needs))?;
            let group = Group::from_gid(file.gid().into()).ok().flatten();
            let mend = match group.filter(|_| file.gid() != 0 && file.mode() >> 3 & needs == needs)
            {
                Some(group) => format!("run `sudo adduser {USER} {}` and restart it", group.name),
                None => "give the device to the group gpio, with mode 0660, in a udev rule".into(),
            };
            Some(format!("the service's user, {USER}, may not open {}; {mend}", path.display()))
        };
        devices(display).into_iter().filter_map(refusal).collect()
    }

    fn may(&self, file: &Metadata, needs: u32) -> bool {
        let rights = if file.uid() == self.uid.as_raw() {
            file.mode() >> 6
        } else if self.groups.contains(&file.gid().into()) {
            file.mode() >> 3
        } else {
            file.mode()
        };
        rights & needs == needs
    }
}

fn devices(display: &LocatedDisplay) -> Vec<(PathBuf, u32)> {
    let connections = &display.config.connections;
    let chips = display.wiring.0.iter().filter_map(|&(_, line)| display.finder.chip_of(line));
    let mut devices: Vec<_> = chips.map(|chip| (chip.path.clone(), READ)).collect();
    devices.extend(connections.interface.device().map(|device| (device.into(), READ | WRITE)));
    devices.extend(connections.pwm.iter().map(|pwm| (pwm.chip.join("export"), WRITE)));
    devices.extend(connections.touch.iter().map(|source| match source {
        TouchSource::Ads7846(device) => (device.clone(), READ | WRITE),
        TouchSource::Tsc2007(at) => (at.device.clone(), READ | WRITE),
        TouchSource::Evdev(device) => (device.clone(), READ),
    }));
    devices.sort();
    devices.dedup();
    devices
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::daemon::hardware::locate;
    use crate::daemon::tests::{board, config};

    #[test]
    fn the_groups_are_the_units() {
        let unit = include_str!("../../../systemd/lcdfs.service");
        assert!(unit.contains(&format!("User={USER}\n")));
        assert!(unit.contains(&format!("SupplementaryGroups={}\n", GROUPS.join(" "))));
    }

    #[test]
    fn a_device_is_judged_by_its_group_and_mode_whoever_asks() {
        let device = tempfile::NamedTempFile::new().unwrap();
        let config = config(&format!("i2c = {{ device = {:?} }}", device.path()));
        let display = &locate(&config, &board(&[])).unwrap()[0];
        let refusals = |mode, groups| {
            fs::set_permissions(&device, fs::Permissions::from_mode(mode)).unwrap();
            ServiceUser { uid: Uid::from_raw(64999), groups }.refusals(display).len()
        };
        let its_group = vec![fs::metadata(&device).unwrap().gid().into()];
        assert_eq!([0o660, 0o640, 0o600].map(|mode| refusals(mode, its_group.clone())), [0, 1, 1]);
        assert_eq!([0o660, 0o666].map(|mode| refusals(mode, vec![])), [1, 0]);
    }
}
