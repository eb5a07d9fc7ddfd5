//! Numbers as they are written on the glass.

use std::time::Duration;

pub fn percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}

/// In powers of 1,024 and at most four cells, much as `df -h` has it.
pub fn bytes(bytes: f64) -> String {
    let (mut number, mut unit) = (bytes, 'B');
    for larger in ['K', 'M', 'G', 'T', 'P', 'E'] {
        if number >= 999.5 {
            (number, unit) = (number / 1024.0, larger);
        }
    }
    let decimals = usize::from(number < 9.95 && unit != 'B');
    format!("{number:.decimals$}{unit}")
}

/// In its two largest units, and in the largest alone.
pub fn duration(time: Duration) -> [String; 2] {
    let minutes = time.as_secs() / 60;
    match (minutes / (24 * 60), minutes / 60 % 24, minutes % 60) {
        (0, 0, minutes) => [format!("{minutes} min"), format!("{minutes}m")],
        (0, hours, minutes) => [format!("{hours}h {minutes}m"), format!("{hours}h")],
        (days @ ..10, hours, _) => [format!("{days}d {hours}h"), format!("{days}d")],
        (days, ..) => [format!("{days} days"), format!("{days}d")],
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
