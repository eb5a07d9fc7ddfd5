//! What a display should show, from the text and pictures written to it.

pub mod animation;
pub mod bitmap;
pub mod content;
pub mod fonts;
pub mod frame;
pub mod geometry;
pub mod pictures;
pub mod rotation;
pub mod saved;
pub mod snapshot;
pub mod text;
pub mod widgets;

use std::borrow::Cow;
use std::time::Instant;

use crate::model::Module;
use content::Content;
use fonts::Font;
use fonts::charset::{self, UserGlyphs};
use fonts::glyph::Glyph;
use frame::{Brightness, Cursor, CursorShape, Face, Frame};
use geometry::Geometry;
use rotation::Rotation;
use text::line;
use widgets::alert::Alert;

#[derive(Clone, Debug)]
pub struct Screen {
    pub module: Module,
    pub rotation: Rotation,
    /// The configuration's, which the `font` file may have overridden.
    configured_font: &'static Font,
    pub content: Content,
    /// No content has been written yet, so the greeting stands there.
    pub is_unwritten: bool,
    /// It may be over.
    pub alert: Option<Alert>,
    /// Hides everything else.
    pub goodbye: Option<String>,
    glyphs: UserGlyphs,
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
            Geometry::Characters {
                columns: width,
                rows: height,
                rom: module.rom,
                own_glyphs: [].into(),
            }
        };
        Self {
            module,
            rotation,
            configured_font: font,
            content: Content::new(geometry),
            is_unwritten: true,
            alert: None,
            goodbye: None,
            glyphs: UserGlyphs::new(),
            power: true,
            cursor: CursorShape::Off,
            backlight: Brightness::FULL,
        }
    }

    /// None on a character display.
    pub fn font(&self) -> Option<&'static Font> {
        match *self.content.geometry() {
            Geometry::Characters { .. } => None,
            Geometry::Dots { font, .. } => Some(font),
        }
    }

    pub fn set_font(&mut self, font: &'static Font, now: Instant) {
        if let Geometry::Dots { width, height, .. } = *self.content.geometry() {
            self.content.set_geometry(Geometry::Dots { width, height, font }, now);
        }
    }

    pub fn glyphs(&self) -> &UserGlyphs {
        &self.glyphs
    }

    /// None removes it. A character that was spelt out takes one cell once it has a glyph.
    pub fn set_glyph(&mut self, character: char, glyph: Option<Glyph>, now: Instant) {
        match glyph {
            Some(glyph) => self.glyphs.insert(character, glyph),
            None => self.glyphs.remove(&character),
        };
        if let Geometry::Characters { columns, rows, rom, .. } = *self.content.geometry() {
            let own_glyphs = self.glyphs.keys().copied().collect();
            self.content.set_geometry(Geometry::Characters { columns, rows, rom, own_glyphs }, now);
        }
    }

    /// Lines from the top left, broken at the edge: a greeting or a goodbye.
    pub fn notice(&self, text: &str) -> Content {
        let (geometry, columns) = (self.content.geometry(), self.content.columns());
        let rows = text.lines().flat_map(|line| line::wrap(&geometry.cells(line), columns));
        Content::of_rows(geometry.clone(), &rows.collect::<Vec<_>>())
    }

    /// The text of the alert, while it shows.
    pub fn alert_text(&self, now: Instant) -> Option<&str> {
        let alert = self.alert.as_ref()?;
        alert.at(self.content.geometry(), now).map(|_| alert.text.as_str())
    }

    /// What hides the content, and until when.
    fn cover(&self, now: Instant) -> Option<(Content, Option<Instant>)> {
        if let Some(goodbye) = &self.goodbye {
            return Some((self.notice(goodbye), None));
        }
        let (content, until) = self.alert.as_ref()?.at(self.content.geometry(), now)?;
        Some((content, Some(until)))
    }

    /// The cover, or the content as it has moved; and when that will next change by itself.
    pub fn visible(&self, now: Instant) -> (Cow<'_, Content>, Option<Instant>) {
        match self.cover(now) {
            Some((cover, until)) => (Cow::Owned(cover), until),
            None => self.content.at(now),
        }
    }

    /// What the glass should show now, and when that will next change by itself.
    pub fn frame(&self, now: Instant) -> (Frame, Option<Instant>) {
        let (content, next) = self.visible(now);
        let face = match *content.geometry() {
            Geometry::Dots { .. } => Face::Dots(self.rotation.bitmap(content.dots())),
            Geometry::Characters { columns, rows, rom, .. } => {
                let text: Vec<char> = (0..rows).flat_map(|row| content.shown(row)).collect();
                let cells = charset::encode(&text, rom, &self.glyphs);
                let cursor = match self.cursor {
                    _ if self.cover(now).is_some() => Cursor::default(),
                    CursorShape::Off => Cursor::default(),
                    shape => Cursor { shape, at: content.next_cell() },
                };
                Face::Cells(cells.chunks(columns).map(<[_]>::to_vec).collect(), cursor)
            }
        };
        (Frame { face, power: self.power, backlight: self.backlight }, next.filter(|_| self.power))
    }

    /// A picture of the glass, the way up that the files see it.
    pub fn png(&self, now: Instant) -> Result<Vec<u8>, png::EncodingError> {
        let look = self.frame(now).0.look(self.module.rom);
        snapshot::png(&self.rotation.inverse().bitmap(&look), self.module.colours())
    }
}
