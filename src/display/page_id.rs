//! What identifies a page: a number inside the daemon, and a name under `pages/`.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// The number of a page. It is never reused, even for a new page of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageId(pub u64);

impl PageId {
    /// The page that always exists, and whose content files are also in the root folder.
    pub const MAIN: Self = Self(0);
}

/// The name of a page's folder. It is safe as a file name and in a log.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageName(Arc<str>);

/// The error for a text that cannot be a [`PageName`].
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a page's name is up to 64 of a-z, A-Z, 0-9, _, - and ., and not `next` or `previous`")]
pub struct BadPageName;

impl FromStr for PageName {
    type Err = BadPageName;

    fn from_str(name: &str) -> Result<Self, BadPageName> {
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        let is_reserved = ["next", "previous", ".", ".."].contains(&name);
        if is_plain && !is_reserved && (1..=64).contains(&name.len()) {
            Ok(Self(name.into()))
        } else {
            Err(BadPageName)
        }
    }
}

impl PageName {
    pub fn main() -> Self {
        Self("main".into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for PageName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
