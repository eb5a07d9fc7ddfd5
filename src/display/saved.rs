//! A display's state as a TOML text that outlives the daemon. `docs/files.md` describes the format.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, SystemTime};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::change::PageChange;
use super::page::Page;
use super::page_id::{PageId, PageName};
use super::page_settings::{self, PageOrder, Priority};
use super::state::{MAX_PAGES, State};
use crate::screen::Screen;
use crate::screen::frame::Brightness;
use crate::screen::saved::{Damaged, SavedScreen, damaged};

const VERSION: u32 = 2;

/// The wall clock beside the monotonic one, whose readings mean nothing to the next process.
#[derive(Clone, Copy)]
pub struct Timestamp {
    pub instant: Instant,
    pub wall: SystemTime,
}

impl Timestamp {
    pub fn now() -> Self {
        Self { instant: Instant::now(), wall: SystemTime::now() }
    }

    fn unix_seconds(self) -> f64 {
        self.wall.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64()
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    lcdfs_screen: u32,
    display: String,
    power: bool,
    backlight: u8,
    glyphs: BTreeMap<char, String>,
    /// Format 1 has none.
    #[serde(default)]
    pages: Vec<SavedPage>,
    /// Last, so that a file cut short does not parse.
    end: End,
}

#[derive(Serialize, Deserialize)]
struct SavedPage {
    name: String,
    priority: u8,
    /// It is left out if it is the default, and 0.2.0 never wrote it.
    order: Option<u8>,
    seconds: f64,
    expires: Option<f64>,
    /// In Unix time. None if the rows hold just the greeting.
    written: Option<f64>,
    #[serde(flatten)]
    screen: SavedScreen,
}

/// It has one page, whose keys stand among the display's.
#[derive(Deserialize)]
struct Format1 {
    unwritten: bool,
    #[serde(flatten)]
    screen: SavedScreen,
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

    /// Leased pages are left out: their holders' files do not outlive the daemon.
    pub fn save(&self, now: Timestamp) -> Result<String, toml::ser::Error> {
        let glyphs = self.glyphs.iter().map(|(&character, glyph)| (character, glyph.to_string()));
        toml::to_string(&Saved {
            lcdfs_screen: VERSION,
            display: self.identity(),
            power: self.power,
            backlight: self.backlight.percent(),
            pages: self
                .pages()
                .filter(|(_, page)| !page.is_leased)
                .map(|(_, page)| page.save(now))
                .collect(),
            glyphs: glyphs.collect(),
            end: End {},
        })
    }

