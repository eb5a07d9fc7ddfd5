//! Resolves a line's address in the configuration to a chip and an offset.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::address::{LineAddress, LineName};
use super::backend::Gpio;
use super::chip::{ChipInfo, ChipLine};
use super::error::FindError;
use crate::hal::lines::{ChipId, Line, Offset};
use crate::hal::pi;

/// Finds GPIO lines among the chips that were present when it was created.
pub struct LineFinder {
    pub(super) gpio: Arc<dyn Gpio>,
    chips: Vec<ChipInfo>,
    /// The error of the first chip that could not be opened. That chip may be the one wanted, so
    /// its error takes the place of "not found".
    open_error: Option<FindError>,
    /// The first address that resolved to each chip. It can find that chip again after a replug.
    first_addresses: HashMap<ChipId, LineAddress>,
}

impl LineFinder {
    pub fn new(gpio: Arc<dyn Gpio>) -> Self {
        let mut chips = Vec::new();
        let mut open_error = None;
        for path in gpio.chip_paths() {
            match gpio.chip_info(&path) {
                Ok(chip) => chips.push(chip),
                Err(error) => open_error = open_error.or(Some(error)),
            }
        }
        Self { gpio, chips, open_error, first_addresses: HashMap::new() }
    }

    pub fn chips(&self) -> &[ChipInfo] {
        &self.chips
    }

    /// Returns why some chip is not among [`Self::chips`], if one could not be opened.
    pub fn open_error(&self) -> Option<&FindError> {
        self.open_error.as_ref()
    }

    /// Returns the chip of a line that [`Self::find`] has returned.
    pub fn chip_of(&self, line: Line) -> Option<&ChipInfo> {
        self.chips.iter().find(|chip| chip.id == line.chip)
    }

    /// Resolves an address, and remembers the chip that it led to.
    pub fn find(&mut self, address: &LineAddress) -> Result<Line, FindError> {
        let ChipLine { chip, offset } = self.resolve(address)?;
        let line = Line { chip: chip.id, offset };
        self.first_addresses.entry(chip.id).or_insert_with(|| address.clone());
        if self.chip_of(line).is_none() {
            self.chips.push(chip);
        }
        Ok(line)
    }

    /// Returns a locator for some line of this chip, with which the chip can be found again.
    pub(super) fn locator_for(&self, chip: &ChipInfo) -> LineLocator {
        let by_path = || LineAddress {
            name: LineName::Offset(0),
            chip: Some(chip.path.display().to_string()),
            has_own_chip: true,
        };
        let address = self.first_addresses.get(&chip.id).cloned().unwrap_or_else(by_path);
        LineLocator { address, label: Some(chip.label.clone()) }
    }

    fn resolve(&self, address: &LineAddress) -> Result<ChipLine, FindError> {
        let line = match address.name {
            LineName::Offset(offset) => {
                ChipLine { chip: self.find_chip(address.chip.as_deref())?, offset }
            }
            LineName::HeaderPin(offset) => self.find_header_pin(address, offset)?,
            LineName::Named(ref name) => self.find_named_line(address, name)?,
        };
        if line.offset >= line.chip.line_count {
            return Err(FindError::NoSuchOffset {
                chip: line.chip.to_string(),
                offset: line.offset,
                count: line.chip.line_count,
            });
        }
        Ok(line)
    }

