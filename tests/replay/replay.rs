//! Plays recordings of a bus through the simulator, and checks what the display shows at the end.
//!
//! `replay captures FOLDER` takes recordings of real modules, and of drivers that work on them.
//! `replay trace CONFIGURATION FOLDER` takes the kernel's GPIO trace from `tests/pi/run`.
//!
//! The recordings' timing is not judged.

mod byte_captures;
mod gpio_trace;
mod pin_captures;
mod timing;

use std::env;
use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["captures", folder] => {
            pin_captures::check(Path::new(folder))?;
            byte_captures::check(Path::new(folder))
        }
        ["trace", config, folder] => gpio_trace::check(Path::new(config), Path::new(folder)),
        _ => bail!("usage: replay captures FOLDER | replay trace CONFIGURATION FOLDER"),
    }
}
