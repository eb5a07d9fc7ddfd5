//! The signals that ask a command to stop.

use std::{io, thread};

use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::SignalFd;

pub struct StopRequests(SigSet);

impl StopRequests {
    /// Holds them back, here and in every thread that is started from now on.
    pub fn block() -> io::Result<Self> {
        let set = SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP]);
        set.thread_block()?;
        Ok(Self(set))
    }

    /// A file that can be read once one has come.
    pub fn as_a_file(&self) -> io::Result<SignalFd> {
        Ok(SignalFd::new(&self.0)?)
    }

    /// Runs `stop` on a thread of its own when one comes, or at once if one has.
    pub fn then(self, stop: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let wait = move || {
            let _ = self.0.wait();
            stop();
        };
        thread::Builder::new().name("stop".into()).spawn(wait).map(drop)
    }
}
