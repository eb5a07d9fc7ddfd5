//! LCDproc's protocol 0.3. It runs the clients' commands and queues the replies, and does no I/O.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use encoding_rs::Encoding;

use super::client::{KeyReservation, LcdprocClient};
use super::error::CommandError;
use super::screen::ClientScreen;
use super::token::{self, Token};
use crate::coords::{Grid, Size};
use crate::screen::geometry::Geometry;

/// The limit on the screens of all clients together. A display has room for 64 pages, and other
/// programs need some of them.
const MAX_SCREENS: usize = 56;
const MAX_SCREENS_PER_CLIENT: usize = 32;
const MAX_KEYS_PER_CLIENT: usize = 64;

/// The number by which the server knows a client. Numbers are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub u64);

/// The protocol's state: all clients, with their screens, keys and unsent replies.
pub struct Server {
    /// The geometry of the display that the screens are for.
    pub geometry: Geometry,
    /// The encoding of text that is not UTF-8, or `None` for Latin-1.
    pub legacy_encoding: Option<&'static Encoding>,
    pub clients: BTreeMap<ClientId, LcdprocClient>,
    /// The last number that was given to a client or a screen.
    last_number: u64,
}

impl Server {
    pub fn new(geometry: Geometry) -> Self {
        Self { geometry, legacy_encoding: None, clients: BTreeMap::new(), last_number: 0 }
    }

    pub fn add_client(&mut self) -> ClientId {
        self.last_number += 1;
        let id = ClientId(self.last_number);
        self.clients.insert(id, LcdprocClient::default());
        id
    }

    /// Runs one line from a client, and queues the replies in the client's `output`. Returns
    /// `Break` if the connection is to be closed.
    pub fn handle_line(&mut self, id: ClientId, line: &[u8]) -> ControlFlow<()> {
        // The client is taken out of the map while its command runs, so the map holds the others.
        let Some(mut client) = self.clients.remove(&id) else { return ControlFlow::Break(()) };
        let mut flow = ControlFlow::Continue(());
        match token::split(line).as_deref() {
            Some([]) => {}
            Some([command, ..]) if command.as_str() == "bye" => flow = ControlFlow::Break(()),
            Some([command, arguments @ ..]) => self.check_and_run(&mut client, command, arguments),
            None => {
                client.bad_lines += 1;
                client.reply(Err(CommandError::Unparsable));
            }
        }
        self.clients.insert(id, client);
        flow
    }

    /// Runs a command if it exists and the client may send it. Otherwise it counts as a bad line.
    fn check_and_run(&mut self, client: &mut LcdprocClient, command: &Token, arguments: &[Token]) {
        let name = command.as_str();
        if !is_command(name) {
            client.bad_lines += 1;
            client.send(&[b"huh? Invalid command \"", &command.0, b"\""]);
        } else if !client.has_said_hello && !matches!(name, "hello" | "test_func") {
            client.bad_lines += 1;
            client.reply(Err(CommandError::BeforeHello(name.into())));
        } else {
            client.bad_lines = 0;
            self.run_command(client, command, arguments);
        }
    }

