//! Keeps a page on the display for each client screen, and tracks which of them is showing.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use nix::poll::PollFd;

use super::backlight::{BacklightOverride, BacklightRequest};
use super::client::LcdprocClient;
use super::protocol::{Server, keys_for_button};
use super::render::render;
use super::screen::{ALERT_PRIORITY, ClientScreen, TICK};
use crate::apps::mounted::MountedDisplay;
use crate::apps::page::LeasedPage;
use crate::apps::reconnect;
use crate::apps::watch::{CurrentPage, EventReader};
use crate::input::{Phase, knob};
use crate::screen::fonts::Font;
use crate::screen::frame::CursorShape;
use crate::screen::geometry::Geometry;

/// The link between the clients' screens and one running daemon. It writes each screen to a page,
/// and passes button presses and changes of page back. It is replaced when the daemon restarts.
pub struct PageSync {
    pub display: MountedDisplay,
    /// The font that `--font` has chosen for every page, if any.
    font: Option<&'static Font>,
    /// The start of every page's name.
    name_prefix: String,
    current_page: CurrentPage,
    /// The `buttons` file of the display's root folder. It delivers the keys that a client gets
    /// whichever page is showing.
    root_buttons: Option<EventReader>,
    /// The page of each screen, by [`ClientScreen::number`].
    pages: BTreeMap<u64, ScreenPage>,
    /// The turn in progress, if the page that is showing belongs to a client's screen.
    turn: Option<ScreenTurn>,
    /// Whether the last attempt to create a page failed. Only the first failure is logged.
    is_short_of_pages: bool,
}

/// The page that shows one client screen.
struct ScreenPage {
    page: LeasedPage,
    /// The settings as they were last written to the page's files.
    settings: Option<ScreenSettings>,
    /// The page's own `buttons` file. It is open while the client has reserved a key, so that a
    /// press of that key does not also turn the page.
    buttons: Option<EventReader>,
    /// The tick at which the screen's last turn ended. Moving text goes on from there.
    resume_tick: u64,
}

/// The options of a screen that are written to its page's `priority`, `seconds` and `cursor`.
#[derive(Clone, Copy, PartialEq)]
struct ScreenSettings {
    priority: u8,
    duration_ticks: usize,
    cursor: CursorShape,
}

/// The period for which one client screen has been showing.
struct ScreenTurn {
    screen_number: u64,
    began: Instant,
    /// The screen's tick when the turn began.
    first_tick: u64,
    /// The moment up to which the screen's timeout has been counted down.
    counted_until: Instant,
    /// The tick at which something on the screen next scrolls.
    next_move: Option<u64>,
}

impl ScreenTurn {
    /// Returns for how many whole ticks the screen has shown, in this turn and earlier ones.
    fn tick(&self, now: Instant) -> u64 {
        self.first_tick + ((now - self.began).as_millis() / TICK.as_millis()) as u64
    }

    fn time_of_tick(&self, tick: u64) -> Instant {
        self.began + TICK.mul_f64(tick.saturating_sub(self.first_tick) as f64)
    }

    /// Whether something has scrolled since the screen was last drawn.
    fn has_moved(&self, now: Instant) -> bool {
        self.next_move.is_some_and(|next| next <= self.tick(now))
    }
}

impl PageSync {
    /// Opens the display's event files, and gives `server` the display's geometry. The `port` goes
    /// into the names of the pages, so that two servers can share a display.
    pub fn open(
        display: MountedDisplay,
        port: u16,
        font: Option<&'static Font>,
        server: &mut Server,
    ) -> Result<Self> {
        if let Some(font) = font {
            require_usable(font, &display)?;
        }
        server.geometry = display.geometry(font.unwrap_or_else(|| display.font()))?;
        let current_page = CurrentPage::open(&display)?;
        let buttons = display.file("buttons");
        let root_buttons = if buttons.exists() { Some(EventReader::open(&buttons)?) } else { None };
        Ok(Self {
            display,
            font,
            name_prefix: format!("lcdproc-{port}"),
            current_page,
            root_buttons,
            pages: BTreeMap::new(),
            turn: None,
            is_short_of_pages: false,
        })
    }

