//! Chooses the filesystems that count as disks.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::hal::mounts::MountEntry;

/// The types of filesystem that store files, although their source is not a device in `/dev`.
#[rustfmt::skip]
const TYPES_WITHOUT_DEVICE: [&str; 13] = [
    "nfs", "nfs4", "cifs", "smb3", "ceph", "9p", "virtiofs", "zfs", "ubifs", "jffs2",
    "fuse.sshfs", "fuse.mergerfs", "fuse.glusterfs",
];
/// The types of read-only images. These are left out, because they are always full.
const IMAGE_TYPES: [&str; 4] = ["squashfs", "erofs", "iso9660", "udf"];

/// One item of `--disks`: a mount point, and perhaps a name for it.
#[derive(Clone, Debug)]
pub struct ChosenDisk {
    pub path: PathBuf,
    pub name: Option<String>,
}

impl FromStr for ChosenDisk {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (path, name) = match text.split_once('=') {
            Some((path, name)) => (path.trim(), Some(name.trim())),
            None => (text.trim(), None),
        };
        if !path.starts_with('/') || name == Some("") {
            return Err("give a mount point, with or without a name, as in /srv/a=Photos");
        }
        Ok(Self { path: path.into(), name: name.map(String::from) })
    }
}

/// A filesystem to measure, or a ZFS pool.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filesystem {
    /// The mount point that stands for it.
    pub path: PathBuf,
    /// The mount points of a pool's other datasets.
    pub other_datasets: Vec<PathBuf>,
    /// The device or the server's export, or `None` for a chosen disk that is not mounted.
    pub source: Option<String>,
    /// The name from `--disks`, if it has one.
    pub given_name: Option<String>,
}

/// Returns the filesystems that `--disks` names, in its order.
pub fn chosen(disks: &[ChosenDisk], table: &[MountEntry]) -> Vec<Filesystem> {
    let filesystem = |disk: &ChosenDisk| {
        let top = table.iter().rfind(|entry| entry.path == disk.path);
        Filesystem {
            path: disk.path.clone(),
            other_datasets: Vec::new(),
            source: top.map(|entry| entry.source.clone()),
            given_name: disk.name.clone(),
        }
    };
    disks.iter().map(filesystem).collect()
}

/// Returns each filesystem that stores files, once. Local ones come first, so that they are
/// measured before any that may hang.
pub fn all(table: &[MountEntry]) -> Vec<Filesystem> {
    let mut entries: Vec<&MountEntry> = Vec::new();
    for entry in table {
        // A later mount at the same path hides the earlier.
        entries.retain(|earlier| earlier.path != entry.path);
        entries.push(entry);
    }
    entries.retain(|entry| stores_files(entry));
    // Of several mounts of one filesystem, the first in this order is kept.
    entries.sort_by_key(|entry| {
        let is_a_part = entry.root != Path::new("/") && entry.path != Path::new("/");
        (is_a_part, entry.path.as_os_str().len())
    });

    let mut kept: Vec<(&MountEntry, Vec<PathBuf>)> = Vec::new();
    for (index, &entry) in entries.iter().enumerate() {
        if entries[..index].iter().any(|earlier| earlier.source == entry.source) {
            continue;
        }
        let pool = pool_of(entry);
        match kept.iter_mut().find(|(first, _)| pool.is_some() && pool_of(first) == pool) {
            Some((_, other_datasets)) => other_datasets.push(entry.path.clone()),
            None => kept.push((entry, Vec::new())),
        }
    }
    kept.sort_by_key(|(entry, _)| (!is_local(entry), &entry.path));
    let filesystem = |(entry, other_datasets): (&MountEntry, _)| Filesystem {
        path: entry.path.clone(),
        other_datasets,
        source: Some(entry.source.clone()),
        given_name: None,
    };
    kept.into_iter().map(filesystem).collect()
}

fn is_local(entry: &MountEntry) -> bool {
    entry.source.starts_with("/dev/") || entry.path == Path::new("/") || entry.kind == "zfs"
}

fn stores_files(entry: &MountEntry) -> bool {
    let is_snapshot = entry.kind == "zfs" && entry.source.contains('@');
    let is_image = IMAGE_TYPES.contains(&&*entry.kind) || is_snapshot;
    (is_local(entry) || TYPES_WITHOUT_DEVICE.contains(&&*entry.kind)) && !is_image
}

/// The name of the pool that a ZFS dataset is in.
fn pool_of(entry: &MountEntry) -> Option<&str> {
    if entry.kind == "zfs" { entry.source.split('/').next() } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_real_filesystem_is_listed_once_and_a_pool_as_one() {
        let mounts = [
            ("proc", "/", "/proc", "proc"),
            ("nas:/films", "/", "/mnt/films", "nfs4"),
            ("/dev/mmcblk0p2", "/var/tmp", "/var/tmp", "ext4"),
            ("/dev/mmcblk0p2", "/", "/", "ext4"),
            ("tmpfs", "/", "/run", "tmpfs"),
            ("/dev/loop0", "/", "/snap/core/1", "squashfs"),
            ("lcdfs", "/", "/mnt/lcd", "fuse.lcdfs"),
            ("overlay", "/", "/var/lib/docker/x", "overlay"),
            ("/dev/sda1", "/site", "/var/www", "ext4"),
            ("/dev/sda1", "/", "/srv/storage", "ext4"),
            ("tank/photos", "/", "/tank/photos", "zfs"),
            ("tank", "/", "/tank", "zfs"),
            ("tank@monday", "/", "/tank/.zfs/snapshot/monday", "zfs"),
        ];
        let table = mounts.map(|(source, root, path, kind)| MountEntry {
            source: source.into(),
            root: root.into(),
            path: path.into(),
            kind: kind.into(),
        });
        let describe = |it: Filesystem| format!("{} {:?}", it.path.display(), it.other_datasets);
        assert_eq!(
            Vec::from_iter(all(&table).into_iter().map(describe)),
            ["/ []", "/srv/storage []", r#"/tank ["/tank/photos"]"#, "/mnt/films []"]
        );
    }
}
