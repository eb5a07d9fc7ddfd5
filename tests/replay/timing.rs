//! The timing with which every recording is replayed.

use std::time::Duration;

/// The time that is put between any two edges. It is longer than every wait.
pub const EDGE_INTERVAL: Duration = Duration::from_millis(50);
