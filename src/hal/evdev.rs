//! Reads a touch panel whose converter the kernel drives, through /dev/input.

use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use evdev::{AbsoluteAxisCode, Device, EventSummary, InputEvent, KeyCode, SynchronizationCode};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::device::{open_error, with_device};
use super::raw_point::RawPoint;

/// An input device that reports one touch.
pub trait EventDevice: Send {
    /// Returns where the panel is pressed, as of the kernel's latest report.
    fn position(&mut self) -> io::Result<Option<RawPoint>>;

    /// Sleeps until the kernel reports something.
    fn wait(&mut self) -> io::Result<()>;
}

/// The range and the latest value of one absolute axis, in the device's own units.
#[derive(Clone, Copy, Debug)]
struct AbsAxis {
    minimum: i32,
    maximum: i32,
    value: i32,
}

impl AbsAxis {
    /// Returns the value on a scale of 0 to 4095.
    fn scaled(self) -> u16 {
        let offset = i64::from(self.value) - i64::from(self.minimum);
        let span = i64::from(self.maximum) - i64::from(self.minimum);
        (offset * 4095 / span.max(1)).clamp(0, 4095) as u16
    }
}

/// The event by which a device reports a press and a release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PressEvent {
    BtnTouch,
    /// Old drivers have no BTN_TOUCH, and report a release as a pressure of 0.
    AbsPressure,
}

/// Turns a stream of input events into the current touch position.
///
/// The kernel sends only what changed, and a report is complete only at its SYN_REPORT.
#[derive(Debug)]
struct TouchTracker {
    x: AbsAxis,
    y: AbsAxis,
    press_event: PressEvent,
    is_pressed: bool,
    /// The position at the last SYN_REPORT, if the panel was pressed then.
    reported: Option<RawPoint>,
}

impl TouchTracker {
    fn new(x: AbsAxis, y: AbsAxis, press_event: PressEvent) -> Self {
        Self { x, y, press_event, is_pressed: false, reported: None }
    }

    fn feed(&mut self, event: InputEvent) {
        match event.destructure() {
            EventSummary::AbsoluteAxis(_, AbsoluteAxisCode::ABS_X, x) => self.x.value = x,
            EventSummary::AbsoluteAxis(_, AbsoluteAxisCode::ABS_Y, y) => self.y.value = y,
            EventSummary::AbsoluteAxis(_, AbsoluteAxisCode::ABS_PRESSURE, pressure)
                if self.press_event == PressEvent::AbsPressure =>
            {
                self.is_pressed = pressure > 0;
            }
            EventSummary::Key(_, KeyCode::BTN_TOUCH, value) => self.is_pressed = value != 0,
            EventSummary::Synchronization(_, SynchronizationCode::SYN_REPORT, _) => {
                let position = RawPoint { x: self.x.scaled(), y: self.y.scaled() };
                self.reported = if self.is_pressed { Some(position) } else { None };
            }
            _ => {}
        }
    }
}

/// A touch panel's /dev/input/event* file, which is opened on demand.
pub struct KernelEventDevice {
    path: PathBuf,
    open: Option<OpenEventDevice>,
}

/// An open event device, with the state that its events have built up.
struct OpenEventDevice {
    device: Device,
    tracker: TouchTracker,
}

impl KernelEventDevice {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), open: None }
    }

    /// Runs `job` on the open device, and puts the path into any error.
    fn call<T>(
        &mut self,
        job: impl FnOnce(&mut OpenEventDevice) -> io::Result<T>,
    ) -> io::Result<T> {
        let path = &self.path;
        let hint = "load the converter's overlay, and look for its device in /dev/input/by-path";
        let open = || open(path).map_err(|error| open_error(path, &error, hint));
        with_device(&mut self.open, open, |open| {
            job(open).map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
        })
    }
}

