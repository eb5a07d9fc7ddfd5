//! The hardware abstraction layer: the kernel's devices and the clock.
//!
//! Each kind of device is a trait, which the simulator implements too. [`Platform`] opens them all.

pub mod buses;
pub mod clock;
mod device;
pub mod evdev;
pub mod gpio;
pub mod lines;
mod linux;
pub mod local_time;
pub mod memory;
pub mod mounts;
pub mod network;
pub mod pi;
mod platform;
pub mod pwm;
pub mod raw_point;
pub mod serial;
pub mod system;

pub use linux::Linux;
pub use platform::Platform;
