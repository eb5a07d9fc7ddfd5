//! A display's state as a TOML text that outlives the daemon. `docs/files.md` describes the format.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::page::{Page, PageId};
use super::state::State;
use crate::screen::frame::Brightness;
use crate::screen::saved::{Damaged, SavedScreen, damaged};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    lcdfs_screen: u32,
    display: String,
    /// What the rows hold is just the greeting.
    unwritten: bool,
    power: bool,
    backlight: u8,
    #[serde(flatten)]
    screen: SavedScreen,
    glyphs: BTreeMap<char, String>,
    /// Last, so that a file cut short does not parse.
    end: End,
}

#[derive(Serialize, Deserialize)]
struct End {}

#[derive(Debug, thiserror::Error)]
pub enum RestoreError {
    #[error(transparent)]
    Damaged(#[from] Damaged),
    #[error("it is in format {0}, from a later release")]
    Newer(u32),
    #[error("it is for another display ({0})")]
    Foreign(String),
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Damaged> {
    toml::from_str(text).map_err(|error| damaged(error.message()))
}

impl State {
    /// Tells displays apart that could not show each other's screens.
    fn identity(&self) -> String {
        let (module, rotation) = (self.blank.module, self.blank.rotation);
        format!("{} {} rotate={}", module.model.name, module.size, rotation.degrees())
    }

    pub fn save(&self) -> Result<String, toml::ser::Error> {
        let glyphs = self.glyphs.iter().map(|(&character, glyph)| (character, glyph.to_string()));
        toml::to_string(&Saved {
            lcdfs_screen: VERSION,
            display: self.identity(),
            unwritten: self.main().is_unwritten,
            power: self.power,
            backlight: self.backlight.percent(),
            screen: self.main().screen.save(),
            glyphs: glyphs.collect(),
            end: End {},
        })
    }

    /// A new state like this fresh one, with what was saved.
    pub fn restored(&self, text: &str, now: Instant) -> Result<Self, RestoreError> {
        #[derive(Deserialize)]
        struct Header {
            lcdfs_screen: u32,
        }
        let saved: Saved = match parse(text)? {
            Header { lcdfs_screen: VERSION } => parse(text)?,
            Header { lcdfs_screen: version } => return Err(RestoreError::Newer(version)),
        };
        if saved.display != self.identity() {
            return Err(RestoreError::Foreign(saved.display));
        }
        let mut state = self.clone();
        state.power = saved.power;
        state.backlight = Brightness::new(saved.backlight).ok_or_else(|| damaged("backlight"))?;
        for (character, glyph) in saved.glyphs {
            state.glyphs.insert(character, glyph.parse().map_err(damaged)?);
        }
        state.lay_out_for_the_glyphs(now);
        let mut main = Page {
            screen: state.blank.restored(&saved.screen, now)?,
            is_unwritten: saved.unwritten,
        };
        if saved.unwritten {
            main.screen.content.clear();
        }
        state.pages.insert(PageId::MAIN, main.into());
        Ok(state)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::model::Model;
    use crate::screen::fonts::glyph::Glyph;
    use crate::screen::frame::CursorShape;
    use crate::screen::rotation::Rotation;
    use crate::screen::{Screen, fonts};

    fn fresh(model: &str) -> State {
        let blank = Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT);
        State::new(blank, Duration::from_secs(5))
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
        let state = fresh("wh2004l-ct").restored(FORMAT_1, Instant::now()).unwrap();
        let Screen { content, cursor, .. } = &state.main().screen;
        assert_eq!(content.text(), "Привет\na                  b\nCPU ████████\n\n");
        assert_eq!(
            (content.line(1), &*content.bar(2).unwrap().written),
            ("a\tb".into(), "CPU 50%")
        );
        assert_eq!(
            (state.power, state.backlight.percent(), *cursor),
            (false, 40, CursorShape::Line)
        );
        assert_eq!((content.next_cell().row, content.next_cell().column), (0, 6));
        assert_eq!(state.glyphs[&'/'], Glyph([31, 0, 0, 0, 0, 0, 0, 1]));
    }

    #[test]
    fn a_damaged_newer_or_foreign_save_is_refused() {
        let refusal = |model, text: &str| fresh(model).restored(text, Instant::now()).unwrap_err();
        for end in (0..FORMAT_1.len()).filter(|&end| FORMAT_1.is_char_boundary(end)) {
            assert!(matches!(refusal("wh2004l-ct", &FORMAT_1[..end]), RestoreError::Damaged(_)));
        }
        let with_an_escape = FORMAT_1.replace("a\\tb", "\\e[2J");
        assert!(matches!(refusal("wh2004l-ct", &with_an_escape), RestoreError::Damaged(_)));
        assert!(matches!(refusal("wh2004l-ct", "lcdfs_screen = 3"), RestoreError::Newer(3)));
        assert!(matches!(refusal("wh0802a-ct", FORMAT_1), RestoreError::Foreign(_)));
    }
}
