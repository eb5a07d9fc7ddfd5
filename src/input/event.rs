//! What sensors report.

use std::{fmt, io};

use crate::hal::raw_point::RawPoint;

/// The stage of a touch or of a button's press. Only a touch can move.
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

/// One report from a sensor.
#[derive(Debug)]
pub enum InputEvent {
    /// A touch has begun, moved or ended at this uncalibrated position.
    Touch(RawPoint, Phase),
    /// The button with this name has gone down or up. A knob's detent is both, one after the other.
    Button(String, Phase),
    /// Whether the sensor can be read. This comes after every attempt that fails, and after the
    /// first that works.
    Health(io::Result<()>),
}
