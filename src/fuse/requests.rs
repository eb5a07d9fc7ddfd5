//! Turns the kernel's requests into calls on [`Files`].

use std::ffi::OsStr;
use std::io;
use std::time::{Instant, SystemTime};

use fuser::{
    BsdFileFlags, FileAttr, FileHandle, Filesystem, Generation, INodeNo, InitFlags, KernelConfig,
    LockOwner, OpenFlags, Owner, PollEvents, PollFlags, PollNotifier, ReplyAttr, ReplyCreate,
    ReplyData, ReplyDirectory, ReplyEmpty, ReplyEntry, ReplyOpen, ReplyPoll, ReplyWrite, Request,
    TimeOrNow, WriteFlags,
};
use nix::errno::Errno;
use nix::fcntl::OFlag;

use super::attributes::{SharedAttributes, UNCACHED, attr_ttl, entry_ttl, kind, open_flags};
use super::{inode, interrupt};
use crate::files::node::{Node, PageFile};
use crate::files::{Access, Files, Handle, Readiness, Reply, RequestId, SharedFiles, WriteMode};
use crate::sync::Activity;

/// The most bytes in one WRITE request, which bounds how long a flood can hold the display's lock.
/// The kernel splits a longer write into several requests, and other clients get in between them.
const MAX_WRITE: u32 = 32 << 10;

/// The filesystem as fuser sees it. Each method passes one request on to a display's files.
pub struct FuseAdapter {
    pub files: SharedFiles,
    pub activity: Activity,
    pub shared: SharedAttributes,
}

impl FuseAdapter {
    /// Runs one operation on the files, and tells it the time.
    fn with_files<T>(&self, job: impl FnOnce(&mut Files, Instant) -> T) -> T {
        interrupt::serve(&self.files);
        self.activity.during(|| self.files.update(|files| job(files, Instant::now())))
    }

    fn attributes(&self, node: Node) -> Result<FileAttr, Errno> {
        self.with_files(|files, now| self.shared.attributes(files, node, now))
    }

    /// Answers a look-up with a file's attributes, and says how long the kernel may keep its name.
    fn reply_with_entry(&self, node: Result<Node, Errno>, reply: ReplyEntry) {
        let entry = self.with_files(|files, now| {
            Ok((entry_ttl(files, node?), self.shared.attributes(files, node?, now)?))
        });
        match entry {
            Ok((ttl, found)) => reply.entry_with_ttls(&UNCACHED, &ttl, &found, Generation(0)),
            Err(errno) => reply.error(fuse_errno(errno)),
        }
    }
}

/// What a name in a folder would mean.
fn child(files: &Files, parent: INodeNo, name: &OsStr) -> Result<Node, Errno> {
    let folder = inode::folder(parent).ok_or(Errno::ENOENT)?;
    let name = name.to_str().ok_or(Errno::ENOENT)?;
    files.child(folder, name).ok_or(Errno::ENOENT)
}

fn fuse_errno(errno: Errno) -> fuser::Errno {
    fuser::Errno::from_i32(errno as i32)
}

fn id(request: &Request) -> RequestId {
    RequestId(request.unique().0)
}

fn answer(reply: ReplyEmpty, result: Result<(), Errno>) {
    match result {
        Ok(()) => reply.ok(),
        Err(errno) => reply.error(fuse_errno(errno)),
    }
}

/// Wraps a reply, so that the files can send it when the call has finished waiting.
fn deferred(reply: ReplyEmpty) -> Reply {
    Box::new(|result| answer(reply, result.map(drop)))
}

