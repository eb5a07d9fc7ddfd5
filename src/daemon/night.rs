//! The thread that tells a display when its `night` begins and ends.

use std::path::Path;
use std::time::Instant;
use std::{io, thread};

use jiff::Timestamp;

use crate::display::night::NightHours;
use crate::files::{SharedFiles, WeakFiles};
use crate::hal::local_time::{self, WallClockTimer, ZONE_FILE};

/// Starts the thread. It may sleep for hours, so it is not joined, and ends once the files have
/// gone.
pub fn spawn(hours: NightHours, files: &SharedFiles) -> io::Result<()> {
    let timer = WallClockTimer::new(Path::new(ZONE_FILE))?;
    let files = files.downgrade();
    thread::Builder::new().name("night".into()).spawn(move || {
        while let Some(next_change) = update(hours, &files) {
            if let Err(error) = timer.wait_until(next_change) {
                return log::error!("`night` is no longer followed: {error}");
            }
        }
    })?;
    Ok(())
}

/// Tells the files whether it is night, and returns until when that holds.
fn update(hours: NightHours, files: &WeakFiles) -> Option<Timestamp> {
    let status = hours.status(Timestamp::now(), &local_time::time_zone(Path::new(ZONE_FILE)));
    log::debug!("night: {}, until {}", status.is_night, status.until);
    files.upgrade()?.update(|files| files.set_night(status.is_night, Instant::now()));
    Some(status.until)
}
