//! Passes touches and presses on to their readers, and runs the commands that are written to files.

use std::time::Instant;

use super::Files;
use super::error::FsError;
use super::events::EventSubject;
use super::health::Component;
use super::node::{EventFile, Node, RootFile};
use super::values::FileCommand;
use crate::coords::{Point, Size};
use crate::display::focus::EventTarget;
use crate::input::{InputEvent, Phase, RawPoint};

impl Files {
    /// Takes an event from the thread of a touch panel, a knob or a set of buttons.
    pub fn input(&mut self, source: Component, event: InputEvent, now: Instant) {
        match event {
            InputEvent::Health(result) => self.health.record(source, result),
            InputEvent::Button(name, phase) => self.button(&name, phase, now),
            InputEvent::Touch(raw, phase) => self.touch(raw, phase, now),
        }
    }

    /// Presses a simulated button, and lets it go.
    pub fn press(&mut self, name: &str, now: Instant) {
        self.button(name, Phase::Down, now);
        self.button(name, Phase::Up, now);
    }

    pub(super) fn run_command(&mut self, command: FileCommand, now: Instant) {
        match command {
            FileCommand::Tap(point) => self.tap(point),
            FileCommand::Press(name) => self.press(&name, now),
            FileCommand::ShowPage(request) => {
                self.display.request_page(request, now);
                self.wake_display(now);
                // Even within one instant, asking for `main` can uncover it.
                self.request_repaint();
            }
        }
    }

    fn button(&mut self, name: &str, phase: Phase, now: Instant) {
        let listener = self.listener(&[EventFile::Buttons]);
        let target = self.display.route_press(name, phase, listener, now);
        self.queue_event(target, EventFile::Buttons, EventSubject::Button(name.into()), phase);
        self.wake_display(now);
    }

    fn touch(&mut self, raw: RawPoint, phase: Phase, now: Instant) {
        let listener = self.listener(&[EventFile::Touch, EventFile::TouchRaw]);
        if let Some((target, point)) = self.display.route_touch(raw, phase, listener, now) {
            self.queue_event(target, EventFile::Touch, EventSubject::Touch(point), phase);
            let raw = Point::new(raw.x.into(), raw.y.into());
            self.queue_event(target, EventFile::TouchRaw, EventSubject::Touch(raw), phase);
        }
        self.wake_display(now);
    }

    /// The current page if it has one of these files open, and otherwise the root folder.
    fn listener(&self, kinds: &[EventFile]) -> EventTarget {
        let page = EventTarget::Page(self.display.page_id());
        let mut open = self.open.files().filter_map(|file| file.node.events());
        if open.any(|(owner, kind)| owner == page && kinds.contains(&kind)) {
            page
        } else {
            EventTarget::Root
        }
    }

    /// Adds an event to the queue of everyone who has that file of the target open.
    fn queue_event(
        &mut self,
        target: EventTarget,
        kind: EventFile,
        subject: EventSubject,
        phase: Phase,
    ) {
        for file in self.open.files_mut() {
            if file.node.events() != Some((target, kind)) {
                continue;
            }
            if let Some(events) = &mut file.events {
                events.push(subject.clone(), phase);
            }
            file.wake_poller();
        }
    }

    /// Puts the simulated finger on the middle of a pixel, whatever the calibration.
    fn tap(&mut self, point: Point) {
        let screen = &self.state().main().screen;
        let panel = Size::from(screen.module.size);
        let Point { x, y } = screen.rotation.point(point, screen.size());
        let fractions =
            [(x as f64 + 0.5) / panel.width as f64, (y as f64 + 0.5) / panel.height as f64];
        let was_made = self.config.simulated_tap.as_ref().is_some_and(|tap| tap(fractions));
        if !was_made {
            let reason = "taps came faster than a finger can make them, and some were dropped";
            self.fail(Node::Root(RootFile::Events(EventFile::Touch)), FsError::too_large(reason));
        }
    }
}
