//! The simulator: boards and modules at the level of their pins, standing in for `hal/`.
//!
//! It is written from the datasheets, and shares no constant or code with `controller/` or
//! `bus/`, so that a misreading there is not repeated here.
//!
//! A [`Bench`] is the board. Its GPIO lines form a [`circuit::Circuit`], to which each
//! [`module::SimModule`] is wired. A module has one or more [`controller::SimController`]s, which
//! check the timing at their pins and pass the bytes to the logic of one kind of chip.

pub mod backpack;
mod bench;
mod chips;
pub mod circuit;
pub mod controller;
pub mod expander;
pub mod gpio;
pub mod i2c_adapter;
pub mod knob;
pub mod module;
mod probe;
pub mod serial;
pub mod switches;
#[cfg(test)]
mod tests;
pub mod time;
pub mod touch;

pub use bench::Bench;
pub use probe::Probe;
