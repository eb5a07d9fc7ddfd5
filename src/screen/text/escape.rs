//! Parses a writer's bytes into the actions that they ask of a terminal.
//!
//! The escapes in xterm's and Linux's terminfo that change the text are followed. Others are
//! dropped.

use std::mem;
use std::ops::Range;

use encoding_rs::Encoding;

use super::character::takes_a_cell;
use super::decode::TextDecoder;
use super::emoji::EmojiSequence;

/// One thing for a terminal to do. Rows and columns count from 0, and a negative count goes the
/// other way. The capital letters are the names in ECMA-48.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Prints a run of characters. Any of them may be a combining mark for the one before it.
    Print(String),
    /// Prints the character this many times (REP).
    Repeat(char, u16),
    Newline,
    Return,
    Backspace,
    /// Moves on by this many tab stops (HT, CHT, CBT).
    Tabs(i32),
    ToRow(u16),
    ToColumn(u16),
    Down(i32),
    Right(i32),
    /// Moves a row down, and scrolls at the bottom (IND).
    Index,
    /// Moves a row up, and scrolls at the top (RI).
    ReverseIndex,
    /// Scrolls by this many rows (SU, SD).
    ScrollUp(i32),
    /// Deletes rows at the cursor, or inserts blank ones (DL, IL).
    DeleteRows(i32),
    /// Deletes cells at the cursor, or inserts blank ones (DCH, ICH).
    DeleteCells(i32),
    /// Blanks cells from the cursor on, and moves none (ECH).
    EraseCells(u16),
    EraseRow(Extent),
    EraseScreen(Extent),
    SaveCursor,
    RestoreCursor,
    Set(ModeChange),
}

/// The part of a row, or of the screen, that is to be erased. It includes the cursor's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    FromCursor,
    ToCursor,
    All,
}

/// A change to the terminal's modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeChange {
    Defaults,
    Insert(bool),
    Wrap(bool),
    /// Sets a tab stop at the cursor.
    SetTabStop,
    /// Clears the tab stop at the cursor.
    ClearTabStop,
    ClearAllTabStops,
    /// Limits scrolling to these rows. An empty range means all of them.
    ScrollRegion {
        start: u16,
        end: u16,
    },
}

/// Turns one writer's bytes into [`Action`]s, however they are split into writes.
pub struct EscapeParser {
    decoder: TextDecoder,
    escapes: Box<vte::Parser>,
    palette: PaletteEscape,
    printing: PrintState,
}

/// How much has been read of Linux's palette escapes, `ESC ] R` and `ESC ] P nrrggbb`.
///
/// They have no terminator, so vte would swallow the text that follows them.
#[derive(Clone, Copy, PartialEq)]
enum PaletteEscape {
    Outside,
    AfterEscape,
    AfterBracket,
    DigitsToCome(u8),
}

/// The state that decides what a printed character turns into.
#[derive(Default)]
struct PrintState {
    /// Whether an escape has begun, and vte has printed nothing since.
    may_be_in_an_escape: bool,
    /// The last character that was printed, which REP repeats.
    last: Option<char>,
    /// Whether each of the character sets G0 and G1 is the line-drawing set.
    draws_lines: [bool; 2],
    uses_g1: bool,
    is_invisible: bool,
    /// Whether text is meant for a printer (MC), and so does not show.
    goes_to_a_printer: bool,
    emoji: EmojiSequence,
}

impl Action {
    /// The memory that the action takes.
    pub fn size_bytes(&self) -> usize {
        match self {
            Self::Print(text) => size_of::<Self>() + text.len(),
            _ => size_of::<Self>(),
        }
    }
}

impl Extent {
    /// The affected part of a row or column of this length. The cursor may be past its end.
    pub fn range(self, cursor: usize, length: usize) -> Range<usize> {
        match self {
            Self::FromCursor => cursor.min(length)..length,
            Self::ToCursor => 0..length.min(cursor + 1),
            Self::All => 0..length,
        }
    }
}

impl EscapeParser {
    /// `legacy` says how to read bytes that are not UTF-8.
    pub fn new(legacy: Option<&'static Encoding>) -> Self {
        Self {
            decoder: TextDecoder::new(legacy),
            escapes: Box::default(),
            palette: PaletteEscape::Outside,
            printing: PrintState::default(),
        }
    }

    /// Parses more bytes, and calls `emit` with each action that they complete.
    pub fn parse(&mut self, bytes: &[u8], emit: impl FnMut(Action)) {
        let text = self.decoder.decode(bytes);
        self.parse_text(&text, emit);
    }

    /// Ends the input, and emits what an unfinished byte sequence comes to.
    pub fn finish(&mut self, emit: impl FnMut(Action)) {
        let text = self.decoder.finish();
        self.parse_text(&text, emit);
    }

