//! One page's screen as it is stored. `docs/files.md` describes the format.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Screen;
use super::content::Content;
use super::fonts::Font;
use super::frame::CursorShape;
use super::overlay::Overlay;
use super::pixel_layer::PixelLayer;
use super::text::takes_a_cell;
use super::text::terminal::Position;

/// The keys that hold one page's content.
#[derive(Serialize, Deserialize)]
pub struct SavedScreen {
    cursor: String,
    /// The cursor's row and column.
    cursor_at: [usize; 2],
    /// The font, but only if the `font` file chose it, so that a new configuration takes effect.
    font: Option<String>,
    /// The font that the text was drawn in.
    drawn_in: Option<String>,
    big: Option<String>,
    /// The frame in hex, if there is more in it than the text.
    #[serde(rename = "dots", default, skip_serializing_if = "String::is_empty")]
    pixels: String,
    rows: Vec<SavedRow>,
}

/// The text of one row, under the name of the file that wrote it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SavedRow {
    Text(String),
    Line(String),
    Bar(String),
}

/// The error for a saved file that is not as lcdfs writes it. It holds what is wrong.
#[derive(Debug, thiserror::Error)]
#[error("it is damaged: {0}")]
pub struct Damaged(String);

pub fn damaged(what: impl ToString) -> Damaged {
    Damaged(what.to_string())
}

impl SavedScreen {
    /// Drops a frame that has no pixel on. Format 1 stores the frame even of an empty screen.
    pub fn drop_blank_frame(&mut self) {
        if self.pixels.bytes().all(|digit| digit == b'0') {
            self.pixels.clear();
        }
    }
}

impl Screen {
    pub fn save(&self) -> SavedScreen {
        let content = &self.content;
        let save_row = |row: usize| match &content.overlays[row] {
            None => SavedRow::Text(content.line(row)),
            Some(Overlay::Line(line)) => SavedRow::Line(line.text.clone()),
            Some(Overlay::Bar(bar)) => SavedRow::Bar(bar.written.clone()),
        };
        let cursor = content.terminal.cursor();
        let picture = if content.layer.has_picture() { content.pixels().bytes() } else { &[] };
        let chosen_font = self.font().filter(|&font| font != self.configured_font);
        SavedScreen {
            cursor: self.cursor.name().into(),
            cursor_at: [cursor.row, cursor.column],
            font: chosen_font.map(|font| font.name.into()),
            drawn_in: self.font().map(|font| font.name.into()),
            big: content.big.clone(),
            pixels: to_hex(picture),
            rows: (0..content.rows()).map(save_row).collect(),
        }
    }

    /// Returns a copy of this blank screen that shows what was saved.
    pub fn restored(&self, saved: &SavedScreen, now: Instant) -> Result<Self, Damaged> {
        let mut font = self.saved_font(saved.font.as_deref())?;
        // A font's file may have gone since. The text is then drawn again, in the configured font.
        if font.load().is_err() {
            font = self.configured_font;
        }
        let mut screen = self.clone();
        screen.cursor = CursorShape::find(&saved.cursor).ok_or_else(|| damaged("cursor"))?;
        screen.set_font(self.saved_font(saved.drawn_in.as_deref())?, now);
        restore_rows(&mut screen.content, saved, now)?;
        restore_picture(&mut screen.content, saved)?;
        screen.set_font(font, now);
        Ok(screen)
    }

    /// The font of this name, or the configured one if there is no name.
    fn saved_font(&self, name: Option<&str>) -> Result<&'static Font, Damaged> {
        let Some(name) = name else { return Ok(self.configured_font) };
        let fits = |font: &&Font| self.font().is_none() || font.require_room(self.size()).is_ok();
        Font::find(name).filter(fits).ok_or_else(|| damaged("no such font"))
    }
}

