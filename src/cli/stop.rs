//! The signals that ask a command to stop.

use std::{io, thread};

use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::SignalFd;

/// SIGTERM, SIGINT and SIGHUP, blocked so that the command can stop in an orderly way.
pub struct StopSignals(SigSet);

impl StopSignals {
    /// Blocks the signals in this thread, and in every thread that it starts from now on.
    pub fn block() -> io::Result<Self> {
        let set = SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP]);
        set.thread_block()?;
        Ok(Self(set))
    }

    /// Returns a descriptor that becomes readable when one of the signals arrives.
    pub fn signal_fd(&self) -> io::Result<SignalFd> {
        Ok(SignalFd::new(&self.0)?)
    }

    /// Runs `stop` on a thread of its own when one of the signals arrives, or if one is pending.
    pub fn on_arrival(self, stop: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let wait = move || {
            let _ = self.0.wait();
            stop();
        };
        thread::Builder::new().name("stop".into()).spawn(wait).map(drop)
    }
}