impl Filesystem for FuseAdapter {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        // Without this, the truncate of `>` comes with no handle to tie it to its writer.
        config
            .add_capabilities(InitFlags::FUSE_ATOMIC_O_TRUNC)
            .map_err(|_| io::Error::other("the kernel's FUSE is too old"))?;
        // This lets `fb` be mapped, from Linux 6.6.
        let _ = config.add_capabilities(InitFlags::FUSE_DIRECT_IO_ALLOW_MMAP);
        // RELEASE is a background request. If it had to queue, a read could overtake it.
        let _ = config.set_max_background(1024);
        let _ = config.set_max_write(MAX_WRITE);
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        self.reply_with_entry(self.with_files(|files, _| child(files, parent, name)), reply);
    }

    fn getattr(&self, _: &Request, ino: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        let Some(node) = inode::node(ino) else { return reply.error(fuse_errno(Errno::ENOENT)) };
        match self.attributes(node) {
            Ok(attributes) => reply.attr(&attr_ttl(node), &attributes),
            Err(errno) => reply.error(fuse_errno(errno)),
        }
    }

    /// Truncates a file to nothing. Any other change is accepted for `cp -p`, scp and vim.
    fn setattr(
        &self,
        request: &Request,
        ino: INodeNo,
        _mode: Option<u32>,
        _uid: Option<u32>,
        _gid: Option<u32>,
        size: Option<u64>,
        _atime: Option<TimeOrNow>,
        _mtime: Option<TimeOrNow>,
        _ctime: Option<SystemTime>,
        handle: Option<FileHandle>,
        _crtime: Option<SystemTime>,
        _chgtime: Option<SystemTime>,
        _bkuptime: Option<SystemTime>,
        _flags: Option<BsdFileFlags>,
        _kill_suid_gid: bool,
        reply: ReplyAttr,
    ) {
        let result = self.with_files(|files, now| match (size, handle) {
            (Some(0), Some(handle)) => files.truncate(Handle(handle.0), now),
            // `truncate(2)` on a path is the same as `: > FILE`.
            (Some(0), None) => {
                let handle = files.open(
                    inode::node(ino).ok_or(Errno::ENOENT)?,
                    Access::Write(WriteMode::Truncate),
                    now,
                )?;
                files.release(handle, now);
                Ok(())
            }
            _ => Ok(()),
        });
        match result {
            Ok(()) => self.getattr(request, ino, handle, reply),
            Err(errno) => reply.error(fuse_errno(errno)),
        }
    }

    fn readdir(
        &self,
        _: &Request,
        ino: INodeNo,
        _: FileHandle,
        offset: u64,
        mut reply: ReplyDirectory,
    ) {
        let Some(folder) = inode::folder(ino) else {
            return reply.error(fuse_errno(Errno::ENOENT));
        };
        let mut entries: Vec<_> = self.with_files(|files, _| {
            files
                .list(folder)
                .into_iter()
                .map(|node| (2 + inode::number(node).0, node, files.name(node)))
                .collect()
        });
        entries.extend([
            (1, Node::Folder(folder), ".".into()),
            (2, Node::Folder(folder.parent()), "..".into()),
        ]);
        // An entry's position follows from its inode, so none is skipped when others are removed.
        entries.sort_by_key(|&(position, ..)| position);
        for (position, node, name) in
            entries.into_iter().filter(|&(position, ..)| position > offset)
        {
            if reply.add(inode::number(node), position, kind(node), name) {
                break;
            }
        }
        reply.ok();
    }

    fn open(
        &self,
        _: &Request,
        ino: INodeNo,
        flags: OpenFlags,
        _kill_suid_gid: bool,
        reply: ReplyOpen,
    ) {
        let Some(node) = inode::node(ino) else { return reply.error(fuse_errno(Errno::ENOENT)) };
        let flags = OFlag::from_bits_retain(flags.0);
        let mode = if flags.contains(OFlag::O_TRUNC) {
            WriteMode::Truncate
        } else if flags.contains(OFlag::O_APPEND) {
            WriteMode::Append
        } else {
            WriteMode::InPlace
        };
        let access = match flags & OFlag::O_ACCMODE {
            OFlag::O_RDONLY => Access::Read,
            OFlag::O_WRONLY => Access::Write(mode),
            _ => Access::ReadWrite(mode),
        };
        match self.with_files(|files, now| files.open(node, access, now)) {
            Ok(handle) => reply.opened(FileHandle(handle.0), open_flags(node)),
            Err(errno) => reply.error(fuse_errno(errno)),
        }
    }

    fn create(
        &self,
        _: &Request,
        parent: INodeNo,
        name: &OsStr,
        _mode: u32,
        _umask: u32,
        _flags: i32,
        _kill_suid_gid: bool,
        _: Owner,
        reply: ReplyCreate,
    ) {
        let created = self.with_files(|files, _| {
            files.create(
                inode::folder(parent).ok_or(Errno::ENOENT)?,
                name.to_str().ok_or(Errno::EINVAL)?,
            )
        });
        match created.and_then(|(node, handle)| Ok((self.attributes(node)?, node, handle))) {
            Ok((attributes, node, handle)) => reply.created(
                &UNCACHED,
                &attributes,
                Generation(0),
                FileHandle(handle.0),
                open_flags(node),
            ),
            Err(errno) => reply.error(fuse_errno(errno)),
        }
    }

    fn unlink(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEmpty) {
        let result = self.with_files(|files, now| files.unlink(child(files, parent, name)?, now));
        answer(reply, result);
    }

    fn mkdir(
        &self,
        _: &Request,
        parent: INodeNo,
        name: &OsStr,
        _mode: u32,
        _umask: u32,
        _: Owner,
        reply: ReplyEntry,
    ) {
        let made = self.with_files(|files, now| {
            files.mkdir(inode::folder(parent).ok_or(Errno::ENOENT)?, &name.to_string_lossy(), now)
        });
        self.reply_with_entry(made, reply);
    }

    fn rmdir(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEmpty) {
        let result = self.with_files(|files, now| files.rmdir(child(files, parent, name)?, now));
        answer(reply, result);
    }

    fn read(
        &self,
        request: &Request,
        ino: INodeNo,
        handle: FileHandle,
        offset: u64,
        size: u32,
        flags: OpenFlags,
        reader: Option<LockOwner>,
        reply: ReplyData,
    ) {
        let handle = Handle(handle.0);
        let size = size as usize;
        let reply: Reply = Box::new(|result| match result {
            Ok(bytes) => reply.data(bytes),
            Err(errno) => reply.error(fuse_errno(errno)),
        });
        // A read with no lock owner fills the kernel's page cache for `mmap`.
        if let (Some(Node::Page(page, PageFile::Fb)), None) = (inode::node(ino), reader) {
            let result = self.with_files(|files, _| files.read_mapped(page, offset, size));
            return reply(result.as_deref().map_err(|&errno| errno));
        }
        let may_wait = !OFlag::from_bits_retain(flags.0).contains(OFlag::O_NONBLOCK);
        self.with_files(|files, now| match files.read(handle, offset, size, now) {
            Err(Errno::EAGAIN) if may_wait => files.await_event(handle, size, id(request), reply),
            result => reply(result.as_deref().map_err(|&errno| errno)),
        });
    }

    fn poll(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        notifier: PollNotifier,
        _: PollEvents,
        flags: PollFlags,
        reply: ReplyPoll,
    ) {
        // The notifier is kept and used again, because edge-triggered epoll does not ask again.
        let waker = Box::new(move || drop(notifier.clone().notify()));
        let waker = flags.contains(PollFlags::FUSE_POLL_SCHEDULE_NOTIFY).then_some(waker as _);
        let readable = PollEvents::POLLOUT | PollEvents::POLLIN | PollEvents::POLLRDNORM;
        reply.poll(match self.with_files(|files, _| files.poll(Handle(handle.0), waker)) {
            Readiness::Waiting => PollEvents::POLLOUT,
            Readiness::Readable => readable,
            Readiness::Changed => readable | PollEvents::POLLPRI,
        });
    }

    fn write(
        &self,
        request: &Request,
        ino: INodeNo,
        handle: FileHandle,
        offset: u64,
        bytes: &[u8],
        flags: WriteFlags,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyWrite,
    ) {
        let is_mapped = flags.contains(WriteFlags::FUSE_WRITE_CACHE)
            && inode::node(ino).is_some_and(|node| node.is(PageFile::Fb));
        let handle = Handle(handle.0);
        if is_mapped {
            // This must not wait, because an invalidation may be waiting for it.
            return match self
                .with_files(|files, now| files.write_mapped(handle, offset, bytes, now))
            {
                Ok(count) => reply.written(count as u32),
                Err(errno) => reply.error(fuse_errno(errno)),
            };
        }
        self.with_files(|files, now| match files.write(handle, offset, bytes, now) {
            // The bytes have been taken, even if a signal ends the wait.
            Ok(count) => files.finish_write(
                handle,
                id(request),
                Box::new(move |_| reply.written(count as u32)),
            ),
            Err(errno) => reply.error(fuse_errno(errno)),
        });
    }

    fn flush(
        &self,
        request: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: LockOwner,
        reply: ReplyEmpty,
    ) {
        self.with_files(|files, now| {
            files.flush(Handle(handle.0), id(request), deferred(reply), now)
        });
    }

    fn fsync(
        &self,
        request: &Request,
        _: INodeNo,
        handle: FileHandle,
        _datasync: bool,
        reply: ReplyEmpty,
    ) {
        self.with_files(|files, now| {
            files.sync(Some(Handle(handle.0)), id(request), deferred(reply), now)
        });
    }

    fn fsyncdir(
        &self,
        request: &Request,
        _: INodeNo,
        _: FileHandle,
        _datasync: bool,
        reply: ReplyEmpty,
    ) {
        self.with_files(|files, now| files.sync(None, id(request), deferred(reply), now));
    }

    fn release(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        _: Option<LockOwner>,
        _flush: bool,
        reply: ReplyEmpty,
    ) {
        self.with_files(|files, now| files.release(Handle(handle.0), now));
        reply.ok();
    }
}
