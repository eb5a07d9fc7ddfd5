//! The page `monitor-network`.

use super::figures;
use super::meter::Meter;
use super::sheet::{Density, Fact, Glass, Row, Sheet};
use crate::apps::page::Drawing;
use crate::hal::network::{self, Address};

/// A plot's top stands for at least this many bytes a second, so that idle chatter stays low.
const LEAST_SCALE: f64 = 10_240.0;

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub hostname: String,
    pub addresses: Vec<Address>,
    /// Bytes a second, received and sent.
    pub traffic: Option<[f64; 2]>,
    /// The two together.
    pub history: Vec<f64>,
}

impl Network {
    pub fn read(meter: &Meter) -> Self {
        let history = meter.history.iter().filter_map(|rates| rates.traffic);
        Self {
            hostname: network::hostname(),
            addresses: network::addresses(),
            traffic: meter.latest.traffic,
            history: history.map(|[received, sent]| received + sent).collect(),
        }
    }

    pub fn draw(&self, glass: &Glass) -> Vec<Drawing> {
        glass.draw(|density| self.sheet(glass, density))
    }

    fn sheet(&self, glass: &Glass, density: Density) -> Sheet {
        let (mut sheet, hostname) = (Sheet::default(), glass.plain(&self.hostname));
        let mut facts = Vec::new();
        if glass.has_a_title && glass.fits(&hostname) {
            sheet.title = glass.title(Fact::of([hostname]), None);
        } else {
            sheet.title = glass.title(Fact::of(["Network"]), None);
            facts.push(Fact::of([hostname]));
        }
        for Address { interface, ip } in &self.addresses {
            facts.push(Fact::of([format!("{}\t{ip}", glass.plain(interface)), ip.to_string()]));
        }
        if self.addresses.is_empty() {
            facts.push(Fact::of(["No network", "Offline"]));
        }
        match density {
            Density::Roomy => {
                facts.into_iter().for_each(|fact| sheet.add(glass.flow([fact], density)))
            }
            Density::Tight => sheet.blocks.extend(glass.flow_in_blocks(facts, density)),
        }

        if let Some([received, sent]) = self.traffic.filter(|_| !self.addresses.is_empty()) {
            let rate = |(arrow, rate)| {
                let rate = figures::bytes(rate);
                Fact::of([format!("{arrow} {rate}/s"), format!("{arrow}{rate}/s")])
            };
            let mut rows = glass.flow([('↓', received), ('↑', sent)].map(rate), density);
            rows.extend(glass.is_graphic().then(|| self.plot(glass)));
            sheet.add(rows);
        }
        sheet
    }

    fn plot(&self, glass: &Glass) -> Row {
        let shown = &self.history[self.history.len().saturating_sub(glass.plot_columns())..];
        let scale = shown.iter().copied().fold(LEAST_SCALE, f64::max);
        Row::Plot(shown.iter().map(|rate| rate / scale).collect())
    }
}