    /// Finds a chip by its path, label or name. `None` asks for a Pi's header or the only chip.
    fn find_chip(&self, wanted: Option<&str>) -> Result<ChipInfo, FindError> {
        if let Some(path) = wanted.filter(|wanted| wanted.starts_with('/')) {
            return self.gpio.chip_info(Path::new(path));
        }
        let has_one_chip = self.chips.len() == 1 && self.open_error.is_none();
        let is_wanted = |chip: &&ChipInfo| match wanted {
            Some(wanted) => chip.label == wanted || chip.path == Path::new("/dev").join(wanted),
            None => has_one_chip || chip.is_pi_header(),
        };
        let matches: Vec<&ChipInfo> = self.chips.iter().filter(is_wanted).collect();
        match matches[..] {
            [chip] => Ok(chip.clone()),
            [] => {
                let found = list(&self.chips);
                Err(self.likeliest_cause(match wanted {
                    Some(wanted) => FindError::NoSuchLabel { wanted: wanted.into(), found },
                    None => FindError::NoHeader { found },
                }))
            }
            _ => Err(FindError::SharedLabel { found: list(matches) }),
        }
    }

    fn find_header_pin(
        &self,
        address: &LineAddress,
        offset: Offset,
    ) -> Result<ChipLine, FindError> {
        // The display's `chip` does not apply to a header pin.
        let wanted = if address.has_own_chip { address.chip.as_deref() } else { None };
        if let Some(chip) = self.find_chip(wanted).ok().filter(ChipInfo::is_pi_header) {
            return Ok(ChipLine { chip, offset });
        }
        // Another board may have a line that really has a name such as "pin11".
        let name = format!("pin{}", pi::pin_of(offset).unwrap_or_default());
        self.find_named_line(address, &name).map_err(|error| match error {
            FindError::NoSuchName { .. } => FindError::NotAPi(name),
            error => error,
        })
    }

    /// Looks for a name on the address's chip, and then on all chips.
    fn find_named_line(&self, address: &LineAddress, name: &str) -> Result<ChipLine, FindError> {
        let no_such_name = |place| FindError::NoSuchName { name: name.into(), place };
        match self.find_chip(address.chip.as_deref()) {
            Ok(chip) => {
                if let Some(offset) = chip.line_named(name) {
                    return Ok(ChipLine { chip, offset });
                }
                if address.has_own_chip {
                    return Err(no_such_name(chip.to_string()));
                }
            }
            Err(error) if address.chip.is_some() => return Err(error),
            // A board whose lines are all named needs no default chip.
            Err(_) => {}
        }
        let mut matches = Vec::new();
        for chip in &self.chips {
            if let Some(offset) = chip.line_named(name) {
                matches.push(ChipLine { chip: chip.clone(), offset });
            }
        }
        if matches.len() > 1 {
            let found = list(matches.iter().map(|line| &line.chip));
            return Err(FindError::SharedName { name: name.into(), found });
        }
        matches.pop().ok_or_else(|| self.likeliest_cause(no_such_name("any GPIO chip".into())))
    }

    /// Returns the likeliest reason why something was not found, which by default is `not_found`.
    fn likeliest_cause(&self, not_found: FindError) -> FindError {
        if let Some(error) = &self.open_error {
            error.clone()
        } else if self.chips.is_empty() {
            FindError::NoChips
        } else {
            not_found
        }
    }
}

/// Lists chips for a message.
fn list<'a>(chips: impl IntoIterator<Item = &'a ChipInfo>) -> String {
    chips.into_iter().map(ChipInfo::to_string).collect::<Vec<_>>().join(", ")
}

/// Finds one line again and again, on a chip that may be unplugged and return under another number.
pub(super) struct LineLocator {
    address: LineAddress,
    /// The label of the chip on which the line was first found. No other kind of chip is accepted.
    label: Option<String>,
}

impl LineLocator {
    pub fn new(address: LineAddress) -> Self {
        Self { address, label: None }
    }

    pub fn resolve(&mut self, finder: &LineFinder) -> io::Result<ChipLine> {
        let line = finder.resolve(&self.address).map_err(io::Error::other)?;
        let label = self.label.get_or_insert_with(|| line.chip.label.clone());
        if *label != line.chip.label {
            return Err(io::Error::other(format!(
                "{} is where {label:?} was; plug that in again, or restart lcdfs",
                line.chip
            )));
        }
        Ok(line)
    }
}
