//! Touches and buttons on their way to the readers, and simulated taps on their way in.

use super::Files;
use super::health::Part;
use super::node::Node;
use super::refusal::Refusal;
use crate::input::calibration::Glass;
use crate::input::{Phase, Report};

impl Files {
    pub fn sense(&mut self, part: Part, report: Report) {
        match report {
            Report::Health(outcome) => self.health.record(part, outcome),
            Report::Button(name, phase) => self.broadcast(Node::Buttons, &name, phase),
            Report::Touch(raw, phase) => {
                let glass = self.glass();
                let dot = self
                    .screen()
                    .rotation
                    .inverse()
                    .dot(self.journal.state().calibration.dot(raw, glass), glass);
                if std::mem::replace(&mut self.touched, dot) != dot || phase != Phase::Move {
                    self.broadcast(Node::Touch, &format!("{} {}", dot.0, dot.1), phase);
                    self.broadcast(Node::TouchRaw, &format!("{} {}", raw.x, raw.y), phase);
                }
            }
        }
        self.settle();
    }

    fn broadcast(&mut self, node: Node, subject: &str, phase: Phase) {
        let readers = self
            .open
            .values_mut()
            .filter(|file| file.node == node)
            .filter_map(|file| file.events.as_mut());
        readers.for_each(|events| events.push(subject, phase));
    }

    /// Puts the simulated finger on the middle of each dot, whatever the calibration.
    pub(super) fn tap(&mut self, dots: &[(usize, usize)]) {
        let (glass, rotation) = (self.glass(), self.screen().rotation);
        let tap = |&dot| {
            let (x, y) = rotation.dot(dot, rotation.size(glass));
            let at = [(x as f64 + 0.5) / glass.0 as f64, (y as f64 + 0.5) / glass.1 as f64];
            self.setup.finger.as_ref().is_some_and(|finger| finger(at))
        };
        if !dots.iter().all(tap) {
            self.refuse(
                Node::Touch,
                Refusal::too_large(
                    "taps came faster than a finger can make them, and some were dropped",
                ),
            );
        }
    }

    fn glass(&self) -> Glass {
        (self.screen().module.size.width, self.screen().module.size.height)
    }
}
