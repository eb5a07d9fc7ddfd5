//! A client's screen, and the keys of `screen_set`.

use std::time::Duration;

use super::widget::Widget;
use super::words::Word;
use crate::coords::Grid;
use crate::screen::frame::CursorShape;

/// The protocol's unit of time.
pub const FRAME: Duration = Duration::from_millis(125);

pub const BAD_MODE: &str = "unknown backlight mode";

/// Each class, and the priority of its page.
const PRIORITIES: [(&str, u8); 6] =
    [("hidden", 0), ("background", 1), ("info", 5), ("foreground", 6), ("alert", 7), ("input", 8)];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Light {
    /// As the user has set it.
    #[default]
    Open,
    On,
    Off,
    Blink,
    Flash,
}

impl Light {
    /// None for a word that is no mode.
    pub fn changed_by(self, word: &str) -> Option<Self> {
        Some(match word {
            "open" => Self::Open,
            "on" => Self::On,
            "off" => Self::Off,
            "toggle" if self == Self::Off => Self::On,
            "toggle" => Self::Off,
            "blink" => Self::Blink,
            "flash" => Self::Flash,
            _ => return None,
        })
    }
}

pub struct Screen {
    pub id: Word,
    /// No two have the same, whoever their clients are.
    pub number: u64,
    pub widgets: Vec<Widget>,
    pub columns: usize,
    pub rows: usize,
    pub priority: u8,
    /// In frames.
    pub duration: usize,
    /// How much longer it may show.
    pub timeout: Option<Duration>,
    pub light: Light,
    pub cursor: CursorShape,
    pub cursor_at: (usize, usize),
    /// Its client has been told `listen`.
    pub is_showing: bool,
    /// Since its page was last brought up to date.
    pub has_changed: bool,
}

impl Screen {
    pub fn new(id: Word, number: u64, Grid { columns, rows }: Grid) -> Self {
        Self {
            id,
            number,
            widgets: Vec::new(),
            columns,
            rows,
            priority: 5,
            duration: 32,
            timeout: None,
            light: Light::Open,
            cursor: CursorShape::Off,
            cursor_at: (0, 0),
            is_showing: false,
            has_changed: true,
        }
    }

    pub fn has_key(key: &str) -> bool {
        let keys =
            "name wid hgt priority duration timeout heartbeat backlight cursor cursor_x cursor_y";
        keys.split(' ').any(|known| known == key)
    }

    /// As in LCDd, most bad values change nothing and are no error.
    pub fn set(&mut self, key: &str, value: &Word) -> Result<(), &'static str> {
        let positive = value.natural().filter(|&number| number > 0);
        let within = |limit| {
            positive.filter(|&number| number <= limit).ok_or("Cursor position outside screen")
        };
        match (key, value.as_str()) {
            ("wid", _) => self.columns = positive.unwrap_or(self.columns),
            ("hgt", _) => self.rows = positive.unwrap_or(self.rows),
            ("priority", _) => {
                self.priority = priority(value).ok_or("invalid argument at -priority")?
            }
            ("duration", _) => self.duration = positive.unwrap_or(self.duration),
            ("timeout", _) => {
                self.timeout = positive.map(|frames| FRAME * frames as u32).or(self.timeout)
            }
            ("backlight", mode) => self.light = self.light.changed_by(mode).ok_or(BAD_MODE)?,
            ("cursor", "off") => self.cursor = CursorShape::Off,
            ("cursor", "under") => self.cursor = CursorShape::Line,
            ("cursor", "on" | "block") => self.cursor = CursorShape::Block,
            ("cursor_x", _) => self.cursor_at.0 = within(self.columns)? - 1,
            ("cursor_y", _) => self.cursor_at.1 = within(self.rows)? - 1,
            // There is no menu for a name to show in, and no heartbeat is drawn.
            _ => {}
        }
        Ok(())
    }
}

fn priority(value: &Word) -> Option<u8> {
    let class = match value.natural() {
        Some(1..=64) => "foreground",
        Some(65..=191) => "info",
        Some(192..) => "background",
        _ => value.as_str(),
    };
    PRIORITIES.iter().find(|(name, _)| *name == class).map(|&(_, priority)| priority)
}
