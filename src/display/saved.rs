//! A display's state as a TOML text that outlives the daemon. `docs/files.md` describes the format.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::change::PageChange;
use super::page::Page;
use super::page_id::{PageId, PageName};
use super::page_settings::{self, PageOrder, Priority};
use super::state::{MAX_PAGES, State};
use super::timestamp::Timestamp;
use crate::screen::Screen;
use crate::screen::animation::Animation;
use crate::screen::frame::Brightness;
use crate::screen::saved::{Damaged, SavedScreen, damaged};

/// The format that is written. A new key needs no new format if older releases can ignore it.
const VERSION: u32 = 2;

/// The key that tells a file's format, which is read before the others.
#[derive(Deserialize)]
struct FormatVersion {
    lcdfs_screen: u32,
}

/// The whole of a saved file.
#[derive(Serialize, Deserialize)]
struct SavedDisplay {
    lcdfs_screen: u32,
    /// The model, size and rotation that the pages were drawn for.
    display: String,
    power: bool,
    backlight: u8,
    glyphs: BTreeMap<char, String>,
    /// The pages, `main` first. Format 1 has none.
    #[serde(default)]
    pages: Vec<SavedPage>,
    end: EndMarker,
}

/// One `[[pages]]` table.
#[derive(Serialize, Deserialize)]
struct SavedPage {
    name: String,
    priority: u8,
    /// The page's `order`, unless it is the default.
    order: Option<u8>,
    seconds: f64,
    expires: Option<f64>,
    /// When content was last written, in Unix time. It is absent if the rows hold just the
    /// greeting.
    written: Option<f64>,
    /// The same moment on the monotonic clock. Files from 0.2.0 lack it.
    written_monotonic: Option<f64>,
    #[serde(flatten)]
    screen: SavedScreen,
}

/// The keys of format 1's only page, which stand among the display's keys.
#[derive(Deserialize)]
struct Format1Page {
    unwritten: bool,
    #[serde(flatten)]
    screen: SavedScreen,
}

/// An empty table that comes last, so that a file that is cut short does not parse.
#[derive(Serialize, Deserialize)]
struct EndMarker {}

/// Why a saved file cannot be used.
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
    /// Returns the state as TOML.
    pub fn save(&self, now: Timestamp) -> Result<String, toml::ser::Error> {
        let glyphs = self.glyphs.iter().map(|(&character, glyph)| (character, glyph.to_string()));
        toml::to_string(&SavedDisplay {
            lcdfs_screen: VERSION,
            display: self.identity(),
            power: self.power,
            backlight: self.backlight.percent(),
            glyphs: glyphs.collect(),
            pages: self.lasting_pages().map(|page| page.save(now)).collect(),
            end: EndMarker {},
        })
    }

    /// Returns a copy of this fresh state, with what [`Self::save`] has written put into it.
    pub fn restored(&self, text: &str, now: Timestamp) -> Result<Self, RestoreError> {
        let saved = match parse::<FormatVersion>(text)?.lcdfs_screen {
            VERSION => parse(text)?,
            1 => self.read_format_1(text, now)?,
            version => return Err(RestoreError::Newer(version)),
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
        let starts_with_main = saved.pages.first().is_some_and(|first| first.name == "main");
        if !starts_with_main || saved.pages.len() > MAX_PAGES {
            return Err(damaged("the list of pages").into());
        }
        for (id, page) in (0..).map(PageId).zip(&saved.pages) {
            if state.page_named(&page.name).is_some_and(|other| other != id) {
                return Err(damaged("two pages have one name").into());
            }
            state.pages.insert(id, page.restore(&state.blank, now)?.into());
        }
        Ok(state)
    }

    /// The pages that are saved. A leased page is not, since its holder's file dies with the
    /// daemon.
    pub fn lasting_pages(&self) -> impl Iterator<Item = &Page> {
        self.pages().map(|(_, page)| page).filter(|page| !page.is_leased)
    }

    /// Plays a page's saved animation again, if the page still holds its first frame.
    pub fn resume_animation(&mut self, name: &PageName, animation: Animation) {
        let Some(page) = self.page_named(name.as_str()).and_then(|id| self.page_mut(id)) else {
            return;
        };
        if page.has_content && page.screen.content.pixels() == animation.first_frame() {
            page.screen.content.play(animation);
        }
    }

    /// A text that differs between displays that could not show each other's screens.
    fn identity(&self) -> String {
        let Screen { module, rotation, .. } = &self.blank;
        format!("{} {} rotate={}", module.model.name, module.size, rotation.degrees())
    }

    /// Reads a file of format 1, whose one screen becomes the page `main`.
    fn read_format_1(&self, text: &str, now: Timestamp) -> Result<SavedDisplay, Damaged> {
        let Format1Page { unwritten, mut screen } = parse(text)?;
        screen.drop_blank_frame();
        let written = if unwritten { None } else { Some(now.unix) };
        let main = SavedPage { written, screen, ..self.main().save(now) };
        Ok(SavedDisplay { pages: vec![main], ..parse(text)? })
    }
}

