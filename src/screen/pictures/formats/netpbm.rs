//! PBM, PGM and PPM: a header in text, then so many samples, in text or in binary.

use super::{FileLayout, Format, FormatError, ImageSize, reached, stated_length};

const BAD_NUMBER: FormatError =
    FormatError::Broken("the PBM/PGM/PPM has something else where a number belongs");

struct Text<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Text<'_> {
    /// Moves on to the next digit, past white space and comments.
    fn seek_digit(&mut self) -> Result<(), FormatError> {
        let mut in_comment = false;
        loop {
            match self.bytes.get(self.at).ok_or(FormatError::Short)? {
                b'\n' | b'\r' => in_comment = false,
                b'#' => in_comment = true,
                _ if in_comment => {}
                b' ' | b'\t' | 0x0b | 0x0c => {}
                b'0'..=b'9' => return Ok(()),
                _ => return Err(BAD_NUMBER),
            }
            self.at += 1;
        }
    }

    fn number(&mut self) -> Result<u32, FormatError> {
        self.seek_digit()?;
        let mut number = 0u32;
        while let Some(digit @ b'0'..=b'9') = self.bytes.get(self.at) {
            number = number.saturating_mul(10).saturating_add(u32::from(digit - b'0'));
            self.at += 1;
        }
        Ok(number)
    }

    /// One that white space ends.
    fn header_number(&mut self) -> Result<u32, FormatError> {
        let number = self.number()?;
        match self.bytes.get(self.at).ok_or(FormatError::Short)? {
            b' ' | b'\t'..=b'\r' | b'#' => Ok(number),
            _ => Err(BAD_NUMBER),
        }
    }
}

enum Samples {
    /// So many digits, which need nothing between them.
    Digits(u64),
    Numbers(u64),
    /// Up to this offset.
    Binary(usize),
}

fn header(text: &mut Text) -> Result<(ImageSize, Samples), FormatError> {
    let kind = text.bytes[1];
    let size = ImageSize { width: text.header_number()?, height: text.header_number()? };
    let white = if matches!(kind, b'1' | b'4') { 1 } else { text.header_number()? };
    Format::Netpbm.check(size)?;
    let count = size.pixels() * if matches!(kind, b'3' | b'6') { 3 } else { 1 };
    let binary = |length: u64| stated_length(text.at as u64 + 1 + length).map(Samples::Binary);
    let samples = match kind {
        b'1' => Samples::Digits(count),
        b'2' | b'3' => Samples::Numbers(count),
        b'4' => binary(u64::from(size.width.div_ceil(8)) * u64::from(size.height))?,
        _ => binary(if white > 255 { 2 * count } else { count })?,
    };
    Ok((size, samples))
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Ok(header(&mut Text { bytes, at: 2 })?.0)
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    let mut text = Text { bytes, at: 2 };
    match header(&mut text)?.1 {
        Samples::Binary(end) => return reached(bytes, end),
        Samples::Digits(count) => {
            for _ in 0..count {
                text.seek_digit()?;
                text.at += 1;
            }
        }
        Samples::Numbers(count) => {
            for _ in 0..count {
                text.number()?;
            }
            layout.may_go_on = text.at == bytes.len();
        }
    }
    Ok(text.at)
}
