//! The widgets, and the arguments that set each.

use super::words::Word;
use crate::screen::geometry::Geometry;

/// The reason that follows `huh?`.
pub type Refusal = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    String,
    Title,
    Hbar,
    Vbar,
    Icon,
    Num,
    Scroller,
    Frame,
}

impl Kind {
    pub fn named(name: &str) -> Option<Self> {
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

pub struct Widget {
    pub id: Word,
    pub kind: Kind,
    /// None until it is set, and while a coordinate of 0 hides it.
    pub shape: Option<Shape>,
    /// Those in a frame.
    pub children: Vec<Widget>,
    /// How many frames it is in.
    pub depth: usize,
}

/// Text is in cells. Columns and rows count from 0, unlike the protocol's.
pub enum Shape {
    Text {
        at: (usize, usize),
        cells: Vec<char>,
    },
    Title(Vec<char>),
    Hbar {
        at: (usize, usize),
        pixels: usize,
    },
    Vbar {
        at: (usize, usize),
        pixels: usize,
    },
    Icon {
        at: (usize, usize),
        cells: Vec<char>,
    },
    Num {
        column: usize,
        character: char,
    },
    Scroller {
        area: Area,
        motion: Motion,
        speed: Speed,
        cells: Vec<char>,
    },
    /// `height` is that of what it holds.
    Frame {
        area: Area,
        height: usize,
        speed: Speed,
    },
}

#[derive(Clone, Copy)]
pub struct Area {
    pub left: usize,
    pub top: usize,
    pub columns: usize,
    pub rows: usize,
}

#[derive(Clone, Copy)]
pub enum Motion {
    ToAndFro,
    Round,
    UpAndDown,
}

/// Frames to a step; below 0, steps to a frame. At 0 it stands still.
#[derive(Clone, Copy)]
pub struct Speed(pub isize);

/// The name, a symbol, and what LCDd shows, which serves where the display lacks that symbol.
#[rustfmt::skip]
const ICONS: [(&str, &str, &str); 22] = [
    ("BLOCK_FILLED", "█", "#"), ("HEART_OPEN", "♡", "-"), ("HEART_FILLED", "♥", "#"),
    ("ARROW_UP", "↑", "^"), ("ARROW_DOWN", "↓", "v"), ("ARROW_LEFT", "←", "<"), ("ARROW_RIGHT", "→", ">"),
    ("CHECKBOX_OFF", "□", "N"), ("CHECKBOX_ON", "✓", "Y"), ("CHECKBOX_GRAY", "▒", "o"),
    ("SELECTOR_AT_LEFT", ">", ">"), ("SELECTOR_AT_RIGHT", "<", "<"), ("ELLIPSIS", "…", "_"),
    ("STOP", "⏹ ", "[]"), ("PAUSE", "⏸ ", "||"), ("PLAY", "▶ ", "> "), ("PLAYR", "◀ ", "< "),
    ("FF", "⏩ ", ">>"), ("FR", "⏪ ", "<<"), ("NEXT", "⏭ ", ">|"), ("PREV", "⏮ ", "|<"), ("REC", "⏺ ", "()"),
];

impl Widget {
    pub fn new(id: Word, kind: Kind, depth: usize) -> Self {
        Self { id, kind, shape: None, children: Vec::new(), depth }
    }

    /// What the arguments of `widget_set` make of it.
    pub fn shape_of(&self, arguments: &[Word], glass: &Geometry) -> Result<Option<Shape>, Refusal> {
        let cells = |text: &Word| glass.plain_cells(&text.text());
        let pixels = |length: &Word| length.integer().max(0).unsigned_abs();
        Ok(match (self.kind, arguments) {
            (Kind::String, [x, y, text]) => {
                place(x, y)?.map(|at| Shape::Text { at, cells: cells(text) })
            }
            (Kind::Title, [text]) => Some(Shape::Title(cells(text))),
            (Kind::Hbar, [x, y, length]) => {
                place(x, y)?.map(|at| Shape::Hbar { at, pixels: pixels(length) })
            }
            (Kind::Vbar, [x, y, length]) => {
                place(x, y)?.map(|at| Shape::Vbar { at, pixels: pixels(length) })
            }
            (Kind::Icon, [x, y, name]) => {
                let (at, cells) = (place(x, y)?, icon(name, glass)?);
                at.map(|at| Shape::Icon { at, cells })
            }
            (Kind::Num, [x, number]) => {
                let column = coordinate(x)?.checked_sub(1);
                let character =
                    "0123456789:".chars().nth(number.natural().ok_or("Invalid number")?);
                column.zip(character).map(|(column, character)| Shape::Num { column, character })
            }
            (Kind::Scroller, [left, top, right, bottom, direction, speed, text]) => {
                let area = area([left, top, right, bottom])?;
                let motion = match direction.0.first() {
                    Some(b'h') => Motion::ToAndFro,
                    Some(b'm') => Motion::Round,
                    Some(b'v') => Motion::UpAndDown,
                    _ => return Err("Invalid direction"),
                };
                let (speed, cells) = (Speed(speed.integer()), cells(text));
                area.map(|area| Shape::Scroller { area, motion, speed, cells })
            }
            (Kind::Frame, [left, top, right, bottom, width, height, direction, speed]) => {
                let area = area([left, top, right, bottom])?;
                let (width, height) = (coordinate(width)?, coordinate(height)?);
                let speed = match direction.0.first() {
                    Some(b'v') => Speed(speed.integer()),
                    // LCDd does not scroll sideways either.
                    Some(b'h') => Speed(0),
                    _ => return Err("Invalid direction"),
                };
                area.filter(|_| width > 0 && height > 0).map(|area| Shape::Frame {
                    area,
                    height,
                    speed,
                })
            }
            _ => return Err("Wrong number of arguments"),
        })
    }
}

impl Shape {
    pub fn cell_count(&self) -> usize {
        match self {
            Self::Text { cells, .. } | Self::Title(cells) | Self::Scroller { cells, .. } => {
                cells.len()
            }
            _ => 0,
        }
    }
}

fn coordinate(word: &Word) -> Result<usize, Refusal> {
    word.natural().ok_or("Invalid coordinates")
}

fn place(x: &Word, y: &Word) -> Result<Option<(usize, usize)>, Refusal> {
    Ok(coordinate(x)?.checked_sub(1).zip(coordinate(y)?.checked_sub(1)))
}

fn area([left, top, right, bottom]: [&Word; 4]) -> Result<Option<Area>, Refusal> {
    let (corner, right, bottom) = (place(left, top)?, coordinate(right)?, coordinate(bottom)?);
    let area = |(left, top): (usize, usize)| Area {
        left,
        top,
        columns: right.saturating_sub(left),
        rows: bottom.saturating_sub(top).max(1),
    };
    Ok(corner.map(area).filter(|area| area.columns > 0))
}

fn icon(name: &Word, glass: &Geometry) -> Result<Vec<char>, Refusal> {
    let icon = ICONS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name.as_str()));
    let (_, symbol, plain) = icon.ok_or("Invalid icon name")?;
    let can_be_shown = glass.plain_cells(symbol).into_iter().eq(symbol.chars());
    Ok(if can_be_shown { symbol } else { plain }.chars().collect())
}

/// Of these and all in their frames.
pub fn sum(widgets: &[Widget], measure: fn(&Widget) -> usize) -> usize {
    widgets.iter().map(|widget| measure(widget) + sum(&widget.children, measure)).sum()
}

pub fn find<'a>(widgets: &'a mut [Widget], id: &Word) -> Option<&'a mut Widget> {
    widgets
        .iter_mut()
        .find_map(|it| if it.id == *id { Some(it) } else { find(&mut it.children, id) })
}

/// Returns whether it was there.
pub fn remove(widgets: &mut Vec<Widget>, id: &Word) -> bool {
    match widgets.iter().position(|widget| widget.id == *id) {
        Some(index) => {
            widgets.remove(index);
            true
        }
        None => widgets.iter_mut().any(|widget| remove(&mut widget.children, id)),
    }
}
