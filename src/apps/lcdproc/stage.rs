//! Keeps a page on the display for each screen, and follows which one shows.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use nix::poll::PollFd;

use super::backlight::{self, Backlight};
use super::draw::draw;
use super::protocol::{Server, key_of};
use super::screen::{FRAME, Light, Screen};
use crate::apps::mounted::Mounted;
use crate::apps::page::LeasedPage;
use crate::apps::reconnect;
use crate::apps::watch::{CurrentPage, EventLine, EventReader};
use crate::input::{Phase, knob};
use crate::screen::frame::CursorShape;
use crate::screen::geometry::Geometry;

pub struct Stage {
    pub display: Mounted,
    /// Of the pages' names.
    prefix: String,
    showing: CurrentPage,
    /// The top's, for the keys that a client gets whichever page shows.
    buttons: Option<EventReader>,
    /// By the screens' numbers.
    places: BTreeMap<u64, Place>,
    turn: Option<Turn>,
    is_short_of_pages: bool,
}

struct Place {
    page: LeasedPage,
    /// The priority, the duration and the cursor as last written.
    settings: Option<(u8, usize, CursorShape)>,
    /// Open while its client has reserved a key, which must then not also turn the page.
    buttons: Option<EventReader>,
}

/// That of one of our screens.
struct Turn {
    screen: u64,
    began: Instant,
    /// Up to when its time-out has been counted down.
    counted: Instant,
    next_move: Option<u64>,
}

impl Turn {
    fn frame(&self, now: Instant) -> u64 {
        ((now - self.began).as_millis() / FRAME.as_millis()) as u64
    }

    fn has_moved(&self, now: Instant) -> bool {
        self.next_move.is_some_and(|next| next <= self.frame(now))
    }
}

impl Stage {
    pub fn open(display: Mounted, port: u16, server: &mut Server) -> Result<Self> {
        server.glass = display.geometry(display.font())?;
        let buttons = display.file("buttons");
        Ok(Self {
            prefix: format!("lcdproc-{port}"),
            showing: CurrentPage::open(&display)?,
            buttons: buttons.exists().then(|| EventReader::open(&buttons)).transpose()?,
            places: BTreeMap::new(),
            turn: None,
            is_short_of_pages: false,
            display,
        })
    }

