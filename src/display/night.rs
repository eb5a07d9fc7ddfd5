//! The hours of the key `night`.

use jiff::Timestamp;
use jiff::tz::TimeZone;

const SECONDS_A_DAY: i64 = 24 * 60 * 60;

/// A part of each day, which may pass midnight. Both ends are local times, in seconds from
/// midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NightHours {
    start: i64,
    end: i64,
}

/// Whether it is night at some moment, and for how long that is sure to hold.
#[derive(Debug, PartialEq, Eq)]
pub struct NightStatus {
    pub is_night: bool,
    pub until: Timestamp,
}

impl NightHours {
    /// Parses a text such as `22:00-07:00`. The two times must differ.
    pub fn parse(text: &str) -> Option<Self> {
        let (start, end) = text.split_once(['-', '–'])?;
        let hours = Self { start: parse_time(start)?, end: parse_time(end)? };
        if hours.start == hours.end { None } else { Some(hours) }
    }

    /// Tells whether it is night. The answer ends early if summer time begins or ends first.
    pub fn status(self, now: Timestamp, zone: &TimeZone) -> NightStatus {
        let local = now.as_second() + i64::from(zone.to_offset(now).seconds());
        let seconds_until = |time: i64| SECONDS_A_DAY - (local - time).rem_euclid(SECONDS_A_DAY);
        let to_start = seconds_until(self.start);
        let to_end = seconds_until(self.end);
        let boundary = Timestamp::from_second(now.as_second() + to_start.min(to_end));
        let mut until = boundary.unwrap_or(Timestamp::MAX);
        if let Some(transition) = zone.following(now).next() {
            until = until.min(transition.timestamp());
        }
        NightStatus { is_night: to_end < to_start, until }
    }
}

/// Parses `H:MM` or `HH:MM` into seconds from midnight. `24:00` is midnight too.
fn parse_time(text: &str) -> Option<i64> {
    let (hours, minutes) = text.trim().split_once(':')?;
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if minutes.len() != 2 || !is_digits(hours) || !is_digits(minutes) {
        return None;
    }
    match (hours.parse::<i64>().ok()?, minutes.parse::<i64>().ok()?) {
        (24, 0) => Some(0),
        (hours @ 0..24, minutes @ 0..60) => Some((hours * 60 + minutes) * 60),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Follows Berlin's nights from a time in UTC, and lists what holds until when.
    fn nights(hours: &str, from: &str, count: usize) -> String {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let hours = NightHours::parse(hours).unwrap();
        let mut now = from.parse().unwrap();
        let mut next = |_| {
            let NightStatus { is_night, until } = hours.status(now, &zone);
            now = until;
            let time = zone.to_datetime(until).strftime("%H:%M");
            format!("{} until {time}", if is_night { "night" } else { "day" })
        };
        Vec::from_iter((0..count).map(&mut next)).join(", ")
    }

    #[test]
    fn a_night_may_pass_midnight_or_not() {
        assert_eq!(
            nights("22:00-07:00", "2027-01-05T12:00:30Z", 3),
            "day until 22:00, night until 07:00, day until 22:00"
        );
        assert_eq!(
            nights("1:30 - 6:00", "2027-01-05T01:00:00Z", 2),
            "night until 06:00, day until 01:30"
        );
    }

    #[test]
    fn a_night_follows_summer_time_even_if_its_start_is_skipped() {
        assert_eq!(
            nights("02:30-07:00", "2027-03-27T23:00:00Z", 2),
            "day until 03:00, night until 07:00"
        );
        assert_eq!(
            nights("22:00-07:00", "2027-10-30T22:00:00Z", 2),
            "night until 02:00, night until 07:00"
        );
    }

    #[test]
    fn only_two_different_times_will_do() {
        for text in ["", "22-7", "22:00", "22:0-7:00", "25:00-7:00", "1:60-2:00", "0:00-24:00"] {
            assert_eq!(NightHours::parse(text), None, "{text}");
        }
    }
}
