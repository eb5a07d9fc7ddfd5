//! What has gone wrong, for `status` and the log.

use std::collections::BTreeSet;
use std::{fmt, io};

use crate::screen::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Display,
    Touch,
    Buttons,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Display => "display",
            Self::Touch => "touch",
            Self::Buttons => "buttons",
        })
    }
}

#[derive(Default)]
pub struct Health {
    /// The display's, for the log.
    name: String,
    faults: BTreeSet<Part>,
    pub last_error: String,
    pub frames: u64,
    pub heals: u64,
    pub damaged_bytes: u64,
}

impl Health {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_faulty(&self, part: Part) -> bool {
        self.faults.contains(&part)
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// The log gets a line for a fault and one for the recovery, however many retries lie between.
    pub fn record(&mut self, part: Part, outcome: io::Result<()>) {
        match outcome {
            Ok(()) if self.faults.remove(&part) => log::info!("{}: {part} works again", self.name),
            Ok(()) => {}
            Err(error) => {
                self.last_error = printable(&format!("{part}: {error}"));
                if self.faults.insert(part) {
                    log::error!("{}: {}; trying again every second", self.name, self.last_error);
                }
            }
        }
    }

    /// A script that repeats its mistake in a loop is logged once.
    pub fn complain(&mut self, message: &str) {
        let message = printable(message);
        if message != self.last_error {
            log::warn!("{}: {message}", self.name);
            self.last_error = message;
        }
    }
}
