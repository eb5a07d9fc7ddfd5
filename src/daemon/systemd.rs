//! The service's dealings with systemd. Without systemd, none of this does anything.
//!
//! The daemon has no privileges, and a mount made inside its sandbox would be hidden there. So a
//! privileged helper mounts first, and passes each descriptor on through systemd's store.

use std::collections::HashMap;
use std::os::fd::{AsFd, FromRawFd, OwnedFd};

use anyhow::{Context, Result};
use sd_notify::NotifyState;

use crate::config::Config;
use crate::fuse::mountpoint::{self, SERVICE_SOURCE};

/// Whether systemd has started this process, and waits to hear that it is ready.
pub fn is_supervising() -> bool {
    std::env::var_os("NOTIFY_SOCKET").is_some()
}

pub fn notify(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        log::warn!("cannot reach systemd: {error}");
    }
}

/// Mounts every display and passes the descriptors to systemd. This runs as root, before the
/// daemon.
pub fn mount_all(config: &Config) -> Result<()> {
    unmount_all()?;
    config.displays.iter().try_for_each(|display| mountpoint::clear_stale_mount(&display.mount))?;
    for display in &config.displays {
        mountpoint::make(&display.mount)?;
        let device = mountpoint::mount_as_root(&display.mount, SERVICE_SOURCE)?;
        // A descriptor that an earlier start left in the store belongs to a mount that is gone.
        notify(&[NotifyState::FdStoreRemove, NotifyState::FdName(&display.name)]);
        let store = [NotifyState::FdStore, NotifyState::FdName(&display.name)];
        sd_notify::notify_with_fds(&store, &[device.as_fd()])
            .context("cannot hand the mount to systemd")?;
    }
    await_systemd()
}

/// Waits until systemd has read our messages. It drops those of a process that has ended before it
/// reads them.
fn await_systemd() -> Result<()> {
    let (closed_by_systemd, sent) = nix::unistd::pipe()?;
    sd_notify::notify_with_fds(&[NotifyState::Custom("BARRIER=1")], &[sent.as_fd()])?;
    drop(sent);
    nix::unistd::read(&closed_by_systemd, &mut [0])?;
    Ok(())
}

/// Unmounts what [`mount_all`] has mounted. This runs as root after the daemon, however that ended.
///
/// It goes by the mount table, since the configuration may have changed meanwhile.
pub fn unmount_all() -> Result<()> {
    for mount in mountpoint::mounts().iter().filter(|mount| mount.source == SERVICE_SOURCE) {
        mountpoint::unmount(&mount.path)?;
        mountpoint::remove_if_ours(&mount.path);
    }
    Ok(())
}

/// Takes the descriptors of the mounts, by their displays' names.
///
/// Call this once, before any other file is opened.
pub fn take_mounts() -> Result<HashMap<String, OwnedFd>> {
    let take = |(descriptor, name): (_, String)| {
        // While systemd keeps a copy, a client of a daemon that has died would wait for ever.
        notify(&[NotifyState::FdStoreRemove, NotifyState::FdName(&name)]);
        // SAFETY: systemd opened these for this process, as LISTEN_PID has just confirmed, and
        // nothing else in it knows their numbers.
        #[allow(unsafe_code)]
        (name, unsafe { OwnedFd::from_raw_fd(descriptor) })
    };
    Ok(sd_notify::listen_fds_with_names()
        .context("cannot take the mounts from systemd")?
        .map(take)
        .collect())
}
