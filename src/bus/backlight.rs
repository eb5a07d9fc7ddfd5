//! Switches or dims a backlight.

use std::io;

use crate::hal::gpio::{LineFinder, OutputLines};
use crate::hal::lines::{Level, Line};
use crate::hal::pwm::Pwm;
use crate::screen::frame::Brightness;

/// The output that drives a backlight's transistor. The backlight is on at the level `active`.
pub enum BacklightControl {
    /// A GPIO line, which is on at any brightness above 0.
    Gpio { output: OutputLines, line: Line, active: Level },
    /// A PWM channel, which dims.
    Pwm { pwm: Box<dyn Pwm>, active: Level },
}

impl BacklightControl {
    /// Claims a GPIO line at the level for `initial`, so that a restart does not flash the
    /// backlight.
    pub fn claim_gpio(
        finder: &LineFinder,
        line: Line,
        active: Level,
        initial: Brightness,
    ) -> io::Result<Self> {
        let level = active.when(initial != Brightness::OFF);
        Ok(Self::Gpio { output: OutputLines::claim(finder, &[(line, level)])?, line, active })
    }

    pub fn set(&mut self, brightness: Brightness) -> io::Result<()> {
        match self {
            Self::Gpio { output, line, active } => {
                output.set(&[(*line, active.when(brightness != Brightness::OFF))])
            }
            Self::Pwm { pwm, active } => {
                let on_time = brightness.share_of_light();
                pwm.set_duty(if *active == Level::High { on_time } else { 1.0 - on_time })
            }
        }
    }
}
