//! Touches and buttons on their way to the readers, and simulated taps on their way in.

use super::Files;
use super::health::Part;
use super::node::{EventFile, Node, TopFile};
use super::refusal::Refusal;
use super::value::Act;
use crate::input::calibration::Glass;
use crate::input::{Phase, Report};

impl Files {
    pub fn sense(&mut self, part: Part, report: Report) {
        match report {
            Report::Health(outcome) => self.health.record(part, outcome),
            Report::Button(name, phase) => self.broadcast(EventFile::Buttons, &name, phase),
            Report::Touch(raw, phase) => {
                let glass = self.glass();
                let dot = self
                    .state()
                    .main()
                    .screen
                    .rotation
                    .inverse()
                    .dot(self.state().calibration.dot(raw, glass), glass);
                if std::mem::replace(&mut self.touched, dot) != dot || phase != Phase::Move {
                    self.broadcast(EventFile::Touch, &format!("{} {}", dot.0, dot.1), phase);
                    self.broadcast(EventFile::TouchRaw, &format!("{} {}", raw.x, raw.y), phase);
                }
            }
        }
        self.settle();
    }

    fn broadcast(&mut self, events: EventFile, subject: &str, phase: Phase) {
        let readers = self
            .open
            .values_mut()
            .filter(|file| file.node.events() == Some(events))
            .filter_map(|file| file.events.as_mut());
        readers.for_each(|events| events.push(subject, phase));
    }

    pub(super) fn act(&mut self, act: Act) {
        match act {
            Act::Tap(dot) => self.tap(dot),
        }
    }

    /// Puts the simulated finger on the middle of the dot, whatever the calibration.
    fn tap(&mut self, dot: (usize, usize)) {
        let (glass, rotation) = (self.glass(), self.state().main().screen.rotation);
        let (x, y) = rotation.dot(dot, rotation.size(glass));
        let at = [(x as f64 + 0.5) / glass.0 as f64, (y as f64 + 0.5) / glass.1 as f64];
        if !self.setup.finger.as_ref().is_some_and(|finger| finger(at)) {
            self.refuse(
                Node::Top(TopFile::Events(EventFile::Touch)),
                Refusal::too_large(
                    "taps came faster than a finger can make them, and some were dropped",
                ),
            );
        }
    }

    fn glass(&self) -> Glass {
        (
            self.state().main().screen.module.size.width,
            self.state().main().screen.module.size.height,
        )
    }
}
