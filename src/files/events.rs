//! The events that one reader has not read yet.

use std::collections::VecDeque;

use crate::input::Phase;

/// Some 2.5 s of dragging, or 256 taps.
const CAPACITY: usize = 512;

#[derive(Default)]
pub struct EventQueue {
    queue: VecDeque<Event>,
    /// The rest of a line that is being read a few bytes at a time.
    rest: Vec<u8>,
}

struct Event {
    /// A button's name, or a touch's coordinates.
    subject: String,
    phase: Phase,
}

impl Event {
    /// Buttons overlap, so their ups go by name. Touches, whose subjects are two words, do not.
    fn ends(&self, down: &Self) -> bool {
        self.phase == Phase::Up && (self.subject == down.subject || down.subject.contains(' '))
    }
}

impl EventQueue {
    pub fn push(&mut self, subject: &str, phase: Phase) {
        if self.queue.len() >= CAPACITY {
            self.make_room();
        }
        self.queue.push_back(Event { subject: subject.into(), phase });
    }

    /// Drops the oldest move; failing that, the oldest whole press, so that the rest still pair.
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

    /// At most one line, since a shell's `read` seeks back over whatever else it is given.
    pub fn read(&mut self, size: usize) -> Option<Vec<u8>> {
        if self.rest.is_empty() {
            let Event { subject, phase } = self.queue.pop_front()?;
            self.rest = format!("{subject} {phase}\n").into();
        }
        Some(self.rest.drain(..size.min(self.rest.len())).collect())
    }
}
