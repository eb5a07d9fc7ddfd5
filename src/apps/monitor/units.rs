//! Formats percentages, temperatures, sizes and durations to fit a small display.

use std::time::Duration;

/// The scale in which temperatures are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TemperatureUnit {
    #[default]
    Celsius,
    Fahrenheit,
}

impl TemperatureUnit {
    /// Converts a temperature to whole degrees of this scale.
    pub fn degrees(self, celsius: f64) -> i32 {
        match self {
            Self::Celsius => celsius.round() as i32,
            Self::Fahrenheit => (celsius * 1.8 + 32.0).round() as i32,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Celsius => "°C",
            Self::Fahrenheit => "°F",
        }
    }

    pub fn format(self, celsius: f64) -> String {
        format!("{}{}", self.degrees(celsius), self.symbol())
    }
}

/// Formats a fraction from 0 to 1 as a whole percentage.
pub fn percent(fraction: f64) -> String {
    format!("{:.0}%", fraction * 100.0)
}

/// Formats a size in at most four cells. The units are powers of 1,024, much as in `df -h`.
pub fn bytes(bytes: f64) -> String {
    let mut number = bytes;
    let mut unit = 'B';
    for larger_unit in ['K', 'M', 'G', 'T', 'P', 'E'] {
        // From here on, the number would round to four digits.
        if number >= 999.5 {
            number /= 1024.0;
            unit = larger_unit;
        }
    }
    let decimals = if number < 9.95 && unit != 'B' { 1 } else { 0 };
    format!("{number:.decimals$}{unit}")
}

/// Formats a duration in a long form with up to two units, and in a short form with the largest.
pub fn duration(time: Duration) -> [String; 2] {
    let total_minutes = time.as_secs() / 60;
    let days = total_minutes / (24 * 60);
    let hours = total_minutes / 60 % 24;
    let minutes = total_minutes % 60;
    if days >= 10 {
        [format!("{days} days"), format!("{days}d")]
    } else if days > 0 {
        [format!("{days}d {hours}h"), format!("{days}d")]
    } else if hours > 0 {
        [format!("{hours}h {minutes}m"), format!("{hours}h")]
    } else {
        [format!("{minutes} min"), format!("{minutes}m")]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_never_takes_over_four_cells() {
        let sizes = [0.0, 999.0, 999.6, 10_189.0, 1_023_000.0, 1_024_000.0, 31.3e9, 1.8e19];
        assert_eq!(sizes.map(bytes), ["0B", "999B", "1.0K", "10K", "999K", "1.0M", "29G", "16E"]);
    }
}
