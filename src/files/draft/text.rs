//! A writer to `text`.

use std::mem;

use encoding_rs::Encoding;

use super::Draft;
use crate::files::change::{Change, Edit};
use crate::files::refusal::Refusal;
use crate::screen::Screen;
use crate::screen::text::escape::{Action, Parser};
use crate::screen::text::terminal::Terminal;

/// An append this long has scrolled away whatever it follows, so it can go on in a copy.
const MAX_ACTIONS: usize = 4096;

pub struct TextDraft {
    parser: Parser,
    pending: Pending,
}

enum Pending {
    Own {
        terminal: Terminal,
        was_shown: bool,
        has_news: bool,
    },
    /// Kept as actions, to follow whatever is on the screen when they are published.
    Appended(Vec<Action>),
    AppendedToCopy(Terminal),
}

impl TextDraft {
    pub fn replacing(screen: &Screen, legacy: Option<&'static Encoding>) -> Self {
        let (columns, rows) = screen.content.geometry().grid();
        Self {
            parser: Parser::new(legacy),
            pending: Pending::Own {
                terminal: Terminal::new(columns, rows),
                was_shown: false,
                has_news: true,
            },
        }
    }

    pub fn appending(legacy: Option<&'static Encoding>) -> Self {
        Self { parser: Parser::new(legacy), pending: Pending::Appended(Vec::new()) }
    }
}

impl Pending {
    fn apply(&mut self, action: Action, screen: &Screen) {
        match self {
            Self::Own { terminal, has_news, .. } => {
                terminal.apply(action);
                *has_news = true;
            }
            Self::AppendedToCopy(terminal) => terminal.apply(action),
            Self::Appended(actions) if actions.len() < MAX_ACTIONS => actions.push(action),
            Self::Appended(actions) => {
                let mut copy = screen.content.terminal().clone();
                actions.iter().chain([&action]).for_each(|&action| copy.apply(action));
                *self = Self::AppendedToCopy(copy);
            }
        }
    }
}

impl Draft for TextDraft {
    fn write(&mut self, _offset: u64, bytes: &[u8], screen: &Screen) -> Result<(), Refusal> {
        if let Pending::Own { terminal, was_shown: true, .. } = &mut self.pending {
            // The font has changed under a writer that stays, such as `journalctl -f`.
            if (terminal.columns(), terminal.rows()) != screen.content.geometry().grid() {
                *terminal = screen.content.terminal().clone();
            }
        }
        self.parser.parse(bytes, |action| self.pending.apply(action, screen));
        Ok(())
    }

    fn close(&mut self, screen: &Screen) -> Result<(), Refusal> {
        self.parser.finish(|action| self.pending.apply(action, screen));
        Ok(())
    }

    fn take(&mut self) -> Option<Change> {
        let edit = match mem::replace(&mut self.pending, Pending::Appended(Vec::new())) {
            Pending::Appended(actions) if actions.is_empty() => return None,
            Pending::Appended(actions) => Edit::Append(actions),
            Pending::AppendedToCopy(terminal) => Edit::Merge(terminal),
            Pending::Own { terminal, was_shown, has_news } => {
                self.pending = Pending::Own {
                    terminal: terminal.untouched(),
                    was_shown: true,
                    has_news: false,
                };
                match (has_news, was_shown) {
                    (false, _) => return None,
                    (true, false) => Edit::Replace(terminal),
                    (true, true) => Edit::Update(terminal),
                }
            }
        };
        Some(Change::Content(edit))
    }

    fn take_unreadable(&mut self) -> bool {
        self.parser.take_unreadable()
    }
}
