//! Touches, buttons and the knob, from the pins to events.
//!
//! Each of the three is a [`Sensor`] with a thread of its own.

pub mod buttons;
pub mod calibration;
mod converter;
mod event;
mod filter;
pub mod knob;
mod measure;
pub mod plate_keys;
mod sensor;
pub mod touch;

pub use event::{InputEvent, Phase};
pub use sensor::Sensor;

pub use crate::hal::raw_point::RawPoint;

/// Returns every name that a display's presses can have: those of its buttons, then its knob's.
pub fn press_names<'a>(buttons: impl Iterator<Item = &'a str>, has_knob: bool) -> Vec<&'a str> {
    let mut names: Vec<&str> = buttons.collect();
    for name in knob::BUTTONS {
        if has_knob && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
