//! All that has been written to a display: its pages, and what belongs to all of them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::change::Change;
use super::page::{Page, PageId, PageName};
use crate::input::calibration::Calibration;
use crate::screen::Screen;
use crate::screen::fonts::charset::UserGlyphs;
use crate::screen::frame::Brightness;
use crate::screen::widgets::alert::Alert;

pub const MAX_PAGES: usize = 64;

/// A copy shares the pages until one is changed.
#[derive(Clone, Debug)]
pub struct State {
    /// What a new page has.
    pub(super) blank: Screen,
    pub(super) pages: BTreeMap<PageId, Arc<Page>>,
    /// It may be over.
    pub(super) alert: Option<Alert>,
    alert_time: Duration,
    /// Hides everything else.
    pub(super) goodbye: Option<String>,
    pub glyphs: UserGlyphs,
    pub power: bool,
    pub backlight: Brightness,
    pub calibration: Calibration,
}

impl State {
    pub fn new(blank: Screen, alert_time: Duration) -> Self {
        let size = blank.module.size;
        Self {
            pages: [(PageId::MAIN, Page::new(PageName::main(), blank.clone()).into())].into(),
            blank,
            alert: None,
            alert_time,
            goodbye: None,
            glyphs: UserGlyphs::new(),
            power: true,
            backlight: Brightness::FULL,
            calibration: Calibration::spanning(size.into()),
        }
    }

    pub fn page(&self, id: PageId) -> Option<&Page> {
        self.pages.get(&id).map(Arc::as_ref)
    }

    pub fn pages(&self) -> impl Iterator<Item = (PageId, &Page)> {
        self.pages.iter().map(|(&id, page)| (id, page.as_ref()))
    }

    pub fn page_named(&self, name: &str) -> Option<PageId> {
        self.pages().find(|(_, page)| page.name.as_str() == name).map(|(id, _)| id)
    }

    pub fn main(&self) -> &Page {
        &self.pages[&PageId::MAIN]
    }

    /// The same changes at the same times always give the same state.
    pub(super) fn apply(&mut self, change: &Change, now: Instant) {
        match change {
            Change::Page(id, change) => {
                if let Some(page) = self.pages.get_mut(id) {
                    Arc::make_mut(page).apply(change, now);
                }
            }
            Change::AddPage(id, name) => {
                self.pages.insert(*id, Page::new(name.clone(), self.blank.clone()).into());
            }
            Change::RemovePage(PageId::MAIN) => {}
            Change::RemovePage(id) => _ = self.pages.remove(id),
            Change::Alert(text) if text.trim_matches('\n').is_empty() => self.alert = None,
            Change::Alert(text) => {
                self.alert = Some(Alert { text: text.clone(), since: now, time: self.alert_time })
            }
            Change::Glyph(character, glyph) => {
                match glyph {
                    Some(glyph) => self.glyphs.insert(*character, *glyph),
                    None => self.glyphs.remove(character),
                };
                self.lay_out_for_the_glyphs(now);
            }
            Change::Backlight(brightness) => self.backlight = *brightness,
            Change::Power(on) => self.power = *on,
            Change::Calibration(calibration) => self.calibration = *calibration,
            Change::Goodbye(text) => (self.goodbye, self.alert) = (text.clone(), None),
        }
    }

    pub(super) fn lay_out_for_the_glyphs(&mut self, now: Instant) {
        let characters: Arc<[char]> = self.glyphs.keys().copied().collect();
        let screens = self.pages.values_mut().map(|page| &mut Arc::make_mut(page).screen);
        for screen in screens.chain([&mut self.blank]) {
            screen.set_own_glyphs(characters.clone(), now);
        }
    }
}
