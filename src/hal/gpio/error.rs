//! The errors of looking for a GPIO line.

use std::path::PathBuf;

use crate::hal::lines::Offset;

/// Why a GPIO chip or line was not found. Each message ends with a hint on how to fix it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FindError {
    #[error(
        "this machine has no GPIO chip (/dev/gpiochip*); to try lcdfs without hardware, use \
         `lcdfs demo` or `lcdfs run --simulate`"
    )]
    NoChips,
    #[error("no GPIO chip is labelled {wanted:?}; set `chip` to one of: {found}")]
    NoSuchLabel { wanted: String, found: String },
    #[error("no GPIO chip is a Raspberry Pi's header; set `chip` to one of: {found}")]
    NoHeader { found: String },
    #[error(
        "no permission to open {0}; run as root, or join the group that owns it (often `gpio`)"
    )]
    Denied(PathBuf),
    #[error(
        "the kernel is too old: {0} lacks version 2 of the GPIO interface (uAPI v2); use Linux \
         5.10 or later"
    )]
    OldKernel(PathBuf),
    #[error("cannot open the GPIO chip {0}: {1}; set `chip` to one that `gpiodetect` lists")]
    Unusable(PathBuf, String),

    #[error("{chip} has no line {offset}; its lines are numbered below {count}")]
    NoSuchOffset { chip: String, offset: Offset, count: u32 },
    #[error(
        "there is no line {name:?} on {place}; use its number, or a name that `gpioinfo` lists"
    )]
    NoSuchName { name: String, place: String },
    #[error(
        "{0:?} means a pin of a Raspberry Pi's header, and this is not one; use the line's \
         number, or a name that `gpioinfo` lists"
    )]
    NotAPi(String),

    #[error("several GPIO chips have that label: {found}; give the one you mean by its path")]
    SharedLabel { found: String },
    #[error(
        "several GPIO chips have a line {name:?}: {found}; say which, as in \
         `{{ chip = \"gpiochip1\", line = {name:?} }}`"
    )]
    SharedName { name: String, found: String },
}

impl FindError {
    /// Returns whether the configuration could mean either of two lines.
    pub fn is_ambiguity(&self) -> bool {
        matches!(self, Self::SharedLabel { .. } | Self::SharedName { .. })
    }

    /// Returns whether the error may go away with no change to the configuration. That is so if a
    /// chip is missing or cannot be opened.
    pub fn is_transient(&self) -> bool {
        let is_no_such_line =
            matches!(self, Self::NoSuchOffset { .. } | Self::NoSuchName { .. } | Self::NotAPi(_));
        !is_no_such_line && !self.is_ambiguity()
    }
}
