//! What is known about a GPIO chip.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{fmt, io};

use crate::hal::lines::{ChipId, Offset};
use crate::hal::pi::PiGeneration;

/// A snapshot of one GPIO chip: its label, its lines, and who holds them.
///
/// It holds no descriptor, because an unplugged adapter's number stays taken while one is open.
#[derive(Clone, Debug)]
pub struct ChipInfo {
    pub id: ChipId,
    pub path: PathBuf,
    pub label: String,
    pub line_count: u32,
    /// The names of the lines that have one.
    pub names: BTreeMap<Offset, String>,
    /// The consumer of each line that is claimed.
    pub holders: BTreeMap<Offset, String>,
}

/// A line together with the snapshot of its chip.
pub struct ChipLine {
    pub chip: ChipInfo,
    pub offset: Offset,
}

impl ChipInfo {
    /// Returns the kind of Raspberry Pi whose header this chip is, or `None` for any other chip.
    pub fn pi_generation(&self) -> Option<PiGeneration> {
        PiGeneration::from_label(&self.label)
    }

    pub fn is_pi_header(&self) -> bool {
        self.pi_generation().is_some()
    }

    /// Finds a line by its whole name, or else by the part before a bracket.
    ///
    /// A BeagleBone's names go on to say what else the pin does, as in `P8_25 [mmc1_dat0]`.
    pub(super) fn line_named(&self, wanted: &str) -> Option<Offset> {
        let exact = self.names.iter().find(|(_, name)| *name == wanted);
        let by_first_word = self.names.iter().find(|(_, name)| {
            name.split_once(" [").is_some_and(|(first_word, _)| first_word == wanted)
        });
        exact.or(by_first_word).map(|(&offset, _)| offset)
    }

    /// Returns what messages call one of this chip's lines.
    pub fn describe_line(&self, offset: Offset) -> String {
        if self.is_pi_header() {
            format!("GPIO{offset}")
        } else {
            format!("line {offset} of {self}")
        }
    }

    /// Fails if the line is claimed, with an error that names its holder.
    pub fn require_free(&self, offset: Offset) -> io::Result<()> {
        let Some(holder) = self.holders.get(&offset) else { return Ok(()) };
        Err(io::Error::other(format!(
            "{} is held by {holder:?}; stop that program or remove the overlay that claims the \
             line, or move the wire to a free one (`gpioinfo` lists them)",
            self.describe_line(offset)
        )))
    }
}

impl fmt::Display for ChipInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} ({})", self.label, self.path.display())
    }
}
