//! The menu's list: which items are in view, which is selected, and what a touch does. It does no
//! I/O.

use std::time::{Duration, Instant};

use super::controls::MenuAction;
use crate::coords::Point;
use crate::input::Phase;
use crate::screen::geometry::Geometry;
use crate::screen::text::marquee::{Marquee, MarqueeSpeed};
use crate::screen::text::{CONTINUATION, text_of};

/// The shortest time for which a one-row display shows the title, before the first item.
const MIN_TITLE_TIME: Duration = Duration::from_millis(1500);
/// How much of an item is shown. A longer text would take over five minutes to scroll by.
const MAX_ITEM_BYTES: usize = 1024;
/// How many columns at the right edge count as a tap on the arrows.
const ARROW_TOUCH_COLUMNS: usize = 3;

/// The user's answer to a menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The item with this index was chosen.
    Item(usize),
    Cancelled,
}

/// A scrolling list of items under an optional title, laid out for one display.
pub struct MenuList<'a> {
    geometry: Geometry,
    /// The title's cells.
    title: Option<Vec<char>>,
    items: &'a [Vec<u8>],
    /// Whether moving past one end of the list selects the item at the other end.
    pub wraps: bool,
    /// Whether the list is laid out for a touch panel.
    pub has_touch: bool,
    pub scroll_speed: MarqueeSpeed,
    selected: usize,
    /// The index of the first item in view.
    first_visible: usize,
    /// When the menu was opened. A long title scrolls from this moment.
    opened_at: Instant,
    /// When the selection last changed. Long items scroll from this moment, or from `opened_at`.
    selected_at: Option<Instant>,
    gesture: Option<TouchGesture>,
}

/// What the list shows at one moment.
pub struct MenuView {
    /// The display's rows, from the top.
    pub rows: Vec<String>,
    /// When a row next changes without any input.
    pub next_change: Option<Instant>,
}

/// A touch that has begun and not yet ended.
struct TouchGesture {
    /// The pixel row at which it began.
    start_y: usize,
    /// The list's `first_visible` when it began.
    start_first_visible: usize,
    /// What it began on. This becomes `None` once the touch has scrolled the list.
    target: Option<TapTarget>,
}

/// A part of the menu that responds to a tap.
#[derive(Clone, Copy, PartialEq)]
enum TapTarget {
    Item(usize),
    UpArrow,
    DownArrow,
}

impl<'a> MenuList<'a> {
    /// Creates a list with its first item selected. `items` must not be empty.
    pub fn new(
        geometry: Geometry,
        title: Option<&str>,
        items: &'a [Vec<u8>],
        now: Instant,
    ) -> Self {
        Self {
            title: title.filter(|title| !title.is_empty()).map(|title| geometry.plain_cells(title)),
            geometry,
            items,
            wraps: false,
            has_touch: false,
            scroll_speed: MarqueeSpeed::default(),
            selected: 0,
            first_visible: 0,
            opened_at: now,
            selected_at: None,
            gesture: None,
        }
    }

    pub fn selected(&self) -> usize {
        self.selected
    }

    /// Selects an item, and scrolls just far enough to bring it into view.
    pub fn select(&mut self, index: usize, now: Instant) {
        if index != self.selected {
            self.selected = index;
            self.selected_at = Some(now);
        }
        let lowest = (index + 1).saturating_sub(self.item_rows());
        self.first_visible = self.first_visible.clamp(lowest, index);
    }

    /// Carries out a button's action. Returns the answer if the action ends the menu.
    pub fn handle_action(&mut self, action: MenuAction, now: Instant) -> Option<Choice> {
        let last = self.items.len() - 1;
        let index = match action {
            MenuAction::Choose => return Some(Choice::Item(self.selected)),
            MenuAction::Back => return Some(Choice::Cancelled),
            MenuAction::Up if self.wraps && self.selected == 0 => last,
            MenuAction::Down if self.wraps && self.selected == last => 0,
            MenuAction::Up => self.selected.saturating_sub(1),
            MenuAction::Down => last.min(self.selected + 1),
        };
        self.select(index, now);
        None
    }

