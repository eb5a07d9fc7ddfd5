//! Tests of the drivers against the simulator, on the virtual clock.

mod backpack;
mod drawing;
mod fixture;
mod gpio_chips;
mod reading;
mod repair;
mod serial;

pub use fixture::{RandomFrames, TestSetup, seeded};
