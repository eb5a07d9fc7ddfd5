//! What each file of one display means. It knows nothing of FUSE, and is told what time it is.
//!
//! `docs/files.md` states the rules. All of it sits behind one lock, which nothing holds for long.

mod contents;
mod error;
mod events;
mod health;
mod inputs;
pub mod node;
mod open;
mod pages;
mod parser;
mod pictures;
mod shared;
#[cfg(test)]
mod tests;
mod timers;
mod tree;
mod value;
mod waiters;
mod writer;

use std::collections::BTreeMap;
use std::time::Instant;

use encoding_rs::Encoding;

pub use health::Component;
pub use parser::WriteMode;
pub use pictures::Decoder;
pub use shared::{SharedFiles, WeakFiles};
pub use waiters::{Readiness, Reply, RequestId};

use crate::display::Display;
use crate::display::change::{Change, PageChange};
use crate::display::page_id::PageId;
use crate::display::state::State;
use crate::input;
use crate::painter::Version;
use crate::screen::frame::Frame;
use crate::sync::Notify;
use health::Health;
use node::{Folder, Node, PageFile, RootFile};
use open::OpenFile;
use timers::Unsaved;
use waiters::Waiter;

/// Taps a simulated panel, at these shares of the glass's width and height. False if it is busy.
pub type SimulatedTap = Box<dyn Fn([f64; 2]) -> bool + Send>;

#[derive(Default)]
pub struct FilesConfig {
    pub name: String,
    /// With the digest, it lets `doctor` tell that the file has changed since the start.
    pub config_file: String,
    pub config_digest: String,
    pub legacy_encoding: Option<&'static Encoding>,
    pub has_backlight: bool,
    pub has_touch: bool,
    pub buttons: Vec<String>,
    pub has_knob: bool,
    pub reads: bool,
    pub is_simulated: bool,
    pub finger: Option<SimulatedTap>,
    /// Rung when the screen has changed.
    pub painter: Notify,
    /// Rung when [`Files::tick`] is due sooner than it last said.
    pub timekeeper: Notify,
    pub decoder: Decoder,
}

impl FilesConfig {
    /// All the names that can come in `buttons`.
    fn presses(&self) -> Vec<&str> {
        input::press_names(self.buttons.iter().map(String::as_str), self.has_knob)
    }
}

/// An open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle(pub u64);

pub struct Files {
    setup: FilesConfig,
    /// For the picture decoder to come back to.
    this: WeakFiles,
    display: Display,
    version: Version,
    shown: Option<Version>,
    /// What the kernel has of each `fb` for `mmap`.
    mapped_frames: BTreeMap<PageId, Vec<u8>>,
    /// The turn that the painter and the readers of `page` have been told of.
    announced: (PageId, Instant),
    open: BTreeMap<Handle, OpenFile>,
    /// Of handles and drafts.
    last_number: u64,
    waiters: Vec<Waiter>,
    unsaved: Unsaved,
    next_tick: Option<Instant>,
    health: Health,
    has_stopped: bool,
}

impl Files {
    fn new(setup: FilesConfig, display: Display, this: WeakFiles) -> Self {
        Self {
            this,
            announced: display.turn_began(),
            display,
            version: Version::default(),
            shown: None,
            mapped_frames: BTreeMap::new(),
            open: BTreeMap::new(),
            last_number: 0,
            waiters: Vec::new(),
            unsaved: Unsaved::NOTHING,
            next_tick: None,
            health: Health::new(&setup.name),
            has_stopped: false,
            setup,
        }
    }

    /// Tells the other threads and the waiting calls what an operation has changed.
    fn after_operation(&mut self) {
        self.announce_turn();
        self.complete_waiters();
        self.schedule_tick();
    }

    pub fn display(&self) -> &Display {
        &self.display
    }

    fn state(&self) -> &State {
        self.display.state()
    }

    /// See [`FrameSource::frame`].
    pub fn frame(&self, now: Instant) -> (Frame, Version, Option<Instant>) {
        let (frame, changes) = self.display.frame(now);
        (frame, self.version, changes)
    }

    pub fn last_error(&self) -> &str {
        &self.health.last_error
    }

    /// Puts a warning in the log and in `last_error`.
    pub fn warn(&mut self, message: &str) {
        self.health.warn(message);
    }

    /// Shows this text if nothing has been written yet. Returns whether that is still so.
    pub fn greet(&mut self, text: &str, now: Instant) -> bool {
        let main = self.state().main();
        if main.is_unwritten() && main.screen.notice(text).text() != main.screen.content.text() {
            self.display.apply(Change::Page(PageId::MAIN, PageChange::Greeting(text.into())), now);
            self.repaint();
        }
        self.state().main().is_unwritten()
    }

    /// Publishes every draft, ends every wait and takes no more writes.
    pub fn stop(&mut self, goodbye: Option<String>, now: Instant) {
        for handle in self.open.keys().copied().collect::<Vec<_>>() {
            self.publish(handle, now);
        }
        self.display.stop(goodbye);
        self.has_stopped = true;
        self.repaint();
        self.open.values().for_each(OpenFile::wake);
    }

    fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// What this file holds has changed. A page that is hidden or leased spares some of the work.
    fn changed(&mut self, node: Node, now: Instant) {
        if node == Node::Root(RootFile::Calibration) {
            return self.unsaved.calibration_changed(now);
        }
        if self.state().page(node.page()).is_none_or(|page| !page.is_leased) {
            self.unsaved.screen_changed(now);
        }
        match node {
            Node::Root(RootFile::Power | RootFile::Backlight) => self.wake(now),
            Node::Root(RootFile::Alert) if self.display.alert(now).is_some() => self.wake(now),
            _ => {}
        }
        let is_seen = match node {
            // An alert is in this font, whichever page it covers.
            Node::Page(PageId::MAIN, PageFile::Font) => true,
            Node::Page(page, _) | Node::Folder(Folder::Page(page)) => {
                page == self.display.page_id()
            }
            Node::Root(_) | Node::Glyph(_) | Node::Folder(_) => true,
        };
        if is_seen {
            self.repaint();
        }
    }

    /// If it was awake, the painter learns of the later bedtime when the earlier one comes.
    fn wake(&mut self, now: Instant) {
        if self.display.wake(now) {
            self.repaint();
        }
    }

    fn repaint(&mut self) {
        self.version.0 += 1;
        self.setup.painter.notify();
    }
}
