//! The page `monitor-disk`: how full each local and network filesystem is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::gauges::Gauge;
use super::layout::PageLayout;
use super::text::TextVariants;
use super::units;
use super::viewport::Viewport;
use crate::apps::page::Drawing;
use crate::hal::mounts::{self, MountEntry};

/// How long one refresh waits for all the filesystems together.
const STATVFS_TIMEOUT: Duration = Duration::from_millis(100);
/// How long a filesystem's last result is still shown while it gives no new one.
const MAX_RESULT_AGE: Duration = Duration::from_secs(10);

/// The types of filesystem that store files, although their source is not a device in `/dev`.
#[rustfmt::skip]
const TYPES_WITHOUT_DEVICE: [&str; 13] = [
    "nfs", "nfs4", "cifs", "smb3", "ceph", "9p", "virtiofs", "zfs", "ubifs", "jffs2",
    "fuse.sshfs", "fuse.mergerfs", "fuse.glusterfs",
];
/// The types of read-only images. These are left out, because they are always full.
const IMAGE_TYPES: [&str; 4] = ["squashfs", "erofs", "iso9660", "udf"];

/// The space on one filesystem, in bytes. Blocks that are reserved for root count as neither used
/// nor free.
#[derive(Clone, Debug, PartialEq)]
pub struct DiskUsage {
    /// The mount point.
    pub path: PathBuf,
    pub used: u64,
    pub free: u64,
}

/// A function that measures the filesystem at a path. Tests use one in place of [`statvfs_usage`].
type MeasureFn = fn(&Path) -> Option<DiskUsage>;

/// Measures the mounted filesystems without ever blocking for long.
///
/// A call to a filesystem whose server has gone may never return. So each call is made on a thread
/// of its own, and a filesystem gets no second call while the first is pending.
#[derive(Default)]
pub struct DiskPoller {
    by_mount_point: BTreeMap<PathBuf, StatvfsState>,
}

/// The progress of the `statvfs` calls for one filesystem.
#[derive(Default)]
struct StatvfsState {
    /// The channel on which a call that has not yet returned will send its result.
    pending: Option<Receiver<Option<DiskUsage>>>,
    last_result: Option<TimedUsage>,
}

/// A measurement of a filesystem, and when it was received.
struct TimedUsage {
    usage: DiskUsage,
    time: Instant,
}

impl DiskPoller {
    /// Returns the usage of each real filesystem that has answered recently.
    pub fn read(&mut self) -> Vec<DiskUsage> {
        self.poll(&real_mount_points(mounts::table()), statvfs_usage)
    }

    /// Starts a call for each of `paths` that has none pending, and collects the recent results.
    fn poll(&mut self, paths: &[PathBuf], measure: MeasureFn) -> Vec<DiskUsage> {
        self.by_mount_point.retain(|path, state| paths.contains(path) || state.pending.is_some());
        let now = Instant::now();
        let mut disks = Vec::new();
        for path in paths {
            let state = self.by_mount_point.entry(path.clone()).or_default();
            // A call that has already timed out once is checked, but not waited for again.
            let deadline = if state.pending.is_none() { now + STATVFS_TIMEOUT } else { now };
            let pending = state.pending.take().unwrap_or_else(|| spawn_call(path.clone(), measure));
            match pending.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Some(usage)) => state.last_result = Some(TimedUsage { usage, time: now }),
                Ok(None) | Err(RecvTimeoutError::Disconnected) => state.last_result = None,
                Err(RecvTimeoutError::Timeout) => state.pending = Some(pending),
            }
            if let Some(result) = &state.last_result {
                if now - result.time <= MAX_RESULT_AGE {
                    disks.push(result.usage.clone());
                }
            }
        }
        disks
    }
}

/// Calls `measure` on a new thread, and returns the channel for its result.
fn spawn_call(path: PathBuf, measure: MeasureFn) -> Receiver<Option<DiskUsage>> {
    let (sender, receiver) = mpsc::channel();
    // If the thread cannot start, the sender is dropped, and the receiver reports that.
    let _ = thread::Builder::new().spawn(move || sender.send(measure(&path)));
    receiver
}

