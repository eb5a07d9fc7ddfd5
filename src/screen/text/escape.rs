//! A writer's bytes to what they ask of a terminal.
//!
//! Whatever in xterm's or Linux's terminfo changes the text is followed. The rest is dropped.

use encoding_rs::Encoding;

use super::decode::Decoder;
use super::takes_a_cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Print(char),
    Repeat(char, u16),
    /// A combining mark, for the character before it.
    Accent(char),
    Newline,
    Return,
    Backspace,
    /// Here and below, a negative count goes the other way.
    Tabs(i32),
    /// Rows and columns count from 0.
    ToRow(u16),
    ToColumn(u16),
    Down(i32),
    Right(i32),
    /// A row down or up, scrolling at the edge.
    Index,
    ReverseIndex,
    /// Upwards.
    Scroll(i32),
    DeleteRows(i32),
    DeleteCells(i32),
    EraseCells(u16),
    EraseRow(Extent),
    EraseScreen(Extent),
    SaveCursor,
    RestoreCursor,
    Set(Mode),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    FromCursor,
    ToCursor,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Defaults,
    Insert(bool),
    Wrap(bool),
    TabStopHere(bool),
    NoTabStops,
    /// The rows that scroll. An empty range means all.
    Region {
        start: u16,
        end: u16,
    },
}

pub struct EscapeParser {
    decoder: Decoder,
    escapes: Box<vte::Parser>,
    palette: Palette,
    printing: Printing,
}

/// Linux's `ESC ] R` and `ESC ] P nrrggbb` have no terminator, so vte would swallow what follows.
#[derive(Clone, Copy, PartialEq)]
enum Palette {
    Outside,
    AfterEscape,
    AfterBracket,
    DigitsToCome(u8),
}

#[derive(Default)]
struct Printing {
    last: Option<char>,
    /// Whether G0 and G1 are the line-drawing set.
    draws_lines: [bool; 2],
    uses_g1: bool,
    is_invisible: bool,
    goes_to_a_printer: bool,
}

impl EscapeParser {
    pub fn new(legacy: Option<&'static Encoding>) -> Self {
        Self {
            decoder: Decoder::new(legacy),
            escapes: Box::default(),
            palette: Palette::Outside,
            printing: Printing::default(),
        }
    }

    pub fn parse(&mut self, bytes: &[u8], act: impl FnMut(Action)) {
        let text = self.decoder.decode(bytes);
        self.parse_text(&text, act);
    }

    pub fn finish(&mut self, act: impl FnMut(Action)) {
        let text = self.decoder.finish();
        self.parse_text(&text, act);
    }

    /// See [`Decoder::take_undecodable`].
    pub fn take_undecodable(&mut self) -> bool {
        self.decoder.take_undecodable()
    }

    fn parse_text(&mut self, text: &str, act: impl FnMut(Action)) {
        let mut performer = Performer { act, printing: &mut self.printing };
        let mut start = 0;
        for (index, &byte) in text.as_bytes().iter().enumerate() {
            // One unfinished escape in a log must not swallow all the lines after it.
            if self.palette.is_ended_by(byte) || byte == b'\n' {
                self.escapes.advance(&mut performer, &text.as_bytes()[start..index]);
                (*self.escapes, start) = (vte::Parser::default(), index + 1);
            }
            if byte == b'\n' {
                // Nor must a stray one hide them.
                let printing = &mut *performer.printing;
                (printing.is_invisible, printing.goes_to_a_printer) = (false, false);
                performer.act(&[Action::Newline]);
            }
        }
        self.escapes.advance(&mut performer, &text.as_bytes()[start..]);
    }
}

impl Palette {
    fn is_ended_by(&mut self, byte: u8) -> bool {
        let is_last = matches!((*self, byte), (Self::AfterBracket, b'R'))
            || (*self == Self::DigitsToCome(1) && byte.is_ascii_hexdigit());
        *self = match (*self, byte) {
            (_, 0x1b) => Self::AfterEscape,
            (Self::AfterEscape, b']') => Self::AfterBracket,
            (Self::AfterBracket, b'P') => Self::DigitsToCome(7),
            (Self::DigitsToCome(count @ 2..), _) if byte.is_ascii_hexdigit() => {
                Self::DigitsToCome(count - 1)
            }
            _ => Self::Outside,
        };
        is_last
    }
}

/// The VT100's line-drawing set, with the arrows and the block that Linux adds.
fn line_drawing(character: char) -> char {
    let mut pairs = "+,-.0_`afghijklmnopqrstuvwxyz{|}~"
        .chars()
        .zip("→←↑↓█ ◆▒°±░#┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·".chars());
    pairs.find(|&(plain, _)| plain == character).map_or(character, |(_, drawn)| drawn)
}

struct Performer<'a, F> {
    act: F,
    printing: &'a mut Printing,
}

const CLEAR: [Action; 3] =
    [Action::EraseScreen(Extent::All), Action::ToRow(0), Action::ToColumn(0)];

