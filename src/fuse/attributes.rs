//! What the kernel is told of a file, and for how long it may keep that.

use std::time::{Duration, Instant, SystemTime};

use fuser::{FileAttr, FileType, FopenFlags};
use nix::errno::Errno;
use nix::unistd::{Gid, Uid};

use super::inode;
use crate::files::Files;
use crate::files::node::{Folder, Node, PageFile};

/// Sizes change with every write, so the kernel must not keep them.
pub const UNCACHED: Duration = Duration::ZERO;
/// It saves a round trip on each open.
const CACHED: Duration = Duration::from_secs(3600);

/// What all the files of a display have in common.
pub struct Common {
    pub owner: (Uid, Gid),
    pub started: SystemTime,
}

impl Common {
    pub fn attributes(&self, files: &Files, node: Node, now: Instant) -> Result<FileAttr, Errno> {
        if !files.exists(node) {
            return Err(Errno::ENOENT);
        }
        let size = files.contents(node, now)?.len() as u64;
        let perm = match node {
            // The kernel would refuse to make a file without asking, and no reason could be given.
            Node::Folder(Folder::Root) => 0o775,
            Node::Folder(_) => 0o770,
            // They refuse a writer, but `rm -r` would ask about each if they said so.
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
            uid: self.owner.0.as_raw(),
            gid: self.owner.1.as_raw(),
            rdev: 0,
            blksize: 4096,
            flags: 0,
        })
    }
}

pub fn kind(node: Node) -> FileType {
    if matches!(node, Node::Folder(_)) { FileType::Directory } else { FileType::RegularFile }
}

pub fn entry_ttl(files: &Files, node: Node) -> Duration {
    let has_fonts = files.display().state().main().screen.font().is_some();
    match node {
        // It has several names, and may have been removed under another.
        Node::Glyph(_) => UNCACHED,
        // It may go with its lease, and another page may take its name.
        Node::Folder(Folder::Page(_)) => UNCACHED,
        // A larger font may take away any row but the first.
        Node::Page(_, PageFile::Line(1..) | PageFile::Bar(1..)) if has_fonts => UNCACHED,
        _ => CACHED,
    }
}

pub fn attr_ttl(node: Node) -> Duration {
    match node {
        Node::Folder(Folder::Root | Folder::Glyphs | Folder::Pages) => CACHED,
        _ => UNCACHED,
    }
}

/// Direct, so that every read and write arrives as it was made. Only a picture cares about FLUSH.
pub fn open_flags(node: Node) -> FopenFlags {
    let mut flags = FopenFlags::FOPEN_DIRECT_IO;
    flags.set(FopenFlags::FOPEN_NOFLUSH, !node.is(PageFile::Image));
    // With a position, a second reader of one descriptor would wait for its lock, deaf to signals.
    flags.set(FopenFlags::FOPEN_STREAM, node.events().is_some());
    flags
}