    /// Runs a known command, and queues its replies.
    fn run_command(&mut self, client: &mut LcdprocClient, command: &Token, arguments: &[Token]) {
        let name = command.as_str();
        let result = match (name, arguments) {
            // These commands send their own replies.
            ("hello", _) => return self.greet(client),
            ("test_func", _) => return echo_tokens(client, command, arguments),
            ("noop", _) => return client.send(&[b"noop complete"]),
            ("info", _) => return client.send(&[b"lcdfs ", env!("CARGO_PKG_VERSION").as_bytes()]),
            ("screen_set", [id, options @ ..]) if !options.is_empty() => {
                return client.set_screen(id, options);
            }

            // The others end with `success` or with an error.
            ("client_set", [option, _]) if option.as_option() == "name" => Ok(()),
            ("client_set", [option, _]) => Err(CommandError::InvalidClientOption(option.text())),
            ("client_add_key", [_, ..]) => {
                self.reserve_keys(client, arguments);
                Ok(())
            }
            ("client_del_key", [_, ..]) => {
                client.keys.retain(|key, _| !arguments.contains(key));
                Ok(())
            }
            ("screen_add", [id]) => self.add_screen(client, id),
            ("screen_del", [id]) => match client.screen_index(id) {
                Some(index) => {
                    client.delete_screen(index);
                    Ok(())
                }
                None => Err(CommandError::UnknownScreenId),
            },
            ("screen_set", [_]) => Err(CommandError::NoScreenOptions),
            ("widget_add", [screen, id, kind, options @ ..]) if options.len() <= 2 => {
                client.add_widget(screen, id, kind, options)
            }
            ("widget_del", [screen, id]) => client.delete_widget(screen, id),
            ("widget_set", [screen, id, values @ ..]) if !values.is_empty() => {
                client.set_widget(screen, id, values, &self.geometry, self.legacy_encoding)
            }
            ("backlight", [mode]) => {
                if let Some(mode) = client.backlight.changed_by(mode.as_str()) {
                    client.backlight = mode;
                }
                Ok(())
            }
            // There are no spare pins to set, so `output` only checks its argument.
            ("output", [state]) if is_output_state(state) => Ok(()),
            ("output", [_]) => Err(CommandError::InvalidOutputState),
            ("sleep", [seconds]) => {
                let seconds = seconds.signed().clamp(1, 60);
                client.send(&[format!("sleeping {seconds} seconds").as_bytes()]);
                Err(CommandError::SleepIgnored)
            }
            _ => match usage(name) {
                Some(usage) => Err(CommandError::Usage(usage)),
                None => Err(CommandError::MenusUnsupported),
            },
        };
        client.reply(result);
    }

    /// Answers `hello` with the size of the display. Several clients parse this line by the
    /// positions of its words, so nothing may be added to it.
    fn greet(&self, client: &mut LcdprocClient) {
        let Grid { columns, rows } = self.geometry.grid();
        let Size { width, height } = self.geometry.cell_size();
        let sizes = format!("wid {columns} hgt {rows} cellwid {width} cellhgt {height}");
        client.send(&[b"connect LCDproc 0.5.9 protocol 0.3 lcd ", sizes.as_bytes()]);
        client.has_said_hello = true;
    }

    /// Runs `screen_add`.
    fn add_screen(&mut self, client: &mut LcdprocClient, id: &Token) -> Result<(), CommandError> {
        if client.screen_index(id).is_some() {
            return Err(CommandError::ScreenExists);
        }
        let used_by_others: usize = self.clients.values().map(|other| other.screens.len()).sum();
        if client.screens.len() >= MAX_SCREENS_PER_CLIENT.min(MAX_SCREENS - used_by_others) {
            return Err(CommandError::TooManyScreens);
        }
        self.last_number += 1;
        client.screens.push(ClientScreen::new(id.clone(), self.last_number, self.geometry.grid()));
        Ok(())
    }

    /// Runs `client_add_key`, whose `arguments` must not be empty. It queues an error for a bad
    /// option and for each key that cannot be reserved, and reserves the other keys all the same.
    fn reserve_keys(&self, client: &mut LcdprocClient, arguments: &[Token]) {
        let mut reservation = KeyReservation::Shared;
        let mut keys = arguments;
        let first = arguments[0].as_str();
        if first.starts_with('-') {
            keys = &arguments[1..];
            match first {
                "-exclusively" => reservation = KeyReservation::Exclusive,
                "-shared" => {}
                _ => client.reply(Err(CommandError::InvalidKeyOption(first.into()))),
            }
        }
        for key in keys {
            let mut others = self.clients.values().filter_map(|other| other.keys.get(key));
            let has_conflict = others.any(|&other| {
                other == KeyReservation::Exclusive || reservation == KeyReservation::Exclusive
            });
            if has_conflict || client.keys.len() >= MAX_KEYS_PER_CLIENT {
                client.reply(Err(CommandError::KeyUnavailable(key.text())));
            } else {
                client.keys.insert(key.clone(), reservation);
            }
        }
    }