    /// Handles a touch event, and returns the answer if it ends the menu. A tap chooses an item,
    /// unless the finger slides off it. A drag, or a tap on an arrow, scrolls.
    pub fn handle_touch(&mut self, point: Point, phase: Phase, now: Instant) -> Option<Choice> {
        let target = self.target_at(point);
        if phase == Phase::Down {
            let start_first_visible = self.first_visible;
            self.gesture = Some(TouchGesture { start_y: point.y, start_first_visible, target });
            if let Some(TapTarget::Item(index)) = target {
                self.select(index, now);
            }
            return None;
        }

        let mut gesture = self.gesture.take()?;
        let row_height = self.geometry.cell_size().height as isize;
        let rows_dragged = (gesture.start_y as isize - point.y as isize) / row_height;
        if rows_dragged != 0 || gesture.target.is_none() {
            gesture.target = None;
            self.scroll_to(gesture.start_first_visible.saturating_add_signed(rows_dragged), now);
        }
        if phase != Phase::Up {
            self.gesture = Some(gesture);
            return None;
        }

        if gesture.target != target {
            return None;
        }
        match target? {
            TapTarget::Item(index) => return Some(Choice::Item(index)),
            TapTarget::UpArrow => {
                self.scroll_to(self.first_visible.saturating_sub(self.item_rows()), now);
            }
            TapTarget::DownArrow => self.scroll_to(self.first_visible + self.item_rows(), now),
        }
        None
    }

    /// Lays the list out as it looks at `now`.
    pub fn view(&self, now: Instant) -> MenuView {
        let columns = self.geometry.columns();
        let mut rows = Vec::new();
        let mut changes = Vec::new();
        if let Some(title) = &self.title {
            let visible = self.scrolled(title, columns, self.opened_at, now);
            let title_end = self.opened_at
                + Marquee::new(title, self.scroll_speed).time_to_read(columns).max(MIN_TITLE_TIME);
            if self.title_rows() > 0 {
                rows.push(text_of(&visible.cells));
                changes.extend(visible.next_change);
            } else if self.selected_at.is_none() && now < title_end {
                // There is only one row, so the title has it until it has been read.
                let next_change = visible.next_change.map_or(title_end, |next| next.min(title_end));
                let rows = vec![text_of(&visible.cells)];
                return MenuView { rows, next_change: Some(next_change) };
            }
        }

        let text_columns = columns.saturating_sub(1 + usize::from(self.has_arrows()));
        let end = self.items.len().min(self.first_visible + self.item_rows());
        for index in self.first_visible..end {
            let visible = self.item_text(index, text_columns, now);
            changes.extend(visible.next_change);

            let mut row = vec![self.selection_marker(index)];
            row.extend(visible.cells);
            row.resize(1 + text_columns, ' ');
            row.push(self.arrow(index));
            rows.resize(self.row_of(index), String::new());
            rows.push(text_of(&row));
        }
        MenuView { rows, next_change: changes.into_iter().min() }
    }

    /// Returns the part of an item that shows in `columns` cells. Only the selected item scrolls,
    /// except on a touch panel: a finger cannot select an item without choosing it, so all do.
    fn item_text(&self, index: usize, columns: usize, now: Instant) -> VisibleText {
        let item = &self.items[index];
        let text = String::from_utf8_lossy(&item[..item.len().min(MAX_ITEM_BYTES)]);
        let cells = self.geometry.plain_cells(text.trim_end());
        let since = self.selected_at.unwrap_or(self.opened_at);
        if index == self.selected || self.has_touch {
            self.scrolled(&cells, columns, since, now)
        } else {
            let at_start = self.scrolled(&cells, columns, since, since);
            VisibleText { next_change: None, ..at_start }
        }
    }

    /// Fits `text` into `columns` cells. If it is too long, it has been scrolling from `since`.
    fn scrolled(&self, text: &[char], columns: usize, since: Instant, now: Instant) -> VisibleText {
        if text.len() <= columns {
            return VisibleText { cells: text.into(), next_change: None };
        }
        let marquee = Marquee::new(text, self.scroll_speed);
        let (cells, time_left) = marquee.at(now.saturating_duration_since(since));
        let cells = clip(cells.take(columns + 1).collect(), columns);
        VisibleText { cells, next_change: Some(now + time_left) }
    }

