//! One client's state, and the commands that change its screens and widgets.

use std::collections::BTreeMap;

use encoding_rs::Encoding;

use super::backlight::BacklightMode;
use super::error::CommandError;
use super::screen::ClientScreen;
use super::token::Token;
use super::widget::{self, Widget, WidgetContent, WidgetKind};
use super::widget_set;
use crate::screen::geometry::Geometry;

/// The limit on one client's widgets, on all of its screens together.
const MAX_WIDGETS: usize = 2048;
/// The limit on one client's text: the bytes of its widgets' ids plus the cells of their content.
const MAX_TEXT: usize = 256 << 10;
/// The limit on how many frame widgets a widget may be nested in.
const MAX_FRAME_DEPTH: usize = 8;

/// The way in which a client has reserved a key with `client_add_key`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyReservation {
    /// The client gets the key while one of its screens is showing. Others may reserve it too.
    Shared,
    /// The client always gets the key, and no other may reserve it.
    Exclusive,
}

/// Everything that the server knows about one connected client, apart from its socket.
#[derive(Default)]
pub struct LcdprocClient {
    pub has_said_hello: bool,
    pub screens: Vec<ClientScreen>,
    /// The keys that the client has reserved, by name.
    pub keys: BTreeMap<Token, KeyReservation>,
    /// The mode from the `backlight` command, which applies to all of the client's screens.
    pub backlight: BacklightMode,
    /// How many lines in a row have not been commands.
    pub bad_lines: usize,
    /// The replies and events that have not been sent yet.
    pub output: Vec<u8>,
}

impl LcdprocClient {
    /// Queues one line for the client, made of `parts`. Control characters become spaces, so that
    /// an id with a newline in it cannot split the line.
    pub fn send(&mut self, parts: &[&[u8]]) {
        let line = parts.concat().into_iter();
        self.output.extend(line.map(|byte| if byte.is_ascii_control() { b' ' } else { byte }));
        self.output.push(b'\n');
    }

    /// Queues `success`, or `huh?` with the error's message.
    pub fn reply(&mut self, result: Result<(), CommandError>) {
        match result {
            Ok(()) => self.send(&[b"success"]),
            Err(error) => self.send(&[b"huh? ", error.to_string().as_bytes()]),
        }
    }

    /// Marks a screen as showing, and sends `listen` if it was not.
    pub fn mark_showing(&mut self, index: usize) {
        if !self.screens[index].is_showing {
            self.screens[index].is_showing = true;
            self.send_screen_event(b"listen ", index);
        }
    }

    /// Marks a screen as not showing, and sends `ignore` if it was.
    pub fn mark_hidden(&mut self, index: usize) {
        if self.screens[index].is_showing {
            self.screens[index].is_showing = false;
            self.send_screen_event(b"ignore ", index);
        }
    }

    /// Sends `listen` or `ignore`, and has the screen redrawn so that its scrolling starts or
    /// stops.
    fn send_screen_event(&mut self, event: &[u8], index: usize) {
        self.screens[index].is_dirty = true;
        let id = self.screens[index].id.clone();
        self.send(&[event, &id.0]);
    }

    /// Returns the backlight mode for one of this client's screens. The client's own mode overrides
    /// the screen's, unless it is `open`.
    pub fn backlight_for(&self, screen: &ClientScreen) -> BacklightMode {
        if self.backlight == BacklightMode::Open { screen.backlight } else { self.backlight }
    }

    pub fn screen_index(&self, id: &Token) -> Option<usize> {
        self.screens.iter().position(|screen| screen.id == *id)
    }

    pub fn delete_screen(&mut self, index: usize) {
        self.mark_hidden(index);
        self.screens.remove(index);
    }

    /// Runs `screen_set`, whose arguments are pairs of an option and a value. Each pair gets a
    /// reply of its own.
    pub fn set_screen(&mut self, id: &Token, arguments: &[Token]) {
        let Some(index) = self.screen_index(id) else {
            return self.reply(Err(CommandError::UnknownScreenId));
        };
        let mut arguments = arguments.iter();
        while let Some(option) = arguments.next().map(Token::as_option) {
            let screen = &mut self.screens[index];
            screen.is_dirty = true;
            let result = if !ClientScreen::is_option(option) {
                Err(CommandError::InvalidScreenOption)
            } else if let Some(value) = arguments.next() {
                screen.set_option(option, value)
            } else {
                Err(CommandError::MissingOptionValue(option.into()))
            };
            // LCDd follows this one error with `success`.
            let is_followed_by_success = result == Err(CommandError::UnknownBacklightMode);
            self.reply(result);
            if is_followed_by_success {
                self.reply(Ok(()));
            }
        }
    }