    /// Whether a byte has become `?` since the last call, because no encoding could read it.
    pub fn take_undecodable(&mut self) -> bool {
        self.decoder.take_undecodable()
    }

    /// Passes escapes and controls to vte. The text between them goes round it, which is quicker.
    fn parse_text(&mut self, mut text: &str, emit: impl FnMut(Action)) {
        let mut performer = Performer { emit, printing: &mut self.printing, run: String::new() };
        while let Some(first) = text.chars().next() {
            let mut length = first.len_utf8();
            if first == '\n' {
                // One unfinished escape in a log must not swallow all the lines after it.
                if performer.printing.may_be_in_an_escape {
                    *self.escapes = vte::Parser::default();
                    self.palette = PaletteEscape::Outside;
                }
                performer.end_line();
            } else if first >= ' ' && !performer.printing.may_be_in_an_escape {
                length = text.bytes().position(|byte| byte < b' ').unwrap_or(text.len());
                performer.print_text(&text[..length]);
            } else if self.palette.is_ended_by(first) {
                *self.escapes = vte::Parser::default();
            } else {
                performer.printing.may_be_in_an_escape |= first == '\x1b';
                self.escapes.advance(&mut performer, &text.as_bytes()[..length]);
            }
            text = &text[length..];
        }
        performer.end_run();
    }
}

impl PaletteEscape {
    /// Takes the next character, and returns whether it is the last of a palette escape.
    fn is_ended_by(&mut self, next: char) -> bool {
        let is_last = matches!((*self, next), (Self::AfterBracket, 'R'))
            || (*self == Self::DigitsToCome(1) && next.is_ascii_hexdigit());
        *self = match (*self, next) {
            (_, '\x1b') => Self::AfterEscape,
            (Self::AfterEscape, ']') => Self::AfterBracket,
            (Self::AfterBracket, 'P') => Self::DigitsToCome(7),
            (Self::DigitsToCome(count @ 2..), _) if next.is_ascii_hexdigit() => {
                Self::DigitsToCome(count - 1)
            }
            _ => Self::Outside,
        };
        is_last
    }
}

/// Turns a character into a space, unless it is a combining mark.
fn blanked(character: char) -> char {
    if takes_a_cell(character) { ' ' } else { character }
}

/// Maps a character through the VT100's line-drawing set, with the arrows and the block that Linux
/// adds.
fn line_drawing(character: char) -> char {
    let mut pairs = "+,-.0_`afghijklmnopqrstuvwxyz{|}~"
        .chars()
        .zip("→←↑↓█ ◆▒°±░#┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·".chars());
    pairs.find(|&(plain, _)| plain == character).map_or(character, |(_, drawn)| drawn)
}

/// Receives vte's callbacks, and emits the actions that they stand for.
struct Performer<'a, F> {
    emit: F,
    printing: &'a mut PrintState,
    /// The characters since the last action. One action for each would make a flood of text slow.
    run: String,
}

const CLEAR: [Action; 3] =
    [Action::EraseScreen(Extent::All), Action::ToRow(0), Action::ToColumn(0)];

impl<F: FnMut(Action)> Performer<'_, F> {
    fn emit(&mut self, actions: &[Action]) {
        self.end_run();
        actions.iter().cloned().for_each(&mut self.emit);
    }

    /// Emits the characters that have been printed since the last action, if there are any.
    fn end_run(&mut self) {
        if !self.run.is_empty() {
            (self.emit)(Action::Print(mem::take(&mut self.run)));
        }
    }

    /// Adds text with no escape in it to the run.
    fn print_text(&mut self, text: &str) {
        let printing = &mut *self.printing;
        if printing.goes_to_a_printer {
            return;
        }
        let start = self.run.len();
        for part in text.split(|character| printing.emoji.is_continued_by(character)) {
            if printing.is_invisible {
                self.run.extend(part.chars().map(blanked));
            } else if printing.draws_lines[usize::from(printing.uses_g1)] {
                self.run.extend(part.chars().map(line_drawing));
            } else {
                self.run.push_str(part);
            }
        }
        let last = self.run[start..].chars().rfind(|&character| takes_a_cell(character));
        printing.last = last.or(printing.last);
    }

    /// Emits a newline. A stray escape that hides text must not hide the lines after it.
    fn end_line(&mut self) {
        self.printing.may_be_in_an_escape = false;
        self.printing.is_invisible = false;
        self.printing.goes_to_a_printer = false;
        self.printing.emoji = EmojiSequence::Outside;
        self.emit(&[Action::Newline]);
    }

    fn reset(&mut self) {
        *self.printing = PrintState::default();
        self.emit(&[Action::Set(ModeChange::Defaults)]);
    }

    /// Follows SGR. Of all the attributes, only "invisible" changes the text.
    fn set_attributes(&mut self, params: &vte::Params) {
        let mut params = params.iter();
        while let Some(param) = params.next() {
            match param {
                [0 | 28] => self.printing.is_invisible = false,
                [8] => self.printing.is_invisible = true,
                // A colour follows, as one number or as red, green and blue.
                [38 | 48 | 58] => {
                    let numbers = if params.next() == Some(&[2]) { 3 } else { 1 };
                    params.nth(numbers - 1);
                }
                _ => {}
            }
        }
    }

    /// Follows the DEC private modes, `ESC [ ? n h` and `ESC [ ? n l`.
    fn set_private_modes(&mut self, params: &vte::Params, on: bool) {
        for param in params {
            match param {
                [7] => self.emit(&[Action::Set(ModeChange::Wrap(on))]),
                // The alternate screen starts blank. When the program ends, its last one stays.
                [47 | 1047 | 1049] if on => self.emit(&CLEAR),
                _ => {}
            }
        }
    }
}

