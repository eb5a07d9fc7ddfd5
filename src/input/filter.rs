//! Turns a noisy sample every few milliseconds into `down`, `move` and `up`.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::event::Phase;
use super::measure::TouchSample;
use crate::hal::raw_point::RawPoint;

/// How long the plates may bounce as they meet and as they part, by the AGM-12864A's datasheet.
const CHATTER: Duration = Duration::from_millis(15);
/// The most by which two samples of a finger that has landed differ. It is two pixels in 128.
const LANDED_DISTANCE: u16 = 64;
/// The most by which noise alone moves a position. It is under one pixel in 128.
const JITTER: u16 = 24;
/// How many firm samples must follow one before it counts. As a finger lifts, the position runs
/// away for up to this many samples before the pressure shows it.
const HELD_BACK: usize = 2;

/// A change in a touch, at an uncalibrated position.
#[derive(Clone, Copy, Debug)]
pub struct FilteredTouch {
    pub position: RawPoint,
    pub phase: Phase,
}

/// Debounces a touch panel, and drops the positions that are noise.
#[derive(Default)]
pub struct TouchFilter {
    contact: Option<PlateContact>,
    /// The positions of the latest unbroken run of firm samples, oldest first.
    firm: VecDeque<RawPoint>,
}

/// A period during which the plates touch, apart from chatter.
struct PlateContact {
    began: Instant,
    /// Since when the plates have been apart, if they are at present.
    open_since: Option<Instant>,
    /// The position that was last reported, or `None` until `down` has been.
    reported: Option<RawPoint>,
}

impl TouchFilter {
    /// Returns whether nothing touches the panel.
    pub fn is_idle(&self) -> bool {
        self.contact.is_none()
    }

    /// Takes the next sample, and returns the event that it causes, if any.
    ///
    /// A sample takes a while. Its pressure is from the start of `taken`, and its position from
    /// the end.
    pub fn feed(&mut self, sample: TouchSample, taken: Range<Instant>) -> Option<FilteredTouch> {
        if let TouchSample::Firm(position) = sample {
            // This keeps the sample that is held back, the one before it, and those after it.
            self.firm.drain(..self.firm.len().saturating_sub(HELD_BACK + 1));
            self.firm.push_back(position);
        } else {
            self.firm.clear();
        }
        if sample == TouchSample::Open {
            let open_since = *self.contact.as_mut()?.open_since.get_or_insert(taken.start);
            return if taken.start - open_since >= CHATTER { self.release() } else { None };
        }

        let new_contact = PlateContact { began: taken.start, open_since: None, reported: None };
        let contact = self.contact.get_or_insert(new_contact);
        contact.open_since = None;
        let firm = self.firm.make_contiguous();
        let touch = match contact.reported {
            None => {
                if taken.end - contact.began < CHATTER {
                    return None;
                }
                let position = landing_position(firm)?;
                // What came before the landing is not to be reported as a move after it.
                self.firm.drain(..self.firm.len() - 1);
                FilteredTouch { position, phase: Phase::Down }
            }
            Some(last) => {
                let position = held_back_position(firm)?;
                if position.distance(last) <= JITTER {
                    return None;
                }
                FilteredTouch { position, phase: Phase::Move }
            }
        };
        contact.reported = Some(touch.position);
        Some(touch)
    }

    /// Ends the contact. If it was reported as down, returns `up` at its last reported position.
    pub fn release(&mut self) -> Option<FilteredTouch> {
        self.firm.clear();
        let position = self.contact.take()?.reported?;
        Some(FilteredTouch { position, phase: Phase::Up })
    }
}

/// Returns where the finger has landed, if it has.
///
/// A finger rolls as it lands. It is down once its path has stopped or straightened.
fn landing_position(firm: &[RawPoint]) -> Option<RawPoint> {
    match *firm {
        [.., before, last] if before.distance(last) <= LANDED_DISTANCE => Some(last),
        [.., a, b, c] => {
            let midpoint = RawPoint { x: a.x.midpoint(c.x), y: a.y.midpoint(c.y) };
            if midpoint.distance(b) <= JITTER { Some(b) } else { None }
        }
        _ => None,
    }
}

/// Returns the position that has now been held back for long enough, if there is one.
///
/// It is the median of that sample and its two neighbours, so a single wild one is dropped.
fn held_back_position(firm: &[RawPoint]) -> Option<RawPoint> {
    let [before, held, after, _] = *firm else { return None };
    let median = |a: u16, b: u16, c: u16| b.clamp(a.min(c), a.max(c));
    Some(RawPoint { x: median(before.x, held.x, after.x), y: median(before.y, held.y, after.y) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the events for samples 5 ms apart. Each is `-` for open, `?` for uncertain, or the X
    /// of a firm one.
    fn events(samples: &str) -> String {
        let mut filter = TouchFilter::default();
        let start = Instant::now();
        let feed = |(index, word): (usize, &str)| {
            let sample = match word {
                "-" => TouchSample::Open,
                "?" => TouchSample::Uncertain,
                x => TouchSample::Firm(RawPoint { x: x.parse().unwrap(), y: 2000 }),
            };
            let now = start + Duration::from_millis(5 * index as u64);
            let FilteredTouch { position, phase } = filter.feed(sample, now..now)?;
            Some(format!("{} {phase} at {} ms", position.x, 5 * index))
        };
        samples.split_whitespace().enumerate().filter_map(feed).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn a_noisy_press_is_one_down_and_one_up() {
        let press = "3300 - ? 1390 1046 1038 1051 1029 2900 1044 1040 ? 1035 \
                     1047 1042 1033 1260 1900 - ? - - - -";
        assert_eq!(events(press), "1038 down at 25 ms, 1038 up at 115 ms");
    }

    #[test]
    fn a_glitch_or_a_brush_is_nothing() {
        for samples in ["- 2000 - - - -", "2000 2000 2000 - - - -", "? ? ? ? ? ? - - - -"] {
            assert_eq!(events(samples), "");
        }
    }

    #[test]
    fn chatter_does_not_split_a_press_but_a_real_gap_does() {
        let press = "500 500 500 500 500 ";
        let gap = "- - - ";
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
