//! Programs that know a display only by its files.

pub mod calibrate;
pub mod lcdproc;
pub mod menu;
pub mod monitor;
pub mod mounted;
pub mod page;
mod restarts;
mod watch;