fn restore_rows(content: &mut Content, saved: &SavedScreen, now: Instant) -> Result<(), Damaged> {
    if saved.rows.len() != content.rows() {
        return Err(damaged("the number of rows"));
    }
    for (index, row) in saved.rows.iter().enumerate() {
        match row {
            SavedRow::Text(text) => content.set_text_row(index, &checked(text)?.replace('\t', " ")),
            SavedRow::Line(text) => content.set_line(index, checked(text)?, now),
            SavedRow::Bar(text) => {
                content.set_bar(index, Some(checked(text)?.parse().map_err(damaged)?));
            }
        }
    }
    let [row, column] = saved.cursor_at;
    content.terminal.set_cursor(Position { row, column });
    Ok(())
}

/// Restores the frame or the big digits, once the rows have been restored.
fn restore_picture(content: &mut Content, saved: &SavedScreen) -> Result<(), Damaged> {
    let big = saved.big.as_deref().map(checked).transpose()?;
    if !saved.pixels.is_empty() {
        let mut frame = content.pixels().clone();
        read_hex(&saved.pixels, frame.bytes_mut())?;
        // A frame that the text accounts for adds nothing, but a blank one on its own is content.
        if frame != *content.pixels() || content.is_empty() {
            content.layer = PixelLayer::picture(frame);
        }
    } else if let (Some(big), Some(_)) = (big, &saved.drawn_in) {
        content.set_big(big);
    }
    content.big = big.map(String::from);
    Ok(())
}

fn to_hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

fn read_hex(digits: &str, bytes: &mut [u8]) -> Result<(), Damaged> {
    if digits.len() != 2 * bytes.len() {
        return Err(damaged("the size of the frame"));
    }
    for (index, byte) in bytes.iter_mut().enumerate() {
        let pair = digits.get(2 * index..2 * index + 2).unwrap_or_default();
        *byte = u8::from_str_radix(pair, 16).map_err(damaged)?;
    }
    Ok(())
}

/// Returns the text if a write could have left it, which means that it has no control character.
fn checked(text: &str) -> Result<&str, Damaged> {
    if !text.chars().all(|character| character == '\t' || takes_a_cell(character)) {
        return Err(damaged("a control character in the text"));
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::screen::fonts;
    use crate::screen::pixel_layer::PatchByte;
    use crate::screen::rotation::Rotation;

    fn blank(model: &str) -> Screen {
        Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT)
    }

    #[test]
    fn a_row_that_was_saved_at_one_cell_a_character_loses_none() {
        let screen = blank("wh2004l-ct");
        let full = "東京".repeat(10);
        let mut saved = screen.save();
        saved.rows[0] = SavedRow::Text(full.clone());
        assert_eq!(screen.restored(&saved, Instant::now()).unwrap().content.line(0), full);
    }

    #[test]
    fn a_picture_with_text_and_its_font_comes_back() {
        let now = Instant::now();
        let mut screen = blank("wg16080a");
        screen.set_font(Font::find("9x15").unwrap(), now);
        screen.content.set_line(1, "over \"a\" picture", now);
        screen
            .content
            .patch((0..1600).step_by(7).map(|offset| PatchByte { offset, value: offset as u8 }));
        let restored = blank("wg16080a").restored(&screen.save(), now).unwrap();
        assert_eq!((restored.frame(now), restored.font()), (screen.frame(now), screen.font()));
        assert_eq!(restored.content.line(1), "over \"a\" picture");
    }

    #[test]
    fn big_digits_come_back_on_either_kind_of_display() {
        for (now, mut screen) in
            ["wg16080a", "wh2004l-ct"].map(|model| (Instant::now(), blank(model)))
        {
            let empty = screen.clone();
            screen.content.set_big("21.5℃");
            let restored = empty.restored(&screen.save(), now).unwrap();
            assert_eq!(
                (restored.frame(now), restored.content.big()),
                (screen.frame(now), Some("21.5℃"))
            );
        }
    }

    #[test]
    fn a_font_changed_in_the_configuration_takes_effect() {
        let now = Instant::now();
        let mut screen = blank("wg16080a");
        screen.content.set_line(0, "kept", now);
        let mut larger = Screen::new(screen.module, Rotation::None, Font::find("10x20").unwrap());
        let restored = larger.restored(&screen.save(), now).unwrap();
        larger.content.set_line(0, "kept", now);
        assert_eq!(restored.frame(now), larger.frame(now));
    }
}
