//! How the configuration names a GPIO line.

use std::fmt;

use crate::hal::lines::Offset;
use crate::hal::pi::PiGeneration;

/// One of the three ways to name a line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LineName {
    /// A number on the chip, as in `17` or `"GPIO17"`.
    Offset(Offset),
    /// A pin of a Pi's header, as in `"pin11"`. The value is that pin's BCM number.
    HeaderPin(Offset),
    /// The name that the chip's driver gives the line, as in `"P8_7"`.
    Named(String),
}

impl fmt::Display for LineName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Offset(offset) | Self::HeaderPin(offset) => write!(f, "GPIO{offset}"),
            Self::Named(name) => write!(f, "{name:?}"),
        }
    }
}

/// A line as the configuration gives it, before any chip has been opened.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LineAddress {
    pub name: LineName,
    /// The chip's label, its path, or a name such as `gpiochip1`. `None` means the Pi's header, or
    /// else the only chip.
    pub chip: Option<String>,
    /// Whether the chip was given for this very line, which is then looked for nowhere else.
    pub has_own_chip: bool,
}

impl LineAddress {
    /// Returns the line's BCM number, if on a Pi this address would mean a line of the header.
    pub fn pi_header_offset(&self) -> Option<Offset> {
        let is_the_header =
            self.chip.as_deref().is_none_or(|label| PiGeneration::from_label(label).is_some());
        match self.name {
            LineName::HeaderPin(offset) if !self.has_own_chip => Some(offset),
            LineName::HeaderPin(offset) | LineName::Offset(offset) if is_the_header => Some(offset),
            _ => None,
        }
    }
}