impl<F: FnMut(Action)> vte::Perform for Performer<'_, F> {
    fn print(&mut self, character: char) {
        // vte prints only between escapes.
        self.printing.may_be_in_an_escape = false;
        self.print_text(character.encode_utf8(&mut [0; 4]));
    }

    fn execute(&mut self, control: u8) {
        match control {
            b'\r' => self.emit(&[Action::Return]),
            b'\t' => self.emit(&[Action::Tabs(1)]),
            b'\x08' => self.emit(&[Action::Backspace]),
            b'\x0c' => self.emit(&CLEAR),
            b'\x0e' | b'\x0f' => self.printing.uses_g1 = control == b'\x0e',
            _ => {}
        }
    }

    /// Follows the control sequences of ECMA-48.
    fn csi_dispatch(&mut self, params: &vte::Params, private: &[u8], overlong: bool, name: char) {
        if overlong {
            return;
        }
        match (private, name) {
            ([], _) => {}
            (b"?", 'h' | 'l') => return self.set_private_modes(params, name == 'h'),
            (b"!", 'p') => return self.reset(),
            _ => return,
        }
        let param = |index| params.iter().nth(index).and_then(|p| p.first().copied()).unwrap_or(0);
        let position = |index| param(index).saturating_sub(1);
        let times = param(0).max(1);
        let count = i32::from(times);
        let extent = [Extent::FromCursor, Extent::ToCursor, Extent::All].get(usize::from(param(0)));
        let action = match (name, param(0), extent) {
            ('A', ..) => Action::Down(-count),
            ('B' | 'e', ..) => Action::Down(count),
            ('C' | 'a', ..) => Action::Right(count),
            ('D', ..) => Action::Right(-count),
            ('E', ..) => return self.emit(&[Action::Down(count), Action::ToColumn(0)]),
            ('F', ..) => return self.emit(&[Action::Down(-count), Action::ToColumn(0)]),
            ('G' | '`', ..) => Action::ToColumn(position(0)),
            ('d', ..) => Action::ToRow(position(0)),
            ('H' | 'f', ..) => {
                return self.emit(&[Action::ToRow(position(0)), Action::ToColumn(position(1))]);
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
            ('S', ..) => Action::ScrollUp(count),
            ('T', ..) => Action::ScrollUp(-count),
            ('b', ..) => match self.printing.last {
                Some(last) => Action::Repeat(last, times),
                None => return,
            },
            // With numbers, it sets margins.
            ('s', 0, _) if params.len() < 2 => Action::SaveCursor,
            ('u', ..) => Action::RestoreCursor,
            ('r', ..) => {
                Action::Set(ModeChange::ScrollRegion { start: position(0), end: param(1) })
            }
            ('h' | 'l', 4, _) => Action::Set(ModeChange::Insert(name == 'h')),
            ('g', 0, _) => Action::Set(ModeChange::ClearTabStop),
            ('g', 3, _) => Action::Set(ModeChange::ClearAllTabStops),
            ('i', to @ (4 | 5), _) => {
                self.printing.goes_to_a_printer = to == 5;
                return;
            }
            ('m', ..) => return self.set_attributes(params),
            _ => return,
        };
        self.emit(&[action]);
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _overlong: bool, name: u8) {
        match (intermediates, name) {
            ([], b'c') => {
                self.reset();
                self.emit(&CLEAR);
            }
            ([], b'7') => self.emit(&[Action::SaveCursor]),
            ([], b'8') => self.emit(&[Action::RestoreCursor]),
            ([], b'D') => self.emit(&[Action::Index]),
            ([], b'M') => self.emit(&[Action::ReverseIndex]),
            ([], b'E') => self.emit(&[Action::Newline]),
            ([], b'H') => self.emit(&[Action::Set(ModeChange::SetTabStop)]),
            (b"(", set) => self.printing.draws_lines[0] = set == b'0',
            (b")", set) => self.printing.draws_lines[1] = set == b'0',
            _ => {}
        }
    }
}
