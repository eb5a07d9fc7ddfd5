//! Everything that has been committed to a display: its pages, and the settings that they share.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::change::{Change, Scope};
use super::page::Page;
use super::page_id::{PageId, PageName};
use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::fonts::charset::UserGlyphs;
use crate::screen::frame::Brightness;
use crate::screen::widgets::alert::Alert;

/// The most pages that a display can have, `main` included.
pub const MAX_PAGES: usize = 64;

/// What a display's files hold. A clone is cheap, since it shares each page until that changes.
#[derive(Clone, Debug)]
pub struct State {
    /// The screen that a new page starts with.
    pub(super) blank: Screen,
    pub(super) pages: BTreeMap<PageId, Arc<Page>>,
    /// The latest alert, which may have expired.
    pub(super) alert: Option<Alert>,
    /// How long each screen of an alert shows.
    alert_time: Duration,
    pub glyphs: UserGlyphs,
    pub power: bool,
    pub backlight: Brightness,
    pub calibration: Calibration,
}

impl State {
    /// A state with just an empty page `main`.
    pub fn new(blank: Screen, alert_time: Duration) -> Self {
        let main = Page::new(PageName::main(), blank.clone());
        Self {
            pages: [(PageId::MAIN, main.into())].into(),
            calibration: Calibration::spanning(blank.module.size.into()),
            blank,
            alert: None,
            alert_time,
            glyphs: UserGlyphs::new(),
            power: true,
            backlight: Brightness::FULL,
        }
    }

    pub fn page(&self, id: PageId) -> Option<&Page> {
        self.pages.get(&id).map(Arc::as_ref)
    }

    /// The pages, in the order in which they were made.
    pub fn pages(&self) -> impl Iterator<Item = (PageId, &Page)> {
        self.pages.iter().map(|(&id, page)| (id, page.as_ref()))
    }

    pub fn page_named(&self, name: &str) -> Option<PageId> {
        self.pages().find(|(_, page)| page.name.as_str() == name).map(|(id, _)| id)
    }

    pub fn main(&self) -> &Page {
        &self.pages[&PageId::MAIN]
    }

    pub(super) fn page_mut(&mut self, id: PageId) -> Option<&mut Page> {
        self.pages.get_mut(&id).map(Arc::make_mut)
    }

    /// Makes a change. The same changes at the same times always give the same state.
    pub(super) fn apply(&mut self, change: &Change, now: Instant) {
        match change {
            Change::Page(id, change) => {
                if let Some(page) = self.page_mut(*id) {
                    page.apply(change, now);
                }
            }
            Change::Alert(text) if text.trim_matches('\n').is_empty() => self.alert = None,
            Change::Alert(text) => {
                self.alert = Some(Alert { text: text.clone(), since: now, time: self.alert_time });
            }
            Change::Glyph(character, Some(glyph)) => {
                self.glyphs.insert(*character, *glyph);
            }
            Change::Glyph(character, None) => {
                self.glyphs.remove(character);
            }
            Change::Backlight(brightness) => self.backlight = *brightness,
            Change::Power(is_on) => self.power = *is_on,
            Change::Calibration(calibration) => self.calibration = *calibration,
        }
    }

    /// Puts one scope back as it was in an earlier state, and leaves the rest as it is.
    pub(super) fn roll_back(&mut self, scope: Scope, earlier: &Self, now: Instant) {
        match scope {
            Scope::Settings => {
                self.alert = earlier.alert.clone();
                self.glyphs = earlier.glyphs.clone();
                self.power = earlier.power;
                self.backlight = earlier.backlight;
                self.calibration = earlier.calibration;
            }
            Scope::Page(id) => {
                let Some(mut page) = earlier.page(id).cloned() else { return };
                // The glyphs may have changed since, and they decide how wide a character is.
                page.screen.set_user_glyphs(self.glyphs.keys().copied().collect(), now);
                let shown_since = self.page(id).and_then(|page| page.screen.content.shown_since());
                page.screen.content.set_shown_since(shown_since);
                self.pages.insert(id, page.into());
            }
        }
    }

    /// Lays out every page's text again, if a glyph has been added or removed.
    pub(super) fn lay_out_for_glyphs(&mut self, now: Instant) {
        let characters: Arc<[char]> = self.glyphs.keys().copied().collect();
        if self.blank.user_glyphs() == &characters[..] {
            return;
        }
        self.blank.set_user_glyphs(characters.clone(), now);
        for page in self.pages.values_mut() {
            Arc::make_mut(page).screen.set_user_glyphs(characters.clone(), now);
        }
    }
}
