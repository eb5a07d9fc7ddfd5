//! PBM, PGM and PPM, which have a header in text and then a raster in text ("plain") or in binary
//! ("raw"). The `image` crate decodes them.

use super::error::FormatError;
use super::format::Format;
use super::scan::{FileLayout, check_length, require_length};
use super::source::ImageSize;

// The digit that follows the `P` of each magic number.
const PLAIN_PBM: u8 = b'1';
const PLAIN_PGM: u8 = b'2';
const PLAIN_PPM: u8 = b'3';
const RAW_PBM: u8 = b'4';
const RAW_PPM: u8 = b'6';

const VERTICAL_TAB: u8 = 0x0b;
const FORM_FEED: u8 = 0x0c;

const BAD_NUMBER: FormatError =
    FormatError::Malformed("the PBM/PGM/PPM has something else where a number belongs");

/// What a Netpbm header says about the picture and the file.
struct NetpbmHeader {
    size: ImageSize,
    raster: RasterLength,
}

/// The length of the raster that follows the header, in the units in which it can be skipped.
enum RasterLength {
    /// A plain PBM has this many digits, which need nothing between them.
    Digits(u64),
    /// A plain PGM or PPM has this many decimal numbers.
    Numbers(u64),
    /// A raw raster ends at this offset in the file.
    EndsAt(usize),
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(NumberScanner::new(bytes).read_header()?.size)
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    let mut scanner = NumberScanner::new(bytes);
    match scanner.read_header()?.raster {
        RasterLength::EndsAt(end) => return require_length(bytes, end),
        RasterLength::Digits(count) => {
            for _ in 0..count {
                scanner.seek_digit()?;
                scanner.offset += 1;
            }
        }
        RasterLength::Numbers(count) => {
            for _ in 0..count {
                scanner.read_number()?;
            }
            // If the bytes end in the last number, more of its digits may be still to come.
            layout.may_continue = scanner.offset == bytes.len();
        }
    }
    Ok(scanner.offset)
}

/// Reads the decimal numbers in a Netpbm file, one after another.
struct NumberScanner<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> NumberScanner<'a> {
    /// Starts after the two bytes of the magic number.
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 2 }
    }

    fn read_header(&mut self) -> Result<NetpbmHeader, FormatError> {
        let magic = self.bytes[1];
        let width = self.read_header_number()?;
        let height = self.read_header_number()?;
        let maxval =
            if matches!(magic, PLAIN_PBM | RAW_PBM) { 1 } else { self.read_header_number()? };
        let size = Format::Netpbm.check(ImageSize { width, height })?;

        let channels = if matches!(magic, PLAIN_PPM | RAW_PPM) { 3 } else { 1 };
        let samples = size.pixels() * channels;
        // One byte of white space comes between the header and a raw raster.
        let raw = |length: u64| check_length(self.offset as u64 + 1 + length);
        let raster = match magic {
            PLAIN_PBM => RasterLength::Digits(samples),
            PLAIN_PGM | PLAIN_PPM => RasterLength::Numbers(samples),
            RAW_PBM => RasterLength::EndsAt(raw(u64::from(width.div_ceil(8)) * u64::from(height))?),
            // What remains is a raw PGM or PPM.
            _ => {
                let bytes_per_sample = if maxval > 255 { 2 } else { 1 };
                RasterLength::EndsAt(raw(samples * bytes_per_sample)?)
            }
        };
        Ok(NetpbmHeader { size, raster })
    }

    /// Moves on to the next digit, past white space and comments.
    fn seek_digit(&mut self) -> Result<(), FormatError> {
        let mut in_comment = false;
        loop {
            let byte = *self.bytes.get(self.offset).ok_or(FormatError::Truncated)?;
            if in_comment {
                in_comment = !matches!(byte, b'\n' | b'\r');
            } else {
                match byte {
                    b'0'..=b'9' => return Ok(()),
                    b'#' => in_comment = true,
                    b' ' | b'\t' | b'\n' | b'\r' | VERTICAL_TAB | FORM_FEED => {}
                    _ => return Err(BAD_NUMBER),
                }
            }
            self.offset += 1;
        }
    }

    /// Reads the next number, which may end where the bytes do.
    fn read_number(&mut self) -> Result<u32, FormatError> {
        self.seek_digit()?;
        let mut number = 0u32;
        while let Some(digit @ b'0'..=b'9') = self.bytes.get(self.offset) {
            number = number.saturating_mul(10).saturating_add(u32::from(digit - b'0'));
            self.offset += 1;
        }
        Ok(number)
    }

    /// Reads the next number, which must be followed by white space or a comment.
    fn read_header_number(&mut self) -> Result<u32, FormatError> {
        let number = self.read_number()?;
        match self.bytes.get(self.offset).ok_or(FormatError::Truncated)? {
            b' ' | b'\t'..=b'\r' | b'#' => Ok(number),
            _ => Err(BAD_NUMBER),
        }
    }
}
