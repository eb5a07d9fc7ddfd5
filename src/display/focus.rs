//! Who gets a touch or the press of a button.

use std::collections::BTreeMap;
use std::time::Instant;

use super::Display;
use super::page_id::PageId;
use super::scheduler::PageRequest;
use crate::coords::Point;
use crate::input::{Phase, RawPoint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventTarget {
    /// Those who listen to the display as a whole.
    Root,
    Page(PageId),
    /// For the press that wakes the display.
    Nobody,
}

/// Where each press that has not ended yet began.
#[derive(Default)]
pub struct Focus {
    touch: Option<EventTarget>,
    buttons: BTreeMap<String, EventTarget>,
    /// The dot last reported.
    touched: Point,
}

impl Display {
    /// `page_listens` is whether the page that shows wants buttons for itself.
    pub fn press(
        &mut self,
        name: &str,
        phase: Phase,
        page_listens: bool,
        now: Instant,
    ) -> EventTarget {
        if phase != Phase::Down {
            return self.focus.buttons.remove(name).unwrap_or(EventTarget::Root);
        }
        let target = self.target(page_listens, now);
        self.focus.buttons.insert(name.into(), target);
        match (target, name) {
            (EventTarget::Root, "next") => self.request_page(PageRequest::Next, now),
            (EventTarget::Root, "previous") => self.request_page(PageRequest::Previous, now),
            _ => {}
        }
        target
    }

    /// The same for touches, with the dot on the files' axes. None for a move within one dot.
    pub fn touch(
        &mut self,
        raw: RawPoint,
        phase: Phase,
        page_listens: bool,
        now: Instant,
    ) -> Option<(EventTarget, Point)> {
        let (screen, calibration) = (&self.state().blank, self.state().calibration);
        let glass = screen.module.size.into();
        let pixel = screen.rotation.inverse().point(calibration.point(raw, glass), glass);
        if phase == Phase::Down {
            self.focus.touch = Some(self.target(page_listens, now));
        }
        let has_moved = std::mem::replace(&mut self.focus.touched, pixel) != pixel;
        (has_moved || phase != Phase::Move)
            .then_some((self.focus.touch.unwrap_or(EventTarget::Root), pixel))
    }

    fn target(&self, page_listens: bool, now: Instant) -> EventTarget {
        if self.is_asleep(now) {
            EventTarget::Nobody
        } else if page_listens {
            EventTarget::Page(self.page_id())
        } else {
            EventTarget::Root
        }
    }
}
