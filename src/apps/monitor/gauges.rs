//! Lays labelled bars out in rows.

use super::figures;
use super::sheet::{Density, Fact, Glass, Row, width};
use crate::screen::geometry::Geometry;

/// A shorter bar says less than its figure.
const SHORTEST_BAR: usize = 5;
const FIGURE: usize = "100%".len();

pub struct Gauge {
    pub label: Fact,
    /// Shown if there is room.
    pub detail: Fact,
    /// From 0 to 1.
    pub share: f64,
}

impl Gauge {
    pub fn new(label: &str, share: f64) -> Self {
        Self { label: Fact::of([label]), detail: Fact::default(), share }
    }
}

impl Glass {
    /// A block for each. Their bars line up.
    pub fn gauges<'a>(&self, gauges: &'a [Gauge], density: Density) -> Vec<Vec<Row>> {
        let columns = self.columns();
        if let Some(half) = self.half().filter(|_| gauges.len() > 1) {
            return self.two_abreast(&half.gauges(gauges, density), &half);
        }
        let label_room = columns.saturating_sub(1 + SHORTEST_BAR + self.figure_room());
        // A long form is worth at most a third of the row.
        let label = |gauge: &'a Gauge| {
            gauge.label.within(label_room.min(columns / 3)).unwrap_or(gauge.label.shortest())
        };
        let label_width = gauges.iter().map(label).map(width).max().unwrap_or(0);
        if density == Density::Roomy || label_width > label_room {
            return gauges.iter().map(|gauge| self.on_two_rows(gauge)).collect();
        }
        let on_one_row = |gauge| vec![self.bar(format!("{:label_width$} ", label(gauge)), gauge)];
        gauges.iter().map(on_one_row).collect()
    }

    /// The label stands above the bar, with the detail if there is room, or else the figure.
    fn on_two_rows(&self, gauge: &Gauge) -> Vec<Row> {
        let with_its_figure = self.pair(&gauge.label, &figures::percent(gauge.share));
        let detail_room = self.columns().saturating_sub(width(gauge.label.shortest()) + 1);
        match gauge.detail.within(detail_room) {
            _ if self.body_rows() == 1 => vec![with_its_figure],
            Some(detail) if self.columns() >= SHORTEST_BAR + FIGURE => {
                vec![self.pair(&gauge.label, detail), self.bar(String::new(), gauge)]
            }
            _ => {
                let bar =
                    Row::Bar { left: String::new(), share: gauge.share, right: String::new() };
                vec![with_its_figure, bar]
            }
        }
    }

    fn bar(&self, left: String, gauge: &Gauge) -> Row {
        let right = format!("{:>1$}", figures::percent(gauge.share), self.figure_room());
        Row::Bar { left, share: gauge.share, right }
    }

    /// A space stands before the figure wherever one can be spared.
    fn figure_room(&self) -> usize {
        FIGURE + usize::from(self.columns() >= 20)
    }

    /// Of a character display that is wide enough for two columns.
    fn half(&self) -> Option<Self> {
        let mut geometry = self.geometry.clone();
        let Geometry::Characters { columns: columns @ 40.., .. } = &mut geometry else {
            return None;
        };
        *columns = *columns / 2 - 1;
        Some(Self { geometry, has_a_title: false })
    }

    fn two_abreast(&self, blocks: &[Vec<Row>], half: &Self) -> Vec<Vec<Row>> {
        let abreast = |pair: &[Vec<Row>]| {
            let row = |index: usize| {
                let texts = pair.iter().map(|block| half.characters(&block[index]));
                let padded = texts.map(|text| format!("{text:0$}", half.columns()));
                Row::Text(Vec::from_iter(padded).join("  "))
            };
            (0..pair[0].len()).map(row).collect()
        };
        blocks.chunks(2).map(abreast).collect()
    }

    fn pair(&self, left: &Fact, right: &str) -> Row {
        let left = left.cut_to(self.columns().saturating_sub(width(right) + 1));
        Row::Text(format!("{left}\t{right}"))
    }
}
