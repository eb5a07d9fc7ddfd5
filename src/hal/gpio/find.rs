//! From what the configuration says of a line to its chip and its offset.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::{Chip, Gpio};
use crate::hal::lines::{ChipId, Line, Offset};
use crate::hal::pi::{self, Generation};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LineName {
    Offset(Offset),
    /// The pin of a Pi's header that has this offset.
    HeaderPin(Offset),
    /// As the chip's driver names it.
    Named(String),
}

impl fmt::Display for LineName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Offset(offset) | Self::HeaderPin(offset) => write!(f, "GPIO{offset}"),
            Self::Named(name) => write!(f, "{name:?}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub name: LineName,
    /// A label, a name such as `gpiochip1`, or a path. None is the Pi's header, else the only chip.
    pub chip: Option<String>,
    /// The chip was given for this very line, which is then looked for nowhere else.
    pub has_own_chip: bool,
}

impl Address {
    /// Its offset on a Pi's header, if that is where its spelling would put it on a Pi.
    pub fn on_a_pi(&self) -> Option<Offset> {
        let is_the_header =
            self.chip.as_deref().is_none_or(|label| Generation::of_label(label).is_some());
        match self.name {
            LineName::HeaderPin(offset) if !self.has_own_chip => Some(offset),
            LineName::HeaderPin(offset) | LineName::Offset(offset) if is_the_header => Some(offset),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FindError {
    #[error(
        "this machine has no GPIO chip (/dev/gpiochip*); to try lcdfs without hardware, use \
         `lcdfs demo` or `lcdfs run --simulate`"
    )]
    NoChips,
    #[error("no GPIO chip is labelled {wanted:?}; set `chip` to one of: {found}")]
    NoSuchLabel { wanted: String, found: String },
    #[error("no GPIO chip is a Raspberry Pi's header; set `chip` to one of: {found}")]
    NoHeader { found: String },
    #[error(
        "no permission to open {0}; run as root, or join the group that owns it (often `gpio`)"
    )]
    Denied(PathBuf),
    #[error(
        "the kernel is too old: {0} lacks version 2 of the GPIO interface (uAPI v2); use Linux \
         5.10 or later"
    )]
    OldKernel(PathBuf),
    #[error("cannot open the GPIO chip {0}: {1}; set `chip` to one that `gpiodetect` lists")]
    Unusable(PathBuf, String),

    #[error("{chip} has no line {offset}; its lines are numbered below {count}")]
    NoSuchOffset { chip: String, offset: Offset, count: u32 },
    #[error(
        "there is no line {name:?} on {place}; use its number, or a name that `gpioinfo` lists"
    )]
    NoSuchName { name: String, place: String },
    #[error(
        "{0:?} means a pin of a Raspberry Pi's header, and this is not one; use the line's \
         number, or a name that `gpioinfo` lists"
    )]
    NotAPi(String),

    #[error("several GPIO chips have that label: {found}; give the one you mean by its path")]
    SharedLabel { found: String },
    #[error(
        "several GPIO chips have a line {name:?}: {found}; say which, as in \
         `{{ chip = \"gpiochip1\", line = {name:?} }}`"
    )]
    SharedName { name: String, found: String },
}

impl FindError {
    /// The configuration could mean either of two lines.
    pub fn is_ambiguity(&self) -> bool {
        matches!(self, Self::SharedLabel { .. } | Self::SharedName { .. })
    }

    /// The chip is missing or closed to us, which may change with no change to the configuration.
    pub fn may_pass(&self) -> bool {
        let is_no_such_line =
            matches!(self, Self::NoSuchOffset { .. } | Self::NoSuchName { .. } | Self::NotAPi(_));
        !is_no_such_line && !self.is_ambiguity()
    }
}

/// The chips as they were when it was made.
pub struct Finder {
    pub(super) gpio: Arc<dyn Gpio>,
    chips: Vec<Chip>,
    /// A chip that cannot be opened may be the one wanted, so its error outranks "not found".
    unopened: Option<FindError>,
    /// An address that has led to each chip, and so would lead there again.
    leads: HashMap<ChipId, Address>,
}

impl Finder {
    pub fn new(gpio: Arc<dyn Gpio>) -> Self {
        let (mut chips, mut unopened) = (Vec::new(), None);
        for path in gpio.paths() {
            match gpio.describe(&path) {
                Ok(chip) => chips.push(chip),
                Err(error) => unopened = unopened.or(Some(error)),
            }
        }
        Self { gpio, chips, unopened, leads: HashMap::new() }
    }

    pub fn chips(&self) -> &[Chip] {
        &self.chips
    }

    /// Of a line that this has found.
    pub fn chip_of(&self, line: Line) -> Option<&Chip> {
        self.chips.iter().find(|chip| chip.id == line.chip)
    }

    pub fn find(&mut self, address: &Address) -> Result<Line, FindError> {
        let (chip, offset) = self.find_chip_and_offset(address)?;
        if self.chips.iter().all(|known| known.id != chip.id) {
            self.chips.push(chip.clone());
        }
        self.leads.entry(chip.id).or_insert_with(|| address.clone());
        Ok(Line { chip: chip.id, offset })
    }

