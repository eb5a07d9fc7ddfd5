//! Parses the arguments of `widget_set`, which differ for each type of widget.

use std::cmp::Ordering;

use encoding_rs::Encoding;

use super::error::CommandError;
use super::icons;
use super::token::Token;
use super::widget::{CellArea, ScrollSpeed, ScrollerMode, WidgetContent, WidgetKind};
use crate::screen::geometry::Geometry;
use crate::screen::text::terminal::Position;

/// The characters that a `num` widget shows for the numbers 0 to 10.
const BIG_CHARACTERS: &str = "0123456789:";

/// Parses the arguments that follow the widget's id. Returns `None` for arguments that are valid
/// but leave nothing to show, such as a coordinate of 0.
pub fn parse(
    kind: WidgetKind,
    arguments: &[Token],
    geometry: &Geometry,
    legacy: Option<&'static Encoding>,
) -> Result<Option<WidgetContent>, CommandError> {
    let to_cells = |text: &Token| geometry.plain_cells(&text.decode(legacy));
    let to_pixels = |length: &Token| length.signed().max(0).unsigned_abs();
    let content = match (kind, arguments) {
        (WidgetKind::String, [x, y, text]) => {
            position(x, y)?.map(|at| WidgetContent::String { at, cells: to_cells(text) })
        }
        (WidgetKind::Title, [text]) => Some(WidgetContent::Title(to_cells(text))),
        (WidgetKind::Hbar, [x, y, length]) => {
            position(x, y)?.map(|at| WidgetContent::Hbar { at, pixels: to_pixels(length) })
        }
        (WidgetKind::Vbar, [x, y, length]) => {
            position(x, y)?.map(|at| WidgetContent::Vbar { at, pixels: to_pixels(length) })
        }
        (WidgetKind::Icon, [x, y, name]) => {
            let at = position(x, y)?;
            let cells =
                icons::cells(name.as_str(), geometry).ok_or(CommandError::InvalidIconName)?;
            at.map(|at| WidgetContent::Icon { at, cells })
        }
        (WidgetKind::Num, [x, number]) => {
            let column = coordinate(x)?.checked_sub(1);
            let number = number.unsigned().ok_or(CommandError::InvalidNumber)?;
            let Some(character) = BIG_CHARACTERS.chars().nth(number) else { return Ok(None) };
            column.map(|column| WidgetContent::Num { column, character })
        }
        (WidgetKind::Scroller, [left, top, right, bottom, direction, speed, text]) => {
            let area = area([left, top, right, bottom])?;
            let mode = match direction.0.first() {
                Some(b'h') => ScrollerMode::Horizontal,
                Some(b'm') => ScrollerMode::Marquee,
                Some(b'v') => ScrollerMode::Vertical,
                _ => return Err(CommandError::InvalidDirection),
            };
            let speed = scroll_speed(speed);
            area.map(|area| WidgetContent::Scroller { area, mode, speed, cells: to_cells(text) })
        }
        (WidgetKind::Frame, [left, top, right, bottom, width, height, direction, speed]) => {
            let area = area([left, top, right, bottom])?;
            let content_columns = coordinate(width)?;
            let content_rows = coordinate(height)?;
            let speed = match direction.0.first() {
                Some(b'v') => scroll_speed(speed),
                // LCDd does not scroll a frame sideways either.
                Some(b'h') => ScrollSpeed::Stopped,
                _ => return Err(CommandError::InvalidDirection),
            };
            if content_columns == 0 || content_rows == 0 {
                return Ok(None);
            }
            area.map(|area| WidgetContent::Frame { area, content_rows, speed })
        }
        _ => return Err(CommandError::WrongArgumentCount),
    };
    Ok(content)
}

fn coordinate(token: &Token) -> Result<usize, CommandError> {
    token.unsigned().ok_or(CommandError::InvalidCoordinates)
}

/// Parses two coordinates that count from 1. Returns `None` if either is 0.
fn position(x: &Token, y: &Token) -> Result<Option<Position>, CommandError> {
    let x = coordinate(x)?;
    let y = coordinate(y)?;
    if x == 0 || y == 0 {
        return Ok(None);
    }
    Ok(Some(Position { row: y - 1, column: x - 1 }))
}

/// Parses a rectangle whose edges are inclusive and count from 1. It has at least one row. Returns
/// `None` if it has no columns, or if `left` or `top` is 0.
fn area([left, top, right, bottom]: [&Token; 4]) -> Result<Option<CellArea>, CommandError> {
    let corner = position(left, top)?;
    let right = coordinate(right)?;
    let bottom = coordinate(bottom)?;
    let Some(Position { row: top, column: left }) = corner else { return Ok(None) };
    if right <= left {
        return Ok(None);
    }
    Ok(Some(CellArea { left, top, columns: right - left, rows: bottom.saturating_sub(top).max(1) }))
}

/// Parses a speed. A positive number is the ticks per step, and a negative one the steps per tick.
fn scroll_speed(token: &Token) -> ScrollSpeed {
    let speed = token.signed();
    let magnitude = speed.unsigned_abs() as u64;
    match speed.cmp(&0) {
        Ordering::Greater => ScrollSpeed::TicksPerStep(magnitude),
        Ordering::Equal => ScrollSpeed::Stopped,
        Ordering::Less => ScrollSpeed::StepsPerTick(magnitude),
    }
}
