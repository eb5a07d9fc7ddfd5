//! TOML values that know where they stand, and so can say what is wrong with them.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use toml::de::{DeTable, DeValue};

use super::fault::{ConfigError, Place, suggest};
use super::source::Source;

pub struct Table<'a> {
    /// Of its header.
    pub place: Place,
    entries: Vec<(&'a str, Entry<'a>)>,
}

#[derive(Clone)]
pub struct Entry<'a> {
    pub place: Place,
    value: &'a DeValue<'a>,
    source: &'a Source,
}

impl<'a> Table<'a> {
    /// `prefix` goes before its keys in messages.
    pub fn new(table: &'a DeTable<'a>, source: &'a Source, place: Place, prefix: &str) -> Self {
        let entries = table.iter().map(|(key, value)| {
            let place = source.place(key.span().start, &format!("{prefix}{}", key.get_ref()));
            (key.get_ref().as_ref(), Entry { place, value: value.get_ref(), source })
        });
        Self { place, entries: entries.collect() }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, &Entry<'a>)> {
        self.entries.iter().map(|(key, entry)| (*key, entry))
    }

    pub fn allow_only(&self, known: &[&str]) -> Result<(), ConfigError> {
        match self.entries().find(|(key, _)| !known.contains(key)) {
            Some((key, entry)) => {
                Err(entry.place.fault(format!("there is no such key; {}", suggest(key, known))))
            }
            None => Ok(()),
        }
    }

    /// Fails if any of these keys is there.
    pub fn forbid(&self, keys: &[&str], why: &str) -> Result<(), ConfigError> {
        let present = keys.iter().find_map(|key| self.get(key));
        present.map_or(Ok(()), |entry| Err(entry.place.fault(format!("{why}; remove this key"))))
    }

    pub fn get(&self, wanted: &str) -> Option<&Entry<'a>> {
        self.entries().find(|(key, _)| *key == wanted).map(|(_, entry)| entry)
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Entry<'a>) -> Result<T, ConfigError>,
    ) -> Result<Option<T>, ConfigError> {
        self.get(key).map(read).transpose()
    }

    pub fn required(&self, key: &str, example: &str) -> Result<&Entry<'a>, ConfigError> {
        self.get(key).ok_or_else(|| {
            self.place.fault(format!("`{key}` is missing; add it, as in `{key} = {example}`"))
        })
    }
}

impl<'a> Entry<'a> {
    pub fn expected(&self, what: impl std::fmt::Display) -> ConfigError {
        let found = match self.value {
            DeValue::String(text) => format!("{:?}", text.chars().take(40).collect::<String>()),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            other => format!("this {}", other.type_str()),
        };
        self.place.fault(format!("{found} will not do; give {what}"))
    }

    pub fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub fn is_text(&self) -> bool {
        self.value.is_str()
    }

    /// Its keys are named in messages after its own.
    pub fn table(&self, example: &str) -> Result<Table<'a>, ConfigError> {
        self.table_with_prefix(&format!("{}.", self.place.key), example)
    }

    pub fn table_with_prefix(&self, prefix: &str, example: &str) -> Result<Table<'a>, ConfigError> {
        let table = self
            .value
            .as_table()
            .ok_or_else(|| self.expected(format!("a table, as in `{example}`")))?;
        Ok(Table::new(table, self.source, self.place.clone(), prefix))
    }

    /// A single value counts as a list of one.
    pub fn list(&self) -> Vec<Self> {
        let Some(items) = self.value.as_array() else { return vec![self.clone()] };
        let item = |item: &'a toml::Spanned<DeValue<'a>>| Self {
            place: self.source.place(item.span().start, &self.place.key),
            value: item.get_ref(),
            ..*self
        };
        items.iter().map(item).collect()
    }

    pub fn text(&self) -> Result<&'a str, ConfigError> {
        match self.value.as_str() {
            Some(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                Err(self.place.fault("this text is not UTF-8; save the file as UTF-8"))
            }
            text => text.ok_or_else(|| self.expected("text in quotes")),
        }
    }

    pub fn path(&self) -> Result<PathBuf, ConfigError> {
        match self.text()? {
            path if path.starts_with('/') && !path.contains(char::is_control) => {
                Ok(PathBuf::from(path).components().collect())
            }
            _ => Err(self.expected("a path that starts with /")),
        }
    }

    pub fn flag(&self) -> Result<bool, ConfigError> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false, without quotes"))
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd>(
        &self,
        range: RangeInclusive<T>,
        what: &str,
    ) -> Result<T, ConfigError> {
        let number = self
            .value
            .as_integer()
            .and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok());
        number
            .and_then(|number| T::try_from(number).ok())
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.expected(what))
    }

    pub fn number(&self, range: RangeInclusive<f64>, what: &str) -> Result<f64, ConfigError> {
        let what = &if self.is_text() { format!("{what}, without quotes") } else { what.into() };
        let number = match self.value.as_float() {
            Some(float) => float.as_str().parse().ok(),
            None => Some(self.integer(i64::MIN..=i64::MAX, what)? as f64),
        };
        number.filter(|number| range.contains(number)).ok_or_else(|| self.expected(what))
    }

    pub fn seconds(&self, least: f64) -> Result<Duration, ConfigError> {
        let seconds = self.number(least..=1e9, &format!("a number of seconds, {least} or more"))?;
        Ok(Duration::from_secs_f64(seconds.abs()))
    }

    /// One of these, by its name in any case.
    pub fn keyword<T>(
        &self,
        choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
    ) -> Result<T, ConfigError> {
        let (names, mut values): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let word = self.value.as_str().ok_or_else(|| {
            self.expected(format!("one of these, in quotes: {}", names.join(", ")))
        })?;
        match names.iter().position(|name| name.eq_ignore_ascii_case(word.trim())) {
            Some(index) => Ok(values.swap_remove(index)),
            None => Err(self.expected(format!("one of: {}", names.join(", ")))),
        }
    }
}
