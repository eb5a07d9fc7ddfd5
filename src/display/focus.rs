//! Decides who gets a touch, or the press of a button.

use std::collections::BTreeMap;
use std::time::Instant;

use super::Display;
use super::page_id::PageId;
use super::scheduler::PageRequest;
use crate::coords::{Point, Size};
use crate::input::{Phase, RawPoint};

/// Whose event files get an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventTarget {
    /// The files in the display's root folder.
    Root,
    /// The files in this page's folder.
    Page(PageId),
    /// The event is dropped, because it wakes the display or an alert covers its page.
    Nobody,
}

/// The targets of the presses that have not ended yet, so that an `up` goes where its `down` went.
#[derive(Default)]
pub(super) struct Focus {
    touch: Option<EventTarget>,
    /// The target of each button that is down, by its name.
    buttons: BTreeMap<String, EventTarget>,
    /// The pixel of the last touch event.
    last_touch: Point,
}

impl Display {
    /// Returns who gets a button's event, and turns the page for `next` and `previous`.
    ///
    /// `listener` is the current page if it has its own `buttons` open, and otherwise the root.
    pub fn route_press(
        &mut self,
        name: &str,
        phase: Phase,
        listener: EventTarget,
        now: Instant,
    ) -> EventTarget {
        if phase != Phase::Down {
            return self.focus.buttons.remove(name).unwrap_or(EventTarget::Root);
        }
        let target = self.target_of_new_press(listener, now);
        self.focus.buttons.insert(name.into(), target);
        match (target, name) {
            (EventTarget::Root, "next") => self.request_page(PageRequest::Next, now),
            (EventTarget::Root, "previous") => self.request_page(PageRequest::Previous, now),
            _ => {}
        }
        target
    }

    /// Returns who gets a touch event, and its pixel on the rotated axes that the files use.
    ///
    /// Returns `None` for a move that stays within one pixel.
    pub fn route_touch(
        &mut self,
        raw: RawPoint,
        phase: Phase,
        listener: EventTarget,
        now: Instant,
    ) -> Option<(EventTarget, Point)> {
        let screen = &self.state.blank;
        let panel = Size::from(screen.module.size);
        let unrotated = self.state.calibration.point(raw, panel);
        let point = screen.rotation.inverse().point(unrotated, panel);
        if phase == Phase::Down {
            self.focus.touch = Some(self.target_of_new_press(listener, now));
        }
        if phase == Phase::Move && point == self.focus.last_touch {
            return None;
        }
        self.focus.last_touch = point;
        Some((self.focus.touch.unwrap_or(EventTarget::Root), point))
    }

    fn target_of_new_press(&self, listener: EventTarget, now: Instant) -> EventTarget {
        // The user cannot see what a press would do to a page that an alert covers.
        let is_covered = listener != EventTarget::Root && self.alert(now).is_some();
        if self.is_asleep(now) || is_covered { EventTarget::Nobody } else { listener }
    }
}
