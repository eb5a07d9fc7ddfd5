//! The ways to spell a line.

use super::entry::{Entry, Table};
use super::fault::{ConfigError, Place};
use crate::hal::gpio::{LineAddress, LineName};
use crate::hal::pi;

#[derive(Clone, Debug)]
pub struct LineSpec {
    pub address: LineAddress,
    pub place: Place,
}

impl LineSpec {
    /// `chip` is the display's.
    pub(super) fn read(entry: &Entry, chip: Option<&str>) -> Result<Self, ConfigError> {
        if entry.is_table() {
            let table = entry.table("")?;
            table.allow_only(&["chip", "line"])?;
            return Self::read_keys(&table, chip);
        }
        let address =
            LineAddress { name: name(entry)?, chip: chip.map(Into::into), has_own_chip: false };
        Ok(Self { address, place: entry.place.clone() })
    }

    /// From the keys `chip` and `line` of a table.
    pub(super) fn read_keys(table: &Table, chip: Option<&str>) -> Result<Self, ConfigError> {
        let own_chip = table.optional("chip", Entry::text)?;
        let line = table.required("line", "18")?;
        let address = LineAddress {
            name: name(line)?,
            chip: own_chip.or(chip).map(Into::into),
            has_own_chip: own_chip.is_some(),
        };
        Ok(Self { address, place: line.place.clone() })
    }

    /// The same for all spellings that are known to mean one line without a look at the chips.
    pub(super) fn plain_spelling(&self) -> (Option<String>, LineName) {
        match self.address.pi_header_offset() {
            Some(offset) => (None, LineName::Offset(offset)),
            None => (self.address.chip.clone(), self.address.name.clone()),
        }
    }
}

fn name(entry: &Entry) -> Result<LineName, ConfigError> {
    let what = "a line's number (on a Pi, the BCM number), or in quotes its name or a Pi's header \
                pin, as in \"pin11\"";
    if !entry.is_text() {
        return Ok(LineName::Offset(entry.integer(0..=u16::MAX, what)?.into()));
    }
    let name = entry.text()?;
    let lower_case = name.to_ascii_lowercase();
    if let Ok(offset) = lower_case.trim_start_matches("gpio").parse::<u16>() {
        return Ok(LineName::Offset(offset.into()));
    }
    if let Some(Ok(pin)) = lower_case.strip_prefix("pin").map(|pin| pin.trim_start().parse()) {
        return pi::offset_of(pin).map(LineName::HeaderPin).map_err(|what_it_is| {
            entry.place.fault(format!(
                "pin {pin} of a Pi's header is {what_it_is}; move the wire to a GPIO pin, or count \
                 again: the odd pins are the inner row"
            ))
        });
    }
    if name.trim().is_empty() {
        Err(entry.expected(what))
    } else {
        Ok(LineName::Named(name.into()))
    }
}
