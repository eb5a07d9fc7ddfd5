//! Draws a client's screen as it looks at one moment of its turn. The layout and the scrolling
//! follow LCDd's.

use super::canvas::CellCanvas;
use super::screen::ClientScreen;
use super::widget::{CellArea, ScrollSpeed, ScrollerMode, Widget, WidgetContent};
use crate::apps::page::Drawing;
use crate::coords::Grid;
use crate::screen::geometry::Geometry;
use crate::screen::text::terminal::Position;

/// A title is not drawn in fewer columns than this.
const MIN_TITLE_COLUMNS: usize = 8;
/// The columns on each side of a title's text: at least two blocks, and a space.
const TITLE_MARGIN: usize = 3;

/// A screen as it looks at one tick.
pub struct RenderedScreen {
    pub drawing: Drawing,
    /// The tick at which something next scrolls, if anything does.
    pub next_move: Option<u64>,
}

/// Draws `screen` as it looks when it has shown for `tick` ticks.
pub fn render(screen: &ClientScreen, geometry: &Geometry, tick: u64) -> RenderedScreen {
    let mut renderer = WidgetRenderer { canvas: CellCanvas::new(geometry), tick, next_move: None };
    let Grid { columns, rows } = geometry.grid();
    let whole_display = CellArea { left: 0, top: 0, columns, rows };
    // A screen that is higher than the display scrolls like a frame, once in each turn.
    let speed = ScrollSpeed::TicksPerStep((screen.duration_ticks / screen.grid.rows).max(1) as u64);
    renderer.draw_frame(&screen.widgets, whole_display, screen.grid.rows, speed);
    RenderedScreen {
        drawing: renderer.canvas.finish(screen.cursor, screen.cursor_position),
        next_move: renderer.next_move,
    }
}

/// Draws widgets on a canvas for one tick, and notes when the first of them will next scroll.
struct WidgetRenderer {
    canvas: CellCanvas,
    tick: u64,
    next_move: Option<u64>,
}

impl WidgetRenderer {
    /// Returns which step an animation has reached, if it repeats after `cycle_length` steps. It
    /// also brings `next_move` forward to the animation's next step.
    fn current_step(&mut self, speed: ScrollSpeed, cycle_length: usize) -> usize {
        if cycle_length <= 1 {
            return 0;
        }
        let steps_taken = match speed {
            ScrollSpeed::Stopped => return 0,
            ScrollSpeed::TicksPerStep(ticks) => {
                self.note_move_at((self.tick / ticks + 1) * ticks);
                self.tick / ticks
            }
            ScrollSpeed::StepsPerTick(steps) => {
                self.note_move_at(self.tick + 1);
                self.tick * steps
            }
        };
        (steps_taken % cycle_length as u64) as usize
    }

    fn note_move_at(&mut self, tick: u64) {
        self.next_move = Some(self.next_move.map_or(tick, |earliest| earliest.min(tick)));
    }

    /// Returns an offset that runs from 0 to `max_offset` and back, and rests a step at each end.
    fn bouncing_offset(&mut self, speed: ScrollSpeed, max_offset: usize) -> usize {
        if max_offset == 0 {
            return 0;
        }
        let step = self.current_step(speed, 2 * (max_offset + 1));
        step.min(2 * max_offset + 1 - step)
    }

