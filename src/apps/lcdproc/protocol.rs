//! LCDproc's protocol 0.3: lines in, replies and screens out. It does no I/O.

use std::collections::BTreeMap;

use super::client::{Claim, Client};
use super::screen::Screen;
use super::words::{self, Word};
use crate::coords::{Grid, Size};
use crate::screen::geometry::Geometry;

/// A display has room for 64 pages, and other programs need some.
pub const MAX_SCREENS: usize = 56;
pub const MAX_SCREENS_OF_ONE: usize = 32;
pub const MAX_KEYS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub u64);

#[derive(Debug, PartialEq, Eq)]
pub enum Then {
    GoOn,
    HangUp,
}

pub struct Server {
    pub glass: Geometry,
    pub clients: BTreeMap<ClientId, Client>,
    last_number: u64,
}

/// What a command that is short of words, or has too many, is told.
const USAGES: [&str; 13] = [
    "client_set -name <name>",
    "client_add_key [-exclusively|-shared] {<key>}+",
    "client_del_key {<key>}+",
    "screen_add <screenid>",
    "screen_del <screenid>",
    "screen_set <id> [-<key> <value>]+",
    "widget_add <screenid> <widgetid> <widgettype> [-in <id>]",
    "widget_del <screenid> <widgetid>",
    "widget_set <screenid> <widgetid> <widget-SPECIFIC-data>",
    "backlight {on|off|toggle|blink|flash}",
    "output {on|off|<num>}",
    "sleep <secs>",
    "info",
];

impl Server {
    pub fn new(glass: Geometry) -> Self {
        Self { glass, clients: BTreeMap::new(), last_number: 0 }
    }

    pub fn welcome(&mut self) -> ClientId {
        self.last_number += 1;
        self.clients.insert(ClientId(self.last_number), Client::default());
        ClientId(self.last_number)
    }

    pub fn obey(&mut self, id: ClientId, line: &[u8]) -> Then {
        // It is taken out meanwhile, so that `self.clients` are the others.
        let Some(mut client) = self.clients.remove(&id) else { return Then::HangUp };
        let words = words::split(line);
        let then = match words.as_deref() {
            Some([command, ..]) if command.as_str() == "bye" => Then::HangUp,
            Some([command, arguments @ ..]) => {
                self.command(&mut client, command, arguments);
                Then::GoOn
            }
            Some([]) => Then::GoOn,
            None => {
                client.nonsense += 1;
                client.reply(Err("Could not parse command"));
                Then::GoOn
            }
        };
        self.clients.insert(id, client);
        then
    }

    fn command(&mut self, client: &mut Client, command: &Word, arguments: &[Word]) {
        let (name, nonsense) = (command.as_str(), std::mem::take(&mut client.nonsense));
        let usage = USAGES.iter().find(|usage| usage.split(' ').next() == Some(name));
        let is_a_menus = name.starts_with("menu_");
        let outcome = match (name, arguments) {
            ("hello", _) => return self.greet(client),
            ("test_func", _) => {
                for (index, word) in [command].into_iter().chain(arguments).enumerate() {
                    client.say(&[format!("test_func_func:  {index} -> ").as_bytes(), &word.0]);
                }
                return;
            }
            _ if usage.is_none() && name != "noop" && !is_a_menus => {
                client.nonsense = nonsense + 1;
                return client.say(&[b"huh? Invalid command \"", &command.0, b"\""]);
            }
            _ if !client.has_said_hello => {
                client.nonsense = nonsense + 1;
                return client.reply(Err(format!("Function returned error \"{name}\"")));
            }
            ("noop", _) => return client.say(&[b"noop complete"]),
            ("info", _) => return client.say(&[b"lcdfs ", env!("CARGO_PKG_VERSION").as_bytes()]),
            ("client_set", [key, _]) if key.as_key() == "name" => Ok(()),
            ("client_set", [key, _]) => {
                return client.reply(Err(format!("invalid parameter ({key})")));
            }
            ("client_add_key", [_, ..]) => return self.reserve_keys(client, arguments),
            ("client_del_key", [_, ..]) => {
                client.keys.retain(|key, _| !arguments.contains(key));
                Ok(())
            }
            ("screen_add", [id]) => self.add_screen(client, id),
            ("screen_del", [id]) => client
                .index_of(id)
                .map(|index| client.delete_screen(index))
                .ok_or("Unknown screen id"),
            ("screen_set", [_]) => Err("What do you want to set?"),
            ("screen_set", [id, pairs @ ..]) => return client.set_screen(id, pairs),
            ("widget_add", [screen, id, kind, rest @ ..]) if rest.len() <= 2 => {
                client.add_widget([screen, id, kind], rest)
            }
            ("widget_del", [screen, id]) => client.delete_widget(screen, id),
            ("widget_set", [screen, id, rest @ ..]) if !rest.is_empty() => {
                client.set_widget([screen, id], rest, &self.glass)
            }
            ("backlight", [mode]) => {
                client.light = client.light.changed_by(mode.as_str()).unwrap_or(client.light);
                Ok(())
            }
            // There are no spare pins to set.
            ("output", [state]) if ["on", "off"].contains(&state.as_str()) => Ok(()),
            ("output", [state]) if state.natural().is_some() || state.integer() != 0 => Ok(()),
            ("output", [_]) => Err("invalid parameter..."),
            ("sleep", [seconds]) => {
                client.say(&[
                    format!("sleeping {} seconds", seconds.integer().clamp(1, 60)).as_bytes()
                ]);
                Err("ignored (not fully implemented)")
            }
            _ => match usage {
                Some(usage) => return client.reply(Err(format!("Usage: {usage}"))),
                None => Err("lcdfs serves no menus"),
            },
        };
        client.reply(outcome);
    }

