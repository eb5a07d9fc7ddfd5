//! The picture formats that we read.
//!
//! Each format's module reads a file's size from its header, and finds the file's end without
//! decoding it. The file is then opened as a [`PixelSource`].

mod bmp;
mod error;
mod format;
mod gif;
pub mod jpeg;
mod netpbm;
mod png;
mod scan;
mod signature;
mod source;
mod webp;
mod xbm;

use super::error::PictureError;
pub use error::FormatError;
pub use format::Format;
pub use scan::{FileLayout, find, read_array};
pub use signature::{SIGNATURE_LENGTH, is_partial_signature, may_start_with, unsupported_format};
pub use source::{ImageSize, PixelSource, Rgba, RowSink, TRANSPARENT};

impl Format {
    /// Reads a picture's size from its header alone, and checks it against the limits.
    pub fn size(self, bytes: &[u8]) -> Result<ImageSize, FormatError> {
        match self {
            Self::Png => png::size(bytes),
            Self::Jpeg => jpeg::size(bytes),
            Self::Gif => gif::size(bytes),
            Self::WebP => webp::size(bytes),
            Self::Bmp => bmp::size(bytes),
            Self::Netpbm => netpbm::size(bytes),
            Self::Xbm => xbm::size(bytes),
        }
    }

    /// Returns the length of the file that `bytes` start with, without decoding it. It fills in
    /// `layout` as it goes, even if it then fails.
    pub fn length(self, bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
        let length = match self {
            Self::Png => png::length(bytes, layout),
            Self::Jpeg => jpeg::length(bytes, layout),
            Self::Gif => gif::length(bytes),
            Self::WebP => webp::length(bytes, layout),
            Self::Bmp => bmp::length(bytes),
            Self::Netpbm => netpbm::length(bytes, layout),
            Self::Xbm => xbm::length(bytes),
        }?;
        // A scan through several files would never get past a file of no length.
        if length == 0 {
            return Err(FormatError::Malformed("its header gives it no length"));
        }
        Ok(length)
    }

    /// Returns how many pixels decoding a whole file goes through, in all the frames that show.
    pub fn pixels_to_decode(self, file: &[u8]) -> u64 {
        if self == Self::Gif {
            return gif::pixels_in_all_frames(file);
        }
        self.size(file).map_or(0, ImageSize::pixels)
    }

    /// Opens a file for decoding. It must have passed [`Self::length`], which applies the limits.
    pub fn open(self, file: &[u8]) -> Result<Box<dyn PixelSource + '_>, PictureError> {
        Ok(match self {
            Self::Png => png::open(file)?,
            Self::Jpeg => Box::new(jpeg::open(file)?),
            Self::Gif => Box::new(gif::open(file)?),
            Self::WebP => Box::new(webp::open(file)?),
            Self::Bmp => Box::new(source::decode_whole(file, image::ImageFormat::Bmp)?),
            Self::Netpbm => Box::new(source::decode_whole(file, image::ImageFormat::Pnm)?),
            Self::Xbm => Box::new(xbm::open(file)?),
        })
    }
}
