//! Measures filesystems without ever blocking for long.
//!
//! `statvfs` reads counts that the kernel keeps in memory, so it wakes no sleeping disk. But a call
//! to a filesystem whose server has gone may never return. So each call is made on a thread of its
//! own, and a filesystem gets no second call while the first is pending.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use nix::errno::Errno;

use super::select::Filesystem;
use super::{Disk, DiskSpace, names};
use crate::screen::text::printable;

/// How long one poll waits for all the filesystems together.
const STATVFS_TIMEOUT: Duration = Duration::from_millis(100);
/// How long a filesystem's last result is still shown while it gives no new one.
const MAX_RESULT_AGE: Duration = Duration::from_secs(10);

/// The result of measuring a filesystem. It is `None` for a mount that is not a disk after all.
type Measurement = nix::Result<Option<DiskSpace>>;
/// A function that measures a filesystem. Tests use one in place of [`measure`].
type MeasureFn = fn(&Filesystem) -> Measurement;

/// The calls that are being made to each filesystem, and their last results.
#[derive(Default)]
pub struct DiskPoller {
    by_mount_point: BTreeMap<PathBuf, StatvfsState>,
}

/// The progress of the `statvfs` calls for one filesystem.
#[derive(Default)]
struct StatvfsState {
    label: Option<String>,
    /// The channel on which a call that has not yet returned will send its result.
    pending: Option<Receiver<Measurement>>,
    space: Option<DiskSpace>,
    /// When the first call was made of those that have failed or not returned since.
    silent_since: Option<Instant>,
    /// Whether the log has been told that this user cannot reach the filesystem.
    has_been_logged: bool,
}

impl DiskPoller {
    /// Starts a call for each filesystem that has none pending, and collects the results.
    pub fn poll(&mut self, filesystems: Vec<Filesystem>, now: Instant) -> Vec<Disk> {
        self.poll_with(filesystems, measure, now)
    }

    fn poll_with(
        &mut self,
        filesystems: Vec<Filesystem>,
        measure: MeasureFn,
        now: Instant,
    ) -> Vec<Disk> {
        let is_mounted = |path: &Path| filesystems.iter().any(|it| it.path == path);
        self.by_mount_point.retain(|path, state| is_mounted(path) || state.pending.is_some());
        let deadline = Instant::now() + STATVFS_TIMEOUT;
        let mut disks = Vec::new();
        for filesystem in filesystems {
            let state = self.by_mount_point.entry(filesystem.path.clone()).or_default();
            state.update(&filesystem, measure, now, deadline);
            let silent_for = state.silent_since.map_or(Duration::ZERO, |since| now - since);
            if state.space.is_some() || state.silent_since.is_some() {
                let space = if silent_for <= MAX_RESULT_AGE { state.space } else { None };
                disks.push(Disk { filesystem, label: state.label.clone(), space, silent_for });
            }
        }
        disks
    }
}

impl StatvfsState {
    /// Makes a call, and waits for it until the deadline. One that is pending is only checked.
    fn update(
        &mut self,
        filesystem: &Filesystem,
        measure: MeasureFn,
        now: Instant,
        deadline: Instant,
    ) {
        let Some(source) = &filesystem.source else {
            self.space = None;
            self.silent_since.get_or_insert(now);
            return;
        };
        if self.space.is_none() {
            self.label = names::label_of(source);
        }
        let (pending, timeout) = match self.pending.take() {
            Some(pending) => (pending, Duration::ZERO),
            None => {
                let pending = spawn_call(filesystem.clone(), measure);
                (pending, deadline.saturating_duration_since(Instant::now()))
            }
        };
        match pending.recv_timeout(timeout) {
            Ok(Ok(space)) => {
                self.space = space;
                self.silent_since = None;
            }
            Ok(Err(errno @ (Errno::EACCES | Errno::EPERM | Errno::ENOENT))) => {
                self.space = None;
                self.silent_since = None;
                self.log_once(&filesystem.path, errno);
            }
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                self.silent_since.get_or_insert(now);
            }
            Err(RecvTimeoutError::Timeout) => {
                self.silent_since.get_or_insert(now);
                self.pending = Some(pending);
            }
        }
    }

    fn log_once(&mut self, path: &Path, errno: Errno) {
        if !self.has_been_logged {
            self.has_been_logged = true;
            log::warn!(
                "{} is left out: {}; every folder above it must let this user through",
                printable(&path.display().to_string()),
                errno.desc()
            );
        }
    }
}

/// Calls `measure` on a new thread, and returns the channel for its result.
fn spawn_call(filesystem: Filesystem, measure: MeasureFn) -> Receiver<Measurement> {
    let (sender, receiver) = mpsc::channel();
    // If the thread cannot start, the sender is dropped, and the receiver reports that.
    let _ = thread::Builder::new().spawn(move || sender.send(measure(&filesystem)));
    receiver
}

/// Measures a filesystem. The call may block for ever.
fn measure(filesystem: &Filesystem) -> Measurement {
    let Some(mut space) = statvfs_space(&filesystem.path)? else { return Ok(None) };
    // Each dataset of a pool counts only its own files, and they all share the free space.
    for path in &filesystem.other_datasets {
        if let Ok(Some(dataset)) = statvfs_space(path) {
            space.used = space.used.saturating_add(dataset.used);
            space.free = space.free.max(dataset.free);
        }
    }
    Ok(Some(space))
}

#[allow(clippy::useless_conversion, reason = "the counts have 32 bits on some processors")]
fn statvfs_space(path: &Path) -> Measurement {
    let stats = nix::sys::statvfs::statvfs(path)?;
    // A container has single files mounted, and those are not disks.
    if !path.is_dir() || stats.blocks() == 0 {
        return Ok(None);
    }
    let bytes = |blocks| u64::from(blocks).saturating_mul(stats.fragment_size().into());
    Ok(Some(DiskSpace {
        used: bytes(stats.blocks().saturating_sub(stats.blocks_free())),
        free: bytes(stats.blocks_available()),
    }))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn a_filesystem_that_hangs_is_asked_only_once_and_one_that_is_forbidden_is_left_out() {
        static HUNG_CALLS: AtomicUsize = AtomicUsize::new(0);
        let measure = |filesystem: &Filesystem| match filesystem.path.to_str().unwrap() {
            "/hung" => {
                HUNG_CALLS.fetch_add(1, Ordering::SeqCst);
                loop {
                    thread::park();
                }
            }
            "/media/pi/stick" => Err(Errno::EACCES),
            "/broken" => Err(Errno::ENOTCONN),
            _ => Ok(Some(DiskSpace { used: 1, free: 1 })),
        };
        let filesystems = ["/", "/media/pi/stick", "/broken", "/hung"].map(|path| Filesystem {
            path: path.into(),
            source: Some("server:/export".into()),
            ..Filesystem::default()
        });
        let mut poller = DiskPoller::default();
        let start = Instant::now();
        poller.poll_with(filesystems.to_vec(), measure, start);

        let later = start + Duration::from_secs(20);
        let describe = |disk: Disk| {
            format!(
                "{} {} {:?}",
                disk.filesystem.path.display(),
                disk.space.is_some(),
                disk.silent_for
            )
        };
        // On a busy machine, a thread may take more than one poll to answer.
        loop {
            let disks = poller.poll_with(filesystems.to_vec(), measure, later);
            let found = Vec::from_iter(disks.into_iter().map(describe));
            let is_expected = found == ["/ true 0ns", "/broken false 20s", "/hung false 20s"];
            if is_expected && HUNG_CALLS.load(Ordering::SeqCst) == 1 {
                break;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "{found:?}");
        }
    }
}
