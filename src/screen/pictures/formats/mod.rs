//! The formats that we read. Each can tell its size, find its end, and give its pixels.

mod bmp;
mod dc_only;
mod gif;
mod huffman;
pub mod jpeg;
mod netpbm;
mod png;
mod signature;
mod source;
mod webp;
mod xbm;

use super::{MAX_BYTES, PictureError};
pub use signature::{foreign, may_become_a_start, may_start_with};
pub use source::{PixelSource, Rgba, RowSink, TRANSPARENT};

/// Rows are held whole, so their length is bounded too.
const MAX_SIDE: u32 = 65_535;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Gif,
    WebP,
    Bmp,
    Netpbm,
    Xbm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageSize {
    pub width: u32,
    pub height: u32,
}

impl ImageSize {
    pub fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

/// Why a walk through a file stopped early.
#[derive(Debug, PartialEq, Eq)]
pub enum FormatError {
    /// More bytes may mend it.
    Short,
    Broken(&'static str),
    /// The file may be good, but is too large or of a kind that we do not read.
    Refused(PictureError),
}

impl From<FormatError> for PictureError {
    fn from(fault: FormatError) -> Self {
        match fault {
            FormatError::Short => Self::CutShort,
            FormatError::Broken(cause) => Self::damaged(cause),
            FormatError::Refused(error) => error,
        }
    }
}

/// What a walk through a file learns, even if it stops early.
#[derive(Default)]
pub struct FileLayout {
    /// If the file was cut short and another follows, that one starts here or later.
    pub data_start: usize,
    /// A JPEG found after `data_start` may be part of this file.
    pub may_hold_thumbnail: bool,
    /// It is whole, but the next byte might still belong to it.
    pub may_go_on: bool,
}

impl Format {
    /// A JPEG is decoded at an eighth of its size. A WebP takes up to 15 bytes a pixel.
    fn max_megapixels(self) -> u64 {
        match self {
            Self::Jpeg => 65,
            Self::WebP => 13,
            Self::Png | Self::Gif | Self::Bmp | Self::Netpbm | Self::Xbm => 25,
        }
    }

    fn check(self, size: ImageSize) -> Result<ImageSize, FormatError> {
        let limit = if size.pixels() == 0 {
            return Err(FormatError::Broken("it has no pixels"));
        } else if size.pixels() > self.max_megapixels() * 1_000_000 {
            format!("the {} megapixels that its format may have", self.max_megapixels())
        } else if size.width.max(size.height) > MAX_SIDE {
            format!("{MAX_SIDE} pixels on a side")
        } else {
            return Ok(size);
        };
        Err(FormatError::Refused(PictureError::TooLarge(size.width, size.height, limit)))
    }

    /// From the header alone, and within the limits.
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

    /// Of the file that these bytes start with, found without decoding it.
    pub fn length(self, bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
        let length = match self {
            Self::Png => png::length(bytes, layout),
            Self::Jpeg => jpeg::length(bytes, layout),
            Self::Gif => gif::length(bytes),
            Self::WebP => webp::length(bytes, layout),
            Self::Bmp => bmp::length(bytes),
            Self::Netpbm => netpbm::length(bytes, layout),
            Self::Xbm => xbm::length(bytes),
        };
        // A walk through several files would never get past one of no length.
        if length == Ok(0) {
            Err(FormatError::Broken("its header gives it no length"))
        } else {
            length
        }
    }

    /// The file must have passed [`Self::length`], which applies the limits.
    pub fn open(self, file: &[u8]) -> Result<Box<dyn PixelSource + '_>, PictureError> {
        Ok(match self {
            Self::Png => png::open(file)?,
            Self::Jpeg => Box::new(jpeg::open(file)?),
            Self::Gif => Box::new(gif::open(file)?),
            Self::WebP => Box::new(webp::open(file)?),
            Self::Bmp => Box::new(source::decode(file, image::ImageFormat::Bmp)?),
            Self::Netpbm => Box::new(source::decode(file, image::ImageFormat::Pnm)?),
            Self::Xbm => Box::new(xbm::open(file)?),
        })
    }
}

pub fn array<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], FormatError> {
    bytes.get(at..).and_then(|rest| rest.first_chunk().copied()).ok_or(FormatError::Short)
}

pub fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// A length that a header states, if a file may be so long.
fn stated_length(length: u64) -> Result<usize, FormatError> {
    if length > MAX_BYTES as u64 {
        return Err(FormatError::Refused(PictureError::TooLong));
    }
    Ok(length as usize)
}

/// `end`, if the bytes reach it.
fn reached(bytes: &[u8], end: usize) -> Result<usize, FormatError> {
    if end <= bytes.len() { Ok(end) } else { Err(FormatError::Short) }
}

fn unsupported(name: &'static str) -> FormatError {
    FormatError::Refused(PictureError::Unsupported(name))
}
