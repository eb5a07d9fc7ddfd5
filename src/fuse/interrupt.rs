//! Lets a signal end a waiting read.
//!
//! fuser 0.19 answers FUSE_INTERRUPT with ENOSYS. The kernel then never sends another, and a
//! waiting `cat` sits in D state, where even SIGKILL does not end it. But fuser logs each request
//! first. So this logger watches for that line and answers the interrupted request, after which the
//! kernel rejects the ENOSYS as too late and interrupts stay on. A callback in fuser would replace
//! all this.

use std::cell::OnceCell;

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::files::{RequestId, SharedFiles};

thread_local! {
    /// The files that this thread serves. Request numbers are only unique within one mount.
    static SERVED: OnceCell<SharedFiles> = const { OnceCell::new() };
}

/// Notes which files this thread serves.
pub(super) fn serve(files: &SharedFiles) {
    SERVED.with(|served| {
        served.get_or_init(|| files.clone());
    });
}

/// Makes `logger` the program's logger, behind an `InterruptWatcher`. Only the first call counts.
pub fn install_logger(logger: env_logger::Logger) {
    let level = logger.filter().max(LevelFilter::Debug);
    if log::set_boxed_logger(Box::new(InterruptWatcher(logger))).is_ok() {
        log::set_max_level(level);
    }
}

/// A logger that acts on fuser's report of an interrupt, and passes every record on.
struct InterruptWatcher(env_logger::Logger);

impl Log for InterruptWatcher {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target() == "fuser::request" || self.0.enabled(metadata)
    }

    fn log(&self, record: &Record) {
        match (record.target(), record.level()) {
            ("fuser::request", Level::Debug) => {
                if let Some(request) = interrupted(&record.args().to_string()) {
                    SERVED.with(|served| {
                        if let Some(files) = served.get() {
                            files.update(|files| files.interrupt(request));
                        }
                    });
                }
            }
            // fuser reports that the kernel has rejected its ENOSYS, which is what we want.
            ("fuser::reply", _) if record.args().to_string().contains("No such file") => return,
            _ => {}
        }
        self.0.log(record);
    }

    fn flush(&self) {
        self.0.flush();
    }
}

/// If this line of fuser's reports an interrupt, returns the request that is interrupted.
///
/// The operation is known by its place in the line, because file names are logged too.
fn interrupted(line: &str) -> Option<RequestId> {
    let (_, operation) = line.split_once(") ino 0x")?.1.split_once(' ')?;
    let (number, _) = operation.strip_prefix("INTERRUPT unique RequestId(")?.split_once(')')?;
    number.parse().ok().map(RequestId)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_cannot_pass_for_an_interrupt() {
        let line = "FUSE( 11) ino 0x0000000000000000 INTERRUPT unique RequestId(10) thread=fuser-0";
        assert_eq!(interrupted(line), Some(RequestId(10)));
        assert_eq!(
            interrupted(&format!("FUSE( 12) ino 0x0000000000000001 LOOKUP name \"{line}\"")),
            None
        );
    }
}
