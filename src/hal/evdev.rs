//! A touch panel whose converter the kernel drives.

use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use evdev::{
    AbsoluteAxisCode as Axis, Device, EventSummary, InputEvent, KeyCode, SynchronizationCode,
};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::{cannot_open, with_device};

/// X and Y, each from 0 to 4095 whatever the device's own range.
pub type Contact = [u16; 2];

pub trait EventDevice: Send {
    /// Where the panel is pressed, as of the kernel's latest report.
    fn contact(&mut self) -> io::Result<Option<Contact>>;

    /// Sleeps until the kernel reports something.
    fn wait(&mut self) -> io::Result<()>;
}

/// Follows a stream of events. The kernel sends only what changed, and a report is whole only at
/// its SYN_REPORT.
#[derive(Debug)]
pub struct Tracker {
    /// The least and the greatest value of X and of Y.
    ranges: [(i32, i32); 2],
    position: [i32; 2],
    pressed: bool,
    /// Old drivers have no BTN_TOUCH, and tell of a release by a pressure of 0.
    goes_by_pressure: bool,
    reported: Option<Contact>,
}

impl Tracker {
    pub fn new(ranges: [(i32, i32); 2], position: [i32; 2], has_touch_key: bool) -> Self {
        Self { ranges, position, pressed: false, goes_by_pressure: !has_touch_key, reported: None }
    }

    pub fn feed(&mut self, event: InputEvent) {
        match event.destructure() {
            EventSummary::AbsoluteAxis(_, Axis::ABS_X, x) => self.position[0] = x,
            EventSummary::AbsoluteAxis(_, Axis::ABS_Y, y) => self.position[1] = y,
            EventSummary::AbsoluteAxis(_, Axis::ABS_PRESSURE, pressure)
                if self.goes_by_pressure =>
            {
                self.pressed = pressure > 0;
            }
            EventSummary::Key(_, KeyCode::BTN_TOUCH, value) => self.pressed = value != 0,
            EventSummary::Synchronization(_, SynchronizationCode::SYN_REPORT, _) => {
                self.reported = self.pressed.then(|| [0, 1].map(|axis| self.scaled(axis)));
            }
            _ => {}
        }
    }

    pub fn contact(&self) -> Option<Contact> {
        self.reported
    }

    fn scaled(&self, axis: usize) -> u16 {
        let (least, greatest) = (i64::from(self.ranges[axis].0), i64::from(self.ranges[axis].1));
        let scaled = (i64::from(self.position[axis]) - least) * 4095 / (greatest - least).max(1);
        scaled.clamp(0, 4095) as u16
    }
}

pub struct KernelDevice {
    path: PathBuf,
    open: Option<(Device, Tracker)>,
}

impl KernelDevice {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), open: None }
    }

    fn run<T>(
        &mut self,
        job: impl FnOnce(&mut Device, &mut Tracker) -> io::Result<T>,
    ) -> io::Result<T> {
        let path = &self.path;
        let mend = "load the converter's overlay, and look for its device in /dev/input/by-path";
        let open = || open(path).map_err(|error| cannot_open(path, &error, mend));
        with_device(&mut self.open, open, |(device, tracker)| {
            job(device, tracker)
                .map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
        })
    }
}

fn open(path: &Path) -> io::Result<(Device, Tracker)> {
    let device = Device::open(path)?;
    device.set_nonblocking(true)?;
    if !device
        .supported_absolute_axes()
        .is_some_and(|axes| axes.contains(Axis::ABS_X) && axes.contains(Axis::ABS_Y))
    {
        return Err(io::Error::other("it reports no X and Y, so it is no touch panel"));
    }
    let state = device.get_abs_state()?;
    let axes = [Axis::ABS_X, Axis::ABS_Y].map(|axis| state[usize::from(axis.0)]);
    let has_touch_key =
        device.supported_keys().is_some_and(|keys| keys.contains(KeyCode::BTN_TOUCH));
    let ranges = axes.map(|axis| (axis.minimum, axis.maximum));
    Ok((device, Tracker::new(ranges, axes.map(|axis| axis.value), has_touch_key)))
}

impl EventDevice for KernelDevice {
    fn contact(&mut self) -> io::Result<Option<Contact>> {
        self.run(|device, tracker| {
            match device.fetch_events() {
                Ok(events) => events.for_each(|event| tracker.feed(event)),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
            Ok(tracker.contact())
        })
    }

    fn wait(&mut self) -> io::Result<()> {
        self.run(|device, _| {
            poll(&mut [PollFd::new(device.as_fd(), PollFlags::POLLIN)], PollTimeout::NONE)?;
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SYN: (u16, u16, i32) = (0, 0, 0);
    const fn touch(value: i32) -> (u16, u16, i32) {
        (1, 0x14a, value)
    }
    const fn axis(code: Axis, value: i32) -> (u16, u16, i32) {
        (3, code.0, value)
    }

    fn after(tracker: &mut Tracker, events: &[(u16, u16, i32)]) -> Option<Contact> {
        events
            .iter()
            .for_each(|&(kind, code, value)| tracker.feed(InputEvent::new(kind, code, value)));
        tracker.contact()
    }

    #[test]
    fn the_ads7846_drivers_reports_become_contacts() {
        let tracker = &mut Tracker::new([(0, 4095); 2], [0, 0], true);
        assert_eq!(after(tracker, &[touch(1), axis(Axis::ABS_X, 1040)]), None);
        assert_eq!(
            after(tracker, &[axis(Axis::ABS_Y, 3100), axis(Axis::ABS_PRESSURE, 65000), SYN]),
            Some([1040, 3100])
        );
        assert_eq!(after(tracker, &[axis(Axis::ABS_Y, 3000), SYN]), Some([1040, 3000]));
        assert_eq!(after(tracker, &[touch(0), axis(Axis::ABS_PRESSURE, 0), SYN]), None);
        // A second press on the same spot repeats neither coordinate.
        assert_eq!(after(tracker, &[touch(1), SYN]), Some([1040, 3000]));
    }

    #[test]
    fn other_ranges_are_scaled_and_pressure_can_stand_for_the_key() {
        let tracker = &mut Tracker::new([(100, 900), (0, 65535)], [500, 70000], false);
        assert_eq!(after(tracker, &[axis(Axis::ABS_PRESSURE, 9), SYN]), Some([2047, 4095]));
        assert_eq!(after(tracker, &[axis(Axis::ABS_PRESSURE, 0), SYN]), None);
    }
}
