//! What each file of one display means. It knows nothing of FUSE, and is told what time it is.
//!
//! `docs/files.md` states the rules. All of it sits behind one lock, which nothing holds for long.

mod change;
mod contents;
mod draft;
mod events;
mod health;
mod inputs;
mod journal;
pub mod node;
mod open;
mod pictures;
mod reading;
mod refusal;
#[cfg(test)]
mod tests;
mod timers;
mod value;
mod waiting;
mod writer;

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use encoding_rs::Encoding;
use parking_lot::Mutex;

pub use contents::Access;
pub use draft::Start;
pub use health::Part;
pub use pictures::Decoder;
pub use waiting::{Reply, RequestId};

use crate::input::calibration::Calibration;
use crate::painter::Doorbell;
use crate::painter::{Outcome, Source, Version};
use crate::screen::Screen;
use crate::screen::frame::Frame;
use change::{Change, State};
use health::Health;
use journal::Journal;
use node::Node;
use open::OpenFile;
use timers::Unsaved;
use waiting::Waiter;

pub type SharedFiles = Arc<Mutex<Files>>;

/// Taps a simulated panel, at these shares of the glass's width and height. False if it is busy.
pub type Finger = Box<dyn Fn([f64; 2]) -> bool + Send>;

#[derive(Default)]
pub struct Setup {
    pub name: String,
    /// With the digest, it lets `doctor` tell that the file has changed since the start.
    pub config_file: String,
    pub config_digest: String,
    pub legacy_encoding: Option<&'static Encoding>,
    pub alert_time: Duration,
    pub has_backlight: bool,
    pub has_touch: bool,
    pub has_buttons: bool,
    pub reads: bool,
    pub is_simulated: bool,
    pub finger: Option<Finger>,
    /// Rung when the screen has changed.
    pub painter: Doorbell,
    /// Rung when [`Files::tick`] is due sooner than it last said.
    pub timekeeper: Doorbell,
    pub decoder: Decoder,
}

/// An open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle(pub u64);

pub struct Files {
    setup: Setup,
    /// For the picture decoder to come back to.
    this: Weak<Mutex<Self>>,
    journal: Journal,
    version: Version,
    shown: Option<Version>,
    /// What the kernel has of `fb` for `mmap`.
    mapped_frame: Vec<u8>,
    /// The dot last reported in `touch`.
    touched: (usize, usize),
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
    pub fn new(setup: Setup, screen: Screen, calibration: Option<Calibration>) -> SharedFiles {
        let glass = (screen.module.size.width, screen.module.size.height);
        let calibration = calibration.unwrap_or(Calibration::spanning(glass));
        let state = State { screen, calibration, alert_time: setup.alert_time };
        Arc::new_cyclic(|this| {
            Mutex::new(Self {
                this: this.clone(),
                journal: Journal::new(state),
                version: Version::default(),
                shown: None,
                mapped_frame: Vec::new(),
                touched: (0, 0),
                open: BTreeMap::new(),
                last_number: 0,
                waiters: Vec::new(),
                unsaved: Unsaved::NOTHING,
                next_tick: None,
                health: Health::new(&setup.name),
                has_stopped: false,
                setup,
            })
        })
    }

    pub fn screen(&self) -> &Screen {
        &self.journal.state().screen
    }

    /// See [`Source::frame`].
    pub fn frame(&self, now: Instant) -> (Frame, Version, Option<Instant>) {
        let (frame, changes) = self.screen().frame(now);
        (frame, self.version, changes)
    }

    pub fn last_error(&self) -> &str {
        &self.health.last_error
    }

    /// Puts a warning in the log and in `last_error`.
    pub fn complain(&mut self, message: &str) {
        self.health.complain(message);
    }

    /// Shows this text if nothing has been written yet. Returns whether that is still so.
    pub fn greet(&mut self, text: &str, now: Instant) -> bool {
        let screen = self.screen();
        if screen.is_unwritten && screen.notice(text).text() != screen.content.text() {
            self.journal.apply(Change::Greeting(text.into()), now);
            self.repaint();
        }
        self.screen().is_unwritten
    }

    /// Publishes every draft, ends every wait and takes no more writes.
    pub fn stop(&mut self, goodbye: Option<String>, now: Instant) {
        for handle in self.open.keys().copied().collect::<Vec<_>>() {
            self.publish(handle, now);
        }
        self.journal.apply(Change::Goodbye(goodbye), now);
        self.has_stopped = true;
        self.repaint();
        self.settle();
        self.open
            .values()
            .filter_map(|file| file.events.as_ref()?.waker.as_ref())
            .for_each(|wake| wake());
    }

    fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// What this file holds has changed.
    fn changed(&mut self, node: Node, now: Instant) {
        if node == Node::Calibration {
            self.unsaved.calibration_changed(now);
        } else {
            self.unsaved.screen_changed(now);
            self.repaint();
        }
    }

    fn repaint(&mut self) {
        self.version.0 += 1;
        self.setup.painter.ring();
    }
}

impl Source for SharedFiles {
    fn version(&self) -> Version {
        self.lock().version
    }

    fn frame(&self, now: Instant) -> (Frame, Version, Option<Instant>) {
        self.lock().frame(now)
    }

    fn report(&self, outcome: Outcome) {
        let files = &mut *self.lock();
        match outcome {
            Outcome::Shown(version) => {
                files.shown = Some(version);
                files.health.frames += 1;
                files.health.record(Part::Display, Ok(()));
            }
            Outcome::Repaired { damaged_bytes } => {
                files.health.heals += 1;
                files.health.damaged_bytes += damaged_bytes as u64;
            }
            Outcome::Failed(error) => files.health.record(Part::Display, Err(error)),
        }
        files.settle();
    }
}
