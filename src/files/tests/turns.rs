//! Whatever is done to the pages, the panel shows the one that a plain model of the rules names.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::controller::tests::{self as pins, seeded};
use crate::screen::fonts::rom;
use crate::screen::frame::Cell;

/// The pages' names, in the order of their turns.
const NAMES: [&str; 4] = ["main", "a", "b", "c"];

/// One thing that happens. A page is given by its index in `NAMES`.
#[derive(Clone, Copy, Debug)]
enum PageStep {
    Make(usize),
    Remove(usize),
    Write(usize, u16),
    Empty(usize),
    Priority(usize, u8),
    Seconds(usize, u64),
    Expires(usize, u64),
    Lease(usize),
    Release(usize),
    Ask(usize),
    Press(&'static str),
    Wait(u64),
    Restart,
}

fn step() -> impl Strategy<Value = PageStep> {
    let any = || 0..4usize;
    let other = || 1..4usize;
    prop_oneof![
        5 => other().prop_map(PageStep::Make),
        1 => other().prop_map(PageStep::Remove),
        8 => (any(), 0..999u16).prop_map(|(page, number)| PageStep::Write(page, number)),
        1 => any().prop_map(PageStep::Empty),
        3 => (any(), select(&[0, 5, 5, 9][..])).prop_map(|(page, n)| PageStep::Priority(page, n)),
        2 => (any(), 1..4u64).prop_map(|(page, seconds)| PageStep::Seconds(page, seconds)),
        1 => (any(), 1..9u64).prop_map(|(page, seconds)| PageStep::Expires(page, seconds)),
        1 => other().prop_map(PageStep::Lease),
        1 => other().prop_map(PageStep::Release),
        2 => any().prop_map(PageStep::Ask),
        2 => select(&["next", "previous"][..]).prop_map(PageStep::Press),
        6 => (1..7u64).prop_map(PageStep::Wait),
        1 => Just(PageStep::Restart),
    ]
}

/// A page in the reference model. Its times are in seconds.
#[derive(Clone)]
struct RulesPage {
    text: String,
    written: u64,
    priority: u8,
    seconds: u64,
    expires: u64,
    is_leased: bool,
}

const NEW: RulesPage = RulesPage {
    text: String::new(),
    written: 0,
    priority: 5,
    seconds: 5,
    expires: 9999,
    is_leased: false,
};

/// The strides with which [`neighbour`] goes round the four pages.
const FORWARDS: usize = 1;
const BACKWARDS: usize = 3;

fn neighbour(page: usize, among: &[usize], stride: usize) -> Option<usize> {
    (1..=4).map(|count| (page + count * stride) % 4).find(|page| among.contains(page))
}

/// An interrupted turn in the reference model.
#[derive(Clone, Copy)]
struct ModelPause {
    page: usize,
    /// Whether the page is still the one that was paused, and not removed or a new one of its name.
    exists: bool,
    seconds_used: u64,
}

/// The reference model of the rules, in whole seconds.
#[derive(Clone, Default)]
struct Rules {
    now: u64,
    pages: BTreeMap<usize, RulesPage>,
    showing: usize,
    since: u64,
    was_requested: bool,
    /// The interrupted turns of each priority, the latest last.
    pauses: BTreeMap<u8, Vec<ModelPause>>,
    /// The pages that have shown, the latest last.
    shown: Vec<usize>,
}

impl Rules {
    /// The priority of a page that has content.
    fn priority(&self, page: usize) -> Option<u8> {
        self.pages.get(&page).filter(|page| !page.text.is_empty()).map(|page| page.priority)
    }

    fn at_least(&self, priority: Option<u8>) -> Vec<usize> {
        (0..4).filter(|&page| self.priority(page) >= priority.max(Some(1))).collect()
    }

    fn top(&self) -> Option<u8> {
        (0..4).filter_map(|page| self.priority(page)).max()
    }

    fn round(&self) -> Vec<usize> {
        self.at_least(self.top())
    }

    fn show(&mut self, page: usize) {
        self.showing = page;
        self.since = self.now;
        self.was_requested = false;
        self.shown.push(page);
    }

