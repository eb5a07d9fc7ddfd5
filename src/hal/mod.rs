//! The kernel's devices and the clock, behind traits that the simulator implements too.

pub mod clock;
pub mod gpio;
pub mod lines;
