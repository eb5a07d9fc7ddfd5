//! Lets the monitor and the LCDproc server wait for their display when they run as services.
//!
//! Their units want `lcdfs.service`, so each of their restarts starts that again. If they failed
//! for lack of a display, a daemon with a faulty configuration would be started for ever.

use std::path::Path;
use std::time::Duration;
use std::{env, thread};

use crate::fuse::mountpoint::{self, MountState};

/// The units set this variable. Unlike an option, it outlasts an override of `ExecStart=`.
const VARIABLE: &str = "LCDFS_WAIT";
const POLL_PERIOD: Duration = Duration::from_secs(1);

/// Whether the variable is set.
pub fn is_asked() -> bool {
    env::var_os(VARIABLE).is_some_and(|value| !value.is_empty())
}

/// Waits until a display is mounted there, for however long that takes, if the variable is set.
pub fn for_display_if_asked(mount: &Path) {
    if !is_asked() || mountpoint::mount_state(mount) == MountState::Live {
        return;
    }
    log::warn!("there is no display at {} yet; waiting for lcdfs to mount it", mount.display());
    while mountpoint::mount_state(mount) != MountState::Live {
        thread::sleep(POLL_PERIOD);
    }
}