    /// Pauses the turn that was running in an earlier state.
    fn pause(&mut self, before: &Self) {
        if let (true, Some(top)) = (before.round().contains(&self.showing), before.top()) {
            let seconds_used = if before.round().len() > 1 { self.now - self.since } else { 0 };
            let pause = ModelPause { page: self.showing, exists: true, seconds_used };
            self.pauses.entry(top).or_default().push(pause);
        }
    }

    fn request(&mut self, page: usize) {
        if self.round().contains(&page) {
            self.pauses.remove(&self.pages[&page].priority);
        } else {
            self.pause(&self.clone());
        }
        self.show(page);
        self.was_requested = true;
    }

    fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.clone();
        change(self);
        self.shown.retain(|page| self.pages.contains_key(page));
        for pause in self.pauses.values_mut().flatten() {
            pause.exists &= self.pages.contains_key(&pause.page);
        }
        let round = self.round();
        let showing = self.showing;
        if let Some(&page) = round.iter().find(|&&page| self.priority(page) > before.priority(page))
        {
            self.pause(&before);
            return self.show(page);
        }

        let top = self.top().unwrap_or(0);
        let mut pauses = self.pauses.get(&top).cloned().unwrap_or_default();
        let has_dropped = self.priority(showing) < before.priority(showing);
        let may_stay = match self.pages.get(&showing) {
            None => false,
            Some(page) if self.was_requested => !(has_dropped && page.text.is_empty()),
            Some(_) if round.is_empty() => showing == 0,
            Some(_) => round.contains(&showing) && (!has_dropped || pauses.is_empty()),
        };
        let is_timed = self.was_requested || round.len() > 1;
        if may_stay && (!is_timed || self.now < self.since + self.pages[&showing].seconds) {
            return;
        }
        if round.is_empty() {
            return self.show(0);
        }

        let had_its_time = may_stay && round.contains(&showing);
        let is_alive = |pause: &ModelPause| pause.exists && round.contains(&pause.page);
        let index = if had_its_time { 0 } else { pauses.iter().rposition(is_alive).unwrap_or(0) };
        let Some(&pause) = pauses.get(index) else {
            let next = if before.priority(showing) == Some(top) {
                neighbour(showing, &round, FORWARDS)
            } else {
                self.shown.iter().copied().rfind(|page| round.contains(page))
            };
            return self.show(next.unwrap_or(round[0]));
        };
        pauses.truncate(index);
        self.pauses.insert(top, pauses);
        let has_time = is_alive(&pause) && pause.seconds_used < self.pages[&pause.page].seconds;
        if has_time && !(had_its_time && pause.page == showing) {
            self.show(pause.page);
            self.since -= pause.seconds_used;
        } else {
            self.show(neighbour(pause.page, &round, FORWARDS).unwrap());
        }
    }

    fn edit(&mut self, page: usize, edit: impl FnOnce(&mut RulesPage)) {
        self.change(|rules| edit(rules.pages.get_mut(&page).unwrap()));
    }

    fn pass(&mut self, seconds: u64) {
        self.change(|rules| {
            rules.now += seconds;
            let stale =
                rules.pages.values_mut().filter(|page| page.written + page.expires <= rules.now);
            stale.for_each(|page| page.text.clear());
        });
    }

    fn panel(&self) -> &str {
        let is_hidden = self.priority(self.showing) == Some(0) && !self.was_requested;
        if is_hidden { "" } else { &self.pages[&self.showing].text }
    }
}

/// The product and the model, side by side.
struct Comparison {
    lcd: Fixture,
    rules: Rules,
    leases: BTreeMap<usize, Handle>,
}

impl Comparison {
    fn put(&self, page: usize, file: &str, value: impl ToString) {
        self.lcd.put(&format!("pages/{}/{file}", NAMES[page]), value.to_string()).unwrap();
    }

