//! What one client has made, and the commands that change it.

use std::collections::BTreeMap;

use super::screen::{self, Light, Screen};
use super::widget::{self, Kind, Refusal, Shape, Widget};
use super::words::Word;
use crate::screen::geometry::Geometry;

pub const MAX_WIDGETS: usize = 2048;
/// The bytes of all its ids and the cells of all its text.
pub const MAX_TEXT: usize = 256 << 10;
pub const MAX_FRAMES_IN_FRAMES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Shared,
    Exclusive,
}

#[derive(Default)]
pub struct Client {
    pub has_said_hello: bool,
    pub screens: Vec<Screen>,
    pub keys: BTreeMap<Word, Claim>,
    pub light: Light,
    /// Lines in a row that were no command.
    pub nonsense: usize,
    /// What has not been sent to it yet.
    pub output: Vec<u8>,
}

impl Client {
    /// Whatever the parts hold, it is one line.
    pub fn say(&mut self, parts: &[&[u8]]) {
        let line = parts.concat().into_iter();
        self.output.extend(line.map(|byte| if byte.is_ascii_control() { b' ' } else { byte }));
        self.output.push(b'\n');
    }

    pub fn reply(&mut self, outcome: Result<(), impl AsRef<str>>) {
        match outcome {
            Ok(()) => self.say(&[b"success"]),
            Err(reason) => self.say(&[b"huh? ", reason.as_ref().as_bytes()]),
        }
    }

    /// Tells it if that is news.
    pub fn set_showing(&mut self, index: usize, is_showing: bool) {
        let screen = &mut self.screens[index];
        if std::mem::replace(&mut screen.is_showing, is_showing) != is_showing {
            screen.has_changed = true;
            let id = screen.id.clone();
            self.say(&[if is_showing { b"listen " } else { b"ignore " }, &id.0]);
        }
    }

    pub fn index_of(&self, id: &Word) -> Option<usize> {
        self.screens.iter().position(|screen| screen.id == *id)
    }

    pub fn delete_screen(&mut self, index: usize) {
        self.set_showing(index, false);
        self.screens.remove(index);
    }

    /// There is a reply for each pair.
    pub fn set_screen(&mut self, id: &Word, pairs: &[Word]) {
        let Some(index) = self.index_of(id) else { return self.reply(Err("Unknown screen id")) };
        let mut words = pairs.iter();
        while let Some(key) = words.next().map(Word::as_key) {
            let screen = &mut self.screens[index];
            screen.has_changed = true;
            let outcome = if !Screen::has_key(key) {
                Err("invalid parameter".into())
            } else if let Some(value) = words.next() {
                screen.set(key, value).map_err(String::from)
            } else {
                Err(format!("-{key} requires a parameter"))
            };
            // LCDd follows this one with `success`.
            let is_a_bad_mode = outcome == Err(screen::BAD_MODE.into());
            self.reply(outcome);
            if is_a_bad_mode {
                self.say(&[b"success"]);
            }
        }
    }

    pub fn add_widget(
        &mut self,
        [screen, id, kind]: [&Word; 3],
        rest: &[Word],
    ) -> Result<(), Refusal> {
        let (count, text) = (self.sum(|_| 1), self.sum(text_of));
        let screen = self.changing(screen).ok_or("Invalid screen id")?;
        let kind = Kind::named(kind.as_str()).ok_or("Invalid widget type")?;
        if count >= MAX_WIDGETS || text + id.0.len() > MAX_TEXT {
            return Err("Too many widgets");
        }
        let (siblings, depth) = match rest {
            [option] if option.as_key() == "in" => {
                return Err("Specify a frame to place widget in");
            }
            [option, frame] if option.as_key() == "in" => {
                let frame =
                    widget::find(&mut screen.widgets, frame).filter(|it| it.kind == Kind::Frame);
                let frame = frame.ok_or("Error finding frame")?;
                (&mut frame.children, frame.depth + 1)
            }
            _ => (&mut screen.widgets, 0),
        };
        if depth > MAX_FRAMES_IN_FRAMES {
            return Err("Too many frames in frames");
        }
        siblings.push(Widget::new(id.clone(), kind, depth));
        Ok(())
    }

    pub fn delete_widget(&mut self, screen: &Word, id: &Word) -> Result<(), Refusal> {
        let screen = self.changing(screen).ok_or("Invalid screen id")?;
        if widget::remove(&mut screen.widgets, id) { Ok(()) } else { Err("Invalid widget id") }
    }

    pub fn set_widget(
        &mut self,
        [screen, id]: [&Word; 2],
        arguments: &[Word],
        glass: &Geometry,
    ) -> Result<(), Refusal> {
        let text = self.sum(text_of);
        let screen = self.changing(screen).ok_or("Unknown screen id")?;
        let widget = widget::find(&mut screen.widgets, id).ok_or("Unknown widget id")?;
        let is_numeric = matches!(widget.kind, Kind::Hbar | Kind::Vbar | Kind::Num);
        let shape = match widget.shape_of(arguments, glass) {
            // LCDd follows these with `success`, and clients count their replies.
            Err(reason) if is_numeric && reason.starts_with("Invalid") => {
                self.reply(Err(reason));
                return Ok(());
            }
            shape => shape?,
        };
        if text - cell_count(&widget.shape) + cell_count(&shape) > MAX_TEXT {
            return Err("Too much text");
        }
        widget.shape = shape;
        Ok(())
    }

    fn changing(&mut self, id: &Word) -> Option<&mut Screen> {
        let screen = self.screens.iter_mut().find(|screen| screen.id == *id)?;
        screen.has_changed = true;
        Some(screen)
    }

    fn sum(&self, measure: fn(&Widget) -> usize) -> usize {
        self.screens.iter().map(|screen| widget::sum(&screen.widgets, measure)).sum()
    }
}

/// What counts towards [`MAX_TEXT`].
fn text_of(widget: &Widget) -> usize {
    widget.id.0.len() + cell_count(&widget.shape)
}

fn cell_count(shape: &Option<Shape>) -> usize {
    shape.as_ref().map_or(0, Shape::cell_count)
}
