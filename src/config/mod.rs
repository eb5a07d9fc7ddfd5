//! The configuration file: its keys, its checks and its error messages.

mod care;
mod conflicts;
mod connections;
mod display;
mod error;
mod interface;
mod line;
mod source;
#[cfg(test)]
mod tests;
mod value;

use std::path::{Path, PathBuf};

pub use conflicts::check_line_conflicts;
pub use connections::Connections;
pub use display::{DisplayConfig, KEYS};
pub use error::ConfigError;
pub use line::LineSpec;

use error::Location;
use source::ConfigSource;
use value::TomlTable;

pub const DEFAULT_PATH: &str = "/etc/lcdfs/lcdfs.toml";

const MAX_DISPLAYS: usize = 256;

/// A configuration that has passed every check that needs no hardware.
#[derive(Debug)]
pub struct Config {
    pub displays: Vec<DisplayConfig>,
    /// The file's full path. It is empty if the configuration came from no file.
    pub file: PathBuf,
    /// The file's text, for `lcdfs doctor` to print.
    pub text: String,
    /// A hash of the settings, which tells whether a running daemon has read the same ones.
    pub digest: String,
    /// The location for errors that concern the file as a whole.
    whole_file: Location,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        let config = Self::from_source(&ConfigSource::read(path)?)?;
        Ok(Self { file: path.canonicalize().unwrap_or(path.into()), ..config })
    }

    /// Parses a configuration that is not in a file. `file` is what error messages call it.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, ConfigError> {
        Self::from_source(&ConfigSource::new(file, bytes))
    }

    fn from_source(source: &ConfigSource) -> Result<Self, ConfigError> {
        let document = source.parse()?;
        let top = TomlTable::new(&document, source, source.whole_file(), "");
        if let Some((_, value)) = top.entries().find(|(key, _)| KEYS.contains(key)) {
            return Err(value.location.error(
                "this key belongs to a display; put a line such as `[display.lcd]` above it",
            ));
        }
        top.allow_only(&["display"])?;
        let tables = top.optional("display", |value| value.table("[display.lcd]"))?;
        let mut displays = Vec::new();
        for (name, value) in tables.iter().flat_map(TomlTable::entries) {
            if displays.len() == MAX_DISPLAYS {
                let message = format!("there are over {MAX_DISPLAYS} displays; remove some");
                return Err(value.location.error(message));
            }
            displays.push(DisplayConfig::parse(name, value)?);
        }
        // This is checked again once the chips are open, since a line can be spelt in several ways.
        check_line_conflicts(&displays, |spec| Some(spec.canonical_address()))?;
        conflicts::check_device_conflicts(&displays)?;
        Ok(Self {
            displays,
            file: PathBuf::new(),
            text: source.text().into(),
            digest: source.digest(),
            whole_file: source.whole_file(),
        })
    }

    /// Fails if no display is configured. The file of a fresh install is valid, but has none.
    pub fn require_a_display(&self) -> Result<(), ConfigError> {
        if self.displays.is_empty() {
            return Err(self.whole_file.error(
                "no display is configured; run `sudo lcdfs setup`, or write the output of `lcdfs \
                 example MODEL` to this file and start lcdfs again",
            ));
        }
        Ok(())
    }
}
