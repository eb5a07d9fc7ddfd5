//! Lays the overview out in rows of text, for a character display or a small graphic one.

use super::{Figure, Overview};
use crate::apps::monitor::layout::{Density, LayoutRow, PageLayout};
use crate::apps::monitor::system::uptime_text;
use crate::apps::monitor::text::{TextVariants, width};
use crate::apps::monitor::viewport::Viewport;
use crate::apps::page::Drawing;

/// The ways to write a figure, from the longest to the shortest.
#[derive(Clone, Copy, PartialEq)]
enum Wording {
    /// `CPU  35%` and `Temp 52°C`, with the numbers in line.
    Padded,
    /// `CPU 35%` and `52°C`.
    Plain,
    /// `C35%` and `52°C`.
    Initial,
    /// `C35` and `52°`.
    Terse,
    /// `C35` and `T52`, which need no space between them.
    Packed,
}

impl Wording {
    const ALL: [Self; 5] = [Self::Padded, Self::Plain, Self::Initial, Self::Terse, Self::Packed];

    fn write(self, figure: &Figure) -> String {
        let Figure { label, number, .. } = figure;
        let initial = &label[..1];
        let value = figure.value();
        let is_temperature = figure.unit != "%";
        match self {
            Self::Padded => format!("{label} {value:>4}"),
            Self::Plain | Self::Initial if is_temperature => value,
            Self::Plain => format!("{label} {value}"),
            Self::Initial => format!("{initial}{value}"),
            Self::Terse if is_temperature => format!("{number}°"),
            Self::Terse | Self::Packed => format!("{initial}{number}"),
        }
    }
}

/// Returns a drawing for each part of the page.
pub fn draw(overview: &Overview, viewport: &Viewport) -> Vec<Drawing> {
    let hostname = TextVariants::new([viewport.sanitise(&overview.hostname)]);
    let address = address_rows(overview, viewport);
    let room = viewport.body_rows().saturating_sub(address.len());
    let figures = figure_rows(&overview.figures, room, viewport);
    viewport.render_page(|_| {
        let mut layout =
            PageLayout { title: viewport.title(hostname.clone(), None), groups: Vec::new() };
        if !viewport.has_title && figures.len() < room {
            layout.add_group(vec![name_row(&hostname, overview, viewport.columns())]);
        }
        layout.add_group(address.clone());
        layout.add_rows(figures.clone());
        layout
    })
}

/// The row with the host name and, if there is room, the uptime.
fn name_row(hostname: &TextVariants, overview: &Overview, columns: usize) -> LayoutRow {
    let hostname = hostname.truncated_to(columns);
    let uptime = overview.uptime.map(uptime_text).unwrap_or_default();
    let uptime = uptime.longest_within(columns.saturating_sub(width(&hostname) + 1));
    LayoutRow::Text(format!("{hostname}\t{}", uptime.unwrap_or_default()))
}

/// The rows with the address, and with the mark for a warning after it.
fn address_rows(overview: &Overview, viewport: &Viewport) -> Vec<LayoutRow> {
    let columns = viewport.columns();
    let mut texts = vec![overview.address.clone()];
    if overview.has_warnings {
        texts.push(viewport.warning_mark().into());
    }
    if let Some(row) = spread(&texts, columns, 0) {
        return vec![row];
    }
    let cells = Vec::from_iter(texts.concat().chars());
    let rows = viewport.flow([TextVariants::new([texts.concat()])], Density::Roomy);
    if rows.len() != 2 && cells.len() <= 2 * columns && viewport.body_rows() > 2 {
        // A break within a group of digits is better than a third row, or than scrolling.
        return cells.chunks(columns).map(|row| LayoutRow::Text(String::from_iter(row))).collect();
    }
    rows
}

/// Fits the figures into at most `room` rows. If that cannot be done, they take as many as they
/// need.
fn figure_rows(figures: &[Figure], room: usize, viewport: &Viewport) -> Vec<LayoutRow> {
    // One figure to a row needs four rows, and is chosen only if that leaves one for the name.
    let per_row = match room {
        0 | 1 => 4,
        2..=4 => 2,
        _ => 1,
    };
    for wording in Wording::ALL {
        let texts = Vec::from_iter(figures.iter().map(|figure| wording.write(figure)));
        let gap = usize::from(wording != Wording::Packed);
        let rows = texts.chunks(per_row).map(|texts| spread(texts, viewport.columns(), gap));
        if let Some(rows) = rows.collect() {
            return rows;
        }
    }
    let variants =
        |figure| TextVariants::new([Wording::Plain, Wording::Initial].map(|it| it.write(figure)));
    viewport.flow(figures.iter().map(variants), Density::Roomy)
}

/// Spreads texts over a row, at least `min_gap` spaces apart. Returns `None` if they do not fit.
fn spread(texts: &[String], columns: usize, min_gap: usize) -> Option<LayoutRow> {
    let gaps = texts.len() - 1;
    let free = columns.checked_sub(texts.iter().map(|text| width(text)).sum())?;
    if free < gaps * min_gap {
        return None;
    }
    Some(LayoutRow::Text(texts.join(if free < gaps { "" } else { "\t" })))
}
