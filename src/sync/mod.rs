//! Signals between the daemon's threads.

mod activity;
mod notify;

pub use activity::Activity;
pub use notify::Notify;