    /// Several clients take the line apart word by word, so nothing may be added to it.
    fn greet(&self, client: &mut Client) {
        let Grid { columns, rows } = self.glass.grid();
        let Size { width, height } = self.glass.cell_size();
        let sizes = format!("wid {columns} hgt {rows} cellwid {width} cellhgt {height}");
        client.say(&[b"connect LCDproc 0.5.9 protocol 0.3 lcd ", sizes.as_bytes()]);
        client.has_said_hello = true;
    }

    fn add_screen(&mut self, client: &mut Client, id: &Word) -> Result<(), &'static str> {
        let others: usize = self.clients.values().map(|other| other.screens.len()).sum();
        if client.index_of(id).is_some() {
            return Err("Screen already exists");
        }
        if client.screens.len() >= MAX_SCREENS_OF_ONE.min(MAX_SCREENS - others) {
            return Err("Too many screens");
        }
        self.last_number += 1;
        client.screens.push(Screen::new(id.clone(), self.last_number, self.glass.grid()));
        Ok(())
    }

    fn reserve_keys(&self, client: &mut Client, arguments: &[Word]) {
        let (claim, keys) = match arguments[0].as_str() {
            "-exclusively" => (Claim::Exclusive, &arguments[1..]),
            "-shared" => (Claim::Shared, &arguments[1..]),
            option if option.starts_with('-') => {
                client.reply(Err(format!("Invalid option: {option}")));
                (Claim::Shared, &arguments[1..])
            }
            _ => (Claim::Shared, arguments),
        };
        for key in keys {
            let mut others = self.clients.values().filter_map(|other| other.keys.get(key));
            let is_taken =
                others.any(|&other| other == Claim::Exclusive || claim == Claim::Exclusive);
            if is_taken || client.keys.len() >= MAX_KEYS {
                client.reply(Err(format!("Could not reserve key \"{key}\"")));
            } else {
                client.keys.insert(key.clone(), claim);
            }
        }
        client.say(&[b"success"]);
    }

    /// Tells the clients which screen shows, by its number: `ignore` first, then `listen`.
    pub fn announce(&mut self, showing: Option<u64>) {
        for is_showing in [false, true] {
            for client in self.clients.values_mut() {
                for index in 0..client.screens.len() {
                    if (Some(client.screens[index].number) == showing) == is_showing {
                        client.set_showing(index, is_showing);
                    }
                }
            }
        }
    }

    /// Gives a button's press to the client that has reserved it. Returns whether one has.
    pub fn press(&mut self, button: &str) -> bool {
        let key = key_of(button);
        let wants_it = |client: &&mut Client| match client.keys.get(&key) {
            Some(Claim::Exclusive) => true,
            Some(Claim::Shared) => client.screens.iter().any(|screen| screen.is_showing),
            None => false,
        };
        let client = self.clients.values_mut().find(wants_it);
        client.map(|client| client.say(&[b"key ", &key.0])).is_some()
    }
}

pub fn key_of(button: &str) -> Word {
    let key = match button {
        "up" | "previous" => "Up",
        "down" | "next" => "Down",
        "ok" => "Enter",
        "back" => "Escape",
        other => other,
    };
    Word(key.into())
}
