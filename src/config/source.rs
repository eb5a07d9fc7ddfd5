//! The file's bytes, however an editor saved them, to a TOML document.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::UTF_8;
use toml::de::DeTable;

use super::fault::{ConfigError, Place};

const MAX_BYTES: u64 = 1 << 20;

pub struct Source {
    file: Arc<str>,
    text: String,
    /// Where each line after the first starts.
    line_starts: Vec<usize>,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let name = path.display().to_string();
        let whole = Self::new(&name, &[]).whole();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                whole.fault(format!(
                    "cannot read it: {error}; name another with --config, or \
                     make one with `lcdfs example MODEL`"
                ))
            })?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(whole.fault("it is larger than 1 MiB; check that it is the right file"));
        }
        Ok(Self::new(&name, &bytes))
    }

    /// Bytes that are not UTF-8 do no harm in a comment. In a value they are found later.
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

    pub fn whole(&self) -> Place {
        Place { file: self.file.clone(), line: None, key: String::new() }
    }

    pub fn place(&self, offset: usize, key: &str) -> Place {
        let line = 1 + self.line_starts.partition_point(|&start| start <= offset);
        Place { file: self.file.clone(), line: Some(line), key: key.chars().take(64).collect() }
    }

    /// The same for any two files that differ only in comments and layout.
    pub fn digest(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.text.parse::<toml::Table>().unwrap_or_default().to_string().hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }

    pub fn parse(&self) -> Result<DeTable<'_>, ConfigError> {
        DeTable::parse(&self.text).map(toml::Spanned::into_inner).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let number = self.line_starts.partition_point(|&start| start <= offset);
            let line = self.text.lines().nth(number).unwrap_or_default();
            let key = line.split_once('=').map_or("", |(key, _)| key.trim());
            let mend = match line {
                _ if line.contains(['\0', char::REPLACEMENT_CHARACTER]) => "save the file as UTF-8",
                _ if line.contains(['“', '”', '‘', '’', '„']) => {
                    "type plain quotes, not typographic ones"
                }
                _ if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) => {
                    "type a plain space, not a non-breaking one"
                }
                _ if error.message().contains("duplicate") => "remove one of the two",
                _ => "write `key = value`, with text in quotes and lists in [ ]",
            };
            self.place(offset, key).fault(format!("{}; {mend}", error.message()))
        })
    }
}
