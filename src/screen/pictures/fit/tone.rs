//! Converts the colour of a source pixel into ink: how much it asks for a display pixel to be on.

use crate::screen::pictures::formats::Rgba;

/// The red, green and blue of a source pixel after tone mapping, with no transparency. In each
/// channel, 0 asks for the display pixel to be off and 255 for it to be on. The channels are kept
/// apart so that a line can differ from its background in colour alone.
pub type Ink = [u8; 3];

/// How a pixel that is on looks on the panel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PanelPolarity {
    /// It is dark, as on an ordinary LCD.
    Positive,
    /// It is light, as on an OLED or a negative LCD.
    Negative,
}

/// The rule by which source pixels become [`Ink`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ToneMap {
    /// The ink is the pixel's darkness, or its lightness on a negative panel.
    Greyscale,
    /// The picture has two colours. `lighter` is treated as white, and the other as black.
    TwoColours { lighter: Rgba },
    /// The ink is the pixel's alpha, whatever its colour. An alpha of `max_alpha` is full ink.
    Silhouette { max_alpha: u8 },
}

impl ToneMap {
    /// Returns the ink for one source pixel. The more transparent the pixel, the less ink it has.
    pub fn ink(self, pixel: Rgba, polarity: PanelPolarity) -> Ink {
        let [red, green, blue, alpha] = pixel;
        let light = match self {
            Self::Greyscale => [red, green, blue],
            Self::TwoColours { lighter } => [if pixel == lighter { 255 } else { 0 }; 3],
            Self::Silhouette { max_alpha } => {
                return [(u16::from(alpha) * 255 / u16::from(max_alpha)) as u8; 3];
            }
        };
        let ink = match polarity {
            PanelPolarity::Positive => light.map(|channel| 255 - channel),
            PanelPolarity::Negative => light,
        };
        if alpha == 255 {
            return ink;
        }
        ink.map(|channel| (u16::from(channel) * u16::from(alpha) / 255) as u8)
    }
}

/// Reduces a colour or an ink to one grey, with the weights of Rec. 709.
pub fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((2126 * u32::from(red) + 7152 * u32::from(green) + 722 * u32::from(blue)) / 10_000) as u8
}

/// Whether two colours or two inks differ, in any channel, as a line does from its background.
pub fn contrasts(a: [u8; 3], b: [u8; 3]) -> bool {
    /// The largest difference that does not count. It is tuned to tell a line from its background.
    const THRESHOLD: u8 = 40;
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2])) > THRESHOLD
}
