//! The 40-pin header of a Raspberry Pi.

use super::lines::Offset;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    UpToPi4,
    Pi5,
}

impl Generation {
    /// By the label of the header's chip, whose number varies by kernel.
    pub fn of_label(label: &str) -> Option<Self> {
        match label {
            "pinctrl-bcm2835" | "pinctrl-bcm2711" => Some(Self::UpToPi4),
            "pinctrl-rp1" => Some(Self::Pi5),
            _ => None,
        }
    }
}

/// The pin for each offset.
const PINS: [u32; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];

/// None for a line that the header lacks.
pub fn pin_of(offset: Offset) -> Option<u32> {
    PINS.get(offset as usize).copied()
}

/// The error says what the pin is instead.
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
