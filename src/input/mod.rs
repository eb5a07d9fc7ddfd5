//! Touches, buttons and the knob, from the pins to events.

pub mod buttons;
pub mod calibration;
mod converter;
mod filter;
pub mod knob;
mod measure;
pub mod touch;

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use crate::hal::clock::Clock;
pub use crate::hal::raw_point::RawPoint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Down,
    Move,
    Up,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Down => "down",
            Self::Move => "move",
            Self::Up => "up",
        })
    }
}

#[derive(Debug)]
pub enum InputEvent {
    Touch(RawPoint, Phase),
    Button(String, Phase),
    /// Comes after every attempt that fails, and after the first that works again.
    Health(io::Result<()>),
}

/// All the names that a display's presses can have: those of its buttons, then its knob's.
pub fn press_names<'a>(buttons: impl Iterator<Item = &'a str>, has_knob: bool) -> Vec<&'a str> {
    let mut names: Vec<&str> = buttons.collect();
    for name in knob::BUTTONS {
        if has_knob && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// A source of events, which a thread of its own steps for ever.
pub trait Sensor: Send {
    /// Waits until there is something to look at, and looks.
    fn step(&mut self, report: &mut dyn FnMut(InputEvent));
}

const RETRY: Duration = Duration::from_secs(1);

/// Keeps track of whether a sensor works.
struct Vigil {
    clock: Arc<dyn Clock>,
    works: bool,
}

impl Vigil {
    fn new(clock: Arc<dyn Clock>) -> Self {
        Self { clock, works: false }
    }

    /// False at first too, so that the first look does not wait for an edge.
    fn works(&self) -> bool {
        self.works
    }

    fn note(&mut self, outcome: io::Result<()>, report: &mut dyn FnMut(InputEvent)) {
        let worked = std::mem::replace(&mut self.works, outcome.is_ok());
        if !(worked && self.works) {
            report(InputEvent::Health(outcome));
        }
    }

    fn wait_if_broken(&self) {
        if !self.works {
            self.clock.sleep_until(self.clock.now() + RETRY);
        }
    }
}
