//! The backlight's switch or dimmer.

use std::io;

use crate::hal::gpio::{Finder, OutputLines};
use crate::hal::lines::{Level, Line};
use crate::hal::pwm::Pwm;
use crate::screen::frame::Brightness;

pub enum Backlight {
    Switched { output: OutputLines, line: Line, active: Level },
    Dimmed { pwm: Box<dyn Pwm>, active: Level },
}

impl Backlight {
    /// Claims the line at its first brightness, so that a restart does not flash it.
    pub fn claim(
        finder: &Finder,
        line: Line,
        active: Level,
        first: Brightness,
    ) -> io::Result<Self> {
        let output = OutputLines::claim(finder, &[(line, active.when(first != Brightness::OFF))])?;
        Ok(Self::Switched { output, line, active })
    }

    pub fn set(&mut self, brightness: Brightness) -> io::Result<()> {
        match self {
            Self::Switched { output, line, active } => {
                output.set(&[(*line, active.when(brightness != Brightness::OFF))])
            }
            Self::Dimmed { pwm, active: Level::High } => pwm.set_duty(brightness.share_of_light()),
            Self::Dimmed { pwm, active: Level::Low } => {
                pwm.set_duty(1.0 - brightness.share_of_light())
            }
        }
    }
}
