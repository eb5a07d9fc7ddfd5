//! The GPIO calls that the kernel and the simulator both provide.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::chip::{ChipInfo, ChipLine};
use super::error::FindError;
use crate::hal::lines::{Level, Offset};

/// Lists a machine's GPIO chips, and claims their lines.
pub trait Gpio: Send + Sync {
    /// Returns the paths of the chips that are present now.
    fn chip_paths(&self) -> Vec<PathBuf>;

    fn chip_info(&self, path: &Path) -> Result<ChipInfo, FindError>;

    /// Claims lines of one chip, and sets them as [`OutputRequest::reconfigure`] does.
    fn request_outputs(
        &self,
        chip: &ChipInfo,
        lines: &[(Offset, Option<Level>)],
    ) -> io::Result<Box<dyn OutputRequest>>;

    /// Claims lines of any chips as inputs. Each is pulled to its level in `idle_levels`.
    fn request_inputs(
        &self,
        lines: &[ChipLine],
        idle_levels: &[Level],
        mode: InputMode,
    ) -> io::Result<Box<dyn InputRequest>>;
}

/// How changes on input lines are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputMode {
    /// The kernel reports edges. The request fails unless every line can interrupt.
    Interrupts,
    /// The caller reads the levels again and again.
    Polled,
}

/// Claimed output lines of one chip. Once the chip has gone, every call fails with ENODEV.
pub trait OutputRequest: Send {
    /// Changes lines in one call. That is not one instant: they move by ascending offset.
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()>;

    /// Reads up to eight of the lines, the first into bit 0. A read cannot finish before earlier
    /// writes have reached the pins.
    fn get(&mut self, lines: &[Offset]) -> io::Result<u8>;

    /// Sets the direction and the level of every line. A line with no level becomes an input with a
    /// pull-down, so it reads low unless something drives it.
    fn reconfigure(&mut self, lines: &[(Offset, Option<Level>)]) -> io::Result<()>;
}

/// Claimed input lines. Each is known by its index in the request.
pub trait InputRequest: Send {
    fn level(&mut self, index: usize) -> io::Result<Level>;

    /// Returns the edges since the last call, in order. If there are none, it first sleeps until
    /// one comes or the timeout passes.
    fn wait_for_edges(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>>;
}

/// A change of level on an input line.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The line's index in the request.
    pub index: usize,
    /// The level after the change.
    pub level: Level,
}

/// Builds the error for lines that could not be claimed.
///
/// The kernel says only EBUSY, so this asks it who holds which line.
pub(super) fn request_error(gpio: &dyn Gpio, lines: &[ChipLine], cause: io::Error) -> io::Error {
    for line in lines {
        let Ok(chip) = gpio.chip_info(&line.chip.path) else { continue };
        if let Err(held) = chip.require_free(line.offset) {
            return held;
        }
    }
    let mut chips: Vec<String> = lines.iter().map(|line| line.chip.to_string()).collect();
    chips.dedup();
    io::Error::other(format!(
        "{} refused its lines: {cause}; check that `chip` is right, and that no overlay gives \
         these pins another function",
        chips.join(" or ")
    ))
}
