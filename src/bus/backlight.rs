//! The backlight's switch or dimmer.

use std::io;

use crate::hal::gpio::{Finder, Outputs};
use crate::hal::lines::{Level, Line};
use crate::hal::pwm::Pwm;
use crate::screen::frame::Brightness;

pub enum Backlight {
    Switched { output: Outputs, line: Line, active: Level },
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
        let output = Outputs::claim(finder, &[(line, active.when(first != Brightness::OFF))])?;
        Ok(Self::Switched { output, line, active })
    }

    pub fn set(&mut self, brightness: Brightness) -> io::Result<()> {
        match self {
            Self::Switched { output, line, active } => {
                output.set(&[(*line, active.when(brightness != Brightness::OFF))])
            }
            Self::Dimmed { pwm, active: Level::High } => pwm.set_duty(duty(brightness)),
            Self::Dimmed { pwm, active: Level::Low } => pwm.set_duty(1.0 - duty(brightness)),
        }
    }
}

/// Takes the percentage as CIE 1976 lightness, in which equal steps look equal.
fn duty(brightness: Brightness) -> f64 {
    match f64::from(brightness.percent()) {
        lightness @ ..=8.0 => lightness / 903.3,
        lightness => ((lightness + 16.0) / 116.0).powi(3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_as_bright_to_the_eye_is_a_fifth_of_the_light() {
        let duties: Vec<f64> = (0..=100).filter_map(Brightness::new).map(duty).collect();
        assert_eq!(
            [0, 1, 50, 100].map(|percent| (duties[percent] * 1000.0).round()),
            [0.0, 1.0, 184.0, 1000.0]
        );
        assert!(duties.is_sorted_by(|dimmer, brighter| dimmer < brighter));
    }
}
