//! A client's screen, and the options of `screen_set`.

use std::time::Duration;

use super::backlight::BacklightMode;
use super::error::CommandError;
use super::token::Token;
use super::widget::Widget;
use crate::coords::Grid;
use crate::screen::frame::CursorShape;
use crate::screen::text::terminal::Position;

/// The protocol's unit of time. LCDd calls it a frame, but that is also the name of a widget.
pub const TICK: Duration = Duration::from_millis(125);

/// The page priority for the class `info`, which a new screen has.
const INFO_PRIORITY: u8 = 5;
/// The page priority for the class `alert`. Only `input` is higher.
pub const ALERT_PRIORITY: u8 = 7;
/// The length of a screen's turn, until its client sets one.
const DEFAULT_DURATION_TICKS: usize = 32;

/// A screen that a client has created with `screen_add`: its widgets and its options. Each screen
/// becomes one page on the display.
pub struct ClientScreen {
    /// The client's name for the screen.
    pub id: Token,
    /// The server's number for the screen, which is unique among the screens of all clients.
    pub number: u64,
    /// The widgets that are not in a frame, in the order in which they are drawn.
    pub widgets: Vec<Widget>,
    /// The size that the client has given the screen. It may be larger than the display.
    pub grid: Grid,
    /// The priority of the screen's page.
    pub priority: u8,
    /// The length of the screen's turn.
    pub duration_ticks: usize,
    /// How much longer the screen may show before it is deleted.
    pub timeout: Option<Duration>,
    pub backlight: BacklightMode,
    pub cursor: CursorShape,
    pub cursor_position: Position,
    /// Whether the client has been sent `listen` for this screen, and no `ignore` since.
    pub is_showing: bool,
    /// Whether the screen has changed since it was last written to its page.
    pub is_dirty: bool,
}

impl ClientScreen {
    pub fn new(id: Token, number: u64, grid: Grid) -> Self {
        Self {
            id,
            number,
            widgets: Vec::new(),
            grid,
            priority: INFO_PRIORITY,
            duration_ticks: DEFAULT_DURATION_TICKS,
            timeout: None,
            backlight: BacklightMode::Open,
            cursor: CursorShape::Off,
            cursor_position: Position::default(),
            is_showing: false,
            is_dirty: true,
        }
    }

    /// Whether `screen_set` has an option of this name.
    pub fn is_option(name: &str) -> bool {
        #[rustfmt::skip]
        const OPTIONS: [&str; 11] = [
            "name", "wid", "hgt", "priority", "duration", "timeout", "heartbeat", "backlight",
            "cursor", "cursor_x", "cursor_y",
        ];
        OPTIONS.contains(&name)
    }

    /// Sets one option of `screen_set`. As in LCDd, most bad values change nothing and are not
    /// errors.
    pub fn set_option(&mut self, option: &str, value: &Token) -> Result<(), CommandError> {
        let positive = value.unsigned().filter(|&number| number > 0);
        match option {
            "wid" => self.grid.columns = positive.unwrap_or(self.grid.columns),
            "hgt" => self.grid.rows = positive.unwrap_or(self.grid.rows),
            "priority" => self.priority = page_priority(value)?,
            "duration" => self.duration_ticks = positive.unwrap_or(self.duration_ticks),
            "timeout" => {
                if let Some(ticks) = positive {
                    self.timeout = Some(TICK * ticks as u32);
                }
            }
            "backlight" => {
                let mode = self.backlight.changed_by(value.as_str());
                self.backlight = mode.ok_or(CommandError::UnknownBacklightMode)?;
            }
            "cursor" => match value.as_str() {
                "off" => self.cursor = CursorShape::Off,
                "under" => self.cursor = CursorShape::Line,
                "on" | "block" => self.cursor = CursorShape::Block,
                _ => {}
            },
            "cursor_x" => self.cursor_position.column = cursor_index(value, self.grid.columns)?,
            "cursor_y" => self.cursor_position.row = cursor_index(value, self.grid.rows)?,
            // There is no menu for `name` to show in, and no heartbeat is drawn.
            _ => {}
        }
        Ok(())
    }
}

/// Converts a cursor coordinate from 1 to `limit` into an index from 0.
fn cursor_index(value: &Token, limit: usize) -> Result<usize, CommandError> {
    match value.unsigned() {
        Some(coordinate) if (1..=limit).contains(&coordinate) => Ok(coordinate - 1),
        _ => Err(CommandError::CursorOutsideScreen),
    }
}

/// Converts a screen's priority into a page's. A client gives either the name of a class, or a
/// number, in which a lower value is more urgent.
fn page_priority(value: &Token) -> Result<u8, CommandError> {
    let class = match value.unsigned() {
        Some(1..=64) => "foreground",
        Some(65..=191) => "info",
        Some(192..) => "background",
        _ => value.as_str(),
    };
    match class {
        "hidden" => Ok(0),
        "background" => Ok(1),
        "info" => Ok(INFO_PRIORITY),
        "foreground" => Ok(6),
        "alert" => Ok(ALERT_PRIORITY),
        "input" => Ok(8),
        _ => Err(CommandError::InvalidPriority),
    }
}
