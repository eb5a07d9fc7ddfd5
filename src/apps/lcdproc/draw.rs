//! A screen as it looks some frames into its turn.

use super::canvas::Canvas;
use super::screen::Screen;
use super::widget::{Area, Motion, Shape, Speed, Widget};
use crate::apps::page::Drawing;
use crate::screen::geometry::Geometry;

/// Also returns the frame in which it next moves, if it does.
pub fn draw(screen: &Screen, glass: &Geometry, frame: u64) -> (Drawing, Option<u64>) {
    let mut artist = Artist { canvas: Canvas::new(glass), frame, next_move: None };
    let whole = Area { left: 0, top: 0, columns: artist.canvas.columns, rows: artist.canvas.rows };
    // One that is higher than the glass scrolls, once in each turn.
    let speed = Speed((screen.duration / screen.rows).max(1) as isize);
    artist.frame(&screen.widgets, whole, screen.rows, speed);
    (artist.canvas.finish(screen.cursor, screen.cursor_at), artist.next_move)
}

struct Artist {
    canvas: Canvas,
    frame: u64,
    next_move: Option<u64>,
}

impl Artist {
    /// Where something is in a round of so many steps.
    fn step(&mut self, Speed(speed): Speed, round: usize) -> usize {
        let rate = speed.unsigned_abs() as u64;
        let (steps, next) = match speed {
            0 => return 0,
            _ if round <= 1 => return 0,
            1.. => (self.frame / rate, (self.frame / rate + 1) * rate),
            _ => (self.frame * rate, self.frame + 1),
        };
        self.next_move = Some(self.next_move.map_or(next, |other| other.min(next)));
        (steps % round as u64) as usize
    }

    /// From 0 to `travel` and back, with a step's rest at each end.
    fn back_and_forth(&mut self, speed: Speed, travel: usize) -> usize {
        let step = if travel == 0 { 0 } else { self.step(speed, 2 * (travel + 1)) };
        step.min(2 * travel + 1 - step)
    }

    /// As in LCDd, only strings and horizontal bars scroll with a frame, and icons and scrollers
    /// do not even take its place.
    fn frame(&mut self, widgets: &[Widget], area: Area, height: usize, speed: Speed) {
        let scroll = self.step(speed, height.saturating_sub(area.rows) + 1);
        let in_view = |(column, row): (usize, usize)| {
            let row = row.checked_sub(scroll).filter(|&row| row < area.rows)?;
            Some((area.left + column, area.top + row))
        };
        for Widget { shape, children, .. } in widgets {
            match shape {
                None => {}
                Some(Shape::Text { at: (column, row), cells }) => {
                    if let Some(at) = in_view(((area.columns - 1).min(*column), *row)) {
                        self.canvas.text(at, cells);
                    }
                }
                Some(Shape::Hbar { at, pixels }) => {
                    if let Some(at) = in_view(*at) {
                        self.canvas.hbar(at, *pixels);
                    }
                }
                Some(Shape::Vbar { at, pixels }) => {
                    self.canvas.vbar((area.left + at.0, area.top + at.1), *pixels)
                }
                Some(Shape::Title(cells)) => self.title(area, cells),
                Some(Shape::Icon { at, cells }) => self.canvas.text(*at, cells),
                Some(Shape::Num { column, character }) => {
                    self.canvas.big(area.left + column, *character)
                }
                Some(Shape::Scroller { area, motion, speed, cells }) => {
                    self.scroller(*area, *motion, *speed, cells)
                }
                Some(Shape::Frame { area: inner, height, speed }) => {
                    if let Some(inner) = area.holding(*inner) {
                        self.frame(children, inner, *height, *speed);
                    }
                }
            }
        }
    }

    fn title(&mut self, Area { left, top, columns, .. }: Area, cells: &[char]) {
        if columns < 8 {
            return;
        }
        let shown = cells.len().min(columns - 6);
        let (travel, mut offset) = (cells.len() - shown, 0);
        if travel > 0 {
            // Each way it slides a cell a frame, then rests for as many frames as cells show.
            let step = self.step(Speed(1), 2 * cells.len());
            let slid = (step % cells.len()).min(travel);
            offset = if step < cells.len() { slid } else { travel - slid };
        }
        self.canvas.text((left, top), &['█'; 2]);
        self.canvas.text((left + 3, top), &cells[offset..offset + shown]);
        self.canvas.text((left + shown + 4, top), &vec!['█'; columns - shown - 4]);
    }

    fn scroller(&mut self, area: Area, motion: Motion, speed: Speed, cells: &[char]) {
        let (at, width) = ((area.left, area.top), area.columns);
        match motion {
            _ if cells.len() <= width => self.canvas.text(at, cells),
            Motion::ToAndFro => {
                let offset = self.back_and_forth(speed, cells.len() - width);
                self.canvas.text(at, &cells[offset..offset + width]);
            }
            Motion::Round => {
                let lap = [cells, &vec![' '; width / 2]].concat();
                let offset = self.step(speed, lap.len());
                self.canvas
                    .text(at, &Vec::from_iter(lap.into_iter().cycle().skip(offset).take(width)));
            }
            Motion::UpAndDown => {
                let first = self
                    .back_and_forth(speed, cells.len().div_ceil(width).saturating_sub(area.rows));
                for (row, cells) in cells.chunks(width).skip(first).take(area.rows).enumerate() {
                    self.canvas.text((area.left, area.top + row), cells);
                }
            }
        }
    }
}

impl Area {
    /// One that is measured from this one's corner, cut to this one.
    fn holding(self, inner: Self) -> Option<Self> {
        let columns = inner.columns.min(self.columns.saturating_sub(inner.left));
        let rows = inner.rows.min(self.rows.saturating_sub(inner.top));
        let (left, top) = (self.left + inner.left, self.top + inner.top);
        (columns > 0 && rows > 0).then_some(Self { left, top, columns, rows })
    }
}
