//! A screen as a TOML text that outlives the daemon. `docs/files.md` describes the format.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Screen;
use super::content::Overlay;
use super::fonts::Font;
use super::frame::{Brightness, CursorShape};
use super::text::takes_a_cell;
use super::text::terminal::Position;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    lcdfs_screen: u32,
    display: String,
    /// What the rows hold is just the greeting.
    unwritten: bool,
    power: bool,
    backlight: u8,
    cursor: String,
    cursor_at: (usize, usize),
    /// Only if the `font` file chose it, so that a change to the configuration takes effect.
    font: Option<String>,
    /// The font that the text was drawn in.
    drawn_in: Option<String>,
    big: Option<String>,
    rows: Vec<Row>,
    /// The frame in hex.
    dots: String,
    glyphs: BTreeMap<char, String>,
    /// Last, so that a file cut short does not parse.
    end: End,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Row {
    Text(String),
    Line(String),
    Bar(String),
}

#[derive(Serialize, Deserialize)]
struct End {}

#[derive(Debug, thiserror::Error)]
pub enum RestoreError {
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it is in format {0}, from a later release")]
    Newer(u32),
    #[error("it is for another display ({0})")]
    Foreign(String),
}

fn damaged(what: impl ToString) -> RestoreError {
    RestoreError::Damaged(what.to_string())
}

impl Screen {
    /// Tells displays apart that could not show each other's screens.
    fn identity(&self) -> String {
        format!(
            "{} {} rotate={}",
            self.module.model.name,
            self.module.size,
            self.rotation.degrees()
        )
    }

    pub fn save(&self) -> Result<String, toml::ser::Error> {
        let content = &self.content;
        let row = |(row, overlay): (usize, &Option<Overlay>)| match overlay {
            None => Row::Text(content.line(row)),
            Some(Overlay::Line { written, .. }) => Row::Line(written.clone()),
            Some(Overlay::Bar(bar)) => Row::Bar(bar.written.clone()),
        };
        let Position { row: cursor_row, column: cursor_column } = content.terminal.cursor();
        toml::to_string(&Saved {
            lcdfs_screen: VERSION,
            display: self.identity(),
            unwritten: self.is_unwritten,
            power: self.power,
            backlight: self.backlight.percent(),
            cursor: self.cursor.name().into(),
            cursor_at: (cursor_row, cursor_column),
            font: self
                .font()
                .filter(|&font| font != self.configured_font)
                .map(|font| font.name.into()),
            drawn_in: self.font().map(|font| font.name.into()),
            big: content.big.clone(),
            rows: content.overlays.iter().enumerate().map(row).collect(),
            dots: content
                .dots
                .bytes()
                .iter()
                .flat_map(|byte| [byte >> 4, byte & 15])
                .filter_map(|digit| char::from_digit(digit.into(), 16))
                .collect(),
            glyphs: self
                .glyphs
                .iter()
                .map(|(&character, glyph)| (character, glyph.to_string()))
                .collect(),
            end: End {},
        })
    }

    /// A new screen like this blank one, showing what was saved.
    pub fn restored(&self, text: &str, now: Instant) -> Result<Self, RestoreError> {
        #[derive(Deserialize)]
        struct Header {
            lcdfs_screen: u32,
        }
        let unreadable = |error: toml::de::Error| damaged(error.message());
        match toml::from_str(text).map_err(unreadable)? {
            Header { lcdfs_screen: VERSION } => {}
            Header { lcdfs_screen: version } => return Err(RestoreError::Newer(version)),
        }
        let saved: Saved = toml::from_str(text).map_err(unreadable)?;
        if saved.display != self.identity() {
            return Err(RestoreError::Foreign(saved.display));
        }
        let font = |name: &Option<String>| match name {
            Some(name) => Font::find(name).ok_or_else(|| damaged("no such font")),
            None => Ok(self.configured_font),
        };

        let mut screen = self.clone();
        screen.power = saved.power;
        screen.backlight = Brightness::new(saved.backlight).ok_or_else(|| damaged("backlight"))?;
        screen.cursor = CursorShape::find(&saved.cursor).ok_or_else(|| damaged("cursor"))?;
        for (character, glyph) in saved.glyphs {
            screen.set_glyph(character, Some(glyph.parse().map_err(damaged)?), now);
        }

        // A font's file may have gone since. The text is then drawn again, in the configured one.
        let drawn_in = font(&saved.drawn_in)?;
        let chosen = Some(font(&saved.font)?).filter(|font| font.load().is_ok());
        screen.set_font(drawn_in, now);
        let content = &mut screen.content;
        if saved.rows.len() != content.rows() {
            return Err(damaged("the number of rows"));
        }
        for (index, row) in saved.rows.iter().enumerate() {
            match row {
                Row::Text(text) => content.set_text_row(index, &plain(text)?.replace('\t', " ")),
                Row::Line(text) => content.set_line(index, plain(text)?, now),
                Row::Bar(text) => {
                    content.set_bar(index, Some(plain(text)?.parse().map_err(damaged)?))
                }
            }
        }
        content.terminal.set_cursor(Position { row: saved.cursor_at.0, column: saved.cursor_at.1 });
        content.big = saved.big.as_deref().map(plain).transpose()?.map(String::from);
        if saved.dots.len() != 2 * content.dots.bytes().len() {
            return Err(damaged("the size of the frame"));
        }
        for (index, byte) in content.dots.bytes_mut().iter_mut().enumerate() {
            let digits = saved.dots.get(2 * index..2 * index + 2).unwrap_or_default();
            *byte = u8::from_str_radix(digits, 16).map_err(damaged)?;
        }
        screen.set_font(chosen.unwrap_or(self.configured_font), now);
        if saved.unwritten {
            screen.content.clear();
        }
        screen.is_unwritten = saved.unwritten;
        Ok(screen)
    }
}

