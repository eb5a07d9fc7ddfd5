//! Turns the file's bytes, however an editor saved them, into a TOML document.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::UTF_8;
use toml::de::DeTable;

use super::error::{ConfigError, Location};

const MAX_BYTES: u64 = 1 << 20;

/// The text of a configuration, as UTF-8 with Unix line endings.
pub struct ConfigSource {
    /// What messages call the file.
    file: Arc<str>,
    text: String,
    /// The offset in `text` of each line after the first.
    line_starts: Vec<usize>,
}

impl ConfigSource {
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let name = path.display().to_string();
        let whole_file = Self::new(&name, &[]).whole_file();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                whole_file.error(format!(
                    "cannot read it: {error}; name another with --config, or \
                     make one with `sudo lcdfs setup`"
                ))
            })?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(
                whole_file.error("it is larger than 1 MiB; check that it is the right file")
            );
        }
        Ok(Self::new(&name, &bytes))
    }

    /// Decodes a file's bytes, following any byte order mark.
    ///
    /// Bytes that are not UTF-8 do no harm in a comment. In a value they are reported later.
    pub fn new(file: &str, bytes: &[u8]) -> Self {
        let text = UTF_8
            .decode(bytes)
            .0
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let line_starts = text.match_indices('\n').map(|(offset, _)| offset + 1).collect();
        Self { file: file.into(), text, line_starts }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns the location for an error that concerns no line.
    pub fn whole_file(&self) -> Location {
        Location { file: self.file.clone(), line: None, key: String::new() }
    }

    /// Returns the location of a key that is at this offset in the text.
    pub fn location(&self, offset: usize, key: &str) -> Location {
        let line = 1 + self.line_starts.partition_point(|&start| start <= offset);
        Location { file: self.file.clone(), line: Some(line), key: key.chars().take(64).collect() }
    }

    /// Returns a hash of the settings. Comments and layout do not change it.
    pub fn digest(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.text.parse::<toml::Table>().unwrap_or_default().to_string().hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }

    /// Parses the text. A syntax error gets a hint at its likeliest cause.
    pub fn parse(&self) -> Result<DeTable<'_>, ConfigError> {
        DeTable::parse(&self.text).map(toml::Spanned::into_inner).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let index = self.line_starts.partition_point(|&start| start <= span.start);
            let line = self.text.lines().nth(index).unwrap_or_default();
            let key = line.split_once('=').map_or("", |(key, _)| key.trim());
            let hint = if line.contains(['\0', char::REPLACEMENT_CHARACTER]) {
                "save the file as UTF-8"
            } else if line.contains(['“', '”', '‘', '’', '„']) {
                "type plain quotes, not typographic ones"
            } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
                "type a plain space, not a non-breaking one"
            } else if self.is_repeated_key(span.clone()) {
                "remove one of the two"
            } else {
                "write `key = value`, with text in quotes and lists in [ ]"
            };
            self.location(span.start, key).error(format!("{}; {hint}", error.message()))
        })
    }

    /// Returns whether the text of a syntax error is a key that has been used before.
    ///
    /// The parser's errors have no kinds. But this is so if the text is a valid key, and the error
    /// goes away when that key is given a new name.
    fn is_repeated_key(&self, span: Range<usize>) -> bool {
        let Some(key) = self.text.get(span.clone()) else { return false };
        if DeTable::parse(&format!("{key} = 0")).is_err() {
            return false;
        }
        let mut renamed = self.text.clone();
        renamed.replace_range(span.clone(), "a-key-that-nobody-uses");
        let next_error = DeTable::parse(&renamed).err().and_then(|error| error.span());
        next_error.is_none_or(|next| next.start != span.start)
    }
}
