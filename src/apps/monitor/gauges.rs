//! Arranges labelled bars in rows.

use super::layout::{Density, LayoutRow, RowGroup};
use super::text::{TextVariants, width};
use super::units;
use super::viewport::Viewport;
use crate::screen::geometry::Geometry;

/// The shortest bar that is worth drawing, in cells. A shorter one says less than its percentage.
const MIN_BAR_WIDTH: usize = 5;
const PERCENTAGE_WIDTH: usize = "100%".len();
/// From this many columns, there is a space between a bar and even the widest percentage.
const MIN_COLUMNS_FOR_SPACE: usize = 20;
/// From this many columns, a character display has two gauges side by side.
const MIN_COLUMNS_FOR_PAIRS: usize = 40;

/// A quantity that is shown as a label, a bar and a percentage.
pub struct Gauge {
    pub label: TextVariants,
    /// Further text, such as `19G free`, which is shown if there is room.
    pub detail: TextVariants,
    /// How full the bar is, from 0 to 1.
    pub fraction: f64,
}

impl Gauge {
    pub fn new(label: &str, fraction: f64) -> Self {
        Self { label: TextVariants::new([label]), detail: TextVariants::default(), fraction }
    }
}

impl Viewport {
    /// Lays out gauges so that their bars line up. It returns a group of rows for each gauge, or
    /// for each pair of gauges on a wide character display.
    pub fn lay_out_gauges<'a>(&self, gauges: &'a [Gauge], density: Density) -> Vec<RowGroup> {
        if gauges.len() > 1 {
            if let Some(half) = self.half() {
                let groups = half.lay_out_gauges(gauges, density);
                return groups.chunks(2).map(|pair| join_halves(pair, &half)).collect();
            }
        }
        let columns = self.columns();
        let label_room = columns.saturating_sub(1 + MIN_BAR_WIDTH + self.percentage_width());
        // A label's long variant may take at most a third of the row.
        let label = |gauge: &'a Gauge| gauge.label.best_for(label_room.min(columns / 3));
        let label_width = gauges.iter().map(label).map(width).max().unwrap_or(0);
        if density == Density::Roomy || label_width > label_room {
            return gauges.iter().map(|gauge| self.label_above_bar(gauge)).collect();
        }
        let label_beside_bar =
            |gauge| vec![self.bar_row(format!("{:label_width$} ", label(gauge)), gauge)];
        gauges.iter().map(label_beside_bar).collect()
    }

    /// Lays out a gauge on two rows. The label shares the first with the detail if there is room,
    /// or else with the percentage. A display with only one row gets no bar.
    fn label_above_bar(&self, gauge: &Gauge) -> RowGroup {
        let label_and_percentage = self.label_row(&gauge.label, &units::percent(gauge.fraction));
        if self.body_rows() == 1 {
            return vec![label_and_percentage];
        }
        let detail_room = self.columns().saturating_sub(width(gauge.label.shortest()) + 1);
        match gauge.detail.longest_within(detail_room) {
            Some(detail) if self.columns() >= MIN_BAR_WIDTH + PERCENTAGE_WIDTH => {
                vec![self.label_row(&gauge.label, detail), self.bar_row(String::new(), gauge)]
            }
            _ => {
                let fraction = gauge.fraction;
                let bar = LayoutRow::Bar { left: String::new(), fraction, right: String::new() };
                vec![label_and_percentage, bar]
            }
        }
    }

    /// Returns a row with `label` at its left end and `right` at the other. The label gives way.
    fn label_row(&self, label: &TextVariants, right: &str) -> LayoutRow {
        let left = label.truncated_to(self.columns().saturating_sub(width(right) + 1));
        LayoutRow::Text(format!("{left}\t{right}"))
    }

    /// Returns a row with the text `left`, then the gauge's bar, then its percentage.
    fn bar_row(&self, left: String, gauge: &Gauge) -> LayoutRow {
        let right = format!("{:>1$}", units::percent(gauge.fraction), self.percentage_width());
        LayoutRow::Bar { left, fraction: gauge.fraction, right }
    }

    /// Returns how many cells are kept for the percentage after a bar.
    fn percentage_width(&self) -> usize {
        PERCENTAGE_WIDTH + usize::from(self.columns() >= MIN_COLUMNS_FOR_SPACE)
    }

    /// Returns a viewport for one half of the display, if it is a character display that is wide
    /// enough for two gauges side by side.
    pub fn half(&self) -> Option<Self> {
        let mut geometry = self.geometry.clone();
        let Geometry::Characters { columns, .. } = &mut geometry else { return None };
        if *columns < MIN_COLUMNS_FOR_PAIRS {
            return None;
        }
        *columns = *columns / 2 - 1;
        Some(Self { geometry, has_title: false, ..*self })
    }
}

/// Puts groups that were laid out for `half` side by side, two spaces apart.
fn join_halves(groups: &[RowGroup], half: &Viewport) -> RowGroup {
    let join_row = |index: usize| {
        let texts = groups.iter().map(|group| half.render_as_text(&group[index]));
        let padded = texts.map(|text| format!("{text:0$}", half.columns()));
        LayoutRow::Text(Vec::from_iter(padded).join("  "))
    };
    (0..groups[0].len()).map(join_row).collect()
}
