//! GPIO lines on any number of chips.
//!
//! The traits here are what the kernel offers, and the simulator too. On them stand [`Finder`],
//! [`Outputs`] and [`Inputs`], which are what the rest of the program uses.

pub mod cdev;
mod find;
mod inputs;
mod outputs;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fmt, io};

pub use find::{Address, FindError, Finder, LineName};
pub use inputs::Inputs;
pub use outputs::Outputs;

use super::lines::{ChipId, Level, Offset};
use super::pi::Generation;

pub trait Gpio: Send + Sync {
    /// Of the chips that are there now.
    fn paths(&self) -> Vec<PathBuf>;

    fn describe(&self, path: &Path) -> Result<Chip, FindError>;

    /// Claims lines of one chip, as [`Driven::configure`] leaves them.
    fn drive(&self, chip: &Chip, lines: &[(Offset, Option<Level>)]) -> io::Result<Box<dyn Driven>>;

    /// Claims lines as pulled-up inputs. With `edges`, that fails unless all can interrupt.
    fn watch(&self, lines: &[(Chip, Offset)], edges: bool) -> io::Result<Box<dyn Watched>>;
}

/// Lines of one chip. Once the chip has gone, every call fails with ENODEV.
pub trait Driven: Send {
    /// Changes lines in one call. That is not one instant: they move by ascending offset.
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()>;

    /// Reads up to eight of these lines, the first into bit 0. A read cannot finish before
    /// earlier writes have reached the pins.
    fn get(&mut self, lines: &[Offset]) -> io::Result<u8>;

    /// Sets every line afresh. One with no level is let go, and reads low unless it is driven.
    fn configure(&mut self, lines: &[(Offset, Option<Level>)]) -> io::Result<()>;
}

pub trait Watched: Send {
    /// Of a line, by its place in the claim.
    fn level(&mut self, index: usize) -> io::Result<Level>;

    /// Those since the last call, in order. Without any, it sleeps for one or for the timeout.
    fn wait_for_edges(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>>;
}

/// A line, by its place in the claim, has gone to this level.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub index: usize,
    pub level: Level,
}

/// A chip as it was when it was looked at.
///
/// It holds no descriptor: while one is open, an unplugged adapter's number stays taken.
#[derive(Clone, Debug)]
pub struct Chip {
    pub id: ChipId,
    pub path: PathBuf,
    pub label: String,
    pub line_count: u32,
    pub names: BTreeMap<Offset, String>,
    /// Who has claimed which line.
    pub holders: BTreeMap<Offset, String>,
}

impl Chip {
    /// None unless it is a Raspberry Pi's header.
    pub fn pi(&self) -> Option<Generation> {
        Generation::of_label(&self.label)
    }

    /// A BeagleBone's names go on to say what else the pin does, as in `P8_25 [mmc1_dat0]`.
    fn line_named(&self, wanted: &str) -> Option<Offset> {
        let exact = self.names.iter().find(|(_, name)| *name == wanted);
        let by_first_word = self.names.iter().find(|(_, name)| {
            name.split_once(" [").is_some_and(|(first_word, _)| first_word == wanted)
        });
        exact.or(by_first_word).map(|(&offset, _)| offset)
    }

    /// How messages speak of one of its lines.
    pub fn name_of(&self, offset: Offset) -> String {
        match self.pi() {
            Some(_) => format!("GPIO{offset}"),
            None => format!("line {offset} of {self}"),
        }
    }

    pub fn require_free(&self, offset: Offset) -> io::Result<()> {
        let Some(holder) = self.holders.get(&offset) else { return Ok(()) };
        Err(io::Error::other(format!(
            "{} is held by {holder:?}; stop that program or remove the overlay that claims the \
             line, or move the wire to a free one (`gpioinfo` lists them)",
            self.name_of(offset)
        )))
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} ({})", self.label, self.path.display())
    }
}

/// Why these lines could not be claimed. The kernel says only EBUSY, so it is asked who holds what.
fn explain_refusal(gpio: &dyn Gpio, lines: &[(Chip, Offset)], cause: io::Error) -> io::Error {
    let taken = lines
        .iter()
        .find_map(|(chip, offset)| gpio.describe(&chip.path).ok()?.require_free(*offset).err());
    taken.unwrap_or_else(|| {
        let mut chips: Vec<String> = lines.iter().map(|(chip, _)| chip.to_string()).collect();
        chips.dedup();
        io::Error::other(format!(
            "{} refused its lines: {cause}; check that `chip` is right, and that no overlay gives \
             these pins another function",
            chips.join(" or ")
        ))
    })
}
