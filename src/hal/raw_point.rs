//! Uncalibrated positions on a touch panel.

/// A position on a touch panel in the converter's units: 0 to 4095 on each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawPoint {
    pub x: u16,
    pub y: u16,
}

impl RawPoint {
    /// Returns the distance to `other` along whichever axis it is greater.
    pub fn distance(self, other: Self) -> u16 {
        self.x.abs_diff(other.x).max(self.y.abs_diff(other.y))
    }
}
