//! The kernel's PWM, through sysfs.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::clock::Clock;
use super::{cannot_open, with_device};

pub trait Pwm: Send {
    /// The share of the time for which the pin is high, from 0 to 1.
    fn set_duty(&mut self, duty: f64) -> io::Result<()>;
}

/// 2 kHz: too fast to beat with the glass's own 70 Hz, slow enough for any transistor.
const PERIOD_NS: u32 = 500_000;
/// A channel's files are root's until udev has handled its export, which on a booting Pi Zero can
/// take seconds. This is well within the watchdog's patience.
const UDEV_PATIENCE: Duration = Duration::from_secs(4);
const BETWEEN_TRIES: Duration = Duration::from_millis(20);

pub struct SysfsPwm {
    chip: PathBuf,
    number: u32,
    clock: Arc<dyn Clock>,
    /// It is spent once, so that a lasting fault does not hold up the glass at every retry.
    patience: Duration,
    running: Option<Channel>,
}

impl SysfsPwm {
    pub fn new(chip: &Path, number: u32, clock: Arc<dyn Clock>) -> Self {
        Self { chip: chip.into(), number, clock, patience: UDEV_PATIENCE, running: None }
    }

    fn start(&mut self, duty: f64) -> io::Result<Channel> {
        let folder = self.chip.join(format!("pwm{}", self.number));
        if !folder.exists() {
            put(&self.chip, "export", self.number)?;
        }
        let deadline = self.clock.now() + std::mem::take(&mut self.patience);
        loop {
            match Channel::start(&folder, duty) {
                Err(error) if is_udevs_to_mend(&error) && self.clock.now() < deadline => {
                    self.clock.sleep_until(self.clock.now() + BETWEEN_TRIES);
                }
                Err(error) => return Err(error),
                Ok(channel) => {
                    self.patience = UDEV_PATIENCE;
                    return Ok(channel);
                }
            }
        }
    }
}

impl Pwm for SysfsPwm {
    fn set_duty(&mut self, duty: f64) -> io::Result<()> {
        let mut running = self.running.take();
        let outcome =
            with_device(&mut running, || self.start(duty), |channel| channel.set_duty(duty));
        self.running = running;
        outcome
    }
}

struct Channel {
    folder: PathBuf,
    /// Some drivers know no other polarity.
    is_inversed: bool,
}

impl Channel {
    fn start(folder: &Path, duty: f64) -> io::Result<Self> {
        // The kernel refuses a period below the duty cycle that another program left.
        put(folder, "period", PERIOD_NS).or_else(|_| {
            put(folder, "duty_cycle", 0)?;
            put(folder, "period", PERIOD_NS)
        })?;
        let is_inversed = || {
            fs::read_to_string(folder.join("polarity")).is_ok_and(|word| word.trim() == "inversed")
        };
        // Rockchip's and Allwinner's may start so. Many drivers take a change only while disabled.
        if is_inversed() {
            put(folder, "enable", 0)?;
            let _ = put(folder, "polarity", "normal");
        }
        let channel = Self { folder: folder.into(), is_inversed: is_inversed() };
        channel.set_duty(duty)?;
        put(folder, "enable", 1)?;
        Ok(channel)
    }

    fn set_duty(&self, duty: f64) -> io::Result<()> {
        let duty = if self.is_inversed { 1.0 - duty } else { duty };
        put(&self.folder, "duty_cycle", (duty * f64::from(PERIOD_NS)).round())
    }
}

fn is_udevs_to_mend(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied)
}

fn put(folder: &Path, name: &str, value: impl ToString) -> io::Result<()> {
    let path = folder.join(name);
    let mend =
        "load the PWM overlay (`dtoverlay=pwm` in config.txt), and check the chip and the channel";
    let file = File::options().write(true).truncate(true).open(&path);
    file.and_then(|mut file| file.write_all(value.to_string().as_bytes()))
        .map_err(|error| cannot_open(&path, &error, mend))
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::hal::clock::VirtualClock;

    /// A chip whose channel 1 appears, inversed, this long after the start.
    struct Sysfs {
        chip: tempfile::TempDir,
        clock: VirtualClock,
        appears: Instant,
    }

    impl Sysfs {
        fn new(delay: Duration) -> (Arc<Self>, SysfsPwm) {
            let (chip, clock) = (tempfile::tempdir().unwrap(), VirtualClock::new(Duration::ZERO));
            fs::write(chip.path().join("export"), "").unwrap();
            let sysfs = Arc::new(Self { appears: clock.now() + delay, chip, clock });
            (sysfs.clone(), SysfsPwm::new(sysfs.chip.path(), 1, sysfs.clone()))
        }

        fn read(&self, name: &str) -> String {
            fs::read_to_string(self.chip.path().join(name)).unwrap()
        }
    }

    impl Clock for Sysfs {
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
    fn a_channel_is_exported_waited_for_and_started_the_right_way_up() {
        let (sysfs, mut pwm) = Sysfs::new(Duration::from_secs(2));
        pwm.set_duty(0.25).unwrap();
        let files = ["export", "pwm1/period", "pwm1/duty_cycle", "pwm1/polarity", "pwm1/enable"];
        assert_eq!(files.map(|name| sysfs.read(name)), ["1", "500000", "125000", "normal", "1"]);
    }

    #[test]
    fn a_channel_that_never_comes_is_waited_for_once() {
        let (sysfs, mut pwm) = Sysfs::new(Duration::from_secs(1000));
        let start = sysfs.now();
        for _ in 0..3 {
            assert!(pwm.set_duty(0.5).unwrap_err().to_string().contains("dtoverlay=pwm"));
        }
        assert_eq!(sysfs.now() - start, UDEV_PATIENCE);
    }

    #[test]
    fn a_channel_that_stays_inversed_gets_the_rest_of_the_period() {
        let (sysfs, _) = Sysfs::new(Duration::ZERO);
        sysfs.wait_until(sysfs.now());
        let channel = Channel { folder: sysfs.chip.path().join("pwm1"), is_inversed: true };
        channel.set_duty(0.25).unwrap();
        assert_eq!(sysfs.read("pwm1/duty_cycle"), "375000");
    }
}
