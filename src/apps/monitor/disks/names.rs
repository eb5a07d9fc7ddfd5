//! Gives each disk a name that fits the display, and that no other disk has.

use std::fs;
use std::path::Path;

use super::Disk;
use crate::apps::monitor::text::width;
use crate::apps::monitor::viewport::Viewport;

/// Returns a name for each disk: the first of its [`candidates`] that fits and is its alone.
pub fn assign(disks: &[Disk], viewport: &Viewport) -> Vec<String> {
    let room = viewport.label_room();
    let all: Vec<Vec<String>> = disks.iter().map(|disk| candidates(disk, viewport)).collect();
    let mut names: Vec<String> = Vec::new();
    for (index, own) in all.iter().enumerate() {
        let others = || all[..index].iter().chain(&all[index + 1..]).flatten();
        let has_given_name = disks[index].filesystem.given_name.is_some();
        let is_free = |name: &String| {
            let is_contested = others().any(|other| other == name) && !has_given_name;
            (1..=room).contains(&width(name)) && !is_contested && !names.contains(name)
        };
        let abbreviated = abbreviate(&own[0], others(), room);
        let name = match own.iter().chain([&abbreviated]).find(|name| is_free(name)) {
            Some(name) => name.clone(),
            None => numbered(&own[0], index + 1, room),
        };
        names.push(name);
    }
    names
}

/// The names that a disk may go by, the best first. There is always at least one.
fn candidates(disk: &Disk, viewport: &Viewport) -> Vec<String> {
    if let Some(name) = &disk.filesystem.given_name {
        return vec![viewport.sanitise(name)];
    }
    let path = &disk.filesystem.path;
    let folder = path.file_name().unwrap_or(path.as_os_str());
    let mut names = vec![folder.to_string_lossy(), path.to_string_lossy()];
    names.extend(disk.label.as_deref().map(Into::into));
    names.extend(disk.filesystem.source.as_deref().and_then(device_name).map(Into::into));
    names.iter().map(|name| viewport.sanitise(name)).collect()
}

/// Cuts a name to `room` cells. If another starts in the same way, it keeps the part that differs.
fn abbreviate<'a>(name: &str, others: impl Iterator<Item = &'a String>, room: usize) -> String {
    let shared_with =
        |other: &String| name.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let shared = others.map(shared_with).max().unwrap_or(0);
    let start = if shared < room { 0 } else { shared.min(width(name).saturating_sub(room)) };
    name.chars().skip(start).take(room).collect()
}

/// The last resort, which ends in the disk's place in the list.
fn numbered(name: &str, number: usize, room: usize) -> String {
    let suffix = format!("#{number}");
    String::from_iter(name.chars().take(room.saturating_sub(suffix.len()))) + &suffix
}

/// The name of a device without its folder, such as `sda1`.
fn device_name(source: &str) -> Option<&str> {
    source.strip_prefix("/dev/")?.rsplit('/').next()
}

/// Finds a device's label among udev's links. Reading it from the disk would wake that.
pub fn label_of(source: &str) -> Option<String> {
    let device = device_name(source)?;
    // A name in /dev/mapper is itself a link, to the name that udev uses.
    let kernel_name = fs::read_link(source).unwrap_or(device.into());
    let is_to_device = |link: &Path| {
        fs::read_link(link).is_ok_and(|target| target.file_name() == kernel_name.file_name())
    };
    let mut links = fs::read_dir("/dev/disk/by-label").ok()?.flatten();
    let link = links.find(|link| is_to_device(&link.path()))?;
    Some(unescape(&link.file_name().to_string_lossy()))
}

/// Undoes udev's escapes, such as `\x20` for a space.
fn unescape(label: &str) -> String {
    let mut parts = label.split(r"\x");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for (digits, rest) in parts.filter_map(|part| part.split_at_checked(2)) {
        text.push(u8::from_str_radix(digits, 16).map_or('?', char::from));
        text += rest;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apps::monitor::tests::{characters, disk};

    fn names(columns: usize, disks: &[Disk]) -> String {
        assign(disks, &characters(columns, 2)).join(", ")
    }

    #[test]
    fn a_name_that_does_not_fit_gives_way_to_the_label_the_device_or_the_part_that_differs() {
        let disks = [
            disk("/", "/dev/mmcblk0p2", 1),
            Disk {
                label: Some(unescape(r"My\x20films")),
                ..disk("/srv/dev-disk-by-uuid-1c9f0a52-7e3b", "/dev/sda1", 1)
            },
            disk("/srv/dev-disk-by-uuid-e47b22d0-90af", "/dev/sdb1", 1),
            disk("/mnt/backup-of-the-year-2025", "nas:/a", 1),
            disk("/mnt/backup-of-the-year-2026", "nas:/b", 1),
        ];
        assert_eq!(names(16, &disks), "/, My films, sdb1, e-year-2025, e-year-2026");
        assert_eq!(names(8, &disks), "/, 1c9, e47, 025, 026");
    }

    #[test]
    fn folders_of_the_same_name_are_told_apart() {
        let disks = [disk("/srv/a/data", "nas:/a", 1), disk("/srv/b/data", "nas:/b", 1)];
        assert_eq!(names(16, &disks), "/srv/a/data, /srv/b/data");
        assert_eq!(names(12, &disks), "data#1, data#2");
    }
}
