//! Arranges short pieces of text in rows, as many to a row as fit.

use super::layout::{Density, LayoutRow, RowGroup};
use super::text::{TextVariants, width};
use super::viewport::Viewport;

/// The characters after which a long name or address is best broken.
const BREAK_AFTER: [char; 4] = ['.', ':', '-', ' '];

impl Viewport {
    /// Arranges `items` in rows, as many to a row as fit. An item that is too long for a row is
    /// wrapped over several, or scrolls.
    pub fn flow(
        &self,
        items: impl IntoIterator<Item = TextVariants>,
        density: Density,
    ) -> Vec<LayoutRow> {
        self.flow_in_groups(items, density).concat()
    }

    /// Arranges `items` as [`Self::flow`] does, but keeps the rows of a wrapped item in one group.
    /// Every other row is a group of its own.
    pub fn flow_in_groups(
        &self,
        items: impl IntoIterator<Item = TextVariants>,
        density: Density,
    ) -> Vec<RowGroup> {
        let mut groups = Vec::new();
        let mut row: Vec<TextVariants> = Vec::new();
        for item in items {
            row.push(item);
            if row.len() > 1 && side_by_side(&row, self.columns(), density).is_none() {
                let next_row = row.split_off(row.len() - 1);
                groups.push(self.lay_out_row(&row, density));
                row = next_row;
            }
        }
        if !row.is_empty() {
            groups.push(self.lay_out_row(&row, density));
        }
        groups
    }

    /// Lays out several items that fit in one row, or a single item of any length.
    fn lay_out_row(&self, items: &[TextVariants], density: Density) -> RowGroup {
        let one_row = match items {
            [item] => item.longest_within(self.columns()).map(String::from),
            _ => side_by_side(items, self.columns(), density),
        };
        if let Some(text) = one_row {
            return vec![LayoutRow::Text(text)];
        }
        let text = items[0].shortest();
        let rows = wrap(text, self.columns());
        let wraps_neatly = rows.len() <= self.body_rows()
            && rows.iter().rev().skip(1).all(|row| row.ends_with(BREAK_AFTER));
        if wraps_neatly || self.is_graphic() {
            rows.into_iter().map(LayoutRow::Text).collect()
        } else {
            vec![LayoutRow::Scrolling(text.into())]
        }
    }
}

/// Joins `items` into one row, if they fit in `columns`. It first tries their long variants, two
/// spaces apart. A tight layout then tries their shortest variants, one space apart.
fn side_by_side(items: &[TextVariants], columns: usize, density: Density) -> Option<String> {
    let long = Vec::from_iter(items.iter().map(|item| item.best_for(columns)));
    let short = Vec::from_iter(items.iter().map(TextVariants::shortest));
    let fits = |texts: &[&str], gap: usize| {
        texts.iter().map(|text| width(text) + gap).sum::<usize>() <= columns + gap
    };
    let texts = if fits(&long, 2) {
        long
    } else if density == Density::Tight && fits(&short, 1) {
        short
    } else {
        return None;
    };
    // The free space goes between the items, and not inside them.
    Some(Vec::from_iter(texts.iter().map(|text| text.replace('\t', " "))).join("\t"))
}

/// Breaks `text` into rows of at most `columns`, after one of [`BREAK_AFTER`] where it can.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let cells = Vec::from_iter(text.chars());
    let mut rows = Vec::new();
    let mut rest = &cells[..];
    while rest.len() > columns {
        let last_break = rest[..columns].iter().rposition(|cell| BREAK_AFTER.contains(cell));
        let (row, after) = rest.split_at(last_break.map_or(columns, |index| index + 1));
        rows.push(String::from_iter(row));
        rest = after;
    }
    rows.push(String::from_iter(rest));
    rows
}
