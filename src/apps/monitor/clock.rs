//! The page `monitor-clock`.

use jiff::civil::DateTime;

use super::sheet::{Fact, Glass, Row};
use crate::apps::page::Drawing;
use crate::screen::bitmap::Bitmap;
use crate::screen::geometry::Geometry;
use crate::screen::text::text_of;
use crate::screen::widgets::big::{self, Layout};

/// What the digits take on a character display, with a space.
const DIGITS: usize = 18;

pub fn draw(now: DateTime, glass: &Glass) -> Drawing {
    let time = now.strftime("%H:%M").to_string();
    let forms = ["%A %-d %B %Y", "%A %-d %B", "%a %-d %b %Y", "%a %-d %b", "%-d %b"];
    let date = Fact::of(forms.map(|form| now.strftime(form).to_string()));
    let (columns, rows) = glass.geometry.grid();
    let centred = |text: &str| Row::Text(format!("\t{text}\t"));
    let (below, has_room_below) = (date.within(columns).map(centred), rows > 2);

    let mut geometry = glass.geometry.clone();
    match &mut geometry {
        _ if !has_room_below || below.is_none() => {}
        Geometry::Characters { rows, .. } => *rows -= 1,
        Geometry::Dots { height, font, .. } => *height -= font.height + 1,
    }
    let beside = date.within(columns.saturating_sub(DIGITS)).filter(|_| !has_room_below);
    let text = beside.map_or(time.clone(), |date| format!("{time} {date}"));
    let below = Vec::from_iter(below.clone().filter(|_| has_room_below));
    match (big::lay_out_large(&text, &geometry), glass.paint(None, &below)) {
        (Some(Layout::Rows(digits)), Drawing::Rows(date)) => {
            Drawing::Rows(digits.iter().map(|row| text_of(row)).chain(date).collect())
        }
        (Some(Layout::Dots(digits)), Drawing::Dots(date)) => {
            let mut canvas = Bitmap::new(date.width(), date.height());
            canvas.stamp(&digits, (0, 0));
            canvas.stamp(&date, (0, digits.height()));
            Drawing::Dots(canvas)
        }
        _ => {
            let rows =
                match (date.within(columns.saturating_sub(time.len() + 1)), date.within(columns)) {
                    (_, Some(date)) if rows > 1 => vec![centred(&time), centred(date)],
                    (Some(date), _) => vec![Row::Text(format!("{time}\t{date}"))],
                    (None, _) => vec![centred(&time)],
                };
            glass.paint(None, &rows)
        }
    }
}
