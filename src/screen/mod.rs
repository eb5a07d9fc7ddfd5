//! One page's content, from the text and pictures written to it.

pub mod animation;
pub mod bitmap;
pub mod content;
pub mod fonts;
pub mod frame;
pub mod geometry;
mod overlay;
pub mod pictures;
pub mod pixel_layer;
pub mod rotation;
pub mod saved;
pub mod snapshot;
pub mod text;
pub mod widgets;

use std::sync::Arc;
use std::time::Instant;

use crate::coords::Size;
use crate::model::Module;
use content::Content;
use fonts::Font;
use fonts::charset::{self, UserGlyphs};
use frame::{Cursor, CursorShape, Frame, FrameData};
use geometry::Geometry;
use rotation::Rotation;
use text::line;

/// One page's content, with what is needed to turn it into a [`Frame`] for the module.
#[derive(Clone, Debug)]
pub struct Screen {
    pub module: Module,
    pub rotation: Rotation,
    /// The font that the configuration names. The `font` file may have chosen another.
    configured_font: &'static Font,
    pub content: Content,
    pub cursor: CursorShape,
}

impl Screen {
    pub fn new(module: Module, rotation: Rotation, font: &'static Font) -> Self {
        let Size { width, height } = rotation.size(module.size.into());
        let geometry = if module.is_graphic() {
            Geometry::Pixels { width, height, font }
        } else {
            Geometry::Characters {
                columns: width,
                rows: height,
                rom: module.rom,
                own_glyphs: [].into(),
            }
        };
        let content = Content::new(geometry);
        Self { module, rotation, configured_font: font, content, cursor: CursorShape::Off }
    }

    /// The size after rotation, in characters or in pixels.
    pub fn size(&self) -> Size {
        self.rotation.size(self.module.size.into())
    }

    /// The font that the configuration names, which a new page starts with.
    pub fn configured_font(&self) -> &'static Font {
        self.configured_font
    }

    /// The font in use. A character display has none.
    pub fn font(&self) -> Option<&'static Font> {
        match *self.content.geometry() {
            Geometry::Characters { .. } => None,
            Geometry::Pixels { font, .. } => Some(font),
        }
    }

    pub fn set_font(&mut self, font: &'static Font, now: Instant) {
        if let Geometry::Pixels { width, height, .. } = *self.content.geometry() {
            self.content.set_geometry(Geometry::Pixels { width, height, font }, now);
        }
    }

    /// The characters that the user has drawn glyphs for.
    pub fn user_glyphs(&self) -> &[char] {
        match self.content.geometry() {
            Geometry::Characters { own_glyphs, .. } => own_glyphs,
            Geometry::Pixels { .. } => &[],
        }
    }

    /// Sets the characters that the user has drawn glyphs for, each of which then takes one cell.
    pub fn set_user_glyphs(&mut self, own_glyphs: Arc<[char]>, now: Instant) {
        if let Geometry::Characters { columns, rows, rom, .. } = *self.content.geometry() {
            self.content.set_geometry(Geometry::Characters { columns, rows, rom, own_glyphs }, now);
        }
    }

    /// Lays out a greeting or a goodbye from the top left, and wraps its lines at the edge.
    pub fn notice(&self, text: &str) -> Content {
        let geometry = self.content.geometry();
        let columns = self.content.columns();
        let rows = text.lines().flat_map(|line| line::wrap(&geometry.cells(line), columns));
        let mut notice = Content::of_rows(geometry.clone(), &rows.collect::<Vec<_>>());
        // A greeting becomes the page's content, and so must keep its setting.
        notice.scroll_speed = self.content.scroll_speed;
        notice
    }

    /// Converts content into what this screen's module is sent: rotated pixels, or cells.
    pub fn frame_data(
        &self,
        content: &Content,
        cursor: CursorShape,
        glyphs: &UserGlyphs,
    ) -> FrameData {
        match *content.geometry() {
            Geometry::Pixels { .. } => FrameData::Pixels(self.rotation.bitmap(content.pixels())),
            Geometry::Characters { columns, rows, rom, .. } => {
                let text: Vec<char> = (0..rows).flat_map(|row| content.shown(row)).collect();
                let cells = charset::encode(&text, rom, glyphs);
                let cursor = match cursor {
                    CursorShape::Off => Cursor::default(),
                    shape => Cursor { shape, at: content.next_cell() },
                };
                FrameData::Cells(cells.chunks(columns).map(<[_]>::to_vec).collect(), cursor)
            }
        }
    }

    /// The frame for this screen alone, without a display's alert, glyphs or backlight setting.
    pub fn frame(&self, now: Instant) -> Frame {
        self.frame_data(&self.content.at(now).0, self.cursor, &UserGlyphs::new()).into()
    }
}