impl Page {
    fn save(&self, now: Timestamp) -> SavedPage {
        let age =
            self.written.map(|time| now.instant.saturating_duration_since(time).as_secs_f64());
        SavedPage {
            name: self.name.to_string(),
            priority: self.priority.number(),
            order: (self.order != PageOrder::DEFAULT).then(|| self.order.number()),
            seconds: self.seconds.as_secs_f64(),
            expires: self.expires.map(|lifetime| lifetime.as_secs_f64()),
            written: age.map(|age| now.unix - age),
            written_monotonic: age.map(|age| now.monotonic - age),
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
        page.written = self.written_at(now);
        if page.is_unwritten() {
            page.screen.content.clear();
        }
        page.has_content = !page.screen.content.is_empty();
        page.apply(&PageChange::Expire, now.instant);
        Ok(page)
    }

    /// When the page's content was last written, on this process's clock.
    ///
    /// The monotonic time is used unless it lies ahead, and so is from an earlier boot. A Unix time
    /// that lies ahead counts as now.
    fn written_at(&self, now: Timestamp) -> Option<Instant> {
        let written = self.written?;
        let age = match self.written_monotonic {
            Some(monotonic) if monotonic <= now.monotonic => now.monotonic - monotonic,
            _ => now.unix - written,
        };
        let age = Duration::try_from_secs_f64(age).unwrap_or_default();
        Some(now.instant.checked_sub(age).unwrap_or(now.instant))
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

    // These are files of released formats, which every later version must read.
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
            let page = state.main();
            let content = &state.main().screen.content;
            let pixels: String =
                content.pixels().bytes().iter().map(|byte| format!("{byte:02x}")).collect();
            assert!(FORMAT_1_GRAPHIC.contains(&format!("dots = \"{pixels}\"")) && page.has_content);
            assert_eq!((content.line(1), page.screen.font().unwrap().name), ("Hi".into(), "9x15"));
        }
    }

    #[test]
    fn format_2_opens_whole_and_content_ages_while_the_daemon_is_away() {
        let after = |seconds: f64| {
            let now = Timestamp { unix: 1_800_000_000.0 + seconds, ..Timestamp::now() };
            (fresh("wh0802a-ct").restored(FORMAT_2, now).unwrap(), now)
        };
        let (state, now) = after(3000.0);
        let saved = state.save(now).unwrap();
        let lines =
            saved.split_inclusive('\n').filter(|line| !line.starts_with("written_monotonic"));
        assert_eq!(lines.collect::<String>(), FORMAT_2);
        let weather = state.page(PageId(1)).unwrap();
        assert_eq!((weather.name.as_str(), weather.priority.number()), ("weather", 7));
        assert_eq!(weather.screen.content.text(), "☀ 21°C\n\n");
        assert_eq!(weather.expiry(), Some(now.instant + Duration::from_secs(600)));
        assert!(!after(3600.0).0.page(PageId(1)).unwrap().has_content);
    }

    #[test]
    fn a_step_of_the_wall_clock_does_not_change_a_pages_age_but_a_reboot_falls_back_on_it() {
        let at =
            |monotonic, unix: f64| Timestamp { monotonic, unix: 1.8e9 + unix, ..Timestamp::now() };
        let start = at(50.0, 0.0);
        let saved = fresh("wh0802a-ct").restored(FORMAT_2, start).unwrap().save(start).unwrap();
        for (now, seconds_left) in
            [(at(150.0, 1e6), 3500), (at(150.0, -1e6), 3500), (at(20.0, 600.0), 3000)]
        {
            let state = fresh("wh0802a-ct").restored(&saved, now).unwrap();
            let expiry = state.page(PageId(1)).unwrap().expiry();
            assert_eq!(expiry, Some(now.instant + Duration::from_secs(seconds_left)));
        }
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