    fn take(&mut self, step: PageStep) {
        let exists = |page| self.rules.pages.contains_key(&page);
        match step {
            PageStep::Make(page) if !exists(page) => {
                self.lcd.mkdir(NAMES[page]).unwrap();
                self.rules.change(|rules| drop(rules.pages.insert(page, NEW)));
            }
            PageStep::Remove(page) if exists(page) => {
                self.lcd.rmdir(NAMES[page]).unwrap();
                self.rules.change(|rules| drop(rules.pages.remove(&page)));
            }
            PageStep::Write(page, number) if exists(page) => {
                let text = format!("{}{number}", NAMES[page]);
                let now = self.rules.now;
                self.put(page, if number % 2 == 0 { "text" } else { "line1" }, &text);
                self.rules.edit(page, |page| (page.text, page.written) = (text, now));
            }
            PageStep::Empty(page) if exists(page) => {
                self.put(page, "text", "");
                self.rules.edit(page, |page| page.text.clear());
            }
            PageStep::Priority(page, priority) if exists(page) => {
                self.put(page, "priority", priority);
                self.rules.edit(page, |page| page.priority = priority);
            }
            PageStep::Seconds(page, seconds) if exists(page) => {
                self.put(page, "seconds", seconds);
                self.rules.edit(page, |page| page.seconds = seconds);
            }
            PageStep::Expires(page, seconds) if exists(page) => {
                self.put(page, "expires", seconds);
                self.rules.edit(page, |page| page.expires = seconds);
            }
            PageStep::Lease(page) if exists(page) && !self.leases.contains_key(&page) => {
                let lease =
                    self.lcd.open(&format!("pages/{}/lease", NAMES[page]), WriteMode::InPlace);
                self.leases.insert(page, lease);
                self.rules.edit(page, |page| page.is_leased = true);
            }
            PageStep::Release(page) => {
                // It may be the lease of an earlier page of this name.
                self.leases.remove(&page).into_iter().for_each(|lease| _ = self.lcd.close(lease));
                self.rules.change(|rules| rules.pages.retain(|&n, it| n != page || !it.is_leased));
            }
            PageStep::Ask(page) if exists(page) => {
                self.lcd.put("page", NAMES[page]).unwrap();
                self.rules.request(page);
            }
            PageStep::Press(name) => {
                self.lcd.files.update(|files| files.press(name, self.lcd.now));
                let stride = if name == "next" { FORWARDS } else { BACKWARDS };
                match neighbour(self.rules.showing, &self.rules.at_least(None), stride) {
                    Some(page) if page != self.rules.showing => self.rules.request(page),
                    _ => {}
                }
            }
            PageStep::Wait(seconds) => (0..seconds).for_each(|_| {
                self.lcd.now += Duration::from_secs(1);
                self.keep_time();
                self.rules.pass(1);
            }),
            PageStep::Restart => self.restart(),
            _ => {}
        }
        self.keep_time();
        self.rules.pass(0);
    }

    /// Ticks only if a tick has been asked for, as the timer thread does.
    fn keep_time(&self) {
        let now = self.lcd.now;
        if self.lcd.files.lock().next_tick.is_some_and(|due| due <= now) {
            self.lcd.files.update(|files| files.tick(now));
        }
    }

    fn restart(&mut self) {
        self.lcd.restart();
        self.lcd.wait(0);
        self.leases.clear();
        let mut pages = std::mem::take(&mut self.rules.pages);
        pages.retain(|_, page| !page.is_leased);
        self.rules = Rules { now: self.rules.now, since: self.rules.now, ..Rules::default() };
        self.rules.change(|rules| rules.pages = pages);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_panel_shows_the_page_that_the_rules_name(steps in prop::collection::vec(step(), 1..80)) {
        let rules = Rules { pages: [(0, NEW)].into(), ..Rules::default() };
        let mut comparison = Comparison { lcd: Fixture::new("wh0802a-ct"), rules, leases: BTreeMap::new() };
        let mut module = pins::TestSetup::of("wh0802a-ct").fixture();
        let mut painted = None;
        for step in steps {
            comparison.take(step);
            // Like the painter, this paints only when it has been told of a change.
            let CurrentFrame { frame, version, .. } = comparison.lcd.files.frame(comparison.lcd.now);
            if painted.replace(version) != Some(version) || matches!(step, PageStep::Restart) {
                module.show(&frame);
            }
            let panel = module.probe.visible_frame();
            let letter = |cell: &Cell| match *cell {
                Cell::Rom(code) => rom::decode(module.probe.lcd().module.rom, code).unwrap(),
                Cell::Drawn(_) => '@',
            };
            let row: String = panel.cells().unwrap()[0].iter().map(letter).collect();
            prop_assert_eq!(row.trim_end(), comparison.rules.panel());
            prop_assert_eq!(comparison.lcd.cat("page"), format!("{}\n", NAMES[comparison.rules.showing]));
        }
    }
}
