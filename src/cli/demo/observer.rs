//! Catches every screen that the simulated module shows, for the demo to print.

use std::sync::mpsc::SyncSender;
use std::time::Instant;

use parking_lot::Mutex;

use crate::files::SharedFiles;
use crate::painter::{CurrentFrame, FrameSource, PaintEvent, Version};
use crate::screen::content::Content;
use crate::screen::frame::Frame;
use crate::sim::Probe;

/// What the simulated module showed just after a frame was sent to it.
pub struct ObservedScreen {
    pub frame: Frame,
    /// The content from which that frame was made.
    pub content: Option<Content>,
}

/// Stands between a display's files and its painter, and sends on each screen that has been shown.
pub struct FrameObserver {
    files: SharedFiles,
    probe: Probe,
    /// The content of the frame that the painter is sending.
    content: Mutex<Option<Content>>,
    sender: SyncSender<ObservedScreen>,
}

impl FrameObserver {
    pub fn new(files: SharedFiles, probe: Probe, sender: SyncSender<ObservedScreen>) -> Self {
        Self { files, probe, content: Mutex::default(), sender }
    }
}

impl FrameSource for FrameObserver {
    fn version(&self) -> Version {
        self.files.version()
    }

    fn frame(&self, now: Instant) -> CurrentFrame {
        let files = self.files.lock();
        *self.content.lock() = Some(files.display().visible(now).0.into_owned());
        files.frame(now)
    }

    fn report(&self, outcome: PaintEvent) {
        if matches!(outcome, PaintEvent::Shown(_)) {
            let frame = self.probe.visible_frame();
            // If nobody reads the output, screens are dropped: the display must not wait.
            let _ =
                self.sender.try_send(ObservedScreen { frame, content: self.content.lock().take() });
        }
        self.files.report(outcome);
    }
}
