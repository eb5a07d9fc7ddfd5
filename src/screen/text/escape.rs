//! A writer's bytes to what they ask of a terminal. Escapes that mean nothing here are dropped.

use encoding_rs::Encoding;

use super::decode::Decoder;
use super::takes_a_cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Print(char),
    /// A combining mark, for the character before it.
    Accent(char),
    Newline,
    Return,
    Backspace,
    Tab,
    /// Rows and columns count from 0.
    ToRow(u16),
    ToColumn(u16),
    Down(i32),
    Right(i32),
    EraseRow(Extent),
    EraseScreen(Extent),
    SaveCursor,
    RestoreCursor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    FromCursor,
    ToCursor,
    All,
}

pub struct Parser {
    decoder: Decoder,
    escapes: Box<vte::Parser>,
}

impl Parser {
    pub fn new(legacy: Option<&'static Encoding>) -> Self {
        Self { decoder: Decoder::new(legacy), escapes: Box::default() }
    }

    pub fn parse(&mut self, bytes: &[u8], act: impl FnMut(Action)) {
        let text = self.decoder.decode(bytes);
        self.parse_text(&text, act);
    }

    pub fn finish(&mut self, act: impl FnMut(Action)) {
        let text = self.decoder.finish();
        self.parse_text(&text, act);
    }

    /// See [`Decoder::take_unreadable`].
    pub fn take_unreadable(&mut self) -> bool {
        self.decoder.take_unreadable()
    }

    fn parse_text(&mut self, text: &str, act: impl FnMut(Action)) {
        let mut performer = Performer(act);
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                // One unfinished escape in a log must not swallow all the lines after it.
                *self.escapes = vte::Parser::default();
                performer.0(Action::Newline);
            }
            self.escapes.advance(&mut performer, line.as_bytes());
        }
    }
}

struct Performer<F>(F);

const CLEAR: [Action; 3] =
    [Action::EraseScreen(Extent::All), Action::ToRow(0), Action::ToColumn(0)];

impl<F: FnMut(Action)> Performer<F> {
    fn act(&mut self, actions: &[Action]) {
        actions.iter().copied().for_each(&mut self.0);
    }
}

impl<F: FnMut(Action)> vte::Perform for Performer<F> {
    fn print(&mut self, character: char) {
        let action = if takes_a_cell(character) { Action::Print } else { Action::Accent };
        self.0(action(character));
    }

    fn execute(&mut self, control: u8) {
        self.act(match control {
            b'\r' => &[Action::Return],
            b'\t' => &[Action::Tab],
            b'\x08' => &[Action::Backspace],
            b'\x0c' => &CLEAR,
            _ => &[],
        });
    }

    /// The sequences of ECMA-48 that move the cursor or erase.
    fn csi_dispatch(&mut self, params: &vte::Params, private: &[u8], overlong: bool, name: char) {
        if overlong || !private.is_empty() {
            return;
        }
        let param = |index| params.iter().nth(index).and_then(|p| p.first().copied()).unwrap_or(0);
        let place = |index| param(index).saturating_sub(1);
        let count = i32::from(param(0).max(1));
        let extent = [Extent::FromCursor, Extent::ToCursor, Extent::All].get(usize::from(param(0)));
        match (name, extent) {
            ('A', _) => self.act(&[Action::Down(-count)]),
            ('B', _) => self.act(&[Action::Down(count)]),
            ('C', _) => self.act(&[Action::Right(count)]),
            ('D', _) => self.act(&[Action::Right(-count)]),
            ('E', _) => self.act(&[Action::Down(count), Action::ToColumn(0)]),
            ('F', _) => self.act(&[Action::Down(-count), Action::ToColumn(0)]),
            ('G', _) => self.act(&[Action::ToColumn(place(0))]),
            ('d', _) => self.act(&[Action::ToRow(place(0))]),
            ('H' | 'f', _) => self.act(&[Action::ToRow(place(0)), Action::ToColumn(place(1))]),
            ('J', Some(&extent)) => self.act(&[Action::EraseScreen(extent)]),
            ('K', Some(&extent)) => self.act(&[Action::EraseRow(extent)]),
            ('s', _) => self.act(&[Action::SaveCursor]),
            ('u', _) => self.act(&[Action::RestoreCursor]),
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _overlong: bool, name: u8) {
        self.act(match (intermediates, name) {
            ([], b'c') => &CLEAR,
            ([], b'7') => &[Action::SaveCursor],
            ([], b'8') => &[Action::RestoreCursor],
            _ => &[],
        });
    }
}
