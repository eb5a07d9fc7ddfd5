//! The kernel's PWM, through sysfs.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::clock::Clock;
use super::device::{open_error, with_device};

/// One PWM output.
pub trait Pwm: Send {
    /// Sets the fraction of the time for which the pin is high, from 0 to 1.
    fn set_duty(&mut self, duty: f64) -> io::Result<()>;
}

/// The period, for 2 kHz. That is too fast to beat with the panel's own 70 Hz refresh, and slow
/// enough for any transistor.
const PERIOD_NS: u32 = 500_000;
/// How long to wait for udev to give us a channel's files, which are root's after the export. On a
/// booting Pi Zero that can take seconds. This is well within the watchdog's timeout.
const UDEV_TIMEOUT: Duration = Duration::from_secs(4);
const UDEV_POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A channel of a chip in /sys/class/pwm, which is exported and started on demand.
pub struct SysfsPwm {
    chip: PathBuf,
    channel: u32,
    clock: Arc<dyn Clock>,
    /// How long the next start may wait for udev. It is zero after a failed start, so that a
    /// lasting fault does not hold up the display at every retry.
    udev_timeout: Duration,
    running: Option<RunningPwm>,
}

impl SysfsPwm {
    pub fn new(chip: &Path, channel: u32, clock: Arc<dyn Clock>) -> Self {
        Self { chip: chip.into(), channel, clock, udev_timeout: UDEV_TIMEOUT, running: None }
    }

    /// Exports the channel if need be, and starts it as soon as udev allows.
    fn start(&mut self, duty: f64) -> io::Result<RunningPwm> {
        let folder = self.chip.join(format!("pwm{}", self.channel));
        if !folder.exists() {
            write_attribute(&self.chip, "export", self.channel)?;
        }
        let deadline = self.clock.now() + self.udev_timeout;
        self.udev_timeout = Duration::ZERO;
        loop {
            match RunningPwm::start(&folder, duty) {
                Err(error) if is_udev_pending(&error) && self.clock.now() < deadline => {
                    self.clock.sleep_until(self.clock.now() + UDEV_POLL_INTERVAL);
                }
                Err(error) => return Err(error),
                Ok(running) => {
                    self.udev_timeout = UDEV_TIMEOUT;
                    return Ok(running);
                }
            }
        }
    }
}

impl Pwm for SysfsPwm {
    fn set_duty(&mut self, duty: f64) -> io::Result<()> {
        let mut running = self.running.take();
        let outcome = with_device(&mut running, || self.start(duty), |pwm| pwm.set_duty(duty));
        self.running = running;
        outcome
    }
}

/// A PWM channel that is exported and enabled.
struct RunningPwm {
    folder: PathBuf,
    /// Whether the polarity has stayed `inversed`. Some drivers support no other.
    is_inversed: bool,
}

impl RunningPwm {
    /// Sets the period, the polarity and the duty cycle of an exported channel, and enables it.
    fn start(folder: &Path, duty: f64) -> io::Result<Self> {
        if write_attribute(folder, "period", PERIOD_NS).is_err() {
            // The kernel refuses a period below the duty cycle that another program left.
            write_attribute(folder, "duty_cycle", 0)?;
            write_attribute(folder, "period", PERIOD_NS)?;
        }
        let is_inversed = || {
            fs::read_to_string(folder.join("polarity")).is_ok_and(|word| word.trim() == "inversed")
        };
        // Rockchip's and Allwinner's channels may start inversed. Many drivers accept a change of
        // polarity only while the channel is disabled.
        if is_inversed() {
            write_attribute(folder, "enable", 0)?;
            let _ = write_attribute(folder, "polarity", "normal");
        }
        let running = Self { folder: folder.into(), is_inversed: is_inversed() };
        running.set_duty(duty)?;
        write_attribute(folder, "enable", 1)?;
        let polarity = if running.is_inversed { "inversed" } else { "normal" };
        log::debug!("{}: started, period {PERIOD_NS} ns, polarity {polarity}", folder.display());
        Ok(running)
    }

