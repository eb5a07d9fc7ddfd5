//! The kernel's table of mounts.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

/// One mounted filesystem: a line of /proc/self/mounts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MountEntry {
    /// The device, or whatever name the filesystem gave in its place.
    pub source: String,
    /// The mount point.
    pub path: PathBuf,
    /// The filesystem's type.
    pub kind: String,
}

/// Returns the mounts that this process sees, or none if the table cannot be read.
pub fn table() -> Vec<MountEntry> {
    parse(&fs::read("/proc/self/mounts").unwrap_or_default())
}

/// Parses a table of mounts. It takes bytes, since one path that is not UTF-8 must not hide the
/// rest.
pub fn parse(table: &[u8]) -> Vec<MountEntry> {
    let entry = |line: &[u8]| match line.split(|&byte| byte == b' ').collect::<Vec<_>>()[..] {
        [source, path, kind, ..] => Some(MountEntry {
            source: String::from_utf8_lossy(source).into(),
            path: unescape(path),
            kind: String::from_utf8_lossy(kind).into(),
        }),
        _ => None,
    };
    table.split(|&byte| byte == b'\n').filter_map(entry).collect()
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
        let table = parse(br"lcdfs /mnt/front\040panel\134 fuse.lcdfs rw 0 0");
        assert_eq!(table[0].path.to_str(), Some(r"/mnt/front panel\"));
    }
}