/// Text as a write could have left it.
fn plain(text: &str) -> Result<&str, RestoreError> {
    let is_plain = text.chars().all(|character| character == '\t' || takes_a_cell(character));
    is_plain.then_some(text).ok_or_else(|| damaged("a control character in the text"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::screen::fonts;
    use crate::screen::fonts::glyph::Glyph;
    use crate::screen::rotation::Rotation;

    fn blank(model: &str) -> Screen {
        Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT)
    }

    /// Released: every later version must read this.
    const FORMAT_1: &str = r#######"
        lcdfs_screen = 1
        display = "wh2004l-ct 20x4 rotate=0"
        unwritten = false
        power = false
        backlight = 40
        cursor = "line"
        cursor_at = [0, 6]
        dots = ""
        rows = [{ text = "Привет" }, { line = "a\tb" }, { bar = "CPU 50%" }, { text = "" }]
        [glyphs]
        "/" = "#####\n.....\n.....\n.....\n.....\n.....\n.....\n....#\n"
        [end]"#######;

    #[test]
    fn format_1_opens_whole() {
        let screen = blank("wh2004l-ct").restored(FORMAT_1, Instant::now()).unwrap();
        assert_eq!(screen.content.text(), "Привет\na                  b\nCPU ████████\n\n");
        assert_eq!(
            (screen.content.line(1), &*screen.content.bar(2).unwrap().written),
            ("a\tb".into(), "CPU 50%")
        );
        assert_eq!(
            (screen.power, screen.backlight.percent(), screen.cursor),
            (false, 40, CursorShape::Line)
        );
        assert_eq!(screen.content.terminal.cursor(), Position { row: 0, column: 6 });
        assert_eq!(screen.glyphs[&'/'], Glyph([31, 0, 0, 0, 0, 0, 0, 1]));
    }

    #[test]
    fn a_row_that_was_saved_at_one_cell_a_character_loses_none() {
        let full = "東京".repeat(10);
        let screen =
            blank("wh2004l-ct").restored(&FORMAT_1.replace("Привет", &full), Instant::now());
        assert_eq!(screen.unwrap().content.line(0), full);
    }

    #[test]
    fn a_picture_with_text_and_its_font_comes_back() {
        let (now, mut screen) =
            (Instant::now(), Screen { is_unwritten: false, ..blank("wg16080a") });
        screen.set_font(Font::find("9x15").unwrap(), now);
        screen.content.set_line(1, "over \"a\" picture", now);
        screen.content.patch((0..1600).step_by(7).map(|offset| (offset, offset as u8)));
        let restored = blank("wg16080a").restored(&screen.save().unwrap(), now).unwrap();
        assert_eq!((restored.frame(now), restored.font()), (screen.frame(now), screen.font()));
        assert_eq!(restored.content.line(1), "over \"a\" picture");
    }

    #[test]
    fn a_font_changed_in_the_configuration_takes_effect() {
        let (now, mut screen) =
            (Instant::now(), Screen { is_unwritten: false, ..blank("wg16080a") });
        screen.content.set_line(0, "kept", now);
        let mut larger = Screen::new(screen.module, Rotation::None, Font::find("10x20").unwrap());
        let restored = larger.restored(&screen.save().unwrap(), now).unwrap();
        larger.content.set_line(0, "kept", now);
        assert_eq!(restored.frame(now), larger.frame(now));
    }

    #[test]
    fn a_damaged_newer_or_foreign_save_is_refused() {
        let refusal = |model, text: &str| blank(model).restored(text, Instant::now()).unwrap_err();
        for end in (0..FORMAT_1.len()).filter(|&end| FORMAT_1.is_char_boundary(end)) {
            assert!(matches!(refusal("wh2004l-ct", &FORMAT_1[..end]), RestoreError::Damaged(_)));
        }
        assert!(matches!(
            refusal("wh2004l-ct", &FORMAT_1.replace("a\\tb", "\\e[2J")),
            RestoreError::Damaged(_)
        ));
        assert!(matches!(refusal("wh2004l-ct", "lcdfs_screen = 2"), RestoreError::Newer(2)));
        assert!(matches!(refusal("wh0802a-ct", FORMAT_1), RestoreError::Foreign(_)));
    }
}
