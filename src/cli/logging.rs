//! The log, on standard error.

use std::io::{self, Write};

use log::Level;

use crate::fuse::interrupt;
use crate::screen::text::printable;

/// `is_silent` keeps the log off a terminal that is being drawn on.
pub fn start(is_silent: bool) {
    let mut builder = env_logger::Builder::new();
    if is_silent {
        builder.filter_level(log::LevelFilter::Off);
    } else {
        // fuser warns of each request that we leave to its defaults.
        builder.parse_filters("info,fuser=error").parse_default_env();
    }
    let journal = goes_to_the_journal();
    builder.format(move |out, record| {
        writeln!(
            out,
            "{}{}",
            prefix(record.level(), journal),
            printable(&record.args().to_string())
        )
    });
    interrupt::install_logger(builder.build());
}

/// Says why the program ends, whatever `RUST_LOG` is.
pub fn fatal(message: &str) {
    let _ = writeln!(io::stderr(), "{}{message}", prefix(Level::Error, goes_to_the_journal()));
}

/// The variable is inherited by programs whose output has been redirected, so it names the stream.
fn goes_to_the_journal() -> bool {
    let stream =
        nix::sys::stat::fstat(io::stderr()).map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    std::env::var("JOURNAL_STREAM").ok().is_some_and(|journal| Ok(journal) == stream)
}

/// The journal takes a syslog priority in angle brackets.
fn prefix(level: Level, journal: bool) -> &'static str {
    let (priority, word) = match level {
        Level::Error => ("<3>", "error: "),
        Level::Warn => ("<4>", "warning: "),
        Level::Info => ("<6>", ""),
        Level::Debug | Level::Trace => ("<7>", "debug: "),
    };
    if journal { priority } else { word }
}