impl<F: FnMut(Action)> Performer<'_, F> {
    fn act(&mut self, actions: &[Action]) {
        actions.iter().copied().for_each(&mut self.act);
    }

    fn reset(&mut self) {
        *self.printing = Printing::default();
        self.act(&[Action::Set(Mode::Defaults)]);
    }

    /// Of all the attributes, only "invisible" changes what is said.
    fn set_attributes(&mut self, params: &vte::Params) {
        let mut params = params.iter();
        while let Some(param) = params.next() {
            match param {
                [0 | 28] => self.printing.is_invisible = false,
                [8] => self.printing.is_invisible = true,
                // A colour: by its number, or as red, green and blue.
                [38 | 48 | 58] => {
                    let numbers = if params.next() == Some(&[2]) { 3 } else { 1 };
                    params.nth(numbers - 1);
                }
                _ => {}
            }
        }
    }

    fn set_private_modes(&mut self, params: &vte::Params, on: bool) {
        for param in params {
            match param {
                [7] => self.act(&[Action::Set(Mode::Wrap(on))]),
                // The other screen starts blank. When the program ends, its last one stays.
                [47 | 1047 | 1049] if on => self.act(&CLEAR),
                _ => {}
            }
        }
    }
}

impl<F: FnMut(Action)> vte::Perform for Performer<'_, F> {
    fn print(&mut self, character: char) {
        let printing = &mut *self.printing;
        let shown = match character {
            _ if printing.goes_to_a_printer => return,
            _ if !takes_a_cell(character) => return self.act(&[Action::Accent(character)]),
            _ if printing.is_invisible => ' ',
            _ if printing.draws_lines[usize::from(printing.uses_g1)] => line_drawing(character),
            _ => character,
        };
        printing.last = Some(shown);
        self.act(&[Action::Print(shown)]);
    }

    fn execute(&mut self, control: u8) {
        match control {
            b'\r' => self.act(&[Action::Return]),
            b'\t' => self.act(&[Action::Tabs(1)]),
            b'\x08' => self.act(&[Action::Backspace]),
            b'\x0c' => self.act(&CLEAR),
            b'\x0e' | b'\x0f' => self.printing.uses_g1 = control == b'\x0e',
            _ => {}
        }
    }

    /// The control sequences of ECMA-48.
    fn csi_dispatch(&mut self, params: &vte::Params, private: &[u8], overlong: bool, name: char) {
        match (private, name) {
            _ if overlong => return,
            ([], _) => {}
            (b"?", 'h' | 'l') => return self.set_private_modes(params, name == 'h'),
            (b"!", 'p') => return self.reset(),
            _ => return,
        }
        let param = |index| params.iter().nth(index).and_then(|p| p.first().copied()).unwrap_or(0);
        let place = |index| param(index).saturating_sub(1);
        let (times, count) = (param(0).max(1), i32::from(param(0).max(1)));
        let extent = [Extent::FromCursor, Extent::ToCursor, Extent::All].get(usize::from(param(0)));
        let action = match (name, param(0), extent) {
            ('A', ..) => Action::Down(-count),
            ('B' | 'e', ..) => Action::Down(count),
            ('C' | 'a', ..) => Action::Right(count),
            ('D', ..) => Action::Right(-count),
            ('E', ..) => return self.act(&[Action::Down(count), Action::ToColumn(0)]),
            ('F', ..) => return self.act(&[Action::Down(-count), Action::ToColumn(0)]),
            ('G' | '`', ..) => Action::ToColumn(place(0)),
            ('d', ..) => Action::ToRow(place(0)),
            ('H' | 'f', ..) => {
                return self.act(&[Action::ToRow(place(0)), Action::ToColumn(place(1))]);
            }
            ('I', ..) => Action::Tabs(count),
            ('Z', ..) => Action::Tabs(-count),
            ('J', _, Some(&extent)) => Action::EraseScreen(extent),
            ('K', _, Some(&extent)) => Action::EraseRow(extent),
            ('X', ..) => Action::EraseCells(times),
            ('P', ..) => Action::DeleteCells(count),
            ('@', ..) => Action::DeleteCells(-count),
            ('M', ..) => Action::DeleteRows(count),
            ('L', ..) => Action::DeleteRows(-count),
            ('S', ..) => Action::Scroll(count),
            ('T', ..) => Action::Scroll(-count),
            ('b', ..) => match self.printing.last {
                Some(last) => Action::Repeat(last, times),
                None => return,
            },
            // With numbers, it sets margins.
            ('s', 0, _) if params.len() < 2 => Action::SaveCursor,
            ('u', ..) => Action::RestoreCursor,
            ('r', ..) => Action::Set(Mode::Region { start: place(0), end: param(1) }),
            ('h' | 'l', 4, _) => Action::Set(Mode::Insert(name == 'h')),
            ('g', 0, _) => Action::Set(Mode::TabStopHere(false)),
            ('g', 3, _) => Action::Set(Mode::NoTabStops),
            ('i', to @ (4 | 5), _) => {
                self.printing.goes_to_a_printer = to == 5;
                return;
            }
            ('m', ..) => return self.set_attributes(params),
            _ => return,
        };
        self.act(&[action]);
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _overlong: bool, name: u8) {
        match (intermediates, name) {
            ([], b'c') => {
                self.reset();
                self.act(&CLEAR);
            }
            ([], b'7') => self.act(&[Action::SaveCursor]),
            ([], b'8') => self.act(&[Action::RestoreCursor]),
            ([], b'D') => self.act(&[Action::Index]),
            ([], b'M') => self.act(&[Action::ReverseIndex]),
            ([], b'E') => self.act(&[Action::Newline]),
            ([], b'H') => self.act(&[Action::Set(Mode::TabStopHere(true))]),
            (b"(", set) => self.printing.draws_lines[0] = set == b'0',
            (b")", set) => self.printing.draws_lines[1] = set == b'0',
            _ => {}
        }
    }
}
