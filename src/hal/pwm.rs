//! The kernel's PWM, through sysfs.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{cannot_open, with_device};

pub trait Pwm: Send {
    /// From 0 to 1.
    fn set_duty(&mut self, duty: f64) -> io::Result<()>;
}

pub struct SysfsPwm {
    chip: PathBuf,
    channel: u32,
    /// The channel's folder, once it is running.
    open: Option<PathBuf>,
}

/// 2 kHz: too fast to beat with the glass's own 70 Hz, slow enough for any transistor.
const PERIOD_NS: u32 = 500_000;

impl SysfsPwm {
    pub fn new(chip: &Path, channel: u32) -> Self {
        Self { chip: chip.into(), channel, open: None }
    }
}

impl Pwm for SysfsPwm {
    fn set_duty(&mut self, duty: f64) -> io::Result<()> {
        let duty_ns = (duty * f64::from(PERIOD_NS)).round() as u32;
        let open = || {
            let folder = self.chip.join(format!("pwm{}", self.channel));
            if !folder.exists() {
                put(&self.chip, "export", self.channel)?;
            }
            // The kernel refuses a period below the duty cycle that another program left.
            put(&folder, "period", PERIOD_NS).or_else(|_| {
                put(&folder, "duty_cycle", 0)?;
                put(&folder, "period", PERIOD_NS)
            })?;
            put(&folder, "duty_cycle", duty_ns)?;
            put(&folder, "enable", 1)?;
            Ok(folder)
        };
        with_device(&mut self.open, open, |folder| put(folder, "duty_cycle", duty_ns))
    }
}

fn put(folder: &Path, name: &str, value: u32) -> io::Result<()> {
    let path = folder.join(name);
    let mend =
        "load the PWM overlay (`dtoverlay=pwm` in config.txt), and check the chip and the channel";
    fs::write(&path, value.to_string()).map_err(|error| cannot_open(&path, &error, mend))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_is_exported_and_started_as_soon_as_it_appears() {
        let chip = tempfile::tempdir().unwrap();
        let read = |name| fs::read_to_string(chip.path().join(name)).unwrap();
        let mut pwm = SysfsPwm::new(chip.path(), 1);
        assert!(pwm.set_duty(0.5).unwrap_err().to_string().contains("dtoverlay=pwm"));
        assert_eq!(read("export"), "1");

        fs::create_dir(chip.path().join("pwm1")).unwrap();
        pwm.set_duty(0.25).unwrap();
        assert_eq!(
            ["pwm1/period", "pwm1/duty_cycle", "pwm1/enable"].map(read),
            ["500000", "125000", "1"]
        );
    }
}
