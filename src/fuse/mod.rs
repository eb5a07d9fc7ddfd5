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
use attributes::Common;
use requests::Adapter;

/// Unmounts when dropped, unless someone else has mounted it for us.
pub struct Mount {
    ours: Option<PathBuf>,
    pub activity: Activity,
}

impl Mount {
    /// Serves `files` on a thread of its own: just one, so that a close is seen before the read
    /// that follows it. `premounted` is the descriptor of a mount that the service has made.
    pub fn new(
        path: &Path,
        premounted: Option<OwnedFd>,
        group: Option<Gid>,
        files: SharedFiles,
        on_end: impl FnOnce() + Send + 'static,
    ) -> Result<Self> {
        let mut mount = Self { ours: None, activity: Activity::default() };
        let is_system_wide = premounted.is_some() || Uid::effective().is_root();
        let owner = if is_system_wide {
            (Uid::from_raw(0), group.unwrap_or(Gid::from_raw(0)))
        } else {
            (Uid::effective(), Gid::effective())
        };
        let adapter = Adapter {
            files: files.clone(),
            activity: mount.activity.clone(),
            common: Common { owner, started: SystemTime::now() },
        };

        if premounted.is_none() {
            mountpoint::make(path)?;
            mount.ours = Some(path.into());
        }
        let mut config = fuser::Config::default();
        let session = if is_system_wide {
            let device = premounted
                .map_or_else(|| mountpoint::mount_as_root(path, mountpoint::SOURCE), Ok)?;
            Session::from_fd(adapter, device, SessionACL::All, config)
                .with_context(|| format!("cannot serve {}", path.display()))?
        } else {
            mountpoint::open_device()?;
            config.mount_options = vec![
                MountOption::FSName(mountpoint::SOURCE.into()),
                MountOption::DefaultPermissions,
            ];
            let mend = "it takes fusermount3, from the package fuse3, and a folder that is yours";
            Session::new(adapter, path, &config)
                .with_context(|| format!("cannot mount {}; {mend}", path.display()))?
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

impl Drop for Mount {
    fn drop(&mut self) {
        let Some(path) = &self.ours else { return };
        if mountpoint::mount_state(path) != mountpoint::MountState::None {
            if let Err(error) = mountpoint::unmount(path) {
                log::warn!("{error:#}");
            }
        }
        mountpoint::remove_if_ours(path);
    }
}
