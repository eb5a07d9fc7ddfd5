//! What a display shows at a given time: the current page, or whatever covers it.

use std::borrow::Cow;
use std::time::Instant;

use super::page_settings::Priority;
use super::{AtStop, Display};
use crate::screen::content::Content;
use crate::screen::frame::{Brightness, CursorShape, Frame};
use crate::screen::snapshot;

impl Display {
    /// The text of the alert, while it shows.
    pub fn alert(&self, now: Instant) -> Option<&str> {
        let alert = self.state.alert.as_ref()?;
        let is_showing = alert.at(self.state.main().screen.content.geometry(), now).is_some();
        is_showing.then_some(&alert.text)
    }

    /// The content that shows, and when it will next change by itself within this turn.
    pub fn visible(&self, now: Instant) -> (Cow<'_, Content>, Option<Instant>) {
        match self.cover(now) {
            Some((cover, until)) => (Cow::Owned(cover), until),
            None => self.page().screen.content.at(now),
        }
    }

    /// Builds the frame that the painter sends, and says when it will next change by itself.
    pub fn frame(&self, now: Instant) -> (Frame, Option<Instant>) {
        let screen = &self.page().screen;
        let (content, content_changes) = self.visible(now);
        let cursor = if self.cover(now).is_some() { CursorShape::Off } else { screen.cursor };
        let is_switched_off = self.stopped == Some(AtStop::Off);
        let is_dark = is_switched_off || self.is_asleep(now);
        let frame = Frame {
            data: screen.frame_data(&content, cursor, &self.state.glyphs),
            power: self.state.power && !is_switched_off,
            backlight: if is_dark { Brightness::OFF } else { self.state.backlight },
        };
        // Content that nobody can see is not worth waking for.
        let content_changes = if frame.is_visible(&screen.module) { content_changes } else { None };
        let falls_asleep = self.sleep_deadline().filter(|&deadline| deadline > now);
        (frame, [content_changes, falls_asleep].into_iter().flatten().min())
    }

    /// Draws the panel for `screen.png`, the way up that the files see it.
    pub fn png(&self, now: Instant) -> Result<Vec<u8>, png::EncodingError> {
        let module = self.state.blank.module;
        let (mut frame, _) = self.frame(now);
        frame.power = frame.is_visible(&module);
        let pixels = self.state.blank.rotation.inverse().bitmap(&frame.render(module.rom));
        snapshot::png(&pixels, module.colours())
    }

    /// What hides the current page, if anything, and when that will change.
    ///
    /// It is in the font of `main`, like everything else that the root folder's files show.
    fn cover(&self, now: Instant) -> Option<(Content, Option<Instant>)> {
        let screen = &self.state.main().screen;
        if let Some(AtStop::Goodbye(goodbye)) = &self.stopped {
            return Some((screen.notice(goodbye), None));
        }
        if let Some(alert) = &self.state.alert {
            if let Some((content, until)) = alert.at(screen.content.geometry(), now) {
                return Some((content, Some(until)));
            }
        }
        // With no page to show, it is the turn of `main`, even if its priority hides it.
        if self.page().rank() == Some(Priority::HIDDEN) && !self.scheduler.current.was_requested {
            return Some((screen.notice(""), None));
        }
        None
    }
}
