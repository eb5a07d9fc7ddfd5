//! Splits a JPEG file into marker segments and entropy-coded data.

use super::marker::{COM, EOI, RST0, RST7, SOF0, SOI};
use crate::screen::pictures::formats::error::FormatError;
use crate::screen::pictures::formats::scan::read_array;

/// How many stray bytes are tolerated before a marker. Some cameras leave a few between segments.
const MAX_STRAY_BYTES: usize = 64;

/// The error for a file whose segments are malformed or out of order.
pub const PART_MISSING: FormatError = FormatError::Malformed("part of the JPEG is missing");

/// One marker segment of a JPEG.
pub struct MarkerSegment<'a> {
    /// The marker's code, which is its second byte.
    pub marker: u8,
    /// The segment's parameters, without the length field.
    pub body: &'a [u8],
}

/// Reads the marker segments of a JPEG in order.
pub struct SegmentReader<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> SegmentReader<'a> {
    /// Starts after the SOI marker, with which `bytes` must begin.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 2 }
    }

    /// Returns the offset in the file of the first byte that has not been read.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Reads the next segment. EOI is returned as a segment with an empty body.
    pub fn read_segment(&mut self) -> Result<MarkerSegment<'a>, FormatError> {
        let mut start = self.offset;
        let marker = loop {
            match read_array(self.bytes, start)? {
                // Fill bytes and zeros are skipped without limit.
                [0xff, 0xff] | [0, _] => {}
                // These markers are reserved, or have no place between segments.
                [0xff, 0x01..SOF0 | RST0..=RST7 | SOI] => return Err(PART_MISSING),
                [0xff, marker @ SOF0..=COM] => break marker,
                _ => {
                    if start > self.offset + MAX_STRAY_BYTES {
                        return Err(PART_MISSING);
                    }
                }
            }
            start += 1;
        };
        let after_marker = start + 2;
        if marker == EOI {
            self.offset = after_marker;
            return Ok(MarkerSegment { marker, body: &[] });
        }
        // The length counts its own two bytes.
        let length = usize::from(u16::from_be_bytes(read_array(self.bytes, after_marker)?));
        if length < 2 {
            return Err(PART_MISSING);
        }
        let end = after_marker + length;
        let body = self.bytes.get(after_marker + 2..end).ok_or(FormatError::Truncated)?;
        self.offset = end;
        Ok(MarkerSegment { marker, body })
    }

    /// Reads the entropy-coded data that follows an SOS segment. It runs up to the next marker that
    /// is not a restart marker.
    pub fn read_entropy_coded_data(&mut self) -> Result<&'a [u8], FormatError> {
        let rest = &self.bytes[self.offset..];
        // After 0xFF, a zero is a stuffed byte and another 0xFF is a fill byte.
        let ends_data = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | RST0..=RST7 | 0xff);
        let length = rest.windows(2).position(ends_data).ok_or(FormatError::Truncated)?;
        self.offset += length;
        Ok(&rest[..length])
    }
}
