//! Checks whether the service could open a display's devices.
//!
//! `doctor` usually runs as root, which can open anything, so it has to judge by owner and mode.

use std::ffi::CString;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::unistd::{Gid, Group, Uid, User, getgrouplist};

use crate::daemon::hardware::LocatedDisplay;
use crate::wiring::TouchSource;

/// The `User=` of lcdfs.service.
const USER: &str = "lcdfs";
/// The `SupplementaryGroups=` of lcdfs.service.
const GROUPS: [&str; 5] = ["gpio", "i2c", "spi", "input", "dialout"];

// The permission bits of a file's mode.
const READ: u32 = 0o4;
const WRITE: u32 = 0o2;

/// The user and the groups with which the service runs.
pub struct ServiceUser {
    uid: Uid,
    groups: Vec<Gid>,
}

/// A file that a display uses, with the permission bits that it needs on it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NeededAccess {
    path: PathBuf,
    permissions: u32,
}

impl ServiceUser {
    /// Looks the user up. It returns `None` where the package is not installed.
    pub fn find() -> Option<Self> {
        let user = User::from_name(USER).ok()??;
        let mut groups = getgrouplist(&CString::new(USER).ok()?, user.gid).ok()?;
        groups.extend(GROUPS.iter().filter_map(|name| Some(Group::from_name(name).ok()??.gid)));
        Some(Self { uid: user.uid, groups })
    }

    /// Returns a message for each of a display's devices that exists but that this user may not
    /// open.
    pub fn denials(&self, display: &LocatedDisplay) -> Vec<String> {
        let mut denials = Vec::new();
        for NeededAccess { path, permissions } in needed_access(display) {
            let Ok(file) = fs::metadata(&path) else { continue };
            if self.permissions_on(&file) & permissions != permissions {
                let hint = hint(&file, permissions);
                let path = path.display();
                denials.push(format!("the service's user, {USER}, may not open {path}; {hint}"));
            }
        }
        denials
    }

    /// Returns a file's mode, shifted so that the bits that apply to this user are the lowest
    /// three.
    fn permissions_on(&self, file: &Metadata) -> u32 {
        if file.uid() == self.uid.as_raw() {
            file.mode() >> 6
        } else if self.groups.contains(&file.gid().into()) {
            file.mode() >> 3
        } else {
            file.mode()
        }
    }
}

/// Says how to give the service these permissions on a file. Joining root's group is never advised.
fn hint(file: &Metadata, permissions: u32) -> String {
    let joining_helps = file.gid() != 0 && file.mode() >> 3 & permissions == permissions;
    match Group::from_gid(file.gid().into()) {
        Ok(Some(group)) if joining_helps => {
            format!("run `sudo adduser {USER} {}` and restart it", group.name)
        }
        _ => "give the device to the group gpio, with mode 0660, in a udev rule".into(),
    }
}

/// Returns each device that a display uses, once.
fn needed_access(display: &LocatedDisplay) -> Vec<NeededAccess> {
    let connections = &display.config.connections;
    let mut needed = Vec::new();
    let mut need = |path: PathBuf, permissions| needed.push(NeededAccess { path, permissions });
    for chip in display.wiring.0.iter().filter_map(|&(_, line)| display.finder.chip_of(line)) {
        need(chip.path.clone(), READ);
    }
    if let Some(device) = connections.interface.device() {
        need(device.into(), READ | WRITE);
    }
    if let Some(pwm) = &connections.pwm {
        need(pwm.chip.join("export"), WRITE);
    }
    match &connections.touch {
        Some(TouchSource::Ads7846(device)) => need(device.clone(), READ | WRITE),
        Some(TouchSource::Tsc2007(address)) => need(address.device.clone(), READ | WRITE),
        Some(TouchSource::Evdev(device)) => need(device.clone(), READ),
        None => {}
    }
    needed.sort();
    needed.dedup();
    needed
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
        let denials = |mode, groups| {
            fs::set_permissions(&device, fs::Permissions::from_mode(mode)).unwrap();
            ServiceUser { uid: Uid::from_raw(64999), groups }.denials(display).len()
        };
        let its_group = vec![fs::metadata(&device).unwrap().gid().into()];
        assert_eq!([0o660, 0o640, 0o600].map(|mode| denials(mode, its_group.clone())), [0, 1, 1]);
        assert_eq!([0o660, 0o666].map(|mode| denials(mode, vec![])), [1, 0]);
    }
}
