//! The machine's time zone, and waits on the wall clock that notice when either is changed.

use std::os::fd::AsFd;
use std::path::Path;
use std::{env, fs, io};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

/// The file that holds the system's time zone, or a link to it.
pub const ZONE_FILE: &str = "/etc/localtime";
/// How often the zone is read if inotify cannot be used, in milliseconds.
const FALLBACK_POLL_MS: u16 = 60_000;

/// Returns the zone that `TZ` names, else the one in `zone_file`, else UTC.
///
/// The file is read each time, because jiff's own lookup would miss a change for five minutes.
pub fn time_zone(zone_file: &Path) -> TimeZone {
    let variable = env::var("TZ").ok();
    if variable.is_some_and(|name| Path::new(name.trim_start_matches(':')) != zone_file) {
        return TimeZone::system();
    }
    let data = fs::read(zone_file).unwrap_or_default();
    TimeZone::tzif("Local", &data).unwrap_or(TimeZone::UTC)
}

/// Sleeps until a time of day, or until the clock is stepped or the time zone may have changed.
pub struct WallClockTimer {
    timer: TimerFd,
    /// Watches the zone file's folder, since `timedatectl` replaces the link itself.
    zone_folder: Option<Inotify>,
}

impl WallClockTimer {
    pub fn new(zone_file: &Path) -> io::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        let timer = TimerFd::new(ClockId::CLOCK_REALTIME, flags)?;
        let zone_folder = watch_folder(zone_file.parent().unwrap_or(zone_file));
        if let Err(error) = zone_folder {
            log::debug!("cannot watch the time zone, so it is read every minute: {error}");
        }
        Ok(Self { timer, zone_folder: zone_folder.ok() })
    }

    /// Returns at `deadline`, or sooner if the local time must be worked out again.
    pub fn wait_until(&self, deadline: Timestamp) -> io::Result<()> {
        let time = TimeSpec::from_duration(deadline.as_duration().unsigned_abs());
        let flags =
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
        match self.timer.set(Expiration::OneShot(time), flags) {
            // The clock has been stepped since the timer was last set.
            Err(Errno::ECANCELED) => return Ok(()),
            result => result?,
        }
        let mut files = vec![PollFd::new(self.timer.as_fd(), PollFlags::POLLIN)];
        let mut timeout = PollTimeout::from(FALLBACK_POLL_MS);
        if let Some(folder) = &self.zone_folder {
            files.push(PollFd::new(folder.as_fd(), PollFlags::POLLIN));
            timeout = PollTimeout::NONE;
        }
        match poll(&mut files, timeout) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        // These reads only clear the events, so what they return does not matter.
        let _ = nix::unistd::read(&self.timer, &mut [0; 8]);
        if let Some(folder) = &self.zone_folder {
            while folder.read_events().is_ok() {}
        }
        Ok(())
    }
}

/// Watches for a file in the folder to be made, replaced, rewritten or removed.
fn watch_folder(folder: &Path) -> nix::Result<Inotify> {
    let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
    let events = AddWatchFlags::IN_CREATE
        | AddWatchFlags::IN_MOVED_TO
        | AddWatchFlags::IN_CLOSE_WRITE
        | AddWatchFlags::IN_DELETE;
    inotify.add_watch(folder, events)?;
    Ok(inotify)
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_new_time_zone_ends_the_wait() {
        let etc = tempfile::tempdir().unwrap();
        let zone_file = etc.path().join("localtime");
        let timer = WallClockTimer::new(&zone_file).unwrap();
        symlink("Europe/Berlin", &zone_file).unwrap();
        let deadline = Timestamp::now() + Duration::from_secs(60);
        timer.wait_until(deadline).unwrap();
        assert!(Timestamp::now() < deadline);

        // That event has been used up, so the next wait lasts.
        let deadline = Timestamp::now() + Duration::from_millis(5);
        timer.wait_until(deadline).unwrap();
        assert!(Timestamp::now() >= deadline);
    }
}
