//! `lcdfs menu`: shows a list of items on a display, and prints the one that the user chooses.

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

use super::mounted::MountedDisplay;
use super::page::{Drawing, LeasedPage};
use super::reconnect;
use super::watch::{self, EventLine, EventReader};
use crate::coords::Point;
use controls::{ButtonControls, MenuInputs};
use list::{Choice, MenuList};

/// The priority of the menu's page, which is high enough to cover ordinary pages.
const PRIORITY: u8 = 8;
/// The limit on the items that come from standard input.
const MAX_INPUT_BYTES: u64 = 4 << 20;

/// The error for a menu that was left with `back`, or timed out. That is an answer and not a fault,
/// so the command exits with status 1 and prints no message.
#[derive(Debug, thiserror::Error)]
#[error("nothing was chosen")]
pub struct Declined;

/// The state of a menu that is kept while the daemon restarts.
struct Menu {
    title: Option<String>,
    /// The items as bytes, because the chosen one is printed exactly as it was given.
    items: Vec<Vec<u8>>,
    selected: usize,
    /// How long the menu waits after the last input.
    timeout: Option<Duration>,
    last_input: Instant,
}

/// Shows the menu on the display at `path`, and returns the chosen item with a newline after it.
/// If `items` is empty, the items are the lines of standard input.
pub fn run(
    path: &Path,
    title: Option<OsString>,
    timeout: Option<Duration>,
    items: Vec<OsString>,
) -> Result<Vec<u8>> {
    let mut display = reconnect::open_at_startup(path)?;
    let items = if items.is_empty() {
        read_items_from_stdin()?
    } else {
        items.into_iter().map(OsString::into_vec).collect()
    };
    let title = title.map(|title| title.to_string_lossy().into());
    let mut menu = Menu { title, items, selected: 0, timeout, last_input: Instant::now() };
    loop {
        match menu.ask(&display) {
            Ok(Choice::Item(index)) => return Ok([&menu.items[index][..], b"\n"].concat()),
            Ok(Choice::Cancelled) => return Err(Declined.into()),
            Err(error) if reconnect::is_disconnect(&error) => {
                display = reconnect::reopen(path, menu.deadline()).ok_or(Declined)?;
            }
            Err(error) => return Err(error),
        }
    }
}

/// Returns the lines of standard input that are not empty. There must be at least one.
fn read_items_from_stdin() -> Result<Vec<Vec<u8>>> {
    let mut input = Vec::new();
    io::stdin()
        .take(MAX_INPUT_BYTES + 1)
        .read_to_end(&mut input)
        .context("cannot read the items")?;
    ensure!(
        input.len() as u64 <= MAX_INPUT_BYTES,
        "the items are over {} MiB",
        MAX_INPUT_BYTES >> 20
    );
    let lines = input.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    let items: Vec<Vec<u8>> = lines.map(Vec::from).collect();
    ensure!(!items.is_empty(), "there are no items; give some as arguments or as lines of input");
    Ok(items)
}

impl Menu {
    /// Returns when the menu times out, unless there is input before then.
    fn deadline(&self) -> Option<Instant> {
        self.last_input.checked_add(self.timeout?)
    }

    /// Shows the menu on a page of its own until the user answers or the menu times out.
    fn ask(&mut self, display: &MountedDisplay) -> Result<Choice> {
        require_input_device(display)?;
        let inputs =
            MenuInputs { buttons: &display.button_names(), has_touch: display.has("touch") };
        let mut page = LeasedPage::interrupting(display, "menu", PRIORITY)?;
        if let Some(reason) = display.what_hides_pages() {
            log::warn!("{reason}");
        }
        let open = |name| EventReader::open(&page.file(name));
        let mut buttons = if inputs.buttons.is_empty() { None } else { Some(open("buttons")?) };
        let mut touches = if inputs.has_touch { Some(open("touch")?) } else { None };

        let mut controls = ButtonControls::new(inputs);
        let geometry = display.geometry(page.font())?;
        let mut list = MenuList::new(geometry, self.title.as_deref(), &self.items, Instant::now());
        list.wraps = controls.has_one_direction();
        list.has_touch = inputs.has_touch;
        list.scroll_speed = display.scroll_speed();
        list.select(self.selected, Instant::now());
        loop {
            let view = list.view(Instant::now());
            page.draw(Drawing::Rows(view.rows))?;
            let deadlines = [view.next_change, controls.long_press_deadline(), self.deadline()];
            let mut files =
                Vec::from_iter(buttons.iter().chain(&touches).map(EventReader::poll_fd));
            watch::wait(&mut files, deadlines.into_iter().flatten().min())?;

            let now = Instant::now();
            let mut actions = Vec::new();
            while let Some(event) = read_event(&mut buttons)? {
                self.last_input = now;
                actions.extend(controls.handle_button(&event.subject, event.phase, now));
            }
            actions.extend(controls.take_long_press(now));
            // The first event that answers the menu counts, and those after it are dropped.
            let mut choice = actions.into_iter().find_map(|action| list.handle_action(action, now));
            while let Some(event) = read_event(&mut touches)? {
                self.last_input = now;
                let (x, y) = event.subject.split_once(' ').context("a touch has no coordinates")?;
                if let (None, Ok(x), Ok(y)) = (choice, x.parse(), y.parse()) {
                    choice = list.handle_touch(Point::new(x, y), event.phase, now);
                }
            }
            self.selected = list.selected();
            if let Some(choice) = choice {
                return Ok(choice);
            }
            if self.deadline().is_some_and(|deadline| deadline <= now) {
                return Ok(Choice::Cancelled);
            }
        }
    }
}

/// Reads the next event from a file that the display may not have.
fn read_event(reader: &mut Option<EventReader>) -> io::Result<Option<EventLine>> {
    match reader {
        Some(reader) => reader.read(),
        None => Ok(None),
    }
}

/// Fails if the display has neither buttons nor a touch panel, and warns if none of them works.
fn require_input_device(display: &MountedDisplay) -> Result<()> {
    let states = ["buttons", "touch"].map(|component| display.status::<String>(component));
    let problem = if display.has("knob") {
        "a knob but nothing to choose with; name the knob's switch in `buttons`"
    } else {
        "no input; add `buttons`, `knob` or `touch` to its configuration"
    };
    ensure!(states != [None, None], "{} has {problem}", display.path().display());
    if !states.contains(&Some("ok".into())) {
        let reason = display.status::<String>("last_error").unwrap_or_default();
        log::warn!("nothing can be chosen until the input works again: {reason}");
    }
    Ok(())
}
