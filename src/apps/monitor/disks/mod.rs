//! The page `monitor-disk`: how full each local and network filesystem is.
//!
//! `select` chooses the filesystems, `poll` measures them, and `names` names them.

pub mod names;
mod poll;
mod select;

use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::gauges::Gauge;
use super::layout::PageLayout;
use super::text::TextVariants;
use super::units;
use super::viewport::Viewport;
use crate::apps::page::Drawing;
use crate::hal::mounts;
use poll::DiskPoller;
pub use select::{ChosenDisk, Filesystem};

/// A filesystem at or below `/boot` is of no interest until it is this full.
const MIN_BOOT_PERCENT: f64 = 90.0;

/// A filesystem, and what is known of it.
#[derive(Clone, Debug)]
pub struct Disk {
    pub filesystem: Filesystem,
    pub label: Option<String>,
    /// The last measurement, or `None` if there is no recent one.
    pub space: Option<DiskSpace>,
    /// For how long it has not answered, or has not been mounted.
    pub silent_for: Duration,
}

/// The space on one filesystem, in bytes. Blocks that are reserved for root count as neither used
/// nor free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiskSpace {
    pub used: u64,
    pub free: u64,
}

impl DiskSpace {
    /// The percentage that is used. It is rounded up, as `df` does.
    pub fn percent(self) -> f64 {
        let total = (self.used as f64 + self.free as f64).max(1.0);
        (self.used as f64 * 100.0 / total).ceil()
    }
}

/// Reads the disks that `--disks` names, or without that option all of them.
pub struct DiskReader {
    chosen: Vec<ChosenDisk>,
    poller: DiskPoller,
}

impl DiskReader {
    pub fn new(chosen: Vec<ChosenDisk>) -> Self {
        Self { chosen, poller: DiskPoller::default() }
    }

    pub fn read(&mut self, now: Instant) -> Vec<Disk> {
        let table = mounts::table();
        if !self.chosen.is_empty() {
            return self.poller.poll(select::chosen(&self.chosen, &table), now);
        }
        let is_roomy_boot = |disk: &Disk| {
            let is_roomy = disk.space.is_some_and(|space| space.percent() < MIN_BOOT_PERCENT);
            is_roomy && disk.filesystem.path.starts_with("/boot")
        };
        let mut disks = self.poller.poll(select::all(&table), now);
        disks.retain(|disk| !is_roomy_boot(disk));
        disks
    }
}

/// Fails if one of the chosen disks is not mounted, and lists those that are.
pub fn require_mounted(chosen: &[ChosenDisk]) -> Result<()> {
    let table = mounts::table();
    if let Some(missing) = select::chosen(chosen, &table).iter().find(|it| it.source.is_none()) {
        let mounted = select::all(&table).into_iter().map(|it| it.path.display().to_string());
        bail!(
            "--disks: nothing is mounted at {}; the disks are mounted at {}",
            missing.path.display(),
            Vec::from_iter(mounted).join(", ")
        );
    }
    Ok(())
}

/// Returns a drawing for each part of the page.
pub fn draw(disks: &[Disk], viewport: &Viewport) -> Vec<Drawing> {
    let named = disks.iter().zip(names::assign(disks, viewport));
    let gauges: Vec<Gauge> = named.filter_map(|(disk, name)| gauge(disk, name, viewport)).collect();
    viewport.render_page(|density| {
        let title = viewport.title(TextVariants::new(["Disks"]), None);
        let mut layout = PageLayout { title, groups: viewport.lay_out_gauges(&gauges, density) };
        if gauges.is_empty() {
            layout.add_group(viewport.flow([TextVariants::new(["No disk"])], density));
        }
        layout
    })
}

/// Returns the gauge of a disk that has answered. Where there is room, a folder's name is given
/// with its path.
fn gauge(disk: &Disk, name: String, viewport: &Viewport) -> Option<Gauge> {
    let space = disk.space?;
    let path = viewport.sanitise(&disk.filesystem.path.to_string_lossy());
    let is_the_folders =
        disk.filesystem.given_name.is_none() && path.ends_with(&format!("/{name}"));
    Some(Gauge {
        label: TextVariants::new(if is_the_folders { vec![path, name] } else { vec![name] }),
        detail: TextVariants::new([format!("{} free", units::bytes(space.free as f64))]),
        fraction: space.percent() / 100.0,
    })
}
