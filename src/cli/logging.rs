//! The log, on standard error.

use std::io::{self, Write};

use log::Level;

use crate::fuse::interrupt;
use crate::screen::text::printable;

/// Whether anything is logged. The log must stay off a terminal that is being drawn on.
#[derive(PartialEq)]
pub enum Logging {
    On,
    Off,
}

/// Installs the logger, at the level that `RUST_LOG` names or else at `info`.
pub fn start(logging: Logging) {
    let mut builder = env_logger::Builder::new();
    if logging == Logging::Off {
        builder.filter_level(log::LevelFilter::Off);
    } else {
        // fuser warns of each request that we leave to its defaults.
        builder.parse_filters("info,fuser=error").parse_default_env();
    }
    let destination = Destination::of_stderr();
    builder.format(move |out, record| {
        writeln!(
            out,
            "{}{}",
            prefix(record.level(), destination),
            printable(&record.args().to_string())
        )
    });
    interrupt::install_logger(builder.build());
}

/// Says why the program ends, whatever `RUST_LOG` is.
pub fn fatal(message: &str) {
    let _ = writeln!(io::stderr(), "{}{message}", prefix(Level::Error, Destination::of_stderr()));
}

/// Where standard error leads.
#[derive(Clone, Copy)]
enum Destination {
    Journal,
    TerminalOrFile,
}

impl Destination {
    /// Compares standard error with the device and inode in systemd's `JOURNAL_STREAM`.
    ///
    /// That the variable is set proves nothing, since a child with redirected output inherits it.
    fn of_stderr() -> Self {
        let stream = nix::sys::stat::fstat(io::stderr())
            .map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
        match std::env::var("JOURNAL_STREAM") {
            Ok(journal) if Ok(&journal) == stream.as_ref() => Self::Journal,
            _ => Self::TerminalOrFile,
        }
    }
}

/// What a line of the log starts with. The journal takes a syslog priority in angle brackets.
fn prefix(level: Level, destination: Destination) -> &'static str {
    let (priority, word) = match level {
        Level::Error => ("<3>", "error: "),
        Level::Warn => ("<4>", "warning: "),
        Level::Info => ("<6>", ""),
        Level::Debug => ("<7>", "debug: "),
        Level::Trace => ("<7>", "trace: "),
    };
    match destination {
        Destination::Journal => priority,
        Destination::TerminalOrFile => word,
    }
}
