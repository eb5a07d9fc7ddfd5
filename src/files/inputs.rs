//! Touches and buttons on their way to the readers, and what a writer sets off.

use std::time::Instant;

use super::Files;
use super::error::FsError;
use super::health::Component;
use super::node::{EventFile, Node, RootFile};
use super::value::Command;
use crate::coords::{Point, Size};
use crate::display::focus::EventTarget;
use crate::input::{InputEvent, Phase};

impl Files {
    pub fn sense(&mut self, part: Component, report: InputEvent, now: Instant) {
        match report {
            InputEvent::Health(outcome) => self.health.record(part, outcome),
            InputEvent::Button(name, phase) => {
                let page_listens = self.page_listens(EventFile::Buttons);
                let target = self.display.press(&name, phase, page_listens, now);
                self.send(target, EventFile::Buttons, &name, phase);
                self.wake(now);
            }
            InputEvent::Touch(raw, phase) => {
                let page_listens =
                    self.page_listens(EventFile::Touch) || self.page_listens(EventFile::TouchRaw);
                if let Some((target, Point { x, y })) =
                    self.display.touch(raw, phase, page_listens, now)
                {
                    self.send(target, EventFile::Touch, &format!("{x} {y}"), phase);
                    self.send(target, EventFile::TouchRaw, &format!("{} {}", raw.x, raw.y), phase);
                }
                self.wake(now);
            }
        }
    }

    /// Presses a simulated button, and lets it go.
    pub fn press(&mut self, name: &str, now: Instant) {
        for phase in [Phase::Down, Phase::Up] {
            self.sense(Component::Buttons, InputEvent::Button(name.into(), phase), now);
        }
    }

    fn page_listens(&self, events: EventFile) -> bool {
        let own = Some((EventTarget::Page(self.display.page_id()), events));
        self.open.values().any(|file| file.node.events() == own)
    }

    fn send(&mut self, target: EventTarget, events: EventFile, subject: &str, phase: Phase) {
        for file in
            self.open.values_mut().filter(|file| file.node.events() == Some((target, events)))
        {
            if let Some(events) = &mut file.events {
                events.push(subject, phase);
            }
            file.wake();
        }
    }

    pub(super) fn act(&mut self, act: Command, now: Instant) {
        match act {
            Command::Tap(pixel) => self.tap(pixel),
            Command::Press(name) => self.press(&name, now),
            Command::Turn(request) => {
                self.display.request_page(request, now);
                self.wake(now);
                // Even within one instant, asking for `main` can uncover it.
                self.repaint();
            }
        }
    }

    /// Puts the simulated finger on the middle of the dot, whatever the calibration.
    fn tap(&mut self, pixel: Point) {
        let screen = &self.state().main().screen;
        let (glass, rotation) = (Size::from(screen.module.size), screen.rotation);
        let Point { x, y } = rotation.point(pixel, rotation.size(glass));
        let at = [(x as f64 + 0.5) / glass.width as f64, (y as f64 + 0.5) / glass.height as f64];
        if !self.setup.finger.as_ref().is_some_and(|finger| finger(at)) {
            let reason = "taps came faster than a finger can make them, and some were dropped";
            self.fail(Node::Root(RootFile::Events(EventFile::Touch)), FsError::too_large(reason));
        }
    }
}
