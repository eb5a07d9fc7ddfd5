//! Programs that know a display only by its files.

pub mod calibrate;
pub mod mounted;
