//! The folder that a display is mounted on: finding what is there, making it, and clearing it away.

use std::fs::{self, File, Permissions};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use nix::errno::Errno;
use nix::mount::{MntFlags, MsFlags, mount, umount2};
use nix::unistd::Uid;

use crate::hal::mounts;

/// The source that the mount table gives for a mount that `lcdfs run` has made.
pub const SOURCE: &str = "lcdfs";
/// The source that the mount table gives for a mount that the service has made.
pub const SERVICE_SOURCE: &str = "lcdfs.service";

/// The mode of a folder that we make. Its sticky bit marks it, so it is removed even after a crash.
const MADE_BY_US: u32 = 0o1755;

/// What kind of lcdfs mount there is on a folder.
#[derive(Debug, PartialEq, Eq)]
pub enum MountState {
    None,
    /// The mount's daemon has died.
    Stale,
    Live,
    /// The mount's daemon is there, but does not answer.
    Unresponsive,
}

/// How long a daemon has to answer. It normally takes microseconds, even while its bus is stuck.
const TIMEOUT: Duration = Duration::from_secs(3);

/// Every lcdfs mount in the mount table.
pub fn mounts() -> Vec<mounts::MountEntry> {
    let is_ours = |entry: &mounts::MountEntry| {
        entry.kind.starts_with("fuse") && [SOURCE, SERVICE_SOURCE].contains(&&*entry.source)
    };
    mounts::table().into_iter().filter(is_ours).collect()
}

/// Spells a path as the mount table would, even if it is a dead mount that cannot be looked at.
pub fn resolved(path: &Path) -> PathBuf {
    let path = fs::read_link(path).map_or(path.into(), |target| path.with_file_name(target));
    let by_parent = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(by_parent).unwrap_or(path)
}

/// Finds out what is mounted on a folder. This returns even if its daemon hangs.
pub fn mount_state(path: &Path) -> MountState {
    // A call to a daemon that hangs never returns, so a thread makes it, and may be left behind.
    let (sender, answer) = mpsc::channel();
    let owned_path = path.to_owned();
    match thread::Builder::new().spawn(move || sender.send(probe(&owned_path))) {
        Ok(_) => answer.recv_timeout(TIMEOUT).unwrap_or(MountState::Unresponsive),
        Err(_) => probe(path),
    }
}

/// Fails if the folder is served by a daemon that does not answer.
pub fn require_responsive(path: &Path) -> Result<()> {
    ensure!(mount_state(path) != MountState::Unresponsive, no_answer(path));
    Ok(())
}

fn no_answer(path: &Path) -> String {
    format!(
        "the lcdfs that serves {} does not answer; restart it (`sudo systemctl restart lcdfs`), \
         or end it with `kill -9`",
        path.display()
    )
}

fn probe(path: &Path) -> MountState {
    let path = resolved(path);
    if mounts().iter().all(|mount| mount.path != path) {
        return MountState::None;
    }
    // Unlike stat, this is never answered from the kernel's cache.
    match nix::sys::statfs::statfs(&path) {
        Err(Errno::ENOTCONN | Errno::ECONNABORTED) => MountState::Stale,
        _ => MountState::Live,
    }
}

/// Clears a stale mount away, and fails if a daemon is serving this folder.
pub fn clear_stale_mount(path: &Path) -> Result<()> {
    loop {
        match mount_state(path) {
            MountState::None => return Ok(()),
            MountState::Stale => unmount(path)?,
            MountState::Unresponsive => bail!(no_answer(path)),
            MountState::Live => bail!(
                "{} is being served by another lcdfs; stop that one first, or mount elsewhere",
                path.display()
            ),
        }
    }
}

/// Makes the folder to mount on, with its parents, if it is missing.
pub fn make(path: &Path) -> Result<()> {
    match fs::read_dir(path).map(|mut entries| entries.next()) {
        Ok(None) => {}
        Ok(Some(_)) => {
            log::warn!("{} is not empty; what it holds is hidden while lcdfs runs", path.display())
        }
        Err(_) => {
            let missing: Vec<&Path> =
                path.ancestors().take_while(|folder| !folder.exists()).collect();
            let make = || {
                fs::create_dir_all(path)?;
                // Whatever the umask, users must be able to get there.
                missing.iter().try_for_each(|folder| {
                    fs::set_permissions(folder, Permissions::from_mode(MADE_BY_US))
                })
            };
            make().with_context(|| {
                format!(
                    "cannot make the folder {}; run as root, or mount somewhere that is yours",
                    path.display()
                )
            })?;
        }
    }
    Ok(())
}

/// Removes the folders that [`make`] has made.
///
/// A write with no daemon then fails, instead of landing in a plain file.
pub fn remove_if_ours(path: &Path) {
    for folder in path.ancestors() {
        let is_ours = fs::metadata(folder)
            .is_ok_and(|metadata| metadata.permissions().mode() & 0o7777 == MADE_BY_US);
        if !is_ours || fs::remove_dir(folder).is_err() {
            return;
        }
    }
}

pub fn open_device() -> Result<File> {
    let device = File::options().read(true).write(true).open("/dev/fuse");
    device.context(
        "cannot open /dev/fuse; load the module (`modprobe fuse`), and \
         check that all may read and write the device",
    )
}

/// Mounts for all users, which takes root. Requests queue up until the descriptor is served.
pub fn mount_as_root(path: &Path, source: &str) -> Result<OwnedFd> {
    let device = open_device()?;
    let options = format!(
        "fd={},rootmode=40000,user_id=0,group_id=0,allow_other,default_permissions",
        device.as_raw_fd()
    );
    let flags = MsFlags::MS_NOSUID | MsFlags::MS_NODEV | MsFlags::MS_NOEXEC;
    mount(Some(source), path, Some("fuse.lcdfs"), flags, Some(options.as_str()))
        .with_context(|| format!("cannot mount {}", path.display()))?;
    Ok(device.into())
}

/// Unmounts at once, even if clients hold files open.
pub fn unmount(path: &Path) -> Result<()> {
    let failed = || format!("cannot unmount {}", path.display());
    if Uid::effective().is_root() {
        return umount2(path, MntFlags::MNT_DETACH | MntFlags::MNT_FORCE).with_context(failed);
    }
    let status =
        Command::new("fusermount3").args(["-uzq", "--"]).arg(path).status().with_context(failed)?;
    ensure!(status.success(), failed());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_folders_that_we_made_are_removed() {
        let home = tempfile::tempdir().unwrap();
        let ours = home.path().join("a/b");
        let theirs = home.path().join("theirs");
        fs::create_dir(&theirs).unwrap();
        for path in [&ours, &theirs] {
            make(path).unwrap();
            remove_if_ours(path);
        }
        assert_eq!((home.path().join("a").exists(), theirs.exists()), (false, true));
    }
}
