//! The list of formats, and the limits on the size of a picture in each.

use super::error::FormatError;
use super::source::ImageSize;
use crate::screen::pictures::error::PictureError;

/// The limit on a picture's width and height. It is needed because whole rows are held in memory.
const MAX_SIDE: u32 = 65_535;

/// A picture file format that we read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Gif,
    WebP,
    Bmp,
    /// PBM, PGM or PPM.
    Netpbm,
    Xbm,
}

impl Format {
    /// Returns the limit on a picture's area, which bounds the memory that decoding takes.
    fn max_megapixels(self) -> u64 {
        match self {
            // A large JPEG is decoded at an eighth of its width and height.
            Self::Jpeg => 65,
            // Decoding a WebP takes up to 15 bytes a pixel.
            Self::WebP => 13,
            Self::Png | Self::Gif | Self::Bmp | Self::Netpbm | Self::Xbm => 25,
        }
    }

    /// Returns `size` if it is not empty, and is within this format's limits.
    pub(super) fn check(self, size: ImageSize) -> Result<ImageSize, FormatError> {
        let too_large =
            |limit| FormatError::Refused(PictureError::TooLarge(size.width, size.height, limit));
        let megapixels = self.max_megapixels();
        if size.pixels() == 0 {
            Err(FormatError::Malformed("it has no pixels"))
        } else if size.pixels() > megapixels * 1_000_000 {
            Err(too_large(format!("the {megapixels} megapixels that its format may have")))
        } else if size.width.max(size.height) > MAX_SIDE {
            Err(too_large(format!("{MAX_SIDE} pixels on a side")))
        } else {
            Ok(size)
        }
    }
}
