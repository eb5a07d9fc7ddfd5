//! From a reading every few milliseconds to `down`, `move` and `up`.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::measure::Reading;
use super::{Phase, RawPoint};

/// The plates bounce as they meet and as they part, for up to this long (AGM-12864A).
const CHATTER: Duration = Duration::from_millis(15);
/// Two readings of a finger that has landed agree within this: two dots in 128.
const LANDED: u16 = 64;
/// Noise alone does not move a position by this much: under one dot in 128.
const JITTER: u16 = 24;
/// As a finger lifts, the position runs away before the pressure shows it, for up to this many
/// readings. So a reading counts only once that many good ones have followed it.
const HELD_BACK: usize = 2;

#[derive(Default)]
pub struct Filter {
    contact: Option<Contact>,
    /// The latest firm readings with no other between them, oldest first.
    firm: VecDeque<RawPoint>,
}

struct Contact {
    began: Instant,
    open_since: Option<Instant>,
    /// None until `down`.
    reported: Option<RawPoint>,
}

impl Filter {
    pub fn is_idle(&self) -> bool {
        self.contact.is_none()
    }

    /// A reading takes a while: its pressure is from the start of that, its position from the end.
    pub fn feed(&mut self, reading: Reading, taken: Range<Instant>) -> Option<(RawPoint, Phase)> {
        let now = taken.start;
        match reading {
            Reading::Firm(raw) => {
                self.firm.drain(..self.firm.len().saturating_sub(HELD_BACK + 1));
                self.firm.push_back(raw);
            }
            _ => self.firm.clear(),
        }
        if reading == Reading::Open {
            let open_since = *self.contact.as_mut()?.open_since.get_or_insert(now);
            return if now - open_since >= CHATTER { self.release() } else { None };
        }
        let contact =
            self.contact.get_or_insert(Contact { began: now, open_since: None, reported: None });
        contact.open_since = None;
        let firm = &*self.firm.make_contiguous();
        let (raw, phase) = match contact.reported {
            None => (landed(firm).filter(|_| taken.end - contact.began >= CHATTER)?, Phase::Down),
            Some(last) => (trusted(firm).filter(|raw| raw.distance(last) > JITTER)?, Phase::Move),
        };
        if phase == Phase::Down {
            // What came before the landing is not to be reported as a move after it.
            self.firm.drain(..self.firm.len() - 1);
        }
        contact.reported = Some(raw);
        Some((raw, phase))
    }

    /// Ends a contact, at the last position reported for it.
    pub fn release(&mut self) -> Option<(RawPoint, Phase)> {
        self.firm.clear();
        Some((self.contact.take()?.reported?, Phase::Up))
    }
}

/// A finger rolls as it lands, and is down once its path has straightened or stopped.
fn landed(firm: &[RawPoint]) -> Option<RawPoint> {
    match *firm {
        [.., before, last] if before.distance(last) <= LANDED => Some(last),
        [.., a, b, c]
            if RawPoint { x: a.x.midpoint(c.x), y: a.y.midpoint(c.y) }.distance(b) <= JITTER =>
        {
            Some(b)
        }
        _ => None,
    }
}

/// The reading that has just been held back long enough. A lone wild one gives way to a neighbour.
fn trusted(firm: &[RawPoint]) -> Option<RawPoint> {
    let [before, held, after, _] = *firm else { return None };
    let median = |axis: fn(RawPoint) -> u16| {
        axis(held).clamp(axis(before).min(axis(after)), axis(before).max(axis(after)))
    };
    Some(RawPoint { x: median(|raw| raw.x), y: median(|raw| raw.y) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The events for readings 5 ms apart: `-` open, `?` unsure, or the X of a firm one.
    fn events(readings: &str) -> String {
        let (mut filter, start) = (Filter::default(), Instant::now());
        let feed = |(index, word): (usize, &str)| {
            let reading = match word {
                "-" => Reading::Open,
                "?" => Reading::Unsure,
                x => Reading::Firm(RawPoint { x: x.parse().unwrap(), y: 2000 }),
            };
            let now = start + Duration::from_millis(5 * index as u64);
            let (raw, phase) = filter.feed(reading, now..now)?;
            Some(format!("{} {phase} at {} ms", raw.x, 5 * index))
        };
        readings.split_whitespace().enumerate().filter_map(feed).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn a_noisy_press_is_one_down_and_one_up() {
        let press = "3300 - ? 1390 1046 1038 1051 1029 2900 1044 1040 ? 1035 \
                     1047 1042 1033 1260 1900 - ? - - - -";
        assert_eq!(events(press), "1038 down at 25 ms, 1038 up at 115 ms");
    }

    #[test]
    fn a_glitch_or_a_brush_is_nothing() {
        for readings in ["- 2000 - - - -", "2000 2000 2000 - - - -", "? ? ? ? ? ? - - - -"] {
            assert_eq!(events(readings), "");
        }
    }

    #[test]
    fn chatter_does_not_split_a_press_but_a_real_gap_does() {
        let (press, gap) = ("500 500 500 500 500 ", "- - - ");
        assert_eq!(events(&[press, gap, press, gap, "-"].concat()).matches("down").count(), 1);
        assert_eq!(
            events(&[press, gap, "- ", press, gap, "-"].concat()).matches("down").count(),
            2
        );
    }

    #[test]
    fn a_drag_moves_and_ends_at_its_last_good_position() {
        let drag = "100 100 100 100 300 500 700 700 700 2000 3500 - - - -";
        let wanted = "100 down at 15 ms, 300 move at 30 ms, 500 move at 35 \
                      ms, 700 move at 40 ms, 700 up at 70 ms";
        assert_eq!(events(drag), wanted);
    }

    #[test]
    fn a_swipe_that_never_rests_is_a_touch_too() {
        assert!(events("100 300 500 700 900 1100").starts_with("500 down at 15 ms"));
    }
}
