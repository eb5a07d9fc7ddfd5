//! What each file of one display means. `docs/files.md` states the rules.
//!
//! This layer knows nothing of FUSE, and is told what time it is. [`Files`] has a method for each
//! operation. They are spread over the modules by topic: `open`, `read`, `write`, `pages` and so
//! on.

mod budget;
mod config;
mod contents;
mod decoder;
mod error;
mod events;
mod handle;
mod health;
mod inputs;
mod mmap;
pub mod node;
mod open;
mod open_files;
mod pages;
mod parser;
mod pictures;
mod read;
mod saves;
mod shared;
#[cfg(test)]
mod tests;
mod timers;
mod tree;
mod values;
mod waiters;
mod write;
mod writer;

use std::collections::BTreeMap;
use std::sync::mpsc::Sender;
use std::time::Instant;

use nix::errno::Errno;

pub use budget::PictureBudget;
pub use config::{FilesConfig, SimulatedTap};
pub use decoder::DecodeRequest;
pub use handle::{Access, Handle, WriteMode};
pub use health::Component;
pub use open_files::PollWaker;
pub use read::Readiness;
pub use shared::{SharedFiles, WeakFiles};
pub use waiters::{Reply, RequestId};

use crate::display::change::{Change, PageChange};
use crate::display::page_id::PageId;
use crate::display::state::State;
use crate::display::{AtStop, Display};
use crate::painter::{CurrentFrame, Version};
use error::FsError;
use health::Health;
use mmap::CachedFrame;
use node::{Folder, Node, PageFile, RootFile};
use open_files::OpenFiles;
use saves::SaveSchedule;
use waiters::Waiter;
use writer::Writer;

/// The filesystem of one display: the display itself, its open files, and the calls that wait.
///
/// It sits behind the one lock in [`SharedFiles`], so no operation may take long.
pub struct Files {
    config: FilesConfig,
    /// The way back to these files for the thread that decodes pictures.
    this: WeakFiles,
    display: Display,
    /// Counts the changes to what the panel should show.
    version: Version,
    /// The version that the painter has last sent to the panel.
    shown: Option<Version>,
    /// What the kernel has cached of each `fb` for `mmap`.
    cached_frames: BTreeMap<PageId, CachedFrame>,
    /// The queue of the thread that invalidates those, once the files are mounted.
    invalidation_queue: Option<Sender<PageId>>,
    /// The count of the last turn that the painter and the readers of `page` have been told of.
    announced_turn: u64,
    open: OpenFiles,
    /// The last number that was given to a handle or a parser.
    last_id: u64,
    waiters: Vec<Waiter>,
    saves: SaveSchedule,
    /// When the timer thread will next call [`Self::tick`].
    next_tick: Option<Instant>,
    health: Health,
    has_stopped: bool,
}

impl Files {
    fn new(config: FilesConfig, display: Display, this: WeakFiles) -> Self {
        Self {
            this,
            announced_turn: display.turn_count(),
            display,
            version: Version::default(),
            shown: None,
            cached_frames: BTreeMap::new(),
            invalidation_queue: None,
            open: OpenFiles::default(),
            last_id: 0,
            waiters: Vec::new(),
            saves: SaveSchedule::default(),
            next_tick: None,
            health: Health::new(&config.name),
            has_stopped: false,
            config,
        }
    }

    pub fn display(&self) -> &Display {
        &self.display
    }

    /// What the panel should show at this moment.
    pub fn frame(&self, now: Instant) -> CurrentFrame {
        let (frame, changes_at) = self.display.frame(now);
        CurrentFrame { frame, version: self.version, changes_at }
    }

    pub fn last_error(&self) -> &str {
        &self.health.last_error
    }

    /// Puts a warning in the log and in `last_error`.
    pub fn warn(&mut self, message: &str) {
        self.health.warn(message);
    }

    /// Shows the greeting if no content has been written yet. Returns whether that is still so.
    pub fn greet(&mut self, text: &str, now: Instant) -> bool {
        let main = self.state().main();
        if main.is_unwritten() && main.screen.notice(text).text() != main.screen.content.text() {
            self.display.apply(Change::Page(PageId::MAIN, PageChange::Greeting(text.into())), now);
            self.request_repaint();
        }
        self.state().main().is_unwritten()
    }

    /// Notes whether the local time is within the configuration's `night`.
    pub fn set_night(&mut self, is_night: bool, now: Instant) {
        if self.display.set_night(is_night, now) {
            self.request_repaint();
        }
    }

    /// Commits every writer, does what `at_stop` says, ends every wait, and accepts no more writes.
    pub fn stop(&mut self, at_stop: AtStop, now: Instant) {
        let handles: Vec<Handle> = self.open.writers().map(Writer::handle).collect();
        for handle in handles {
            self.commit(handle, now);
        }
        self.display.stop(at_stop);
        self.has_stopped = true;
        self.request_repaint();
        for file in self.open.files() {
            file.wake_poller();
        }
    }

    /// Tells the other threads and the waiting calls what an operation has changed.
    ///
    /// [`SharedFiles::update`] calls this once after every operation, and nothing else does.
    fn after_operation(&mut self) {
        self.announce_turn();
        self.invalidate_changed_frames();
        self.complete_waiters();
        self.schedule_tick();
    }

    fn state(&self) -> &State {
        self.display.state()
    }

    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// Reports why an operation on a file has failed, and returns the errno for its caller.
    fn fail(&mut self, node: Node, error: FsError) -> Errno {
        self.health.warn(&format!("{}: {}", self.path(node), error.reason));
        error.errno
    }

    /// Arranges to save and to repaint, as far as a change to this file calls for either.
    fn note_change(&mut self, node: Node, now: Instant) {
        if node == Node::Root(RootFile::Calibration) {
            self.saves.calibration_changed(now);
            return;
        }
        let is_leased = self.state().page(node.page()).is_some_and(|page| page.is_leased);
        if !is_leased {
            self.saves.screen_changed(now);
        }
        let wakes = match node {
            Node::Root(RootFile::Power | RootFile::Backlight) => true,
            Node::Root(RootFile::Alert) => self.display.alert(now).is_some(),
            _ => false,
        };
        if wakes {
            self.wake_display(now);
        }
        let is_visible = match node {
            // An alert is in this font, whichever page it covers.
            Node::Page(PageId::MAIN, PageFile::Font) => true,
            Node::Page(page, _) | Node::Folder(Folder::Page(page)) => {
                page == self.display.page_id()
            }
            Node::Root(_) | Node::Glyph(_) | Node::Folder(_) => true,
        };
        if is_visible {
            self.request_repaint();
        }
    }

    /// Restarts the sleep timer.
    ///
    /// A display that was awake needs no repaint: the painter finds the new deadline at the old
    /// one.
    fn wake_display(&mut self, now: Instant) {
        if self.display.wake(now) {
            self.request_repaint();
        }
    }

    fn request_repaint(&mut self) {
        self.version.0 += 1;
        self.config.wake_painter.notify();
    }
}
