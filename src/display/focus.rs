//! Who gets a touch or the press of a button.

use std::collections::BTreeMap;
use std::time::Instant;

use super::Display;
use super::page::PageId;
use super::turns::Request;
use crate::coords::Point;
use crate::input::{Phase, RawPoint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Those who listen to the display as a whole.
    Top,
    Page(PageId),
    /// For the press that wakes the display.
    Nobody,
}

/// Where each press that has not ended yet began.
#[derive(Default)]
pub struct Focus {
    touch: Option<Audience>,
    buttons: BTreeMap<String, Audience>,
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
    ) -> Audience {
        if phase != Phase::Down {
            return self.focus.buttons.remove(name).unwrap_or(Audience::Top);
        }
        let audience = self.audience(page_listens, now);
        self.focus.buttons.insert(name.into(), audience);
        match (audience, name) {
            (Audience::Top, "next") => self.turn(Request::Next, now),
            (Audience::Top, "previous") => self.turn(Request::Previous, now),
            _ => {}
        }
        audience
    }

    /// The same for touches, with the dot on the files' axes. None for a move within one dot.
    pub fn touch(
        &mut self,
        raw: RawPoint,
        phase: Phase,
        page_listens: bool,
        now: Instant,
    ) -> Option<(Audience, Point)> {
        let (screen, calibration) = (&self.state().blank, self.state().calibration);
        let glass = screen.module.size.into();
        let pixel = screen.rotation.inverse().point(calibration.point(raw, glass), glass);
        if phase == Phase::Down {
            self.focus.touch = Some(self.audience(page_listens, now));
        }
        let has_moved = std::mem::replace(&mut self.focus.touched, pixel) != pixel;
        (has_moved || phase != Phase::Move)
            .then_some((self.focus.touch.unwrap_or(Audience::Top), pixel))
    }

    fn audience(&self, page_listens: bool, now: Instant) -> Audience {
        if self.is_asleep(now) {
            Audience::Nobody
        } else if page_listens {
            Audience::Page(self.showing())
        } else {
            Audience::Top
        }
    }
}
