//! The page `monitor-disk`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::figures;
use super::gauges::Gauge;
use super::sheet::{Fact, Glass, Sheet};
use crate::apps::page::Drawing;
use crate::hal::mounts::{self, Entry};

/// How long a refresh waits for all the filesystems, and how long a slow one's last answer stands.
const PATIENCE: Duration = Duration::from_millis(100);
const STALE: Duration = Duration::from_secs(10);

/// Those that keep files but have no device of their own.
#[rustfmt::skip]
const WITHOUT_A_DEVICE: [&str; 13] = [
    "nfs", "nfs4", "cifs", "smb3", "ceph", "9p", "virtiofs", "zfs", "ubifs", "jffs2",
    "fuse.sshfs", "fuse.mergerfs", "fuse.glusterfs",
];
/// Images, which are always full.
const IMAGES: [&str; 4] = ["squashfs", "erofs", "iso9660", "udf"];

#[derive(Clone, Debug, PartialEq)]
pub struct Disk {
    pub path: PathBuf,
    /// In bytes. What is kept for root is neither.
    pub used: u64,
    pub free: u64,
}

/// A call to a filesystem whose server has gone may never return. So a thread makes it, and no
/// second one is started while that waits.
#[derive(Default)]
pub struct Disks(BTreeMap<PathBuf, Inquiry>);

#[derive(Default)]
struct Inquiry {
    pending: Option<Receiver<Option<Disk>>>,
    answer: Option<(Disk, Instant)>,
}

impl Disks {
    pub fn read(&mut self) -> Vec<Disk> {
        self.ask(&real(mounts::table()), measure)
    }

    fn ask(&mut self, paths: &[PathBuf], measure: fn(&Path) -> Option<Disk>) -> Vec<Disk> {
        self.0.retain(|path, inquiry| paths.contains(path) || inquiry.pending.is_some());
        let (now, mut disks) = (Instant::now(), Vec::new());
        for path in paths {
            let inquiry = self.0.entry(path.clone()).or_default();
            let deadline = if inquiry.pending.is_none() { now + PATIENCE } else { now };
            let pending = inquiry.pending.take().unwrap_or_else(|| {
                let ((sender, answer), path) = (mpsc::channel(), path.clone());
                // Without a thread, the sender is dropped and there is no answer.
                let _ = thread::Builder::new().spawn(move || sender.send(measure(&path)));
                answer
            });
            match pending.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Err(RecvTimeoutError::Timeout) => inquiry.pending = Some(pending),
                answer => inquiry.answer = answer.ok().flatten().map(|disk| (disk, now)),
            }
            inquiry.answer.take_if(|(_, when)| now - *when > STALE);
            disks.extend(inquiry.answer.iter().map(|(disk, _)| disk.clone()));
        }
        disks
    }
}

/// Each once, at the shortest of its paths. Local ones come first, to be asked before any that hangs.
fn real(mut table: Vec<Entry>) -> Vec<PathBuf> {
    let is_local =
        |entry: &Entry| entry.source.starts_with("/dev/") || entry.path == Path::new("/");
    table.retain(|entry| {
        (is_local(entry) || WITHOUT_A_DEVICE.contains(&&*entry.kind))
            && !IMAGES.contains(&&*entry.kind)
    });
    table.sort_by_key(|entry| entry.path.as_os_str().len());
    let (mut sources, mut paths) = (BTreeSet::new(), BTreeSet::new());
    table.retain(|entry| sources.insert(entry.source.clone()) && paths.insert(entry.path.clone()));
    table.sort_by_cached_key(|entry| (!is_local(entry), entry.path.clone()));
    table.into_iter().map(|entry| entry.path).collect()
}

#[allow(clippy::useless_conversion, reason = "the counts have 32 bits on some processors")]
fn measure(path: &Path) -> Option<Disk> {
    // A container has single files mounted.
    let counts = nix::sys::statvfs::statvfs(path).ok().filter(|_| path.is_dir())?;
    let bytes = |blocks| u64::from(blocks).saturating_mul(counts.fragment_size().into());
    let used = bytes(counts.blocks().saturating_sub(counts.blocks_free()));
    (counts.blocks() > 0).then(|| Disk {
        path: path.into(),
        used,
        free: bytes(counts.blocks_available()),
    })
}

pub fn draw(disks: &[Disk], glass: &Glass) -> Vec<Drawing> {
    let gauge = |disk: &Disk| {
        // Rounded up, as by `df`.
        let percent =
            (disk.used as f64 * 100.0 / (disk.used as f64 + disk.free as f64).max(1.0)).ceil();
        let names = [disk.path.as_os_str(), disk.path.file_name().unwrap_or("/".as_ref())];
        let free = figures::bytes(disk.free as f64);
        Gauge {
            label: Fact::of(names.map(|name| glass.plain(&name.to_string_lossy()))),
            detail: Fact::of([format!("{free} free")]),
            share: percent / 100.0,
        }
    };
    let gauges: Vec<Gauge> = disks.iter().map(gauge).collect();
    glass.draw(|density| {
        let title = glass.title(Fact::of(["Disks"]), None);
        let mut sheet = Sheet { title, blocks: glass.gauges(&gauges, density) };
        sheet.add(glass.flow(disks.is_empty().then(|| Fact::of(["No disk"])), density));
        sheet
    })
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
        let paths = real(mounts::parse(table));
        assert_eq!(
            Vec::from_iter(paths.iter().map(|path| path.to_string_lossy())),
            ["/", "/boot/firmware", "/srv/caf\u{fffd}", "/mnt/films"]
        );
    }

    #[test]
    fn a_filesystem_that_hangs_is_left_out_and_asked_only_once() {
        static HUNG: AtomicUsize = AtomicUsize::new(0);
        let measure = |path: &Path| {
            while path == Path::new("/hung") {
                HUNG.fetch_add(1, Ordering::SeqCst);
                thread::park();
            }
            Some(Disk { path: path.into(), used: 1, free: 1 })
        };
        let (mut disks, paths) = (Disks::default(), ["/hung", "/"].map(PathBuf::from));
        let mut answers = 0;
        while answers < 3 || HUNG.load(Ordering::SeqCst) == 0 {
            let found = disks.ask(&paths, measure);
            assert!(found.iter().all(|disk| disk.path == paths[1]));
            answers += found.len();
        }
        assert_eq!(HUNG.load(Ordering::SeqCst), 1);
    }
}