    /// Returns the files to wait on. When one is ready, call [`Self::handle_events`].
    pub fn poll_fds(&self) -> impl Iterator<Item = PollFd<'_>> {
        let buttons = self.pages.values().flat_map(|page| &page.buttons).chain(&self.root_buttons);
        buttons.map(EventReader::poll_fd).chain([self.current_page.poll_fd()])
    }

    /// Tells the clients about button presses, and about a change of the page that is showing.
    pub fn handle_events(&mut self, server: &mut Server, now: Instant) -> Result<()> {
        // Presses come first: they were meant for what showed before they turned the page.
        self.forward_presses(server)?;

        let name = self.current_page.name()?;
        let showing = self.pages.iter().find(|(_, screen_page)| screen_page.page.name == name);
        let showing = showing.map(|(&number, _)| number);
        if showing != self.turn.as_ref().map(|turn| turn.screen_number) {
            if let Some(ended) = &self.turn {
                if let Some(page) = self.pages.get_mut(&ended.screen_number) {
                    page.resume_tick = ended.tick(now);
                }
            }
            self.turn = showing.map(|screen_number| ScreenTurn {
                screen_number,
                first_tick: self.pages[&screen_number].resume_tick,
                began: now,
                counted_until: now,
                next_move: None,
            });
            server.set_showing(showing);
        }
        Ok(())
    }

    /// Sends each waiting button press to the client that has reserved its key.
    fn forward_presses(&mut self, server: &mut Server) -> Result<()> {
        for reader in self.pages.values_mut().flat_map(|page| &mut page.buttons) {
            while let Some(event) = reader.read()? {
                if event.phase != Phase::Down {
                    continue;
                }
                let button = event.subject.as_str();
                let was_delivered = server.deliver_press(button);
                // The daemon leaves `next` and `previous` to a page that reads its own `buttons`.
                // If no client wants such a press, it must still turn the page.
                if !was_delivered && knob::BUTTONS.contains(&button) {
                    self.display.write("page", format!("{button}\n").as_bytes())?;
                }
            }
        }
        if let Some(reader) = &mut self.root_buttons {
            while let Some(event) = reader.read()? {
                if event.phase == Phase::Down {
                    server.deliver_press(&event.subject);
                }
            }
        }
        Ok(())
    }

    /// Brings the pages and the backlight up to date. Returns when that must next be done, if
    /// something is going to scroll, flash or time out.
    pub fn update(
        &mut self,
        server: &mut Server,
        backlight: &mut BacklightOverride,
        now: Instant,
    ) -> Result<Option<Instant>> {
        let screens = server.clients.values().flat_map(|client| &client.screens);
        let numbers = Vec::from_iter(screens.map(|screen| screen.number));
        self.pages.retain(|number, _| numbers.contains(number));
        self.turn.take_if(|turn| !numbers.contains(&turn.screen_number));
        for client in server.clients.values_mut() {
            self.update_client(client, &server.geometry, now)?;
        }

        let (Some(turn), Some((client, screen))) = (&self.turn, server.showing_screen()) else {
            backlight.apply(BacklightRequest::UserLevel, &self.display)?;
            return Ok(None);
        };
        let mode = client.backlight_for(screen);
        let tick = turn.tick(now);
        backlight.apply(mode.request_at(tick), &self.display)?;
        let deadlines = [
            turn.next_move.map(|tick| turn.time_of_tick(tick)),
            mode.next_change(tick).map(|tick| turn.time_of_tick(tick)),
            screen.timeout.map(|time_left| now + time_left),
        ];
        Ok(deadlines.into_iter().flatten().min())
    }

    /// Creates and updates the pages for all of one client's screens.
    fn update_client(
        &mut self,
        client: &mut LcdprocClient,
        geometry: &Geometry,
        now: Instant,
    ) -> Result<()> {
        let is_reserved =
            |button| keys_for_button(button).iter().any(|key| client.keys.contains_key(key));
        let wants_buttons = self.display.button_names().into_iter().any(is_reserved);
        for screen in &mut client.screens {
            if !self.pages.contains_key(&screen.number) {
                self.create_page(screen)?;
            }
            let Some(screen_page) = self.pages.get_mut(&screen.number) else { continue };
            if !wants_buttons {
                screen_page.buttons = None;
            } else if screen_page.buttons.is_none() {
                screen_page.buttons = Some(EventReader::open(&screen_page.page.file("buttons"))?);
            }
            let turn = self.turn.as_mut().filter(|turn| turn.screen_number == screen.number);
            let was_urgent = screen_page.is_urgent();
            screen_page.update(screen, geometry, turn, now)?;
            if screen_page.is_urgent() && !was_urgent {
                self.display.wake()?;
            }
        }
        Ok(())
    }

    /// Creates the page for a screen. It is no error if the display has no room for another page:
    /// every update tries again.
    fn create_page(&mut self, screen: &mut ClientScreen) -> Result<()> {
        // Pages take their turns in the order of their names, so the number is padded. The client's
        // own id for the screen is not used, because it would become part of a path.
        let name = format!("{}-{:08}", self.name_prefix, screen.number);
        match LeasedPage::new(&self.display, &name, screen.priority) {
            Ok(page) => {
                if let Some(font) = self.font {
                    page.set("font", font.name)?;
                }
                let page = ScreenPage { page, settings: None, buttons: None, resume_tick: 0 };
                self.pages.insert(screen.number, page);
                screen.is_dirty = true;
                self.is_short_of_pages = false;
            }
            Err(error) if reconnect::is_disconnect(&error) => return Err(error),
            Err(error) => {
                if !self.is_short_of_pages {
                    log::warn!("{error:#}");
                }
                self.is_short_of_pages = true;
            }
        }
        Ok(())
    }

    /// Counts down the timeout of the screen that is showing, and deletes the screen at zero. Call
    /// this first in each step, so that a timeout that is set in the step does not lose past time.
    pub fn count_down_timeout(&mut self, server: &mut Server, now: Instant) {
        let Some(turn) = &mut self.turn else { return };
        let elapsed = now.saturating_duration_since(turn.counted_until);
        turn.counted_until = now;
        for client in server.clients.values_mut() {
            let is_showing = |screen: &ClientScreen| screen.number == turn.screen_number;
            let Some(index) = client.screens.iter().position(is_showing) else { continue };
            let Some(time_left) = &mut client.screens[index].timeout else { continue };
            *time_left = time_left.saturating_sub(elapsed);
            if *time_left == Duration::ZERO {
                client.delete_screen(index);
            }
        }
    }
}

