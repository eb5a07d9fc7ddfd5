//! The items on the glass: which are in view, which is selected, and where a finger is.

use std::time::{Duration, Instant};

use super::controls::Action;
use crate::coords::Size;
use crate::input::Phase;
use crate::screen::geometry::Geometry;
use crate::screen::text::line::Marquee;
use crate::screen::text::{CONTINUATION, text_of};

/// On a glass of one row, a title that fits stands this long before the first item.
const TITLE_ALONE: Duration = Duration::from_millis(1500);
/// More of an item would take over five minutes to scroll by.
const LONGEST_ITEM: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Item(usize),
    None,
}

pub struct List<'a> {
    geometry: Geometry,
    title: Option<Vec<char>>,
    items: &'a [Vec<u8>],
    /// Whether the first item follows the last.
    pub wraps: bool,
    pub is_touched: bool,
    selected: usize,
    /// The first in view.
    top: usize,
    /// Long lines scroll from these moments.
    opened: Instant,
    moved: Option<Instant>,
    finger: Option<Finger>,
}

struct Finger {
    /// Where it landed, and what was at the top then.
    y: usize,
    top: usize,
    /// None once it has scrolled the list.
    target: Option<Target>,
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Item(usize),
    EarlierItems,
    LaterItems,
}

impl<'a> List<'a> {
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
            is_touched: false,
            selected: 0,
            top: 0,
            opened: now,
            moved: None,
            finger: None,
        }
    }

    pub fn selected(&self) -> usize {
        self.selected
    }

    pub fn select(&mut self, index: usize, now: Instant) {
        if std::mem::replace(&mut self.selected, index) != index {
            self.moved = Some(now);
        }
        self.top = self.top.clamp((index + 1).saturating_sub(self.window()), index);
    }

    pub fn act(&mut self, action: Action, now: Instant) -> Option<Choice> {
        let last = self.items.len() - 1;
        let index = match action {
            Action::Choose => return Some(Choice::Item(self.selected)),
            Action::Back => return Some(Choice::None),
            Action::Up if self.wraps && self.selected == 0 => last,
            Action::Down if self.wraps && self.selected == last => 0,
            Action::Up => self.selected.saturating_sub(1),
            Action::Down => last.min(self.selected + 1),
        };
        self.select(index, now);
        None
    }

    /// A tap chooses, unless the finger slides off the item. A drag scrolls.
    pub fn touch(&mut self, (x, y): (usize, usize), phase: Phase, now: Instant) -> Option<Choice> {
        let target = self.target_at(x, y);
        if phase == Phase::Down {
            self.finger = Some(Finger { y, top: self.top, target });
            if let Some(Target::Item(index)) = target {
                self.select(index, now);
            }
            return None;
        }
        let mut finger = self.finger.take()?;
        let rows = (finger.y as isize - y as isize) / self.geometry.cell_size().height as isize;
        if rows != 0 || finger.target.is_none() {
            finger.target = None;
            self.scroll_to(finger.top.saturating_add_signed(rows), now);
        }
        match (phase, finger.target.filter(|&pressed| Some(pressed) == target)) {
            (Phase::Up, Some(Target::Item(index))) => return Some(Choice::Item(index)),
            (Phase::Up, Some(Target::EarlierItems)) => {
                self.scroll_to(self.top.saturating_sub(self.window()), now)
            }
            (Phase::Up, Some(Target::LaterItems)) => self.scroll_to(self.top + self.window(), now),
            (Phase::Up, None) => {}
            _ => self.finger = Some(finger),
        }
        None
    }

    /// The glass's rows, and when one of them next moves.
    pub fn rows(&self, now: Instant) -> (Vec<String>, Option<Instant>) {
        let columns = self.geometry.columns();
        let (mut rows, mut moves) = (Vec::new(), Vec::new());
        if let Some(title) = &self.title {
            let (shown, next) = in_view(title, columns, self.opened, now);
            let ends = self.opened + Marquee(title).time_to_read(columns).max(TITLE_ALONE);
            if self.first_row() == 0 && self.moved.is_none() && now < ends {
                return (vec![text_of(&shown)], Some(next.map_or(ends, |next| next.min(ends))));
            }
            if self.first_row() > 0 {
                rows.push(text_of(&shown));
                moves.extend(next);
            }
        }
        let room = columns.saturating_sub(1 + usize::from(self.has_arrows()));
        for index in self.top..self.items.len().min(self.top + self.window()) {
            let item = &self.items[index];
            let text = String::from_utf8_lossy(&item[..item.len().min(LONGEST_ITEM)]);
            let since = self.moved.unwrap_or(self.opened);
            // A finger cannot select an item without choosing it, so for a finger they all scroll.
            let scrolls = index == self.selected || self.is_touched;
            let cells = self.geometry.plain_cells(text.trim_end());
            let (shown, next) = in_view(&cells, room, since, if scrolls { now } else { since });
            moves.extend(next.filter(|_| scrolls));

            let mut row = [vec![self.marker(index)], shown].concat();
            row.resize(1 + room, ' ');
            row.push(self.arrow(index));
            rows.resize(self.row_of(index), String::new());
            rows.push(text_of(&row));
        }
        (rows, moves.into_iter().min())
    }

    fn marker(&self, index: usize) -> char {
        match self.geometry {
            _ if index != self.selected => ' ',
            // A character display has only eight shapes of our own, and the items may need them.
            Geometry::Characters { .. } => '>',
            Geometry::Pixels { font, .. } if font.has('▶') && !font.is_wide('▶') => '▶',
            Geometry::Pixels { .. } => '>',
        }
    }

    fn arrow(&self, index: usize) -> char {
        if !self.has_arrows() {
            ' '
        } else if index == self.top && index > 0 {
            '↑'
        } else if index + 1 == self.top + self.window() && index + 1 < self.items.len() {
            '↓'
        } else {
            ' '
        }
    }

    fn has_arrows(&self) -> bool {
        (2..self.items.len()).contains(&self.window())
    }

    fn scroll_to(&mut self, top: usize, now: Instant) {
        self.top = top.min(self.items.len().saturating_sub(self.window()));
        self.select(self.selected.clamp(self.top, self.top + self.window() - 1), now);
    }

    fn target_at(&self, x: usize, y: usize) -> Option<Target> {
        let Size { width, height } = self.geometry.cell_size();
        if self.has_arrows() && x / width + 3 >= self.geometry.columns() {
            let is_low = 2 * y >= (2 * self.first_row() + self.window()) * height;
            return Some(if is_low { Target::LaterItems } else { Target::EarlierItems });
        }
        // Where the items stand apart, each has half of the gap on either side.
        let reach = (self.pitch() - 1) * height / 2;
        let place = (y + reach).checked_sub(self.first_row() * height)? / (self.pitch() * height);
        let index = self.top + place;
        (place < self.window() && index < self.items.len()).then_some(Target::Item(index))
    }

    fn first_row(&self) -> usize {
        usize::from(self.title.is_some() && self.geometry.rows() > 1)
    }

    /// How many items can be in view.
    fn window(&self) -> usize {
        (self.geometry.rows() - self.first_row()).max(1)
    }

    /// For a finger, items stand a row apart if there is room.
    fn pitch(&self) -> usize {
        if self.is_touched && 2 * self.items.len() - 1 <= self.window() { 2 } else { 1 }
    }

    fn row_of(&self, index: usize) -> usize {
        self.first_row() + (index - self.top) * self.pitch()
    }
}

/// The part of a line that shows, and when that next changes.
fn in_view(
    cells: &[char],
    room: usize,
    since: Instant,
    now: Instant,
) -> (Vec<char>, Option<Instant>) {
    if cells.len() <= room {
        return (cells.into(), None);
    }
    let (shown, left) = Marquee(cells).at(now.saturating_duration_since(since));
    (whole_characters(shown.take(room + 1).collect(), room), Some(now + left))
}

/// The first `room` cells, with a space for half a wide character at either end.
fn whole_characters(mut cells: Vec<char>, room: usize) -> Vec<char> {
    if room > 0 && cells[room] == CONTINUATION {
        cells[room - 1] = ' ';
    }
    if cells[0] == CONTINUATION {
        cells[0] = ' ';
    }
    cells.truncate(room);
    cells
}
