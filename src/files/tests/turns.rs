//! Whatever is done to the pages, the glass shows the one that a plain model of the rules names.

use std::collections::BTreeMap;
use std::time::SystemTime;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::controller::tests::{self as pins, seeded};
use crate::display::saved::Timestamp;
use crate::screen::fonts::rom;
use crate::screen::frame::Cell;

/// In the order of their turns.
const NAMES: [&str; 4] = ["main", "a", "b", "c"];

/// Pages go by their place in `NAMES`.
#[derive(Clone, Copy, Debug)]
enum Step {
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

fn step() -> impl Strategy<Value = Step> {
    let (any, other) = (|| 0..4usize, || 1..4usize);
    prop_oneof![
        5 => other().prop_map(Step::Make),
        1 => other().prop_map(Step::Remove),
        8 => (any(), 0..999u16).prop_map(|(page, number)| Step::Write(page, number)),
        1 => any().prop_map(Step::Empty),
        3 => (any(), select(&[0, 5, 5, 9][..])).prop_map(|(page, n)| Step::Priority(page, n)),
        2 => (any(), 1..4u64).prop_map(|(page, seconds)| Step::Seconds(page, seconds)),
        1 => (any(), 1..9u64).prop_map(|(page, seconds)| Step::Expires(page, seconds)),
        1 => other().prop_map(Step::Lease),
        1 => other().prop_map(Step::Release),
        2 => any().prop_map(Step::Ask),
        2 => select(&["next", "previous"][..]).prop_map(Step::Press),
        6 => (1..7u64).prop_map(Step::Wait),
        1 => Just(Step::Restart),
    ]
}

#[derive(Clone)]
struct Plain {
    text: String,
    written: u64,
    priority: u8,
    seconds: u64,
    expires: u64,
    is_leased: bool,
}

const NEW: Plain = Plain {
    text: String::new(),
    written: 0,
    priority: 5,
    seconds: 5,
    expires: 9999,
    is_leased: false,
};

/// The rules, in whole seconds.
#[derive(Clone, Default)]
struct Rules {
    now: u64,
    pages: BTreeMap<usize, Plain>,
    showing: usize,
    since: u64,
    was_asked_for: bool,
    /// The latest last.
    shown: Vec<usize>,
}

impl Rules {
    fn priority(&self, page: usize) -> Option<u8> {
        self.pages.get(&page).filter(|page| !page.text.is_empty()).map(|page| page.priority)
    }

    fn at_least(&self, priority: Option<u8>) -> Vec<usize> {
        (0..4).filter(|&page| self.priority(page) >= priority.max(Some(1))).collect()
    }

    fn show(&mut self, page: usize, was_asked_for: bool) {
        (self.showing, self.since, self.was_asked_for) = (page, self.now, was_asked_for);
        self.shown.push(page);
    }

    /// Going round in strides of 1 is forwards, and of 3 backwards.
    fn round(&self, among: &[usize], stride: usize) -> Option<usize> {
        (1..=4).map(|count| (self.showing + count * stride) % 4).find(|page| among.contains(page))
    }

    fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.clone();
        change(self);
        self.shown.retain(|page| self.pages.contains_key(page));
        let top = (0..4).filter_map(|page| self.priority(page)).max();
        let (highest, showing) = (self.at_least(top), self.showing);
        let has_gained = |&&page: &&usize| self.priority(page) > before.priority(page);
        if let Some(&page) = highest.iter().find(has_gained) {
            return self.show(page, false);
        }
        let stays = self.pages.get(&showing).is_some_and(|page| {
            let has_time = self.now < self.since + page.seconds;
            let was_emptied = before.priority(showing).is_some() && page.text.is_empty();
            match highest[..] {
                _ if self.was_asked_for => has_time && !was_emptied,
                [] => showing == 0,
                [only] => showing == only,
                _ => has_time && highest.contains(&showing),
            }
        });
        if !stays {
            let interrupted = self.shown.iter().rfind(|page| highest.contains(page));
            let next = if before.priority(showing) == top {
                self.round(&highest, 1)
            } else {
                interrupted.or(highest.first()).copied()
            };
            self.show(next.unwrap_or(0), false);
        }
    }

