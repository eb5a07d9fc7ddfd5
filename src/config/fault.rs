//! A fault in the configuration, and where it is.

use std::fmt;
use std::sync::Arc;

use crate::screen::text::printable;

#[derive(Clone, Debug)]
pub struct Place {
    pub file: Arc<str>,
    /// From 1; none for the file as a whole.
    pub line: Option<usize>,
    /// Empty if no key is at fault.
    pub key: String,
}

impl Place {
    /// `message` says what is wrong and then, after a semicolon, how to mend it.
    pub fn fault(&self, message: impl ToString) -> ConfigError {
        ConfigError { place: self.clone(), message: message.to_string() }
    }
}

#[derive(Debug, thiserror::Error)]
pub struct ConfigError {
    place: Place,
    message: String,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Place { file, line, key } = &self.place;
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let key = if key.is_empty() { String::new() } else { format!(" `{key}`:") };
        f.write_str(&printable(&format!("{file}{line}:{key} {}", self.message)))
    }
}

/// "did you mean …", or else the whole list.
pub fn suggest(wrong: &str, known: &[&str]) -> String {
    let likeness = |candidate: &str| {
        strsim::normalized_damerau_levenshtein(
            &wrong.chars().take(64).collect::<String>().to_lowercase(),
            candidate,
        )
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= 0.6 => format!("did you mean `{nearest}`?"),
        _ => format!("use one of: {}", known.join(", ")),
    }
}
