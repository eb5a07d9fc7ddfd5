//! What the kernel is told of a file, and for how long it may keep that.

use std::time::{Duration, Instant, SystemTime};

use fuser::{FileAttr, FileType, FopenFlags};
use nix::errno::Errno;
use nix::unistd::{Gid, Uid};

use super::inode;
use crate::files::Files;
use crate::files::node::{Folder, Node, PageFile};

/// The TTL of what the kernel must not keep, such as a size, which changes with every write.
pub const UNCACHED: Duration = Duration::ZERO;
/// The TTL of what never changes. Caching that saves a round trip on each open.
const CACHED: Duration = Duration::from_secs(3600);

/// The attributes that all the files of a display have in common.
pub struct SharedAttributes {
    pub owner: Uid,
    pub group: Gid,
    /// When the daemon started, which is the time of every file.
    pub started: SystemTime,
}

impl SharedAttributes {
    /// What `stat` reports of a file.
    pub fn attributes(&self, files: &Files, node: Node, now: Instant) -> Result<FileAttr, Errno> {
        if !files.exists(node) {
            return Err(Errno::ENOENT);
        }
        let size = files.contents(node, now)?.len() as u64;
        let perm = match node {
            // Were this read-only, the kernel would refuse to make a file, and we could not say
            // why.
            Node::Folder(Folder::Root) => 0o775,
            Node::Folder(_) => 0o770,
            // These cannot be written, but `rm -r` would ask about each if its mode said so.
            Node::Page(_, PageFile::Events(_)) => 0o660,
            _ if files.is_writable(node) => 0o660,
            _ => 0o440,
        };
        Ok(FileAttr {
            ino: inode::number(node),
            size,
            // With no blocks, cp would take the file for a hole.
            blocks: size.div_ceil(512),
            atime: self.started,
            mtime: self.started,
            ctime: self.started,
            crtime: self.started,
            kind: kind(node),
            perm,
            nlink: 1,
            uid: self.owner.as_raw(),
            gid: self.group.as_raw(),
            rdev: 0,
            blksize: 4096,
            flags: 0,
        })
    }
}

pub fn kind(node: Node) -> FileType {
    if matches!(node, Node::Folder(_)) { FileType::Directory } else { FileType::RegularFile }
}

/// How long the kernel may remember that a name leads to this file.
pub fn entry_ttl(files: &Files, node: Node) -> Duration {
    let has_fonts = files.display().state().main().screen.font().is_some();
    match node {
        // A glyph has several names, and may have been removed under another.
        Node::Glyph(_) => UNCACHED,
        // A page may go with its lease, and another page may take its name.
        Node::Folder(Folder::Page(_)) => UNCACHED,
        // A larger font may take away any row but the first.
        Node::Page(_, PageFile::Line(1..) | PageFile::Bar(1..)) if has_fonts => UNCACHED,
        _ => CACHED,
    }
}

/// How long the kernel may keep this file's attributes.
pub fn attr_ttl(node: Node) -> Duration {
    match node {
        Node::Folder(Folder::Root | Folder::Glyphs | Folder::Pages) => CACHED,
        _ => UNCACHED,
    }
}

/// The flags with which a file is opened.
///
/// Direct I/O makes every read and write arrive as it was made. Only `image` needs FLUSH.
pub fn open_flags(node: Node) -> FopenFlags {
    let mut flags = FopenFlags::FOPEN_DIRECT_IO;
    flags.set(FopenFlags::FOPEN_NOFLUSH, !node.is(PageFile::Image));
    // If it had a position, a second reader of one descriptor would wait for that, and be
    // unkillable.
    flags.set(FopenFlags::FOPEN_STREAM, node.events().is_some());
    flags
}
