//! What the painter needs from a display's files, and what it tells them.

use std::io;
use std::time::Instant;

use crate::screen::frame::Frame;

/// Counts the changes to a screen, so that the painter can tell whether it has sent the newest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u64);

/// What a display should show at one moment.
pub struct CurrentFrame {
    pub frame: Frame,
    pub version: Version,
    /// When the frame will change without a new version, as it does when a long line scrolls.
    pub changes_at: Option<Instant>,
}

/// Where a display's frames come from.
pub trait FrameSource: Send {
    fn version(&self) -> Version;

    fn frame(&self, now: Instant) -> CurrentFrame;

    fn report(&self, event: PaintEvent);
}

/// What the painter has done with a panel.
#[derive(Debug)]
pub enum PaintEvent {
    /// The panel now shows this version.
    Shown(Version),
    /// A repair has ended. Damaged bytes are only counted if the module may be read.
    Repaired {
        damaged_bytes: usize,
    },
    Failed(io::Error),
}
