//! `lcdfs doctor`: checks what each display needs, and then shows a test picture on it.

mod access;
mod environment;
mod examination;
mod i2c;
mod picture;
mod ram_test;
mod symptoms;

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use anyhow::{Result, ensure};

pub use examination::{Examination, test_screen};
pub use picture::rom_signature;
pub use symptoms::symptom_table;

use super::output::print;
use crate::config::Config;
use crate::fuse::mountpoint;
use crate::hal::{Linux, Platform};

/// How long the picture stays on a running display if nobody is there to press Enter.
const UNATTENDED_TIME: Duration = Duration::from_secs(3);

/// Prints the version and the machine. A bug report needs them even if no configuration loads.
pub fn print_machine() -> Result<()> {
    print(&environment::describe_machine(&Linux::default().system()))
}

/// Prints the configuration and the result of each check, and fails if it finds a problem.
pub fn run(config: &Config) -> Result<()> {
    for display in &config.displays {
        mountpoint::require_responsive(&display.mount)?;
    }
    let platform = Linux::default();
    // This goes out first, so that it is there even if a device then hangs.
    print(&environment::describe_config(config))?;
    let examination = Examination::run(config, &platform);
    let printed = print(&examination.report);

    let shows_a_picture = examination.holds_a_test_page() || examination.holds_a_test_panel();
    if shows_a_picture && io::stdin().is_terminal() {
        print("\nPress Enter to end the test.\n")?;
        io::stdin().read_line(&mut String::new())?;
    } else if examination.holds_a_test_page() {
        thread::sleep(UNATTENDED_TIME);
    }
    ensure!(examination.problems.is_empty(), "{} problem(s) found", examination.problems.len());
    printed
}
