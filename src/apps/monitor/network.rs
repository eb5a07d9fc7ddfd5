//! The page `monitor-network`: the host name, the addresses and the traffic.

use super::layout::{Density, LayoutRow, PageLayout};
use super::meter::{Meter, TrafficRate};
use super::text::TextVariants;
use super::units;
use super::viewport::Viewport;
use crate::apps::page::Drawing;
use crate::hal::network::{self, InterfaceIp};

/// The lowest rate, in bytes a second, that the top of the plot can stand for. It keeps the columns
/// of an idle network low.
const MIN_PLOT_SCALE: f64 = 10_240.0;

/// The data that the network page shows.
#[derive(Clone, Debug, Default)]
pub struct NetworkStats {
    pub hostname: String,
    pub addresses: Vec<InterfaceIp>,
    pub traffic: Option<TrafficRate>,
    /// Past rates in bytes a second, received and sent together, the oldest first.
    pub traffic_history: Vec<f64>,
}

impl NetworkStats {
    pub fn read(meter: &Meter, addresses: Vec<InterfaceIp>) -> Self {
        let history = meter.history.iter().filter_map(|rates| rates.traffic);
        Self {
            hostname: network::hostname(),
            addresses,
            traffic: meter.latest.traffic,
            traffic_history: history.map(|rate| rate.received + rate.sent).collect(),
        }
    }

    /// Returns a drawing for each part of the page.
    pub fn draw(&self, viewport: &Viewport) -> Vec<Drawing> {
        viewport.render_page(|density| self.lay_out(viewport, density))
    }

    fn lay_out(&self, viewport: &Viewport, density: Density) -> PageLayout {
        let hostname = viewport.sanitise(&self.hostname);
        let mut layout = PageLayout::default();
        let mut items = Vec::new();
        if viewport.has_title && viewport.fits(&hostname) {
            layout.title = viewport.title(TextVariants::new([hostname]), None);
        } else {
            layout.title = viewport.title(TextVariants::new(["Network"]), None);
            items.push(TextVariants::new([hostname]));
        }
        for InterfaceIp { interface, ip } in &self.addresses {
            let with_interface = format!("{}\t{ip}", viewport.sanitise(interface));
            items.push(TextVariants::new([with_interface, ip.to_string()]));
        }
        let is_offline = self.addresses.is_empty();
        if is_offline {
            items.push(TextVariants::new(["No network", "Offline"]));
        }
        match density {
            Density::Roomy => {
                for item in items {
                    layout.add_group(viewport.flow([item], density));
                }
            }
            Density::Tight => layout.groups.extend(viewport.flow_in_groups(items, density)),
        }
        if is_offline {
            return layout;
        }

        if let Some(TrafficRate { received, sent }) = self.traffic {
            let mut rows = viewport.flow([rate_text('↓', received), rate_text('↑', sent)], density);
            if viewport.is_graphic() {
                rows.push(self.plot(viewport));
            }
            layout.add_group(rows);
        }
        layout
    }

    /// Returns a plot of as much history as fits, scaled to its highest column.
    fn plot(&self, viewport: &Viewport) -> LayoutRow {
        let first_shown = self.traffic_history.len().saturating_sub(viewport.plot_columns());
        let shown = &self.traffic_history[first_shown..];
        let scale = shown.iter().copied().fold(MIN_PLOT_SCALE, f64::max);
        LayoutRow::Plot(shown.iter().map(|rate| rate / scale).collect())
    }
}

fn rate_text(arrow: char, bytes_per_second: f64) -> TextVariants {
    let rate = units::bytes(bytes_per_second);
    TextVariants::new([format!("{arrow} {rate}/s"), format!("{arrow}{rate}/s")])
}
