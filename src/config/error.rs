//! Errors in the configuration, and where in the file they are.

use std::fmt;
use std::sync::Arc;

use crate::screen::text::printable;

/// A position in the configuration file, as an error message gives it.
#[derive(Clone, Debug)]
pub struct Location {
    pub file: Arc<str>,
    /// The line's number from 1, or `None` for the file as a whole.
    pub line: Option<usize>,
    /// The key that is there. It is empty if the position has no key.
    pub key: String,
}

impl Location {
    /// Creates an error at this position.
    ///
    /// `message` says what is wrong and then, after a semicolon, how to fix it.
    pub fn error(&self, message: impl ToString) -> ConfigError {
        ConfigError { location: self.clone(), message: message.to_string() }
    }
}

/// A mistake in the configuration. It prints as ``FILE:LINE: `KEY`: MESSAGE``.
#[derive(Debug, thiserror::Error)]
pub struct ConfigError {
    location: Location,
    message: String,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Location { file, line, key } = &self.location;
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let key = if key.is_empty() { String::new() } else { format!(" `{key}`:") };
        f.write_str(&printable(&format!("{file}{line}:{key} {}", self.message)))
    }
}

/// Returns the hint for a misspelt word: the most similar of the known words, or else all of them.
pub fn suggest(wrong: &str, known: &[&str]) -> String {
    let wrong = wrong.chars().take(64).collect::<String>().to_lowercase();
    let similarity = |candidate: &str| strsim::normalized_damerau_levenshtein(&wrong, candidate);
    match known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(nearest) if similarity(nearest) >= 0.6 => format!("did you mean `{nearest}`?"),
        _ => format!("use one of: {}", known.join(", ")),
    }
}