/// Fails if the display cannot draw its text in this font.
fn require_usable(font: &Font, display: &MountedDisplay) -> Result<()> {
    let Some(size) = display.pixel_size() else {
        bail!("--font is for graphic displays, and {} is not one", display.path().display());
    };
    font.require_room(size).map_err(|reason| anyhow!("--font {}: {reason}", font.name))?;
    Ok(font.load()?)
}

impl ScreenPage {
    /// Whether the page has been given the priority of the class `alert` or `input`.
    fn is_urgent(&self) -> bool {
        self.settings.is_some_and(|settings| settings.priority >= ALERT_PRIORITY)
    }

    /// Writes the screen's settings and content to the page, if it has changed or scrolled. `turn`
    /// is the screen's turn, if it is showing.
    fn update(
        &mut self,
        screen: &mut ClientScreen,
        geometry: &Geometry,
        turn: Option<&mut ScreenTurn>,
        now: Instant,
    ) -> Result<()> {
        let has_moved = turn.as_ref().is_some_and(|turn| turn.has_moved(now));
        if !screen.is_dirty && !has_moved {
            return Ok(());
        }
        screen.is_dirty = false;

        let settings = ScreenSettings {
            priority: screen.priority,
            duration_ticks: screen.duration_ticks,
            cursor: screen.cursor,
        };
        if self.settings != Some(settings) {
            self.settings = Some(settings);
            self.page.set("priority", settings.priority)?;
            self.page.set_turn(TICK * settings.duration_ticks as u32)?;
            if let Geometry::Characters { .. } = geometry {
                self.page.set("cursor", settings.cursor.name())?;
            }
        }

        let tick = turn.as_ref().map_or(self.resume_tick, |turn| turn.tick(now));
        let rendered = render(screen, geometry, tick);
        if let Some(turn) = turn {
            turn.next_move = rendered.next_move;
        }
        self.page.draw(rendered.drawing)
    }
}
