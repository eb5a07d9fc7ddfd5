//! How a display is connected: its bus, its GPIO lines, its backpack and its touch converter.

mod backpack;
mod interface;
mod signal;

pub use backpack::{BACKPACK_BOARDS, BackpackBoard, BackpackId, Expander};
pub use interface::{I2cAddress, Interface, SpiPort, TouchSource};
pub use signal::{Signal, Wiring};
