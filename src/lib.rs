//! lcdfs is a program and offers no Rust API: what is public here is so for its own tests.
//!
//! Each module imports only from those below it. See `docs/architecture.md`.

#[doc(hidden)]
pub mod cli;

#[doc(hidden)]
pub mod apps;

#[doc(hidden)]
pub mod daemon;

#[doc(hidden)]
pub mod config;

#[doc(hidden)]
pub mod fuse;

#[doc(hidden)]
pub mod files;

#[doc(hidden)]
pub mod display;

#[doc(hidden)]
pub mod painter;

#[doc(hidden)]
pub mod input;

#[doc(hidden)]
pub mod controller;

#[doc(hidden)]
pub mod bus;

#[doc(hidden)]
pub mod sim;

#[doc(hidden)]
pub mod screen;

#[doc(hidden)]
pub mod model;

#[doc(hidden)]
pub mod wiring;

#[doc(hidden)]
pub mod hal;

#[doc(hidden)]
pub mod sync;

#[doc(hidden)]
pub mod coords;
