//! The page `monitor-clock`: the local time, and the date if there is room.

use jiff::civil::DateTime;

use super::layout::LayoutRow;
use super::text::TextVariants;
use super::viewport::Viewport;
use crate::apps::page::Drawing;
use crate::coords::{Grid, Point};
use crate::screen::bitmap::Bitmap;
use crate::screen::geometry::Geometry;
use crate::screen::text::text_of;
use crate::screen::widgets::big::{self, BigLayout};

/// The columns that the time takes in big digits on a character display, with a space after it.
const BIG_TIME_COLUMNS: usize = 18;

/// How the hours are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HourFormat {
    #[default]
    TwentyFour,
    Twelve,
}

/// Draws the time in big digits, or as plain text if those do not fit.
pub fn draw(now: DateTime, hours: HourFormat, viewport: &Viewport) -> Drawing {
    let time_formats: &[&str] = match hours {
        HourFormat::TwentyFour => &["%H:%M"],
        // Big digits matter more than AM and PM.
        HourFormat::Twelve => &["%-I:%M %p", "%-I:%M"],
    };
    let times = Vec::from_iter(time_formats.iter().map(|format| now.strftime(format).to_string()));
    let formats = ["%A %-d %B %Y", "%A %-d %B", "%a %-d %b %Y", "%a %-d %b", "%-d %b"];
    let date = TextVariants::new(formats.map(|format| now.strftime(format).to_string()));
    let big = times.iter().find_map(|time| draw_big(time, &date, viewport));
    big.unwrap_or_else(|| draw_plain(&times[0], &date, viewport))
}

/// Draws the time in big digits, if they fit. The date goes below them on a display of three rows
/// or more, and otherwise beside them. It is left out if it does not fit.
fn draw_big(time: &str, date: &TextVariants, viewport: &Viewport) -> Option<Drawing> {
    let Grid { columns, rows } = viewport.geometry.grid();
    let mut big_text = time.to_owned();
    let mut big_area = viewport.geometry.clone();
    let mut rows_below = Vec::new();
    if rows <= 2 {
        let suffix_columns = if time.ends_with('M') { " PM".len() } else { 0 };
        let room = columns.saturating_sub(BIG_TIME_COLUMNS + suffix_columns);
        if let Some(date) = date.longest_within(room) {
            big_text = format!("{time} {date}");
        }
    } else if let Some(date) = date.longest_within(columns) {
        rows_below.push(centred(date));
        match &mut big_area {
            Geometry::Characters { rows, .. } => *rows -= 1,
            Geometry::Pixels { height, font, .. } => *height -= font.height + 1,
        }
    }
    match (big::try_lay_out(&big_text, &big_area)?, viewport.render_part(None, &rows_below)) {
        (BigLayout::Rows(digits), Drawing::Rows(date)) => {
            Some(Drawing::Rows(digits.iter().map(|row| text_of(row)).chain(date).collect()))
        }
        (BigLayout::Pixels(digits), Drawing::Pixels(date)) => {
            let mut canvas = Bitmap::new(date.width(), date.height());
            canvas.stamp(&digits, Point::new(0, 0));
            canvas.stamp(&date, Point::new(0, digits.height()));
            Some(Drawing::Pixels(canvas))
        }
        _ => None,
    }
}

/// Draws the time as ordinary text. The date goes below it or beside it, if it fits.
fn draw_plain(time: &str, date: &TextVariants, viewport: &Viewport) -> Drawing {
    let Grid { columns, rows } = viewport.geometry.grid();
    let date_below = if rows > 1 { date.longest_within(columns) } else { None };
    let rows = if let Some(date) = date_below {
        vec![centred(time), centred(date)]
    } else if let Some(date) = date.longest_within(columns.saturating_sub(time.len() + 1)) {
        vec![LayoutRow::Text(format!("{time}\t{date}"))]
    } else {
        vec![centred(time)]
    };
    viewport.render_part(None, &rows)
}

fn centred(text: &str) -> LayoutRow {
    LayoutRow::Text(format!("\t{text}\t"))
}
