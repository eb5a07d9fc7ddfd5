//! What a published draft does to the display.

use std::time::Instant;

use super::{Files, Handle};
use crate::input::calibration::Calibration;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::{Brightness, CursorShape};
use crate::screen::text::escape::Action;
use crate::screen::text::terminal::Terminal;
use crate::screen::widgets::bar::Bar;

#[derive(Clone, Debug)]
pub enum Change {
    Content(Edit),
    /// Empty dismisses it.
    Alert(String),
    Glyph(char, Option<Glyph>),
    Backlight(Brightness),
    Power(bool),
    Cursor(CursorShape),
    Font(&'static Font),
    Calibration(Calibration),
    Taps(Vec<(usize, usize)>),
}

#[derive(Clone, Debug)]
pub enum Edit {
    Clear,
    Line(usize, String),
    Bar(usize, Option<Bar>),
    Big(String),
    /// A writer's own terminal, as the whole screen.
    Replace(Terminal),
    /// The same once more. Other rows stay, unless another writer has replaced the text meanwhile.
    Update(Terminal),
    Append(Vec<Action>),
    /// The rows that a long append has touched.
    Merge(Terminal),
    Dots(Bitmap),
    /// Bytes of the frame, with their offsets.
    Patch(Vec<(usize, u8)>),
}

impl Files {
    pub(super) fn apply(&mut self, change: Change, writer: Option<Handle>, now: Instant) {
        let screen = &mut self.screen;
        match change {
            Change::Content(edit) => self.edit(edit, writer, now),
            Change::Alert(text) => {
                screen.cover = Some(text).filter(|text| !text.trim_matches('\n').is_empty());
                self.alert_ends =
                    screen.cover.as_ref().and_then(|_| now.checked_add(self.setup.alert_time));
            }
            Change::Glyph(character, Some(glyph)) => _ = screen.glyphs.insert(character, glyph),
            Change::Glyph(character, None) => _ = screen.glyphs.remove(&character),
            Change::Backlight(brightness) => screen.backlight = brightness,
            Change::Power(on) => screen.power = on,
            Change::Cursor(shape) => screen.cursor = shape,
            Change::Font(font) => screen.content.set_font(font, now),
            Change::Calibration(calibration) => return self.calibrate(calibration, now),
            Change::Taps(taps) => return self.tap(&taps),
        }
        self.unsaved.screen_changed(now);
        self.repaint();
    }

    fn edit(&mut self, edit: Edit, writer: Option<Handle>, now: Instant) {
        let content = &mut self.screen.content;
        if std::mem::take(&mut self.screen.is_unwritten) {
            content.clear();
        }
        match edit {
            Edit::Clear => content.clear(),
            Edit::Line(row, text) => content.set_line(row, &text, now),
            Edit::Bar(row, bar) => content.set_bar(row, bar),
            Edit::Big(text) => content.set_big(&text),
            Edit::Update(mut terminal) if self.text_owner == writer => content.merge(&mut terminal),
            Edit::Replace(mut terminal) | Edit::Update(mut terminal) => {
                content.replace(&mut terminal);
                self.text_owner = writer;
            }
            Edit::Append(actions) => content.append(actions),
            Edit::Merge(mut terminal) => content.merge(&mut terminal),
            Edit::Dots(dots) => content.set_dots(dots),
            Edit::Patch(bytes) => content.patch(bytes),
        }
    }
}
