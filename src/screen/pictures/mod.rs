//! Picture files: recognising them, and reading them within the limits.

pub mod fit;

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

const MAX_PIXELS: u64 = 25_000_000;

/// Enough of a file's start for [`format`] to be sure.
pub const SIGNATURE_LENGTH: usize = 18;

#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    #[error("this is not a PNG, JPEG, GIF, BMP or PBM/PGM/PPM picture")]
    UnknownFormat,
    #[error("the picture is {0}x{1}, over 25 megapixels; scale it down first")]
    TooLarge(u32, u32),
    #[error("the picture is cut short or damaged: {0}")]
    Damaged(String),
}

impl From<image::ImageError> for PictureError {
    fn from(error: image::ImageError) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// Stricter than the image crate's guess, so that a raw frame is not taken for a picture.
pub fn format(bytes: &[u8]) -> Option<ImageFormat> {
    Some(match bytes {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => ImageFormat::Png,
        [0xff, 0xd8, 0xff, 0xc0..=0xc4 | 0xdb | 0xe0..=0xef | 0xfe, ..] => ImageFormat::Jpeg,
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => ImageFormat::Gif,
        [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, 12..=124, 0, 0, 0, ..] => ImageFormat::Bmp,
        [b'P', b'1'..=b'6', b' ' | b'\t' | b'\r' | b'\n', next, ..]
            if b"#0123456789 \t\r\n".contains(next) =>
        {
            ImageFormat::Pnm
        }
        _ => return None,
    })
}

/// Fails if no file that starts like this can be a picture within the limits.
pub fn check_start(start: &[u8]) -> Result<(), PictureError> {
    let may_become =
        |signature: &&[u8]| signature.iter().zip(start).all(|(wanted, found)| wanted == found);
    let signatures: [&[u8]; 5] = [b"\x89PNG", b"\xff\xd8", b"GIF8", b"BM", b"P"];
    match format(start) {
        None if start.len() < SIGNATURE_LENGTH && signatures.iter().any(may_become) => Ok(()),
        None => Err(PictureError::UnknownFormat),
        // Its size is at a fixed place. The other formats' is checked before they are decoded.
        Some(ImageFormat::Png) => match *start {
            [
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                b'I',
                b'H',
                b'D',
                b'R',
                a,
                b,
                c,
                d,
                e,
                f,
                g,
                h,
                ..,
            ] => check_size(u32::from_be_bytes([a, b, c, d]), u32::from_be_bytes([e, f, g, h])),
            _ => Ok(()),
        },
        Some(_) => Ok(()),
    }
}

fn check_size(width: u32, height: u32) -> Result<(), PictureError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(PictureError::Damaged("it has no pixels".into())),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(PictureError::TooLarge(width, height)),
    }
}

/// The picture, and how its EXIF data says to turn it.
pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, Orientation), PictureError> {
    let format = format(bytes).ok_or(PictureError::UnknownFormat)?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // The largest picture, at 16 bits a channel. This also bounds a compressed colour profile.
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_PIXELS * 8 + (16 << 20));
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
        return Err(PictureError::Damaged("the JPEG has no end marker".into()));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((DynamicImage::from_decoder(decoder)?, orientation))
}

/// The decoder would fill what is missing with grey. A thumbnail has an end marker too, so the
/// one that counts follows the last start of a scan.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xff, marker]);
    let (start_of_scan, end_of_image) = (last(0xda), last(0xd9));
    // Phones append a video after the end, and its bytes hold both markers by chance.
    end_of_image > start_of_scan || bytes.windows(4).any(|word| word == b"ftyp")
}