    fn edit(&mut self, page: usize, edit: impl FnOnce(&mut Plain)) {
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

    fn glass(&self) -> &str {
        let is_hidden = self.priority(self.showing) == Some(0) && !self.was_asked_for;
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

    fn take(&mut self, step: Step) {
        let exists = |page| self.rules.pages.contains_key(&page);
        match step {
            Step::Make(page) if !exists(page) => {
                self.lcd.mkdir(NAMES[page]).unwrap();
                self.rules.change(|rules| drop(rules.pages.insert(page, NEW)));
            }
            Step::Remove(page) if exists(page) => {
                self.lcd.rmdir(NAMES[page]).unwrap();
                self.rules.change(|rules| drop(rules.pages.remove(&page)));
            }
            Step::Write(page, number) if exists(page) => {
                let (text, now) = (format!("{}{number}", NAMES[page]), self.rules.now);
                self.put(page, if number % 2 == 0 { "text" } else { "line1" }, &text);
                self.rules.edit(page, |page| (page.text, page.written) = (text, now));
            }
            Step::Empty(page) if exists(page) => {
                self.put(page, "text", "");
                self.rules.edit(page, |page| page.text.clear());
            }
            Step::Priority(page, priority) if exists(page) => {
                self.put(page, "priority", priority);
                self.rules.edit(page, |page| page.priority = priority);
            }
            Step::Seconds(page, seconds) if exists(page) => {
                self.put(page, "seconds", seconds);
                self.rules.edit(page, |page| page.seconds = seconds);
            }
            Step::Expires(page, seconds) if exists(page) => {
                self.put(page, "expires", seconds);
                self.rules.edit(page, |page| page.expires = seconds);
            }
            Step::Lease(page) if exists(page) && !self.leases.contains_key(&page) => {
                let lease =
                    self.lcd.open(&format!("pages/{}/lease", NAMES[page]), WriteMode::InPlace);
                self.leases.insert(page, lease);
                self.rules.edit(page, |page| page.is_leased = true);
            }
            Step::Release(page) => {
                // It may be the lease of an earlier page of this name.
                self.leases.remove(&page).into_iter().for_each(|lease| _ = self.lcd.close(lease));
                self.rules.change(|rules| rules.pages.retain(|&n, it| n != page || !it.is_leased));
            }
            Step::Ask(page) if exists(page) => {
                self.lcd.put("page", NAMES[page]).unwrap();
                self.rules.show(page, true);
            }
            Step::Press(name) => {
                self.lcd.files.update(|files| files.press(name, self.lcd.now));
                let stride = if name == "next" { 1 } else { 3 };
                match self.rules.round(&self.rules.at_least(None), stride) {
                    Some(page) if page != self.rules.showing => self.rules.show(page, true),
                    _ => {}
                }
            }
            Step::Wait(seconds) => (0..seconds).for_each(|_| {
                self.lcd.now += Duration::from_secs(1);
                self.keep_time();
                self.rules.pass(1);
            }),
            Step::Restart => self.restart(),
            _ => {}
        }
        self.keep_time();
        self.rules.pass(0);
    }

    /// As the timekeeper does: only when it has been asked to.
    fn keep_time(&self) {
        let now = self.lcd.now;
        if self.lcd.files.lock().next_tick.is_some_and(|due| due <= now) {
            self.lcd.files.update(|files| files.tick(now));
        }
    }

    fn restart(&mut self) {
        let wall = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000 + self.rules.now);
        let now = Timestamp { instant: self.lcd.now, wall };
        let saved = self.lcd.files.lock().state().save(now).unwrap();
        let state = Fixture::new("wh0802a-ct").files.lock().state().restored(&saved, now).unwrap();
        self.lcd = Fixture::showing(state, FilesConfig::default(), now.instant);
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
    fn the_glass_shows_the_page_that_the_rules_name(steps in prop::collection::vec(step(), 1..80)) {
        let rules = Rules { pages: [(0, NEW)].into(), ..Rules::default() };
        let mut comparison = Comparison { lcd: Fixture::new("wh0802a-ct"), rules, leases: BTreeMap::new() };
        let mut module = pins::Setup::of("wh0802a-ct").rig();
        let mut painted = None;
        for step in steps {
            comparison.take(step);
            // As the painter does: only when it has been told of a change.
            let (frame, version, _) = comparison.lcd.files.frame(comparison.lcd.now);
            if painted.replace(version) != Some(version) || matches!(step, Step::Restart) {
                module.show(&frame);
            }
            let glass = module.probe.visible_frame();
            let letter = |cell: &Cell| match *cell {
                Cell::Rom(code) => rom::decode(module.probe.lcd().module.rom, code).unwrap(),
                Cell::Drawn(_) => '@',
            };
            let row: String = glass.cells().unwrap()[0].iter().map(letter).collect();
            prop_assert_eq!(row.trim_end(), comparison.rules.glass());
            prop_assert_eq!(comparison.lcd.cat("page"), format!("{}\n", NAMES[comparison.rules.showing]));
        }
    }
}
