//! The programs that come with the daemon: the dashboard, the menu, the LCDproc server and touch
//! calibration. They use a display only through its files, as any other program could.

pub mod calibrate;
pub mod lcdproc;
pub mod menu;
pub mod monitor;
pub mod mounted;
pub mod page;
mod reconnect;
mod watch;
