//! BMP: a header, from which the length follows.

use super::{Format, FormatError, ImageSize, array, reached, stated_length, unsupported};

/// The size, and where the pixels end.
fn header(bytes: &[u8]) -> Result<(ImageSize, usize), FormatError> {
    const OS2_HEADER_LENGTH: u32 = 12;
    let short = |at| array(bytes, at).map(u16::from_le_bytes).map(u32::from);
    let long = |at| array(bytes, at).map(u32::from_le_bytes);
    let (width, height, depth, compression) = if long(14)? == OS2_HEADER_LENGTH {
        (short(18)?, short(20)?, short(24)?, 0)
    } else {
        // The height is negative if the rows run from the top.
        (long(18)?, (long(22)? as i32).unsigned_abs(), short(28)?, long(30)?)
    };
    if !matches!(depth, 0 | 1 | 2 | 4 | 8 | 16 | 24 | 32) {
        return Err(FormatError::Broken("the BMP has a bad header"));
    }
    let size = Format::Bmp.check(ImageSize { width, height })?;
    let start = u64::from(long(10)?);
    let end = match compression {
        0 | 3 | 6 => start + u64::from((width * depth).div_ceil(32) * 4) * u64::from(height),
        // Run lengths.
        1 | 2 if long(34)? > 0 => start + u64::from(long(34)?),
        1 | 2 => u64::from(long(2)?).max(start + 2),
        4 | 5 => return Err(unsupported("a BMP that wraps a JPEG or PNG")),
        _ => return Err(FormatError::Broken("the BMP has a bad header")),
    };
    Ok((size, stated_length(end)?))
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(header(bytes)?.0)
}

pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    reached(bytes, header(bytes)?.1)
}
