//! XBM, which is C source that defines a width, a height and an array of numbers. In each number
//! the lowest bit is the leftmost pixel, and a set bit is black.

use super::error::FormatError;
use super::format::Format;
use super::source::{ImageSize, Raster};
use crate::screen::pictures::error::PictureError;

/// The array must open within this many bytes.
const MAX_HEADER_LENGTH: usize = 2048;

/// The error for text without XBM's definitions. It is not reported as a damaged picture, because
/// other C source starts in the same way.
const NOT_XBM: FormatError = FormatError::Refused(PictureError::UnknownFormat);

/// What the text before an XBM's array says.
struct XbmHeader {
    size: ImageSize,
    /// This is 8, or 16 in the older form, whose array is of `short`.
    bits_per_number: u32,
    /// The offset after the array's opening brace.
    array_start: usize,
}

fn read_header(bytes: &[u8]) -> Result<XbmHeader, FormatError> {
    let start = &bytes[..bytes.len().min(MAX_HEADER_LENGTH)];
    let Some(brace) = start.iter().position(|byte| *byte == b'{') else {
        return Err(if start.len() < MAX_HEADER_LENGTH { FormatError::Truncated } else { NOT_XBM });
    };
    let text = String::from_utf8_lossy(&start[..brace]);
    let words: Vec<&str> = text.split_ascii_whitespace().collect();
    let width = defined_number(&words, "width").ok_or(NOT_XBM)?;
    let height = defined_number(&words, "height").ok_or(NOT_XBM)?;
    Ok(XbmHeader {
        size: Format::Xbm.check(ImageSize { width, height })?,
        bits_per_number: if words.contains(&"short") { 16 } else { 8 },
        array_start: brace + 1,
    })
}

/// Returns the value of the first `#define` whose name ends in `suffix`.
fn defined_number(words: &[&str], suffix: &str) -> Option<u32> {
    let mut triples = words.windows(3);
    let definition = triples.find(|words| words[0] == "#define" && words[1].ends_with(suffix))?;
    definition[2].parse().ok()
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(read_header(bytes)?.size)
}

/// Returns the offset after the array's closing brace, and after the `;` if one follows it.
pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    let start = read_header(bytes)?.array_start;
    let is_in_array =
        |byte: &u8| byte.is_ascii_hexdigit() || byte.is_ascii_whitespace() || b"xX,".contains(byte);
    let end = start + bytes[start..].iter().take_while(|byte| is_in_array(byte)).count();
    match bytes[end..] {
        [] | [b'}'] => Err(FormatError::Truncated),
        [b'}', b';', ..] => Ok(end + 2),
        [b'}', ..] => Ok(end + 1),
        _ => Err(FormatError::Malformed("the XBM's array holds something other than numbers")),
    }
}

pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    let XbmHeader { size, bits_per_number, array_start } = read_header(file)?;
    let text = String::from_utf8_lossy(&file[array_start..]);
    let mut words = text.split([',', '}']);
    let mut samples = Vec::new();
    for _ in 0..size.height {
        // Each row starts with a new number.
        for left in (0..size.width).step_by(bits_per_number as usize) {
            let number = words.next().and_then(parse_number);
            let number = number.ok_or_else(|| PictureError::damaged("the XBM lacks a number"))?;
            let bits = 0..bits_per_number.min(size.width - left);
            samples.extend(bits.map(|bit| if number >> bit & 1 == 1 { 0 } else { 255 }));
        }
    }
    Ok(Raster::upright(size, 1, samples))
}

/// Parses a hexadecimal or decimal element of the array.
fn parse_number(word: &str) -> Option<u16> {
    match word.trim().split_once(['x', 'X']) {
        Some((_, digits)) => u16::from_str_radix(digits, 16).ok(),
        None => word.trim().parse().ok(),
    }
}
