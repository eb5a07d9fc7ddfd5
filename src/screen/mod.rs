//! What a display should show, from the text and pictures written to it. No I/O happens here.

pub mod bitmap;
pub mod content;
pub mod fonts;
pub mod frame;
pub mod pictures;
pub mod rotation;
pub mod saved;
pub mod snapshot;
pub mod text;
pub mod widgets;

use std::borrow::Cow;
use std::time::Instant;

use crate::model::Module;
use content::{Content, Geometry};
use fonts::Font;
use fonts::charset::{self, UserGlyphs};
use frame::{Brightness, CursorShape, Frame};
use rotation::Rotation;

#[derive(Clone, Debug)]
pub struct Screen {
    pub module: Module,
    pub rotation: Rotation,
    /// The configuration's, which the `font` file may have overridden.
    configured_font: &'static Font,
    pub content: Content,
    /// No content has been written yet, so `hello` may stand there.
    pub is_unwritten: bool,
    /// Text that hides the content: an alert, or the goodbye.
    pub cover: Option<String>,
    pub glyphs: UserGlyphs,
    pub power: bool,
    pub cursor: CursorShape,
    pub backlight: Brightness,
}

impl Screen {
    pub fn new(module: Module, rotation: Rotation, font: &'static Font) -> Self {
        let (width, height) = rotation.size((module.size.width, module.size.height));
        let geometry = if module.model.family.is_graphic() {
            Geometry::Dots { width, height, font }
        } else {
            Geometry::Characters { columns: width, rows: height }
        };
        Self {
            module,
            rotation,
            configured_font: font,
            content: Content::new(geometry),
            is_unwritten: true,
            cover: None,
            glyphs: UserGlyphs::new(),
            power: true,
            cursor: CursorShape::Off,
            backlight: Brightness::FULL,
        }
    }

    /// None on a character display.
    pub fn font(&self) -> Option<&'static Font> {
        match self.content.geometry() {
            Geometry::Characters { .. } => None,
            Geometry::Dots { font, .. } => Some(font),
        }
    }

    /// The cover, or the content as it has scrolled; and when it will next scroll.
    pub fn visible(&self, now: Instant) -> (Cow<'_, Content>, Option<Instant>) {
        let (other, next) = match &self.cover {
            Some(text) => (Some(Content::wrapped(self.content.geometry(), text)), None),
            None => self.content.scrolled(now).unzip(),
        };
        (other.map_or(Cow::Borrowed(&self.content), Cow::Owned), next)
    }

    /// What the glass should show now, and when that will next change by itself.
    pub fn frame(&self, now: Instant) -> (Frame, Option<Instant>) {
        let (content, next) = self.visible(now);
        let mut frame = Frame { power: self.power, backlight: self.backlight, ..Frame::default() };
        match content.geometry() {
            Geometry::Dots { .. } => frame.dots = self.rotation.bitmap(content.dots()),
            Geometry::Characters { columns, rows } => {
                let text: Vec<char> =
                    (0..rows).flat_map(|row| content.terminal().row(row)).copied().collect();
                let cells = charset::encode(&text, self.module.rom, &self.glyphs);
                frame.cells = cells.chunks(columns).map(<[_]>::to_vec).collect();
                if self.cover.is_none() && self.cursor != CursorShape::Off {
                    (frame.cursor, frame.cursor_at) = (self.cursor, content.terminal().next_cell());
                }
            }
        }
        (frame, next.filter(|_| self.power))
    }

    /// A picture of the glass, the way up that the files see it.
    pub fn png(&self, now: Instant) -> Result<Vec<u8>, png::EncodingError> {
        let look = self.frame(now).0.look(self.module.rom);
        snapshot::png(&self.rotation.inverse().bitmap(&look), self.module.colours())
    }
}
