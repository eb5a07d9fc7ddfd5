//! TOML values that know where they are in the file, and so can say what is wrong with them.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use toml::de::{DeTable, DeValue};

use super::error::{ConfigError, Location, suggest};
use super::source::ConfigSource;
use crate::hal::lines::Level;

/// A table of the configuration, with its keys in the file's order.
pub struct TomlTable<'a> {
    /// Where the table's header, or its key, is.
    pub location: Location,
    entries: Vec<(&'a str, TomlValue<'a>)>,
}

/// The value of one key, or one item of a list.
///
/// Each method that converts it fails with a message that says what was expected. Where a method
/// takes `expected` or `example`, that text goes into the message.
#[derive(Clone)]
pub struct TomlValue<'a> {
    pub location: Location,
    raw: &'a DeValue<'a>,
    source: &'a ConfigSource,
}

impl<'a> TomlTable<'a> {
    /// Wraps a parsed table. In messages, `prefix` goes before each of its keys.
    pub fn new(
        table: &'a DeTable<'a>,
        source: &'a ConfigSource,
        location: Location,
        prefix: &str,
    ) -> Self {
        let entries = table.iter().map(|(key, value)| {
            let location = source.location(key.span().start, &format!("{prefix}{}", key.get_ref()));
            (key.get_ref().as_ref(), TomlValue { location, raw: value.get_ref(), source })
        });
        Self { location, entries: entries.collect() }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, &TomlValue<'a>)> {
        self.entries.iter().map(|(key, value)| (*key, value))
    }

    /// Fails if the table has a key that is not among these.
    pub fn allow_only(&self, known: &[&str]) -> Result<(), ConfigError> {
        match self.entries().find(|(key, _)| !known.contains(key)) {
            Some((key, value)) => {
                Err(value.location.error(format!("there is no such key; {}", suggest(key, known))))
            }
            None => Ok(()),
        }
    }

    /// Fails if the table has any of these keys. `why` starts the message.
    pub fn forbid(&self, keys: &[&str], why: &str) -> Result<(), ConfigError> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(value) => Err(value.location.error(format!("{why}; remove this key"))),
            None => Ok(()),
        }
    }

    pub fn get(&self, wanted: &str) -> Option<&TomlValue<'a>> {
        self.entries().find(|(key, _)| *key == wanted).map(|(_, value)| value)
    }

    /// Converts a key's value with `parse`, if the table has that key.
    pub fn optional<T>(
        &self,
        key: &str,
        parse: impl FnOnce(&TomlValue<'a>) -> Result<T, ConfigError>,
    ) -> Result<Option<T>, ConfigError> {
        self.get(key).map(parse).transpose()
    }

    /// Returns a key's value. If it is missing, the message shows `example` as a possible one.
    pub fn required(&self, key: &str, example: &str) -> Result<&TomlValue<'a>, ConfigError> {
        self.get(key).ok_or_else(|| {
            self.location.error(format!("`{key}` is missing; add it, as in `{key} = {example}`"))
        })
    }
}

impl<'a> TomlValue<'a> {
    /// Returns the error that this value is wrong, and that `expected` should be given instead.
    pub fn expected(&self, expected: impl std::fmt::Display) -> ConfigError {
        let found = match self.raw {
            DeValue::String(text) => format!("{:?}", text.chars().take(40).collect::<String>()),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            other => format!("this {}", other.type_str()),
        };
        self.location.error(format!("{found} will not do; give {expected}"))
    }

    pub fn is_table(&self) -> bool {
        self.raw.is_table()
    }

    pub fn is_text(&self) -> bool {
        self.raw.is_str()
    }

    /// Returns the value as a table. Messages name its keys after this one, as in `i2c.address`.
    pub fn table(&self, example: &str) -> Result<TomlTable<'a>, ConfigError> {
        self.table_with_prefix(&format!("{}.", self.location.key), example)
    }

    /// Returns the value as a table whose keys have `prefix` before them in messages.
    pub fn table_with_prefix(
        &self,
        prefix: &str,
        example: &str,
    ) -> Result<TomlTable<'a>, ConfigError> {
        let table = self
            .raw
            .as_table()
            .ok_or_else(|| self.expected(format!("a table, as in `{example}`")))?;
        Ok(TomlTable::new(table, self.source, self.location.clone(), prefix))
    }

    /// Returns the value's items. A value that is not a list counts as a list of one.
    pub fn list(&self) -> Vec<Self> {
        let Some(items) = self.raw.as_array() else { return vec![self.clone()] };
        let item = |item: &'a toml::Spanned<DeValue<'a>>| Self {
            location: self.source.location(item.span().start, &self.location.key),
            raw: item.get_ref(),
            ..*self
        };
        items.iter().map(item).collect()
    }

    pub fn text(&self) -> Result<&'a str, ConfigError> {
        let text = self.raw.as_str().ok_or_else(|| self.expected("text in quotes"))?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self.location.error("this text is not UTF-8; save the file as UTF-8"));
        }
        Ok(text)
    }

    /// Returns the value as an absolute path, without doubled or final slashes.
    pub fn path(&self) -> Result<PathBuf, ConfigError> {
        let path = self.text()?;
        if !path.starts_with('/') || path.contains(char::is_control) {
            return Err(self.expected("a path that starts with /"));
        }
        Ok(PathBuf::from(path).components().collect())
    }

    pub fn flag(&self) -> Result<bool, ConfigError> {
        self.raw.as_bool().ok_or_else(|| self.expected("true or false, without quotes"))
    }

    /// Returns the level that `"high"` or `"low"` names.
    pub fn level(&self) -> Result<Level, ConfigError> {
        self.keyword([("high", Level::High), ("low", Level::Low)])
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd>(
        &self,
        range: RangeInclusive<T>,
        expected: &str,
    ) -> Result<T, ConfigError> {
        let number = self
            .raw
            .as_integer()
            .and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok());
        number
            .and_then(|number| T::try_from(number).ok())
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.expected(expected))
    }

    /// Returns the value as a number, whether it is written with a decimal point or not.
    pub fn number(&self, range: RangeInclusive<f64>, expected: &str) -> Result<f64, ConfigError> {
        let expected =
            &if self.is_text() { format!("{expected}, without quotes") } else { expected.into() };
        let number = match self.raw.as_float() {
            Some(float) => float.as_str().parse().ok(),
            None => Some(self.integer(i64::MIN..=i64::MAX, expected)? as f64),
        };
        number.filter(|number| range.contains(number)).ok_or_else(|| self.expected(expected))
    }

    pub fn seconds(&self, least: f64) -> Result<Duration, ConfigError> {
        let seconds = self.number(least..=1e9, &format!("a number of seconds, {least} or more"))?;
        // The range lets -0.0 through.
        Ok(Duration::from_secs_f64(seconds.abs()))
    }

    /// Returns the choice that the value names, in upper or lower case.
    pub fn keyword<T>(
        &self,
        choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
    ) -> Result<T, ConfigError> {
        let (names, mut values): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let word = self.raw.as_str().ok_or_else(|| {
            self.expected(format!("one of these, in quotes: {}", names.join(", ")))
        })?;
        match names.iter().position(|name| name.eq_ignore_ascii_case(word.trim())) {
            Some(index) => Ok(values.swap_remove(index)),
            None => Err(self.expected(format!("one of: {}", names.join(", ")))),
        }
    }
}
