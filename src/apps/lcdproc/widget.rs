//! The widgets on a client's screen. They form a tree, because a frame widget holds other widgets.

use super::token::Token;
use crate::screen::text::terminal::Position;

/// The type of a widget, as `widget_add` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidgetKind {
    String,
    Title,
    /// A horizontal bar.
    Hbar,
    /// A vertical bar.
    Vbar,
    Icon,
    /// A big digit or colon.
    Num,
    /// Text that scrolls within a rectangle.
    Scroller,
    /// A rectangle that holds other widgets, and may scroll them.
    Frame,
}

impl WidgetKind {
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "string" => Self::String,
            "title" => Self::Title,
            "hbar" => Self::Hbar,
            "vbar" => Self::Vbar,
            "icon" => Self::Icon,
            "num" => Self::Num,
            "scroller" => Self::Scroller,
            "frame" => Self::Frame,
            _ => return None,
        })
    }
}

/// One element of a screen, created by `widget_add` and filled in by `widget_set`.
pub struct Widget {
    /// The client's name for the widget.
    pub id: Token,
    pub kind: WidgetKind,
    /// What the widget shows. It is `None` until it is set, and while a coordinate of 0 hides it.
    pub content: Option<WidgetContent>,
    /// The widgets inside this one, if it is a frame.
    pub children: Vec<Widget>,
    /// How many frames the widget is nested in.
    pub depth: usize,
}

impl Widget {
    pub fn new(id: Token, kind: WidgetKind, depth: usize) -> Self {
        Self { id, kind, content: None, children: Vec::new(), depth }
    }
}

/// What a widget shows and where, with a variant for each [`WidgetKind`]. Text is held as the
/// display's cells. Columns and rows count from 0, although the protocol counts them from 1.
pub enum WidgetContent {
    String { at: Position, cells: Vec<char> },
    Title(Vec<char>),
    Hbar { at: Position, pixels: usize },
    Vbar { at: Position, pixels: usize },
    Icon { at: Position, cells: Vec<char> },
    Num { column: usize, character: char },
    Scroller { area: CellArea, mode: ScrollerMode, speed: ScrollSpeed, cells: Vec<char> },
    Frame { area: CellArea, content_rows: usize, speed: ScrollSpeed },
}

impl WidgetContent {
    /// Returns how many cells of the client's own text this holds.
    pub fn cell_count(&self) -> usize {
        match self {
            Self::String { cells, .. } | Self::Title(cells) | Self::Scroller { cells, .. } => {
                cells.len()
            }
            _ => 0,
        }
    }
}

/// A rectangle of character cells.
#[derive(Clone, Copy)]
pub struct CellArea {
    pub left: usize,
    pub top: usize,
    pub columns: usize,
    pub rows: usize,
}

impl CellArea {
    /// Converts a position that is relative to this area's top left corner into an absolute one.
    pub fn absolute(self, relative: Position) -> Position {
        Position { row: self.top + relative.row, column: self.left + relative.column }
    }

    /// Converts an area that is relative to this one into an absolute area, and clips it to this
    /// one. Returns `None` if nothing of it is left.
    pub fn clip_child(self, child: Self) -> Option<Self> {
        let columns = child.columns.min(self.columns.saturating_sub(child.left));
        let rows = child.rows.min(self.rows.saturating_sub(child.top));
        if columns == 0 || rows == 0 {
            return None;
        }
        Some(Self { left: self.left + child.left, top: self.top + child.top, columns, rows })
    }
}

/// How a scroller moves text that is too long for it. The protocol calls this its direction.
#[derive(Clone, Copy)]
pub enum ScrollerMode {
    /// `h`: the text moves sideways to its end, and back.
    Horizontal,
    /// `m`: the text moves left without stopping, and its start follows its end.
    Marquee,
    /// `v`: the text is wrapped into rows, which move up to the last one, and back.
    Vertical,
}

/// How fast something scrolls. Each step moves it by one column or one row.
#[derive(Clone, Copy)]
pub enum ScrollSpeed {
    Stopped,
    TicksPerStep(u64),
    StepsPerTick(u64),
}

/// Adds up `measure` for these widgets and for all that are nested in them.
pub fn sum(widgets: &[Widget], measure: fn(&Widget) -> usize) -> usize {
    widgets.iter().map(|widget| measure(widget) + sum(&widget.children, measure)).sum()
}

/// Finds a widget among these, or nested in one of them.
pub fn find<'a>(widgets: &'a mut [Widget], id: &Token) -> Option<&'a mut Widget> {
    for widget in widgets {
        if widget.id == *id {
            return Some(widget);
        }
        if let Some(nested) = find(&mut widget.children, id) {
            return Some(nested);
        }
    }
    None
}

/// Removes a widget from among these, or from a frame among them. Returns whether it was found.
pub fn remove(widgets: &mut Vec<Widget>, id: &Token) -> bool {
    match widgets.iter().position(|widget| widget.id == *id) {
        Some(index) => {
            widgets.remove(index);
            true
        }
        None => widgets.iter_mut().any(|widget| remove(&mut widget.children, id)),
    }
}
