//! Parses the ways to spell a GPIO line.

use super::error::{ConfigError, Location};
use super::value::{TomlTable, TomlValue};
use crate::hal::gpio::{LineAddress, LineName};
use crate::hal::pi;
use crate::wiring::{Signal, Wiring};

/// A GPIO line as the configuration gives it, and where in the file it does so.
#[derive(Clone, Debug)]
pub struct LineSpec {
    pub address: LineAddress,
    pub location: Location,
}

impl LineSpec {
    /// Parses a number, a name, or a table with `chip` and `line`.
    ///
    /// `default_chip` is the display's key `chip`.
    pub(super) fn parse(
        value: &TomlValue,
        default_chip: Option<&str>,
    ) -> Result<Self, ConfigError> {
        if value.is_table() {
            let table = value.table("")?;
            table.allow_only(&["chip", "line"])?;
            return Self::parse_table(&table, default_chip);
        }
        let name = parse_name(value)?;
        let address = LineAddress { name, chip: default_chip.map(Into::into), has_own_chip: false };
        Ok(Self { address, location: value.location.clone() })
    }

    /// Parses the keys `chip` and `line` of a table that may have others too.
    pub(super) fn parse_table(
        table: &TomlTable,
        default_chip: Option<&str>,
    ) -> Result<Self, ConfigError> {
        let own_chip = table.optional("chip", TomlValue::text)?;
        let line = table.required("line", "18")?;
        let address = LineAddress {
            name: parse_name(line)?,
            chip: own_chip.or(default_chip).map(Into::into),
            has_own_chip: own_chip.is_some(),
        };
        Ok(Self { address, location: line.location.clone() })
    }

    /// Returns an address that is equal for all spellings that are known to mean the same line
    /// before any chip has been opened.
    pub(super) fn canonical_address(&self) -> LineAddress {
        match self.address.pi_header_offset() {
            Some(offset) => {
                LineAddress { name: LineName::Offset(offset), chip: None, has_own_chip: false }
            }
            None => LineAddress { has_own_chip: false, ..self.address.clone() },
        }
    }
}

/// Parses `17`, `"GPIO17"`, `"pin11"`, or any other text as the name that a driver gives a line.
fn parse_name(value: &TomlValue) -> Result<LineName, ConfigError> {
    let expected = "a line's number (on a Pi, the BCM number), or in quotes its name or a Pi's \
                    header pin, as in \"pin11\"";
    if !value.is_text() {
        return Ok(LineName::Offset(value.integer(0..=u16::MAX, expected)?.into()));
    }
    let name = value.text()?;
    let lower_case = name.to_ascii_lowercase();
    if let Ok(offset) = lower_case.trim_start_matches("gpio").parse::<u16>() {
        return Ok(LineName::Offset(offset.into()));
    }
    if let Some(Ok(pin)) = lower_case.strip_prefix("pin").map(|pin| pin.trim_start().parse()) {
        return pi::offset_of(pin).map(LineName::HeaderPin).map_err(|what_it_is| {
            value.location.error(format!(
                "pin {pin} of a Pi's header is {what_it_is}; move the wire to a GPIO pin, or count \
                 again: the odd pins are the inner row"
            ))
        });
    }
    if name.trim().is_empty() {
        return Err(value.expected(expected));
    }
    Ok(LineName::Named(name.into()))
}

/// Collects the lines of one display's signals as its keys are parsed.
pub(super) struct WiringBuilder<'a> {
    /// The display's key `chip`.
    pub default_chip: Option<&'a str>,
    pub wiring: Wiring<LineSpec>,
}

impl WiringBuilder<'_> {
    /// Gives a signal the line that `value` names.
    pub fn add(&mut self, signal: Signal, value: &TomlValue) -> Result<(), ConfigError> {
        self.wiring.0.push((signal, LineSpec::parse(value, self.default_chip)?));
        Ok(())
    }

    /// Gives each signal its line from a list, which must have as many.
    ///
    /// If it has not, `expected` says in the message how many to give.
    pub fn add_list(
        &mut self,
        signals: impl ExactSizeIterator<Item = Signal>,
        value: &TomlValue,
        expected: &str,
    ) -> Result<(), ConfigError> {
        let lines = value.list();
        if lines.len() != signals.len() {
            let message = format!("this names {} line(s); give {expected}", lines.len());
            return Err(value.location.error(message));
        }
        for (signal, line) in signals.zip(&lines) {
            self.add(signal, line)?;
        }
        Ok(())
    }

    /// Gives a signal the line of an optional key, which may also be a list of one line.
    pub fn add_optional(
        &mut self,
        signal: Signal,
        table: &TomlTable,
        key: &str,
    ) -> Result<(), ConfigError> {
        match table.get(key) {
            Some(value) => self.add_list([signal].into_iter(), value, "one"),
            None => Ok(()),
        }
    }
}