    /// Runs `widget_add`. `options` may be `-in` and the id of a frame to put the widget in.
    pub fn add_widget(
        &mut self,
        screen_id: &Token,
        id: &Token,
        kind: &Token,
        options: &[Token],
    ) -> Result<(), CommandError> {
        let widget_count = self.sum_over_widgets(|_| 1);
        let text_used = self.sum_over_widgets(text_size);
        let screen = self.screen_to_change(screen_id).ok_or(CommandError::InvalidScreenId)?;
        let kind = WidgetKind::from_name(kind.as_str()).ok_or(CommandError::InvalidWidgetType)?;
        if widget_count >= MAX_WIDGETS || text_used + id.0.len() > MAX_TEXT {
            return Err(CommandError::TooManyWidgets);
        }

        let is_in_frame = options.first().is_some_and(|option| option.as_option() == "in");
        if !is_in_frame {
            screen.widgets.push(Widget::new(id.clone(), kind, 0));
            return Ok(());
        }
        let frame_id = options.get(1).ok_or(CommandError::MissingFrameId)?;
        let frame = widget::find(&mut screen.widgets, frame_id)
            .filter(|widget| widget.kind == WidgetKind::Frame)
            .ok_or(CommandError::UnknownFrame)?;
        let depth = frame.depth + 1;
        if depth > MAX_FRAME_DEPTH {
            return Err(CommandError::FramesTooDeep);
        }
        frame.children.push(Widget::new(id.clone(), kind, depth));
        Ok(())
    }

    /// Runs `widget_del`.
    pub fn delete_widget(&mut self, screen_id: &Token, id: &Token) -> Result<(), CommandError> {
        let screen = self.screen_to_change(screen_id).ok_or(CommandError::InvalidScreenId)?;
        let was_found = widget::remove(&mut screen.widgets, id);
        if was_found { Ok(()) } else { Err(CommandError::InvalidWidgetId) }
    }

    /// Runs `widget_set`.
    pub fn set_widget(
        &mut self,
        screen_id: &Token,
        id: &Token,
        arguments: &[Token],
        geometry: &Geometry,
        legacy: Option<&'static Encoding>,
    ) -> Result<(), CommandError> {
        let text_used = self.sum_over_widgets(text_size);
        let screen = self.screen_to_change(screen_id).ok_or(CommandError::UnknownScreenId)?;
        let widget = widget::find(&mut screen.widgets, id).ok_or(CommandError::UnknownWidgetId)?;
        let is_numeric =
            matches!(widget.kind, WidgetKind::Hbar | WidgetKind::Vbar | WidgetKind::Num);
        let content = match widget_set::parse(widget.kind, arguments, geometry, legacy) {
            Ok(content) => content,
            // LCDd follows these errors with `success`, and clients count their replies.
            Err(error @ (CommandError::InvalidCoordinates | CommandError::InvalidNumber))
                if is_numeric =>
            {
                self.reply(Err(error));
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        if text_used - cell_count(&widget.content) + cell_count(&content) > MAX_TEXT {
            return Err(CommandError::TooMuchText);
        }
        widget.content = content;
        Ok(())
    }

    /// Finds a screen, and marks it as needing to be redrawn.
    fn screen_to_change(&mut self, id: &Token) -> Option<&mut ClientScreen> {
        let screen = self.screens.iter_mut().find(|screen| screen.id == *id)?;
        screen.is_dirty = true;
        Some(screen)
    }

    /// Adds up `measure` for every widget on every screen of this client.
    fn sum_over_widgets(&self, measure: fn(&Widget) -> usize) -> usize {
        self.screens.iter().map(|screen| widget::sum(&screen.widgets, measure)).sum()
    }
}

/// Returns how much a widget counts towards [`MAX_TEXT`].
fn text_size(widget: &Widget) -> usize {
    widget.id.0.len() + cell_count(&widget.content)
}

fn cell_count(content: &Option<WidgetContent>) -> usize {
    content.as_ref().map_or(0, WidgetContent::cell_count)
}
