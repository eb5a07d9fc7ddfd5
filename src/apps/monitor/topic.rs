//! The list of the dashboard's pages.

use std::time::Duration;

/// The subject of one dashboard page, and a value of `--pages`.
// A doc comment on a variant would appear in `--help` and in the shell completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Topic {
    Overview,
    System,
    Network,
    Disk,
    Clock,
    Warnings,
}

impl Topic {
    /// Returns the name of the topic's folder in `pages/`.
    pub fn page_name(self) -> &'static str {
        match self {
            Self::Overview => "monitor-overview",
            Self::System => "monitor-system",
            Self::Network => "monitor-network",
            Self::Disk => "monitor-disk",
            Self::Clock => "monitor-clock",
            Self::Warnings => "monitor-warnings",
        }
    }

    /// Returns the time between refreshes while the page shows. One such interval is called a tick.
    pub fn refresh_interval(self) -> Duration {
        match self {
            // It is often the only page, and so decides what the dashboard costs.
            Self::Overview => Duration::from_millis(2500),
            Self::System | Self::Network | Self::Disk | Self::Clock | Self::Warnings => {
                Duration::from_secs(1)
            }
        }
    }
}
