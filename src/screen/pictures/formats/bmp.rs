//! BMP, whose length follows from its headers. The `image` crate decodes it.

use super::error::FormatError;
use super::format::Format;
use super::scan::{check_length, read_array, require_length};
use super::source::ImageSize;

/// The offsets in the file of the header fields that we read, under their Windows names.
mod offset {
    // BITMAPFILEHEADER
    pub const BF_SIZE: usize = 2;
    pub const BF_OFF_BITS: usize = 10;

    // BITMAPINFOHEADER, and the later headers that extend it
    pub const BI_SIZE: usize = 14;
    pub const BI_WIDTH: usize = 18;
    pub const BI_HEIGHT: usize = 22;
    pub const BI_BIT_COUNT: usize = 28;
    pub const BI_COMPRESSION: usize = 30;
    pub const BI_SIZE_IMAGE: usize = 34;

    // BITMAPCOREHEADER, which OS/2 has in place of BITMAPINFOHEADER
    pub const BC_WIDTH: usize = 18;
    pub const BC_HEIGHT: usize = 20;
    pub const BC_BIT_COUNT: usize = 24;
}

/// The value of `biSize` that marks the header as a BITMAPCOREHEADER.
const CORE_HEADER_LENGTH: u32 = 12;

// The values of `biCompression`.
const BI_RGB: u32 = 0;
const BI_RLE8: u32 = 1;
const BI_RLE4: u32 = 2;
const BI_BITFIELDS: u32 = 3;
const BI_JPEG: u32 = 4;
const BI_PNG: u32 = 5;
const BI_ALPHABITFIELDS: u32 = 6;

const BAD_HEADER: FormatError = FormatError::Malformed("the BMP has a bad header");

/// What the headers of a BMP say about the picture and the file.
struct BmpHeader {
    size: ImageSize,
    /// The offset at which the pixel data ends.
    end: usize,
}

/// The fields that BITMAPINFOHEADER and BITMAPCOREHEADER hold in different places.
struct DibHeader {
    size: ImageSize,
    bits_per_pixel: u32,
    compression: u32,
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(read_header(bytes)?.size)
}

pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    require_length(bytes, read_header(bytes)?.end)
}

fn read_header(bytes: &[u8]) -> Result<BmpHeader, FormatError> {
    let DibHeader { size, bits_per_pixel, compression } = read_dib_header(bytes)?;
    if !matches!(bits_per_pixel, 0 | 1 | 2 | 4 | 8 | 16 | 24 | 32) {
        return Err(BAD_HEADER);
    }
    Format::Bmp.check(size)?;
    let start = u64::from(dword(bytes, offset::BF_OFF_BITS)?);
    let end = match compression {
        BI_RGB | BI_BITFIELDS | BI_ALPHABITFIELDS => {
            // Each row is padded to a multiple of four bytes.
            let row_length = (size.width * bits_per_pixel).div_ceil(32) * 4;
            start + u64::from(row_length) * u64::from(size.height)
        }
        BI_RLE8 | BI_RLE4 => match dword(bytes, offset::BI_SIZE_IMAGE)? {
            // The data's length is not stated, so the file's is used. The data has at least the
            // two bytes that mark its end.
            0 => u64::from(dword(bytes, offset::BF_SIZE)?).max(start + 2),
            data_length => start + u64::from(data_length),
        },
        BI_JPEG | BI_PNG => return Err(FormatError::unsupported("a BMP that wraps a JPEG or PNG")),
        _ => return Err(BAD_HEADER),
    };
    Ok(BmpHeader { size, end: check_length(end)? })
}

fn read_dib_header(bytes: &[u8]) -> Result<DibHeader, FormatError> {
    if dword(bytes, offset::BI_SIZE)? == CORE_HEADER_LENGTH {
        let width = word(bytes, offset::BC_WIDTH)?;
        let height = word(bytes, offset::BC_HEIGHT)?;
        return Ok(DibHeader {
            size: ImageSize { width, height },
            bits_per_pixel: word(bytes, offset::BC_BIT_COUNT)?,
            compression: BI_RGB,
        });
    }
    let width = dword(bytes, offset::BI_WIDTH)?;
    // The height is negative if the rows run from the top.
    let height = (dword(bytes, offset::BI_HEIGHT)? as i32).unsigned_abs();
    Ok(DibHeader {
        size: ImageSize { width, height },
        bits_per_pixel: word(bytes, offset::BI_BIT_COUNT)?,
        compression: dword(bytes, offset::BI_COMPRESSION)?,
    })
}

/// Reads a little-endian field of 16 bits.
fn word(bytes: &[u8], offset: usize) -> Result<u32, FormatError> {
    read_array(bytes, offset).map(u16::from_le_bytes).map(u32::from)
}

/// Reads a little-endian field of 32 bits.
fn dword(bytes: &[u8], offset: usize) -> Result<u32, FormatError> {
    read_array(bytes, offset).map(u32::from_le_bytes)
}