    pub(super) fn lead_to(&self, chip: &Chip) -> Lead {
        let by_path = || Address {
            name: LineName::Offset(0),
            chip: Some(chip.path.display().to_string()),
            has_own_chip: true,
        };
        let address = self.leads.get(&chip.id).cloned().unwrap_or_else(by_path);
        Lead { address, label: Some(chip.label.clone()) }
    }

    fn find_chip_and_offset(&self, address: &Address) -> Result<(Chip, Offset), FindError> {
        let (chip, offset) = match address.name {
            LineName::Offset(offset) => (self.chip(address.chip.as_deref())?, offset),
            LineName::HeaderPin(offset) => self.header_pin(address, offset)?,
            LineName::Named(ref name) => self.named(address, name)?,
        };
        if offset >= chip.line_count {
            let count = chip.line_count;
            return Err(FindError::NoSuchOffset { chip: chip.to_string(), offset, count });
        }
        Ok((chip, offset))
    }

    fn chip(&self, wanted: Option<&str>) -> Result<Chip, FindError> {
        if let Some(path) = wanted.filter(|wanted| wanted.starts_with('/')) {
            return self.gpio.describe(Path::new(path));
        }
        let is_the_only = self.chips.len() == 1 && self.unopened.is_none();
        let is_wanted = |chip: &&Chip| match wanted {
            Some(wanted) => chip.label == wanted || chip.path == Path::new("/dev").join(wanted),
            None => is_the_only || chip.pi().is_some(),
        };
        let found = list(self.chips.iter());
        match (&self.chips.iter().filter(is_wanted).collect::<Vec<_>>()[..], wanted) {
            (&[chip], _) => Ok(chip.clone()),
            ([], Some(wanted)) => {
                Err(self.missing(FindError::NoSuchLabel { wanted: wanted.into(), found }))
            }
            ([], None) => Err(self.missing(FindError::NoHeader { found })),
            (several, _) => Err(FindError::SharedLabel { found: list(several.iter().copied()) }),
        }
    }

    fn header_pin(&self, address: &Address, offset: Offset) -> Result<(Chip, Offset), FindError> {
        let chip = self.chip(address.chip.as_deref().filter(|_| address.has_own_chip));
        if let Some(header) = chip.ok().filter(|chip| chip.pi().is_some()) {
            return Ok((header, offset));
        }
        // Another board may have a line that is really so named.
        let name = format!("pin{}", pi::pin_of(offset).unwrap_or_default());
        self.named(address, &name).map_err(|error| match error {
            FindError::NoSuchName { .. } => FindError::NotAPi(name),
            error => error,
        })
    }

    fn named(&self, address: &Address, name: &str) -> Result<(Chip, Offset), FindError> {
        let no_such_name = |place| FindError::NoSuchName { name: name.into(), place };
        match self.chip(address.chip.as_deref()) {
            Ok(chip) => match chip.line_named(name) {
                Some(offset) => return Ok((chip, offset)),
                None if address.has_own_chip => return Err(no_such_name(chip.to_string())),
                None => {}
            },
            Err(error) if address.chip.is_some() => return Err(error),
            // A board whose lines are all named needs no default chip.
            Err(_) => {}
        }
        let lines = self.chips.iter().filter_map(|chip| Some((chip, chip.line_named(name)?)));
        match lines.collect::<Vec<_>>()[..] {
            [(chip, offset)] => Ok((chip.clone(), offset)),
            [] => Err(self.missing(no_such_name("any GPIO chip".into()))),
            ref several => Err(FindError::SharedName {
                name: name.into(),
                found: list(several.iter().map(|&(chip, _)| chip)),
            }),
        }
    }

    /// The likeliest reason that something was not found.
    fn missing(&self, otherwise: FindError) -> FindError {
        match &self.unopened {
            Some(error) => error.clone(),
            None if self.chips.is_empty() => FindError::NoChips,
            None => otherwise,
        }
    }
}

fn list<'a>(chips: impl Iterator<Item = &'a Chip>) -> String {
    chips.map(Chip::to_string).collect::<Vec<_>>().join(", ")
}

/// The way to a line whose chip may go and come back, under another number.
pub(super) struct Lead {
    pub address: Address,
    /// Of the chip that it first led to. No other kind of chip is taken for that one.
    pub label: Option<String>,
}

impl Lead {
    pub fn follow(&mut self, finder: &Finder) -> io::Result<(Chip, Offset)> {
        let (chip, offset) =
            finder.find_chip_and_offset(&self.address).map_err(io::Error::other)?;
        let label = self.label.get_or_insert_with(|| chip.label.clone());
        if *label != chip.label {
            return Err(io::Error::other(format!(
                "{chip} is where {label:?} was; plug that in again, or restart lcdfs"
            )));
        }
        Ok((chip, offset))
    }
}