fn open(path: &Path) -> io::Result<OpenEventDevice> {
    let device = Device::open(path)?;
    device.set_nonblocking(true)?;
    let has_axis = |code| device.supported_absolute_axes().is_some_and(|axes| axes.contains(code));
    if !has_axis(AbsoluteAxisCode::ABS_X) || !has_axis(AbsoluteAxisCode::ABS_Y) {
        return Err(io::Error::other("it reports no X and Y, so it is not a touch panel"));
    }
    let state = device.get_abs_state()?;
    let axis = |code: AbsoluteAxisCode| {
        let info = state[usize::from(code.0)];
        AbsAxis { minimum: info.minimum, maximum: info.maximum, value: info.value }
    };
    let x = axis(AbsoluteAxisCode::ABS_X);
    let y = axis(AbsoluteAxisCode::ABS_Y);
    let has_btn_touch =
        device.supported_keys().is_some_and(|keys| keys.contains(KeyCode::BTN_TOUCH));
    let press_event = if has_btn_touch { PressEvent::BtnTouch } else { PressEvent::AbsPressure };
    log::debug!(
        "{}: opened {:?}, X {} to {}, Y {} to {}, presses by {press_event:?}",
        path.display(),
        device.name().unwrap_or_default(),
        x.minimum,
        x.maximum,
        y.minimum,
        y.maximum
    );
    Ok(OpenEventDevice { device, tracker: TouchTracker::new(x, y, press_event) })
}

impl EventDevice for KernelEventDevice {
    fn position(&mut self) -> io::Result<Option<RawPoint>> {
        self.call(|OpenEventDevice { device, tracker }| {
            match device.fetch_events() {
                Ok(events) => {
                    for event in events {
                        tracker.feed(event);
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
            Ok(tracker.reported)
        })
    }

    fn wait(&mut self) -> io::Result<()> {
        self.call(|open| {
            poll(&mut [PollFd::new(open.device.as_fd(), PollFlags::POLLIN)], PollTimeout::NONE)?;
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    // The numbers are those of the kernel's EV_SYN, EV_KEY and EV_ABS.
    fn syn() -> InputEvent {
        InputEvent::new(0, SynchronizationCode::SYN_REPORT.0, 0)
    }

    fn touch(value: i32) -> InputEvent {
        InputEvent::new(1, KeyCode::BTN_TOUCH.0, value)
    }

    fn x(value: i32) -> InputEvent {
        InputEvent::new(3, AbsoluteAxisCode::ABS_X.0, value)
    }

    fn y(value: i32) -> InputEvent {
        InputEvent::new(3, AbsoluteAxisCode::ABS_Y.0, value)
    }

    fn pressure(value: i32) -> InputEvent {
        InputEvent::new(3, AbsoluteAxisCode::ABS_PRESSURE.0, value)
    }

    fn at(x: u16, y: u16) -> Option<RawPoint> {
        Some(RawPoint { x, y })
    }

    /// Feeds the events, and returns the position that is then reported.
    fn after(tracker: &mut TouchTracker, events: &[InputEvent]) -> Option<RawPoint> {
        for &event in events {
            tracker.feed(event);
        }
        tracker.reported
    }

    #[test]
    fn the_ads7846_drivers_reports_become_positions() {
        let axis = AbsAxis { minimum: 0, maximum: 4095, value: 0 };
        let tracker = &mut TouchTracker::new(axis, axis, PressEvent::BtnTouch);
        assert_eq!(after(tracker, &[touch(1), x(1040)]), None);
        assert_eq!(after(tracker, &[y(3100), pressure(65000), syn()]), at(1040, 3100));
        assert_eq!(after(tracker, &[y(3000), syn()]), at(1040, 3000));
        assert_eq!(after(tracker, &[touch(0), pressure(0), syn()]), None);
        // A second press on the same spot repeats neither coordinate.
        assert_eq!(after(tracker, &[touch(1), syn()]), at(1040, 3000));
    }

    #[test]
    fn other_ranges_are_scaled_and_pressure_can_replace_btn_touch() {
        let tracker = &mut TouchTracker::new(
            AbsAxis { minimum: 100, maximum: 900, value: 500 },
            AbsAxis { minimum: 0, maximum: 65535, value: 70000 },
            PressEvent::AbsPressure,
        );
        assert_eq!(after(tracker, &[pressure(9), syn()]), at(2047, 4095));
        assert_eq!(after(tracker, &[pressure(0), syn()]), None);
    }
}