/// Returns a mount point for each filesystem that stores files: the shortest, if it has several.
/// Local filesystems come first, so that they are measured before any that may hang.
fn real_mount_points(mut table: Vec<MountEntry>) -> Vec<PathBuf> {
    let is_local =
        |entry: &MountEntry| entry.source.starts_with("/dev/") || entry.path == Path::new("/");
    table.retain(|entry| {
        (is_local(entry) || TYPES_WITHOUT_DEVICE.contains(&&*entry.kind))
            && !IMAGE_TYPES.contains(&&*entry.kind)
    });
    table.sort_by_key(|entry| entry.path.as_os_str().len());
    let mut seen_sources = BTreeSet::new();
    let mut seen_paths = BTreeSet::new();
    table.retain(|entry| {
        seen_sources.insert(entry.source.clone()) && seen_paths.insert(entry.path.clone())
    });
    table.sort_by_cached_key(|entry| (!is_local(entry), entry.path.clone()));
    table.into_iter().map(|entry| entry.path).collect()
}

/// Measures the filesystem that is mounted at `path`. The call may block for ever.
#[allow(clippy::useless_conversion, reason = "the counts have 32 bits on some processors")]
fn statvfs_usage(path: &Path) -> Option<DiskUsage> {
    let stats = nix::sys::statvfs::statvfs(path).ok()?;
    // A container has single files mounted, and those are not disks.
    if !path.is_dir() || stats.blocks() == 0 {
        return None;
    }
    let bytes = |blocks| u64::from(blocks).saturating_mul(stats.fragment_size().into());
    Some(DiskUsage {
        path: path.into(),
        used: bytes(stats.blocks().saturating_sub(stats.blocks_free())),
        free: bytes(stats.blocks_available()),
    })
}

/// Returns a drawing for each part of the page.
pub fn draw(disks: &[DiskUsage], viewport: &Viewport) -> Vec<Drawing> {
    let gauges: Vec<Gauge> = disks.iter().map(|disk| gauge(disk, viewport)).collect();
    viewport.render_page(|density| {
        let title = viewport.title(TextVariants::new(["Disks"]), None);
        let mut layout = PageLayout { title, groups: viewport.lay_out_gauges(&gauges, density) };
        if disks.is_empty() {
            layout.add_group(viewport.flow([TextVariants::new(["No disk"])], density));
        }
        layout
    })
}

/// Returns a disk's gauge. Its label is the mount point, or only the last component of that.
fn gauge(disk: &DiskUsage, viewport: &Viewport) -> Gauge {
    let total = (disk.used as f64 + disk.free as f64).max(1.0);
    // `df` rounds up too.
    let percent = (disk.used as f64 * 100.0 / total).ceil();
    let names = [disk.path.as_os_str(), disk.path.file_name().unwrap_or("/".as_ref())];
    Gauge {
        label: TextVariants::new(names.map(|name| viewport.sanitise(&name.to_string_lossy()))),
        detail: TextVariants::new([format!("{} free", units::bytes(disk.free as f64))]),
        fraction: percent / 100.0,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn each_real_filesystem_is_listed_once() {
        let table = b"proc /proc proc rw\n\
            nas:/films /mnt/films nfs4 rw\n\
            /dev/mmcblk0p2 /var/tmp ext4 rw\n\
            /dev/mmcblk0p2 / ext4 rw\n\
            tmpfs /run tmpfs rw\n\
            /dev/loop0 /snap/core/1 squashfs ro\n\
            lcdfs /mnt/lcd fuse.lcdfs rw\n\
            overlay /var/lib/docker/x overlay rw\n\
            /dev/sda1 /srv/caf\xe9 vfat rw\n\
            /dev/mmcblk0p1 /boot/firmware vfat rw\n";
        let paths = real_mount_points(mounts::parse(table));
        assert_eq!(
            Vec::from_iter(paths.iter().map(|path| path.to_string_lossy())),
            ["/", "/boot/firmware", "/srv/caf\u{fffd}", "/mnt/films"]
        );
    }

    #[test]
    fn a_filesystem_that_hangs_is_left_out_and_asked_only_once() {
        static HUNG_CALLS: AtomicUsize = AtomicUsize::new(0);
        let measure = |path: &Path| {
            while path == Path::new("/hung") {
                HUNG_CALLS.fetch_add(1, Ordering::SeqCst);
                thread::park();
            }
            Some(DiskUsage { path: path.into(), used: 1, free: 1 })
        };
        let mut poller = DiskPoller::default();
        let paths = ["/hung", "/"].map(PathBuf::from);
        let mut answers = 0;
        while answers < 3 || HUNG_CALLS.load(Ordering::SeqCst) == 0 {
            let found = poller.poll(&paths, measure);
            assert!(found.iter().all(|disk| disk.path == paths[1]));
            answers += found.len();
        }
        assert_eq!(HUNG_CALLS.load(Ordering::SeqCst), 1);
    }
}