    /// Draws `widgets` in `area`, and scrolls them if `content_rows` is more than the area has.
    ///
    /// As in LCDd, only strings and horizontal bars scroll with their frame. Icons and scrollers
    /// ignore the frame altogether: their coordinates are the display's.
    fn draw_frame(
        &mut self,
        widgets: &[Widget],
        area: CellArea,
        content_rows: usize,
        speed: ScrollSpeed,
    ) {
        let first_row = self.current_step(speed, content_rows.saturating_sub(area.rows) + 1);
        // Returns where a position in the frame is on the display, if its row is in view.
        let scrolled = |at: Position| {
            let row = at.row.checked_sub(first_row).filter(|&row| row < area.rows)?;
            Some(area.absolute(Position { row, ..at }))
        };
        for widget in widgets {
            let Some(content) = &widget.content else { continue };
            match content {
                WidgetContent::String { at, cells } => {
                    // A string that starts past the right edge starts in the last column instead.
                    let column = at.column.min(area.columns - 1);
                    if let Some(at) = scrolled(Position { column, ..*at }) {
                        self.canvas.draw_text(at, cells);
                    }
                }
                WidgetContent::Hbar { at, pixels } => {
                    if let Some(at) = scrolled(*at) {
                        self.canvas.draw_hbar(at, *pixels);
                    }
                }
                WidgetContent::Vbar { at, pixels } => {
                    self.canvas.draw_vbar(area.absolute(*at), *pixels);
                }
                WidgetContent::Title(cells) => self.draw_title(area, cells),
                WidgetContent::Icon { at, cells } => self.canvas.draw_text(*at, cells),
                WidgetContent::Num { column, character } => {
                    self.canvas.draw_big_character(area.left + column, *character);
                }
                WidgetContent::Scroller { area, mode, speed, cells } => {
                    self.draw_scroller(*area, *mode, *speed, cells);
                }
                WidgetContent::Frame { area: child_area, content_rows, speed } => {
                    if let Some(child_area) = area.clip_child(*child_area) {
                        self.draw_frame(&widget.children, child_area, *content_rows, *speed);
                    }
                }
            }
        }
    }

    /// Draws a title between blocks in the top row of `area`, as in `██ Title █████`.
    fn draw_title(&mut self, area: CellArea, cells: &[char]) {
        if area.columns < MIN_TITLE_COLUMNS {
            return;
        }
        let visible = cells.len().min(area.columns - 2 * TITLE_MARGIN);
        let max_offset = cells.len() - visible;
        let mut offset = 0;
        if max_offset > 0 {
            // In each direction, the text moves a cell on every tick until it reaches its end. It
            // then rests for as many ticks as there are visible cells.
            let step = self.current_step(ScrollSpeed::TicksPerStep(1), 2 * cells.len());
            let distance = (step % cells.len()).min(max_offset);
            offset = if step < cells.len() { distance } else { max_offset - distance };
        }
        let at = |column| area.absolute(Position { row: 0, column });
        let right_blocks = TITLE_MARGIN + visible + 1;
        self.canvas.draw_text(at(0), &['█'; TITLE_MARGIN - 1]);
        self.canvas.draw_text(at(TITLE_MARGIN), &cells[offset..offset + visible]);
        self.canvas.draw_text(at(right_blocks), &vec!['█'; area.columns - right_blocks]);
    }

    fn draw_scroller(
        &mut self,
        area: CellArea,
        mode: ScrollerMode,
        speed: ScrollSpeed,
        cells: &[char],
    ) {
        let start_of = |row| area.absolute(Position { row, column: 0 });
        let width = area.columns;
        if cells.len() <= width {
            return self.canvas.draw_text(start_of(0), cells);
        }
        match mode {
            ScrollerMode::Horizontal => {
                let offset = self.bouncing_offset(speed, cells.len() - width);
                self.canvas.draw_text(start_of(0), &cells[offset..offset + width]);
            }
            ScrollerMode::Marquee => {
                let text_and_gap = [cells, &vec![' '; width / 2]].concat();
                let offset = self.current_step(speed, text_and_gap.len());
                let visible = text_and_gap.into_iter().cycle().skip(offset).take(width);
                self.canvas.draw_text(start_of(0), &Vec::from_iter(visible));
            }
            ScrollerMode::Vertical => {
                let hidden_rows = cells.len().div_ceil(width).saturating_sub(area.rows);
                let first_row = self.bouncing_offset(speed, hidden_rows);
                for (row, cells) in cells.chunks(width).skip(first_row).take(area.rows).enumerate()
                {
                    self.canvas.draw_text(start_of(row), cells);
                }
            }
        }
    }
}
