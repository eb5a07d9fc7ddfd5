//! `lcdfs decoder`: the child process that decodes pictures for the daemon.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::os::fd::AsFd;
use std::{panic, process};

use nix::sys::prctl;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::Signal;

use super::protocol;
use crate::screen::pictures;

/// The limit on the heap, which includes the file. An allocation past it aborts the process.
///
/// A small WebP can ask for gigabytes of tables. The largest valid pictures fit: 24 MiB files of
/// an animated WebP with transparency, and of an animated GIF, each at its limit of pixels.
const MAX_HEAP_BYTES: u32 = 256 << 20;

/// The exit status after a panic, which tells that from running out of memory.
const PANIC_STATUS: i32 = 101;

/// Answers the requests on standard input until that ends.
pub fn run() -> io::Result<()> {
    confine()?;
    let mut input = io::stdin().lock();
    // Standard output would flush at every newline in a frame.
    let mut output = BufWriter::new(File::from(io::stdout().as_fd().try_clone_to_owned()?));
    loop {
        let (file, target) = match protocol::read_request(&mut input) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(()),
            request => request?,
        };
        protocol::write_reply(&mut output, &pictures::decode(&file, target))?;
    }
}

/// Limits this process, and makes sure that its failure harms nothing else.
fn confine() -> io::Result<()> {
    prctl::set_name(c"lcdfs-decoder")?;
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    let (current_limit, _) = getrlimit(Resource::RLIMIT_DATA)?;
    let limit = current_limit.min(MAX_HEAP_BYTES.into());
    setrlimit(Resource::RLIMIT_DATA, limit, limit)?;
    setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
    // If the machine runs out of memory first, the kernel should choose this process.
    let _ = fs::write("/proc/self/oom_score_adj", "1000");
    panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        process::exit(PANIC_STATUS);
    }));
    Ok(())
}