    fn set_duty(&self, duty: f64) -> io::Result<()> {
        let duty = if self.is_inversed { 1.0 - duty } else { duty };
        write_attribute(&self.folder, "duty_cycle", (duty * f64::from(PERIOD_NS)).round())
    }
}

/// Returns whether the error may go away once udev has handled the export.
fn is_udev_pending(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied)
}

fn write_attribute(folder: &Path, name: &str, value: impl ToString) -> io::Result<()> {
    let path = folder.join(name);
    let hint =
        "load the PWM overlay (on a Pi, `dtoverlay=pwm`), and check the chip and the channel";
    let file = File::options().write(true).truncate(true).open(&path);
    file.and_then(|mut file| file.write_all(value.to_string().as_bytes()))
        .map_err(|error| open_error(&path, &error, hint))
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::hal::clock::VirtualClock;

    /// A fake PWM chip whose channel 1 appears, inversed, after a delay.
    ///
    /// It is also the clock, so that the channel can appear while the driver waits.
    struct FakeSysfs {
        chip: tempfile::TempDir,
        clock: VirtualClock,
        appears: Instant,
    }

    impl FakeSysfs {
        fn new(delay: Duration) -> (Arc<Self>, SysfsPwm) {
            let chip = tempfile::tempdir().unwrap();
            let clock = VirtualClock::new(Duration::ZERO);
            fs::write(chip.path().join("export"), "").unwrap();
            let sysfs = Arc::new(Self { appears: clock.now() + delay, chip, clock });
            (sysfs.clone(), SysfsPwm::new(sysfs.chip.path(), 1, sysfs.clone()))
        }

        fn read(&self, name: &str) -> String {
            fs::read_to_string(self.chip.path().join(name)).unwrap()
        }
    }

    impl Clock for FakeSysfs {
        fn now(&self) -> Instant {
            self.clock.now()
        }

        fn tick(&self) -> Duration {
            self.clock.tick()
        }

        fn wait_until(&self, deadline: Instant) {
            self.clock.wait_until(deadline);
            let folder = self.chip.path().join("pwm1");
            if self.now() >= self.appears && fs::create_dir(&folder).is_ok() {
                for name in ["period", "duty_cycle", "enable"] {
                    fs::write(folder.join(name), "0\n").unwrap();
                }
                fs::write(folder.join("polarity"), "inversed\n").unwrap();
            }
        }
    }

    #[test]
    fn a_channel_is_exported_waited_for_and_started_with_normal_polarity() {
        let (sysfs, mut pwm) = FakeSysfs::new(Duration::from_secs(2));
        pwm.set_duty(0.25).unwrap();
        let files = ["export", "pwm1/period", "pwm1/duty_cycle", "pwm1/polarity", "pwm1/enable"];
        assert_eq!(files.map(|name| sysfs.read(name)), ["1", "500000", "125000", "normal", "1"]);
    }

    #[test]
    fn a_channel_that_never_comes_is_waited_for_once() {
        let (sysfs, mut pwm) = FakeSysfs::new(Duration::from_secs(1000));
        let start = sysfs.now();
        for _ in 0..3 {
            assert!(pwm.set_duty(0.5).unwrap_err().to_string().contains("dtoverlay=pwm"));
        }
        assert_eq!(sysfs.now() - start, UDEV_TIMEOUT);
    }

    #[test]
    fn a_channel_that_stays_inversed_gets_the_rest_of_the_period() {
        let (sysfs, _) = FakeSysfs::new(Duration::ZERO);
        sysfs.wait_until(sysfs.now());
        let channel = RunningPwm { folder: sysfs.chip.path().join("pwm1"), is_inversed: true };
        channel.set_duty(0.25).unwrap();
        assert_eq!(sysfs.read("pwm1/duty_cycle"), "375000");
    }
}