    pub fn polls(&self) -> impl Iterator<Item = PollFd<'_>> {
        let buttons = self.places.values().flat_map(|place| &place.buttons).chain(&self.buttons);
        buttons.map(EventReader::poll_fd).chain([self.showing.poll_fd()])
    }

    /// For when one of [`Self::polls`] is ready.
    pub fn listen(&mut self, server: &mut Server, now: Instant) -> Result<()> {
        // Presses first: they were meant for what showed before any turn that they caused.
        let own =
            self.places.values_mut().flat_map(|place| &mut place.buttons).map(|file| (file, true));
        for (file, is_a_pages) in own.chain(self.buttons.iter_mut().map(|file| (file, false))) {
            while let Some(EventLine { subject: button, phase }) = file.read()? {
                let is_left_over = phase == Phase::Down && !server.press(&button);
                if is_left_over && is_a_pages && knob::BUTTONS.contains(&&*button) {
                    self.display.write("page", format!("{button}\n").as_bytes())?;
                }
            }
        }
        let name = self.showing.name()?;
        let screen =
            self.places.iter().find(|(_, place)| place.page.name == name).map(|(&it, _)| it);
        if screen != self.turn.as_ref().map(|turn| turn.screen) {
            self.turn =
                screen.map(|screen| Turn { screen, began: now, counted: now, next_move: None });
            server.announce(screen);
        }
        Ok(())
    }

    /// Brings the pages up to date, and returns when to come again.
    pub fn update(
        &mut self,
        server: &mut Server,
        light: &mut Backlight,
        now: Instant,
    ) -> Result<Option<Instant>> {
        let numbers =
            Vec::from_iter(server.clients.values().flat_map(|it| &it.screens).map(|it| it.number));
        self.places.retain(|number, _| numbers.contains(number));
        self.turn.take_if(|turn| !numbers.contains(&turn.screen));

        let keys = Vec::from_iter(self.display.button_names().into_iter().map(key_of));
        let mut showing = None;
        for client in server.clients.values_mut() {
            let wants_keys = keys.iter().any(|key| client.keys.contains_key(key));
            for screen in &mut client.screens {
                self.show(screen, &server.glass, wants_keys, now)?;
                if screen.is_showing {
                    let mode =
                        if client.light == Light::Open { screen.light } else { client.light };
                    showing = Some((mode, screen.timeout));
                }
            }
        }

        let Some((turn, (mode, timeout))) = self.turn.as_ref().zip(showing) else {
            light.grant(None, &self.display)?;
            return Ok(None);
        };
        let (is_lit, next_flash) = backlight::wish(mode, turn.frame(now));
        light.grant(is_lit, &self.display)?;
        let frames = [turn.next_move, next_flash].into_iter().flatten();
        let moves = frames.map(|frame| turn.began + FRAME.mul_f64(frame as f64));
        Ok(moves.chain(timeout.map(|left| now + left)).min())
    }

    fn show(
        &mut self,
        screen: &mut Screen,
        glass: &Geometry,
        wants_keys: bool,
        now: Instant,
    ) -> Result<()> {
        if !self.places.contains_key(&screen.number) {
            self.make_a_place(screen)?;
        }
        let Some(place) = self.places.get_mut(&screen.number) else { return Ok(()) };
        if wants_keys != place.buttons.is_some() {
            place.buttons =
                wants_keys.then(|| EventReader::open(&place.page.file("buttons"))).transpose()?;
        }
        let turn = self.turn.as_mut().filter(|turn| turn.screen == screen.number);
        let has_moved = turn.as_ref().is_some_and(|turn| turn.has_moved(now));
        if !std::mem::take(&mut screen.has_changed) && !has_moved {
            return Ok(());
        }
        let settings = (screen.priority, screen.duration, screen.cursor);
        if place.settings.replace(settings) != Some(settings) {
            place.page.set("priority", screen.priority)?;
            place.page.set_turn(FRAME * screen.duration as u32)?;
            if let Geometry::Characters { .. } = glass {
                place.page.set("cursor", screen.cursor.name())?;
            }
        }
        let frame = turn.as_ref().map_or(0, |turn| turn.frame(now));
        let (drawing, next_move) = draw(screen, glass, frame);
        if let Some(turn) = turn {
            turn.next_move = next_move;
        }
        place.page.draw(drawing)
    }

    /// If the display has no room, the screen waits for some.
    fn make_a_place(&mut self, screen: &mut Screen) -> Result<()> {
        // Pages take their turns by name. A client's own id stays out of it, since that is a path.
        let name = format!("{}-{:08}", self.prefix, screen.number);
        match LeasedPage::new(&self.display, &name, screen.priority) {
            Ok(page) => {
                self.places.insert(screen.number, Place { page, settings: None, buttons: None });
                (screen.has_changed, self.is_short_of_pages) = (true, false);
            }
            Err(error) if reconnect::is_disconnect(&error) => return Err(error),
            Err(error) if !std::mem::replace(&mut self.is_short_of_pages, true) => {
                log::warn!("{error:#}")
            }
            Err(_) => {}
        }
        Ok(())
    }

    /// Deletes the screen that shows once it has shown for its time-out. It comes before anything
    /// else in each step, so that a new time-out does not count from the past.
    pub fn count_down(&mut self, server: &mut Server, now: Instant) {
        let Some(turn) = &mut self.turn else { return };
        let shown = now.saturating_duration_since(std::mem::replace(&mut turn.counted, now));
        for client in server.clients.values_mut() {
            let Some(index) = client.screens.iter().position(|it| it.number == turn.screen) else {
                continue;
            };
            let timeout = &mut client.screens[index].timeout;
            *timeout = timeout.map(|left| left.saturating_sub(shown));
            if timeout.is_some_and(|left| left.is_zero()) {
                client.delete_screen(index);
            }
        }
    }
}
