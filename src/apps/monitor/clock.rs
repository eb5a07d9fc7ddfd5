//! The page `monitor-clock`.

use jiff::civil::DateTime;

use super::sheet::{Fact, Glass, Row};
use crate::apps::page::Drawing;
use crate::coords::{Grid, Point};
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
    large(&time, &date, glass).unwrap_or_else(|| plain(&time, &date, glass))
}

/// The date stands below the digits if there are three rows, and else beside them if it fits.
fn large(time: &str, date: &Fact, glass: &Glass) -> Option<Drawing> {
    let Grid { columns, rows } = glass.geometry.grid();
    let (mut text, mut below, mut room) = (time.to_owned(), Vec::new(), glass.geometry.clone());
    if rows <= 2 {
        if let Some(date) = date.within(columns.saturating_sub(DIGITS)) {
            text = format!("{time} {date}");
        }
    } else if let Some(date) = date.within(columns) {
        below.push(centred(date));
        match &mut room {
            Geometry::Characters { rows, .. } => *rows -= 1,
            Geometry::Pixels { height, font, .. } => *height -= font.height + 1,
        }
    }
    match (big::try_lay_out(&text, &room)?, glass.paint(None, &below)) {
        (Layout::Rows(digits), Drawing::Rows(date)) => {
            Some(Drawing::Rows(digits.iter().map(|row| text_of(row)).chain(date).collect()))
        }
        (Layout::Pixels(digits), Drawing::Pixels(date)) => {
            let mut canvas = Bitmap::new(date.width(), date.height());
            canvas.stamp(&digits, Point::new(0, 0));
            canvas.stamp(&date, Point::new(0, digits.height()));
            Some(Drawing::Pixels(canvas))
        }
        _ => None,
    }
}

fn plain(time: &str, date: &Fact, glass: &Glass) -> Drawing {
    let Grid { columns, rows } = glass.geometry.grid();
    let rows = if let Some(date) = date.within(columns).filter(|_| rows > 1) {
        vec![centred(time), centred(date)]
    } else if let Some(date) = date.within(columns.saturating_sub(time.len() + 1)) {
        vec![Row::Text(format!("{time}\t{date}"))]
    } else {
        vec![centred(time)]
    };
    glass.paint(None, &rows)
}

fn centred(text: &str) -> Row {
    Row::Text(format!("\t{text}\t"))
}
