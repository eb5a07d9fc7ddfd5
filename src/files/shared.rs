//! The lock around a display's files, at which all of its threads meet.

use std::ops::Deref;
use std::sync::{Arc, Weak};
use std::time::Instant;

use parking_lot::Mutex;

use super::Files;
use super::config::FilesConfig;
use super::health::Component;
use crate::display::Display;
use crate::painter::{CurrentFrame, FrameSource, PaintEvent, Version};

/// A counted reference to one display's [`Files`], behind their lock.
#[derive(Clone)]
pub struct SharedFiles(Arc<Mutex<Files>>);

/// A reference to [`Files`] that does not keep them alive, for threads that are never joined.
#[derive(Clone)]
pub struct WeakFiles(Weak<Mutex<Files>>);

impl SharedFiles {
    pub fn new(config: FilesConfig, display: Display) -> Self {
        Self(Arc::new_cyclic(|this| {
            Mutex::new(Files::new(config, display, WeakFiles(this.clone())))
        }))
    }

    /// Locks the files for reading.
    pub fn lock(&self) -> impl Deref<Target = Files> + '_ {
        self.0.lock()
    }

    /// Locks the files and runs an operation that may change them.
    ///
    /// This is the only way to change them, so no operation can forget to wake whoever it affects.
    pub fn update<T>(&self, operation: impl FnOnce(&mut Files) -> T) -> T {
        let mut files = self.0.lock();
        let result = operation(&mut files);
        files.after_operation();
        result
    }

    pub fn downgrade(&self) -> WeakFiles {
        WeakFiles(Arc::downgrade(&self.0))
    }
}

impl WeakFiles {
    /// Returns `None` once the daemon has dropped the files.
    pub fn upgrade(&self) -> Option<SharedFiles> {
        self.0.upgrade().map(SharedFiles)
    }
}

impl FrameSource for SharedFiles {
    fn version(&self) -> Version {
        self.lock().version
    }

    fn frame(&self, now: Instant) -> CurrentFrame {
        self.lock().frame(now)
    }

    fn report(&self, event: PaintEvent) {
        self.update(|files| match event {
            PaintEvent::Shown(version) => {
                files.shown = Some(version);
                files.health.frames += 1;
                files.health.record(Component::Display, Ok(()));
            }
            PaintEvent::Repaired { damaged_bytes } => {
                files.health.heals += 1;
                files.health.damaged_bytes += damaged_bytes as u64;
            }
            PaintEvent::Failed(error) => files.health.record(Component::Display, Err(error)),
        });
    }
}
