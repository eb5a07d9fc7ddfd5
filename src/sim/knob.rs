//! A rotary encoder whose contacts bounce.

use std::sync::Arc;

use super::switches::Switches;
use crate::hal::lines::Line;

#[derive(Clone)]
pub struct SimKnob {
    pub(super) switches: Arc<Switches>,
    /// A and B.
    pub(super) lines: [Line; 2],
    pub(super) steps: u8,
}

impl SimKnob {
    /// A leads if `detents` is positive.
    pub fn turn(&self, detents: i32) {
        self.nudge(detents * i32::from(self.steps));
    }

    /// Turns it by so many edges.
    pub fn nudge(&self, steps: i32) {
        for _ in 0..steps.abs() {
            let [a, b] = self.lines.map(|line| self.switches.is_closed(line));
            // The contact that leads moves away from the other, which then follows it.
            let (line, closed) =
                if (a == b) == (steps > 0) { (self.lines[0], !a) } else { (self.lines[1], !b) };
            for closed in [closed, !closed, closed] {
                self.switches.set(line, closed);
            }
        }
    }
}
