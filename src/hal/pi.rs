//! The 40-pin header of a Raspberry Pi.

use super::lines::Offset;

/// The two kinds of GPIO controller that a Pi's header can be on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PiGeneration {
    /// The header is on the processor itself.
    UpToPi4,
    /// The header is on the RP1, which is behind PCIe.
    Pi5,
}

impl PiGeneration {
    /// Recognises the header's GPIO chip by its label. The chip's number varies by kernel.
    pub fn from_label(label: &str) -> Option<Self> {
        match label {
            "pinctrl-bcm2835" | "pinctrl-bcm2711" => Some(Self::UpToPi4),
            "pinctrl-rp1" => Some(Self::Pi5),
            _ => None,
        }
    }
}

/// The header pin of each GPIO line, indexed by its BCM number.
const PINS: [u32; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];

/// Returns the header pin of a GPIO line, or `None` if the header lacks that line.
pub fn pin_of(offset: Offset) -> Option<u32> {
    PINS.get(offset as usize).copied()
}

/// Returns the GPIO line on a header pin. If there is none, the error says what the pin is.
pub fn offset_of(pin: u32) -> Result<Offset, &'static str> {
    match (0..).zip(PINS).find(|&(_, known)| known == pin) {
        Some((offset, _)) => Ok(offset),
        None => Err(match pin {
            1 | 17 => "the 3.3 V supply",
            2 | 4 => "the 5 V supply",
            6..=39 => "ground",
            _ => "not among the 40",
        }),
    }
}
