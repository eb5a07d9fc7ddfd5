//! The list of the dashboard's pages.

/// The subject of one dashboard page, and a value of `--pages`.
// A doc comment on a variant would appear in `--help` and in the shell completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Topic {
    System,
    Network,
    Disk,
    Clock,
}

impl Topic {
    /// Every topic. Of those that are shown, the first in this list shows first.
    pub const ALL: [Self; 4] = [Self::System, Self::Network, Self::Disk, Self::Clock];

    /// Returns the name of the topic's folder in `pages/`.
    pub fn page_name(self) -> &'static str {
        match self {
            Self::System => "monitor-system",
            Self::Network => "monitor-network",
            Self::Disk => "monitor-disk",
            Self::Clock => "monitor-clock",
        }
    }
}
