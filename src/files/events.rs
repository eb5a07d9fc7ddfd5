//! The events that one reader has not read yet.

use std::collections::VecDeque;

use crate::coords::Point;
use crate::input::Phase;

/// How many events a reader may fall behind. That is about 2.5 s of dragging, or 256 taps.
const CAPACITY: usize = 512;

/// The touches or presses that are waiting for one reader of an event file.
#[derive(Default)]
pub struct EventQueue {
    queue: VecDeque<QueuedEvent>,
    /// The rest of a line that is being read a few bytes at a time.
    rest: Vec<u8>,
}

/// One line of an event file.
struct QueuedEvent {
    subject: EventSubject,
    phase: Phase,
}

/// What has been pressed.
#[derive(Clone, PartialEq)]
pub enum EventSubject {
    /// The button of this name.
    Button(String),
    /// The touch panel, at a place in pixels or in the converter's units.
    Touch(Point),
}

impl QueuedEvent {
    /// Whether this is the `up` of that `down`.
    ///
    /// Several buttons can be down at once, so they are matched by name. There is only one touch.
    fn ends(&self, down: &Self) -> bool {
        let is_a_touch = matches!(down.subject, EventSubject::Touch(_));
        self.phase == Phase::Up && (is_a_touch || self.subject == down.subject)
    }
}

impl EventQueue {
    pub fn push(&mut self, subject: EventSubject, phase: Phase) {
        if self.queue.len() >= CAPACITY {
            self.make_room();
        }
        self.queue.push_back(QueuedEvent { subject, phase });
    }

    /// Drops the oldest move. If there is none, it drops the oldest whole press, so the rest still
    /// pair.
    fn make_room(&mut self) {
        let oldest = |phase| self.queue.iter().position(|event| event.phase == phase);
        if let Some(index) = oldest(Phase::Move) {
            self.queue.remove(index);
            return;
        }
        let down = oldest(Phase::Down).unwrap_or(0);
        let mut later = down..self.queue.len();
        if let Some(up) = later.find(|&index| self.queue[index].ends(&self.queue[down])) {
            self.queue.remove(up);
        }
        self.queue.remove(down);
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty() && self.rest.is_empty()
    }

    /// Reads at most one line, since a shell's `read` tries to seek back over whatever else it
    /// gets.
    pub fn read(&mut self, size: usize) -> Option<Vec<u8>> {
        if self.rest.is_empty() {
            let QueuedEvent { subject, phase } = self.queue.pop_front()?;
            self.rest = match subject {
                EventSubject::Button(name) => format!("{name} {phase}\n").into(),
                EventSubject::Touch(Point { x, y }) => format!("{x} {y} {phase}\n").into(),
            };
        }
        Some(self.rest.drain(..size.min(self.rest.len())).collect())
    }
}