    /// Records which screen is showing, by its number, and tells the clients of a change. The old
    /// screen's `ignore` is queued before the new screen's `listen`.
    pub fn set_showing(&mut self, showing: Option<u64>) {
        for client in self.clients.values_mut() {
            let is_showing = |screen: &ClientScreen| Some(screen.number) == showing;
            for index in 0..client.screens.len() {
                if !is_showing(&client.screens[index]) {
                    client.mark_hidden(index);
                }
            }
            if let Some(index) = client.screens.iter().position(is_showing) {
                client.mark_showing(index);
            }
        }
    }

    /// Returns the screen that is showing, and the client that it belongs to.
    pub fn showing_screen(&self) -> Option<(&LcdprocClient, &ClientScreen)> {
        self.clients.values().find_map(|client| {
            let screen = client.screens.iter().find(|screen| screen.is_showing)?;
            Some((client, screen))
        })
    }

    /// Sends a button press as a `key` event to the client that has reserved the key. Returns
    /// whether any client got it.
    pub fn deliver_press(&mut self, button: &str) -> bool {
        keys_for_button(button).iter().any(|key| self.deliver_key(key))
    }

    fn deliver_key(&mut self, key: &Token) -> bool {
        for client in self.clients.values_mut() {
            let gets_key = match client.keys.get(key) {
                Some(KeyReservation::Exclusive) => true,
                Some(KeyReservation::Shared) => {
                    client.screens.iter().any(|screen| screen.is_showing)
                }
                None => false,
            };
            if gets_key {
                client.send(&[b"key ", &key.0]);
                return true;
            }
        }
        false
    }
}

/// Returns the names by which clients may know one of the display's buttons, the usual one first.
pub fn keys_for_button(button: &str) -> Vec<Token> {
    let keys: &[&str] = match button {
        "up" | "previous" => &["Up"],
        "down" | "next" => &["Down"],
        "ok" => &["Enter"],
        "back" => &["Escape"],
        // Clients that were set up for lcdfs 0.2.0 reserve these three by their own names.
        "left" => &["Left", button],
        "right" => &["Right", button],
        "select" => &["Enter", button],
        _ => &[button],
    };
    keys.iter().map(|&key| Token(key.into())).collect()
}

/// Whether `name` is a command of the protocol. The menu commands are, although they always fail.
fn is_command(name: &str) -> bool {
    usage(name).is_some()
        || matches!(name, "hello" | "test_func" | "noop" | "info")
        || name.starts_with("menu_")
}

/// Returns the usage message of a command that can be given the wrong number of arguments.
fn usage(command: &str) -> Option<&'static str> {
    Some(match command {
        "client_set" => "client_set -name <name>",
        "client_add_key" => "client_add_key [-exclusively|-shared] {<key>}+",
        "client_del_key" => "client_del_key {<key>}+",
        "screen_add" => "screen_add <screenid>",
        "screen_del" => "screen_del <screenid>",
        "screen_set" => "screen_set <id> [-<key> <value>]+",
        "widget_add" => "widget_add <screenid> <widgetid> <widgettype> [-in <id>]",
        "widget_del" => "widget_del <screenid> <widgetid>",
        "widget_set" => "widget_set <screenid> <widgetid> <widget-SPECIFIC-data>",
        "backlight" => "backlight {on|off|toggle|blink|flash}",
        "output" => "output {on|off|<num>}",
        "sleep" => "sleep <secs>",
        _ => return None,
    })
}

/// Runs `test_func`, which sends each token of the line back with its index.
fn echo_tokens(client: &mut LcdprocClient, command: &Token, arguments: &[Token]) {
    for (index, token) in [command].into_iter().chain(arguments).enumerate() {
        client.send(&[format!("test_func_func:  {index} -> ").as_bytes(), &token.0]);
    }
}

/// Whether the argument of `output` is `on`, `off` or a number.
fn is_output_state(state: &Token) -> bool {
    matches!(state.as_str(), "on" | "off") || state.unsigned().is_some() || state.signed() != 0
}
