//! XBM: C source that defines a width, a height and an array. The low bit is on the left.

use image::metadata::Orientation;

use super::source::Raster;
use super::{Format, FormatError, ImageSize};
use crate::screen::pictures::PictureError;

const MAX_HEADER: usize = 2048;

struct Header {
    size: ImageSize,
    /// 8, or 16 in the older form, whose array is of `short`.
    bits_to_a_number: u32,
    /// Where the array's first number may start.
    end: usize,
}

fn header(bytes: &[u8]) -> Result<Header, FormatError> {
    // Other C source starts in the same way.
    const NOT_XBM: FormatError = FormatError::Refused(PictureError::UnknownFormat);
    let start = &bytes[..bytes.len().min(MAX_HEADER)];
    let Some(brace) = start.iter().position(|byte| *byte == b'{') else {
        return Err(if start.len() < MAX_HEADER { FormatError::Short } else { NOT_XBM });
    };
    let text = String::from_utf8_lossy(&start[..brace]);
    let words: Vec<&str> = text.split_ascii_whitespace().collect();
    let defined = |suffix: &str| {
        let is_it = |words: &&[&str]| words[0] == "#define" && words[1].ends_with(suffix);
        words.windows(3).find(is_it).and_then(|words| words[2].parse().ok()).ok_or(NOT_XBM)
    };
    let size =
        Format::Xbm.check(ImageSize { width: defined("width")?, height: defined("height")? })?;
    let bits_to_a_number = if words.contains(&"short") { 16 } else { 8 };
    Ok(Header { size, bits_to_a_number, end: brace + 1 })
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(header(bytes)?.size)
}

pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    let start = header(bytes)?.end;
    let is_in_array =
        |byte: &u8| byte.is_ascii_hexdigit() || byte.is_ascii_whitespace() || b"xX,".contains(byte);
    let end = start + bytes[start..].iter().take_while(|byte| is_in_array(byte)).count();
    match bytes[end..] {
        [] => Err(FormatError::Short),
        [b'}', b';', ..] => Ok(end + 2),
        [b'}'] => Err(FormatError::Short),
        [b'}', ..] => Ok(end + 1),
        _ => Err(FormatError::Broken("the XBM's array holds something other than numbers")),
    }
}

pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    let Header { size, bits_to_a_number, end } = header(file)?;
    let text = String::from_utf8_lossy(&file[end..]);
    let mut numbers = text.split([',', '}']).map(|word| match word.trim().split_once(['x', 'X']) {
        Some((_, digits)) => u16::from_str_radix(digits, 16).ok(),
        None => word.trim().parse().ok(),
    });
    let mut samples = Vec::new();
    for _ in 0..size.height {
        for left in (0..size.width).step_by(bits_to_a_number as usize) {
            let number = numbers.next().flatten();
            let number = number.ok_or_else(|| PictureError::damaged("the XBM lacks a number"))?;
            let bits = 0..bits_to_a_number.min(size.width - left);
            samples.extend(bits.map(|bit| if number >> bit & 1 == 1 { 0 } else { 255 }));
        }
    }
    Ok(Raster { size, channels: 1, samples, orientation: Orientation::NoTransforms })
}
