//! The thread that drops a frame from the kernel's page cache, so that `mmap` sees it change.
//!
//! The kernel first writes a changed page back, and waits for the answer. So this must not run on
//! the mount's thread, or under the files' lock.

use std::sync::mpsc;
use std::{io, thread};

use fuser::Notifier;

use super::inode;
use crate::files::SharedFiles;
use crate::files::node::{Node, PageFile};

/// Starts the thread for one display. It ends when the files are dropped.
pub fn spawn(files: &SharedFiles, notifier: Notifier) -> io::Result<()> {
    let (queue, pages) = mpsc::channel();
    files.update(|files| files.set_invalidation_queue(queue));
    let files = files.downgrade();
    thread::Builder::new().name("invalidation".into()).spawn(move || {
        for page in pages {
            // A length of 0 stands for the whole file.
            let result = notifier.inval_inode(inode::number(Node::Page(page, PageFile::Fb)), 0, 0);
            if let Err(error) = result {
                log::debug!("cannot invalidate a mapped frame: {error}");
            }
            if let Some(files) = files.upgrade() {
                files.update(|files| files.frame_invalidated(page));
            }
        }
    })?;
    Ok(())
}
