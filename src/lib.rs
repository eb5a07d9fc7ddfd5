//! lcdfs is a program and offers no Rust API: what is public here is so for its own tests.
//!
//! Each module imports only from those below it. See `docs/architecture.md`.

pub mod cli;

pub mod apps;

pub mod daemon;

pub mod config;

pub mod fuse;

pub mod files;

pub mod display;

pub mod painter;

pub mod input;

pub mod controller;

pub mod bus;

pub mod sim;

pub mod screen;

pub mod model;

pub mod wiring;

pub mod hal;

pub mod sync;

pub mod coords;