    /// A new state like this fresh one, with what was saved.
    pub fn restored(&self, text: &str, now: Timestamp) -> Result<Self, RestoreError> {
        #[derive(Deserialize)]
        struct Header {
            lcdfs_screen: u32,
        }
        let saved: Saved = match parse(text)? {
            Header { lcdfs_screen: VERSION } => parse(text)?,
            Header { lcdfs_screen: 1 } => {
                let Format1 { unwritten, screen } = parse(text)?;
                let written = (!unwritten).then(|| now.unix_seconds());
                Saved {
                    pages: vec![SavedPage { written, screen, ..self.main().save(now) }],
                    ..parse(text)?
                }
            }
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
        state.lay_out_for_glyphs(now.instant);
        if saved.pages.len() > MAX_PAGES
            || saved.pages.first().is_none_or(|first| first.name != "main")
        {
            return Err(damaged("the list of pages").into());
        }
        for (id, saved) in (0..).map(PageId).zip(&saved.pages) {
            if state.page_named(&saved.name).is_some_and(|other| other != id) {
                return Err(damaged("two pages have one name").into());
            }
            state.pages.insert(id, saved.restore(&state.blank, now)?.into());
        }
        Ok(state)
    }
}

impl Page {
    fn save(&self, now: Timestamp) -> SavedPage {
        let age = |written| now.instant.saturating_duration_since(written).as_secs_f64();
        SavedPage {
            name: self.name.to_string(),
            priority: self.priority.number(),
            order: (self.order != PageOrder::DEFAULT).then(|| self.order.number()),
            seconds: self.seconds.as_secs_f64(),
            expires: self.expires.map(|lifetime| lifetime.as_secs_f64()),
            written: self.written.map(|written| now.unix_seconds() - age(written)),
            screen: self.screen.save(),
        }
    }
}

impl SavedPage {
    fn restore(&self, blank: &Screen, now: Timestamp) -> Result<Page, Damaged> {
        let seconds =
            |number| page_settings::seconds(number).ok_or_else(|| damaged("a number of seconds"));
        let name: PageName = self.name.parse().map_err(damaged)?;
        let mut page = Page::new(name, blank.restored(&self.screen, now.instant)?);
        page.priority = Priority::new(self.priority).ok_or_else(|| damaged("a priority"))?;
        if let Some(order) = self.order {
            page.order = PageOrder::new(order).ok_or_else(|| damaged("an order"))?;
        }
        page.seconds = seconds(self.seconds)?;
        page.expires = self.expires.map(seconds).transpose()?;
        // If the wall clock has been put back, it counts as just written.
        let age = |written: f64| {
            Duration::try_from_secs_f64(now.unix_seconds() - written).unwrap_or_default()
        };
        page.written = self
            .written
            .map(|written| now.instant.checked_sub(age(written)).unwrap_or(now.instant));
        if page.is_unwritten() {
            page.screen.content.clear();
        }
        page.has_content = !page.screen.content.is_empty();
        page.apply(&PageChange::Expire, now.instant);
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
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

    // Released: every later version must read these.
    const FORMAT_1: &str = include_str!("../../tests/stored/1-characters.screen");
    const FORMAT_1_GRAPHIC: &str = include_str!("../../tests/stored/1-graphic.screen");
    const FORMAT_2: &str = include_str!("../../tests/stored/2-characters.screen");

    #[test]
    fn format_1_opens_whole() {
        let state = fresh("wh2004l-ct").restored(FORMAT_1, Timestamp::now()).unwrap();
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
    fn format_1_keeps_a_picture_with_its_text_and_font_through_format_2() {
        let first = fresh("agm12864a").restored(FORMAT_1_GRAPHIC, Timestamp::now()).unwrap();
        let second =
            fresh("agm12864a").restored(&first.save(Timestamp::now()).unwrap(), Timestamp::now());
        for state in [first, second.unwrap()] {
            let (page, content) = (state.main(), &state.main().screen.content);
            let pixels: String =
                content.pixels().bytes().iter().map(|byte| format!("{byte:02x}")).collect();
            assert!(FORMAT_1_GRAPHIC.contains(&format!("dots = \"{pixels}\"")) && page.has_content);
            assert_eq!((content.line(1), page.screen.font().unwrap().name), ("Hi".into(), "9x15"));
        }
    }

    #[test]
    fn format_2_opens_whole_and_content_ages_while_the_daemon_is_away() {
        let after = |seconds: u64| {
            let wall = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000 + seconds);
            let now = Timestamp { wall, ..Timestamp::now() };
            (fresh("wh0802a-ct").restored(FORMAT_2, now).unwrap(), now)
        };
        let (state, now) = after(3000);
        assert_eq!(state.save(now).unwrap(), FORMAT_2);
        let weather = state.page(PageId(1)).unwrap();
        assert_eq!((weather.name.as_str(), weather.priority.number()), ("weather", 7));
        assert_eq!(weather.screen.content.text(), "☀ 21°C\n\n");
        assert_eq!(weather.expiry(), Some(now.instant + Duration::from_secs(600)));
        assert!(!after(3600).0.page(PageId(1)).unwrap().has_content);
    }

    #[test]
    fn a_damaged_newer_or_foreign_save_is_refused() {
        let refusal =
            |model, text: &str| fresh(model).restored(text, Timestamp::now()).unwrap_err();
        for (model, whole) in
            [("wh2004l-ct", FORMAT_1.trim_end()), ("wh0802a-ct", FORMAT_2.trim_end())]
        {
            for end in (0..whole.len()).filter(|&end| whole.is_char_boundary(end)) {
                assert!(matches!(refusal(model, &whole[..end]), RestoreError::Damaged(_)));
            }
        }
        for (from, to) in
            [("weather", "main"), ("weather", "../x"), ("= 7", "= 10"), ("= 2.5", "= nan")]
        {
            assert!(matches!(
                refusal("wh0802a-ct", &FORMAT_2.replace(from, to)),
                RestoreError::Damaged(_)
            ));
        }
        let with_an_escape = FORMAT_1.replace("a\\tb", "\\e[2J");
        assert!(matches!(refusal("wh2004l-ct", &with_an_escape), RestoreError::Damaged(_)));
        assert!(matches!(refusal("wh2004l-ct", "lcdfs_screen = 3"), RestoreError::Newer(3)));
        assert!(matches!(refusal("wh0802a-ct", FORMAT_1), RestoreError::Foreign(_)));
    }
}
