//! The kernel's table of mounts.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

/// One mounted filesystem: a line of /proc/self/mountinfo.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MountEntry {
    /// The device, or whatever name the filesystem gave in its place.
    pub source: String,
    /// The folder of the filesystem that is mounted. It is `/`, except in a bind mount of a part.
    pub root: PathBuf,
    /// The mount point.
    pub path: PathBuf,
    /// The filesystem's type.
    pub kind: String,
}

/// Returns the mounts that this process sees, or none if the table cannot be read.
pub fn table() -> Vec<MountEntry> {
    parse(&fs::read("/proc/self/mountinfo").unwrap_or_default())
}

/// Parses a table of mounts. It takes bytes, since one path that is not UTF-8 must not hide the
/// rest.
pub fn parse(table: &[u8]) -> Vec<MountEntry> {
    table.split(|&byte| byte == b'\n').filter_map(parse_line).collect()
}

/// Parses one line, whose fields proc_pid_mountinfo(5) describes.
fn parse_line(line: &[u8]) -> Option<MountEntry> {
    let fields: Vec<&[u8]> = line.split(|&byte| byte == b' ').collect();
    let [_id, _parent, _device, root, path, rest @ ..] = &fields[..] else { return None };
    let separator = rest.iter().position(|field| field == b"-")?;
    let [kind, source, ..] = rest[separator + 1..] else { return None };
    Some(MountEntry {
        source: String::from_utf8_lossy(source).into(),
        root: unescape(root),
        path: unescape(path),
        kind: String::from_utf8_lossy(kind).into(),
    })
}

/// Undoes the octal escapes in a path. The table writes a space as `\040`.
fn unescape(path: &[u8]) -> PathBuf {
    let mut parts = path.split(|&byte| byte == b'\\');
    let mut bytes = parts.next().unwrap_or_default().to_vec();
    for (octal, rest) in parts.filter_map(|part| part.split_at_checked(3)) {
        bytes.push(octal.iter().fold(0, |byte, digit| byte << 3 | digit & 7));
        bytes.extend(rest);
    }
    OsString::from_vec(bytes).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_escapes_are_undone() {
        let table = parse(br"9 1 0:5 / /mnt/front\040panel\134 rw shared:2 - fuse.lcdfs lcdfs rw");
        assert_eq!(table[0].path.to_str(), Some(r"/mnt/front panel\"));
    }
}
