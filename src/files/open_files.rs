//! The table of a display's open files.

use std::collections::BTreeMap;

use nix::errno::Errno;

use super::events::EventQueue;
use super::handle::Handle;
use super::node::Node;
use super::parser::PictureBuffer;
use super::writer::Writer;

/// Tells the kernel that a `poll` on a file may now succeed.
pub type PollWaker = Box<dyn Fn() + Send>;

/// What the daemon keeps for one open file.
pub struct OpenFile {
    pub node: Node,
    /// The writing side, if the file is open for writing.
    pub writer: Option<Writer>,
    /// The unread events, if this is an event file that is open for reading.
    pub events: Option<EventQueue>,
    pub poll_waker: Option<PollWaker>,
    /// How often the page had changed at the last read, so that `poll` on `page` can tell of more.
    pub page_changes_seen: u64,
    /// What the read at offset 0 found, so that the reads after it see one whole value.
    pub snapshot: Option<Vec<u8>>,
}

impl OpenFile {
    /// Wakes whoever polls the file.
    pub fn wake_poller(&self) {
        if let Some(wake) = &self.poll_waker {
            wake();
        }
    }
}

/// A display's open files, by their handles. A look-up fails with EBADF, as a system call would.
#[derive(Default)]
pub struct OpenFiles(BTreeMap<Handle, OpenFile>);

impl OpenFiles {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn insert(&mut self, handle: Handle, file: OpenFile) {
        self.0.insert(handle, file);
    }

    pub fn remove(&mut self, handle: Handle) {
        self.0.remove(&handle);
    }

    pub fn get(&mut self, handle: Handle) -> Result<&mut OpenFile, Errno> {
        self.0.get_mut(&handle).ok_or(Errno::EBADF)
    }

    pub fn writer(&mut self, handle: Handle) -> Result<&mut Writer, Errno> {
        self.get(handle)?.writer.as_mut().ok_or(Errno::EBADF)
    }

    /// The buffer of a file, if that is `image` and is open for writing.
    pub fn picture(&mut self, handle: Handle) -> Option<&mut PictureBuffer> {
        self.writer(handle).ok()?.picture()
    }

    pub fn files(&self) -> impl Iterator<Item = &OpenFile> {
        self.0.values()
    }

    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut OpenFile> {
        self.0.values_mut()
    }

    pub fn writers(&self) -> impl Iterator<Item = &Writer> {
        self.files().filter_map(|file| file.writer.as_ref())
    }

    /// Whether anybody has this file open for writing.
    pub fn has_writer(&self, node: Node) -> bool {
        self.writers().any(|writer| writer.node == node)
    }
}
