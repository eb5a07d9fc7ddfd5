//! Mounts a display's files. This is the only user of fuser.

mod attributes;
mod inode;
pub mod interrupt;
mod invalidation;
pub mod mountpoint;
mod requests;

use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::SystemTime;

use anyhow::{Context, Result};
use fuser::{MountOption, Session, SessionACL};
use nix::unistd::{Gid, Uid};

use crate::files::SharedFiles;
use crate::sync::Activity;
use attributes::SharedAttributes;
use requests::FuseAdapter;

/// A display's mounted filesystem. Dropping it unmounts that, unless the service has mounted it.
pub struct Mount {
    /// The mount point, if we have mounted it ourselves.
    own_mount_point: Option<PathBuf>,
    /// Whether the mount's thread is busy, for the watchdog.
    pub activity: Activity,
}

impl Mount {
    /// Mounts the files and serves them. `on_end` is called if the mount is taken away.
    ///
    /// There is just one thread, so that a close is seen before the read that follows it.
    /// `premounted` is the descriptor of a mount that the service has made.
    pub fn new(
        path: &Path,
        premounted: Option<OwnedFd>,
        group: Option<Gid>,
        files: SharedFiles,
        on_end: impl FnOnce() + Send + 'static,
    ) -> Result<Self> {
        let mut mount = Self { own_mount_point: None, activity: Activity::default() };
        let is_system_wide = premounted.is_some() || Uid::effective().is_root();
        let started = SystemTime::now();
        let shared = if is_system_wide {
            let group = group.unwrap_or(Gid::from_raw(0));
            SharedAttributes { owner: Uid::from_raw(0), group, started }
        } else {
            SharedAttributes { owner: Uid::effective(), group: Gid::effective(), started }
        };
        let adapter =
            FuseAdapter { files: files.clone(), activity: mount.activity.clone(), shared };

        if premounted.is_none() {
            mountpoint::make(path)?;
            mount.own_mount_point = Some(path.into());
        }
        let session = if is_system_wide {
            session_for_all_users(adapter, path, premounted)?
        } else {
            session_for_this_user(adapter, path)?
        };
        if files.lock().display().state().main().screen.module.is_graphic() {
            invalidation::spawn(&files, session.notifier())?;
        }
        thread::Builder::new().name("mount".into()).spawn(move || {
            if let Err(error) = session.run() {
                log::debug!("a mount has ended: {error}");
            }
            on_end();
        })?;
        Ok(mount)
    }
}

/// Serves the mount that the service has made, or mounts as root if there is none.
fn session_for_all_users(
    adapter: FuseAdapter,
    path: &Path,
    premounted: Option<OwnedFd>,
) -> Result<Session<FuseAdapter>> {
    let device = match premounted {
        Some(device) => device,
        None => mountpoint::mount_as_root(path, mountpoint::SOURCE)?,
    };
    Session::from_fd(adapter, device, SessionACL::All, fuser::Config::default())
        .with_context(|| format!("cannot serve {}", path.display()))
}

/// Mounts without privileges, through fusermount3.
fn session_for_this_user(adapter: FuseAdapter, path: &Path) -> Result<Session<FuseAdapter>> {
    // This gives a clearer message than fusermount3 if the device cannot be used.
    mountpoint::open_device()?;
    let mut config = fuser::Config::default();
    config.mount_options =
        vec![MountOption::FSName(mountpoint::SOURCE.into()), MountOption::DefaultPermissions];
    let hint = "it takes fusermount3, from the package fuse3, and a folder that is yours";
    Session::new(adapter, path, &config)
        .with_context(|| format!("cannot mount {}; {hint}", path.display()))
}

impl Drop for Mount {
    fn drop(&mut self) {
        let Some(path) = &self.own_mount_point else { return };
        if mountpoint::mount_state(path) != mountpoint::MountState::None {
            if let Err(error) = mountpoint::unmount(path) {
                log::warn!("{error:#}");
            }
        }
        mountpoint::remove_if_ours(path);
    }
}