    /// Returns the character at the left edge of an item's row.
    fn selection_marker(&self, index: usize) -> char {
        if index != self.selected {
            return ' ';
        }
        match self.geometry {
            // A character display has only eight CGRAM slots, and the items may need them.
            Geometry::Characters { .. } => '>',
            Geometry::Pixels { font, .. } if font.has('▶') && !font.is_wide('▶') => '▶',
            Geometry::Pixels { .. } => '>',
        }
    }

    /// Returns the character at the right edge of an item's row, which points to hidden items.
    fn arrow(&self, index: usize) -> char {
        let is_last_visible = index + 1 == self.first_visible + self.item_rows();
        if !self.has_arrows() {
            ' '
        } else if is_last_visible && index + 1 < self.items.len() {
            '↓'
        } else if index == self.first_visible && index > 0 {
            '↑'
        } else {
            ' '
        }
    }

    /// Whether the last column is kept for arrows. It is if not all items fit.
    fn has_arrows(&self) -> bool {
        self.item_rows() < self.items.len()
    }

    /// Scrolls an item as near to the top as it can go, and keeps the selection in view.
    fn scroll_to(&mut self, index: usize, now: Instant) {
        self.first_visible = index.min(self.items.len().saturating_sub(self.item_rows()));
        let last_visible = self.first_visible + self.item_rows() - 1;
        self.select(self.selected.clamp(self.first_visible, last_visible), now);
    }

    fn target_at(&self, Point { x, y }: Point) -> Option<TapTarget> {
        let cell = self.geometry.cell_size();
        if self.has_arrows() && x / cell.width + ARROW_TOUCH_COLUMNS >= self.geometry.columns() {
            let in_lower_half = 2 * y >= (2 * self.title_rows() + self.item_rows()) * cell.height;
            return Some(if in_lower_half { TapTarget::DownArrow } else { TapTarget::UpArrow });
        }
        // If there are blank rows between the items, each item gets half of the gap on either side.
        let half_gap = (self.rows_per_item() - 1) * cell.height / 2;
        let y_in_list = (y + half_gap).checked_sub(self.title_rows() * cell.height)?;
        let position = y_in_list / (self.rows_per_item() * cell.height);
        let index = self.first_visible + position;
        if position < self.item_rows() && index < self.items.len() {
            Some(TapTarget::Item(index))
        } else {
            None
        }
    }

    /// Returns how many rows are kept for the title: 1, or 0 if there is no title or no room.
    fn title_rows(&self) -> usize {
        usize::from(self.title.is_some() && self.geometry.rows() > 1)
    }

    /// Returns how many rows there are for items, and so how many items can be in view.
    fn item_rows(&self) -> usize {
        (self.geometry.rows() - self.title_rows()).max(1)
    }

    /// Returns the distance between items. On a touch panel they have a blank row between them, if
    /// they all still fit.
    fn rows_per_item(&self) -> usize {
        if self.has_touch && 2 * self.items.len() - 1 <= self.item_rows() { 2 } else { 1 }
    }

    /// Returns the display row of an item that is in view.
    fn row_of(&self, index: usize) -> usize {
        self.title_rows() + (index - self.first_visible) * self.rows_per_item()
    }
}

/// The part of a title or an item that is in view.
struct VisibleText {
    cells: Vec<char>,
    /// When the text next scrolls by a cell.
    next_change: Option<Instant>,
}

/// Cuts `cells`, which must be longer, to `columns`. Half a wide character at either end becomes a
/// space.
fn clip(mut cells: Vec<char>, columns: usize) -> Vec<char> {
    if columns > 0 && cells[columns] == CONTINUATION {
        cells[columns - 1] = ' ';
    }
    if cells[0] == CONTINUATION {
        cells[0] = ' ';
    }
    cells.truncate(columns);
    cells
}
