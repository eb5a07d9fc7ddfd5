//! `lcdfs menu`.

mod controls;
mod list;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::mounted::Mounted;
use super::page::{Drawing, LeasedPage};
use super::reconnect;
use super::watch::{self, EventLine, EventReader};
use controls::Controls;
use list::{Choice, List};

const PRIORITY: u8 = 8;
const MAX_INPUT: u64 = 4 << 20;

/// `back` was pressed, or the time ran out. That is an answer, and needs no message.
#[derive(Debug, thiserror::Error)]
#[error("nothing was chosen")]
pub struct Declined;

struct Menu {
    title: Option<String>,
    items: Vec<Vec<u8>>,
    selected: usize,
    timeout: Option<Duration>,
    last_input: Instant,
}

/// Returns the chosen item as a line.
pub fn run(
    path: &Path,
    title: Option<OsString>,
    timeout: Option<Duration>,
    items: Vec<OsString>,
) -> Result<Vec<u8>> {
    let mut display = reconnect::open_at_startup(path)?;
    let items = if items.is_empty() {
        lines_of_standard_input()?
    } else {
        items.into_iter().map(OsString::into_vec).collect()
    };
    let title = title.map(|title| title.to_string_lossy().into());
    let mut menu = Menu { title, items, selected: 0, timeout, last_input: Instant::now() };
    loop {
        match menu.ask(&display) {
            Ok(Choice::Item(index)) => return Ok([&menu.items[index][..], b"\n"].concat()),
            Ok(Choice::None) => return Err(Declined.into()),
            Err(error) if reconnect::is_disconnect(&error) => {
                display = reconnect::reopen(path, menu.deadline()).ok_or(Declined)?;
            }
            Err(error) => return Err(error),
        }
    }
}

fn lines_of_standard_input() -> Result<Vec<Vec<u8>>> {
    let mut input = Vec::new();
    io::stdin().take(MAX_INPUT + 1).read_to_end(&mut input).context("cannot read the items")?;
    ensure!(input.len() as u64 <= MAX_INPUT, "the items are over {} MiB", MAX_INPUT >> 20);
    let lines = input.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    let items: Vec<Vec<u8>> = lines.map(Vec::from).collect();
    ensure!(!items.is_empty(), "there are no items; give some as arguments or as lines of input");
    Ok(items)
}

impl Menu {
    fn deadline(&self) -> Option<Instant> {
        self.last_input.checked_add(self.timeout?)
    }

    fn ask(&mut self, display: &Mounted) -> Result<Choice> {
        let (names, has_touch) = (display.button_names(), display.has("touch"));
        require_an_input(display)?;
        let mut page = LeasedPage::interrupting(display, "menu", PRIORITY)?;
        if let Some(reason) = display.what_hides_pages() {
            log::warn!("{reason}");
        }
        let open = |name, is_there: bool| is_there.then(|| EventReader::open(&page.file(name)));
        let mut buttons = open("buttons", !names.is_empty()).transpose()?;
        let mut touches = open("touch", has_touch).transpose()?;

        let mut controls = Controls::new(&names, has_touch);
        let geometry = display.geometry(page.font())?;
        let mut list = List::new(geometry, self.title.as_deref(), &self.items, Instant::now());
        (list.wraps, list.is_touched) = (controls.has_one_direction(), has_touch);
        list.select(self.selected, Instant::now());
        loop {
            let (rows, moves) = list.rows(Instant::now());
            page.draw(Drawing::Rows(rows))?;
            let due = [moves, controls.due(), self.deadline()].into_iter().flatten().min();
            watch::wait(
                &mut Vec::from_iter(buttons.iter().chain(&touches).map(EventReader::poll_fd)),
                due,
            )?;

            let (now, mut actions) = (Instant::now(), Vec::new());
            while let Some(EventLine { subject: name, phase }) = next(&mut buttons)? {
                self.last_input = now;
                actions.extend(controls.button(&name, phase, now));
            }
            actions.extend(controls.tick(now));
            let mut choice = actions.into_iter().find_map(|action| list.act(action, now));
            while let Some(EventLine { subject: place, phase }) = next(&mut touches)? {
                self.last_input = now;
                let (x, y) = place.split_once(' ').context("a touch has no place")?;
                choice =
                    choice.or_else(|| list.touch((x.parse().ok()?, y.parse().ok()?), phase, now));
            }
            self.selected = list.selected();
            let is_late = self.deadline().is_some_and(|deadline| deadline <= now);
            if let Some(choice) = choice.or(is_late.then_some(Choice::None)) {
                return Ok(choice);
            }
        }
    }
}

fn next(events: &mut Option<EventReader>) -> io::Result<Option<EventLine>> {
    events.as_mut().map_or(Ok(None), EventReader::read)
}

fn require_an_input(display: &Mounted) -> Result<()> {
    let choosers = ["buttons", "touch"].map(|part| display.status::<String>(part));
    let lack = if display.has("knob") {
        "a knob but nothing to choose with; name the knob's switch in `buttons`"
    } else {
        "no input; add `buttons`, `knob` or `touch` to its configuration"
    };
    ensure!(choosers != [None, None], "{} has {lack}", display.path().display());
    if !choosers.contains(&Some("ok".into())) {
        let reason = display.status::<String>("last_error").unwrap_or_default();
        log::warn!("nothing can be chosen until the input works again: {reason}");
    }
    Ok(())
}
