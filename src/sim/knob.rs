//! A rotary encoder whose contacts bounce.

use std::sync::Arc;

use super::switches::SimSwitches;
use crate::hal::lines::Line;

/// A simulated rotary encoder, which a test or the demo turns.
#[derive(Clone)]
pub struct SimKnob {
    pub(super) switches: Arc<SimSwitches>,
    pub(super) a: Line,
    pub(super) b: Line,
    pub(super) edges_per_detent: u8,
}

impl SimKnob {
    /// Turns the knob by whole detents. Contact A leads if the number is positive.
    pub fn turn(&self, detents: i32) {
        self.turn_by_edges(detents * i32::from(self.edges_per_detent));
    }

    /// Turns the knob by single edges. Contact A leads if the number is positive.
    pub fn turn_by_edges(&self, edges: i32) {
        for _ in 0..edges.abs() {
            // The contact that leads moves away from the other, which then follows it.
            let are_alike = self.switches.is_closed(self.a) == self.switches.is_closed(self.b);
            let a_leads = edges > 0;
            let line = if are_alike == a_leads { self.a } else { self.b };
            let closed = !self.switches.is_closed(line);
            // The contact bounces once.
            for closed in [closed, !closed, closed] {
                self.switches.set(line, closed);
            }
        }
    }
}
