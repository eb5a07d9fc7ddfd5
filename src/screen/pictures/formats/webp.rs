//! WebP, lossy and lossless, which is a RIFF file of chunks. Of an animation, the first frame
//! shows.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::error::FormatError;
use super::format::Format;
use super::scan::{FileLayout, check_length, read_array, require_length};
use super::source::{self, ImageSize, Raster};
use crate::screen::pictures::error::PictureError;

/// The offset of the first chunk, after `RIFF`, the file's length and `WEBP`.
const FIRST_CHUNK: usize = 12;
/// The length of a chunk's header: its name and its length.
const CHUNK_HEADER: usize = 8;
const BAD_CHUNK: FormatError = FormatError::Malformed("the WebP has a bad chunk");

fn read_u32(bytes: &[u8], offset: usize) -> Result<u32, FormatError> {
    read_array(bytes, offset).map(u32::from_le_bytes)
}

/// Reads a width or a height that is stored in three bytes, less one.
fn read_side(bytes: &[u8], offset: usize) -> Result<u32, FormatError> {
    let [low, middle, high] = read_array(bytes, offset)?;
    Ok(u32::from_le_bytes([low, middle, high, 0]) + 1)
}

/// The file's length, as its RIFF header states it.
fn stated_end(bytes: &[u8]) -> Result<usize, FormatError> {
    check_length(CHUNK_HEADER as u64 + u64::from(read_u32(bytes, 4)?))
}

/// The picture's size as the chunk at the start of these bytes gives it, if it is a kind that does.
fn size_in_chunk(chunk: &[u8]) -> Result<Option<ImageSize>, FormatError> {
    const FOURTEEN_BITS: u32 = 0x3fff;
    let size = match &read_array(chunk, 0)? {
        b"VP8 " => {
            let sides = read_u32(chunk, 14)?;
            ImageSize { width: sides & FOURTEEN_BITS, height: sides >> 16 & FOURTEEN_BITS }
        }
        b"VP8L" => {
            let sides = read_u32(chunk, 9)?;
            ImageSize {
                width: (sides & FOURTEEN_BITS) + 1,
                height: (sides >> 14 & FOURTEEN_BITS) + 1,
            }
        }
        b"VP8X" => ImageSize { width: read_side(chunk, 12)?, height: read_side(chunk, 15)? },
        _ => return Ok(None),
    };
    Format::WebP.check(size).map(Some)
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    let size = size_in_chunk(&bytes[FIRST_CHUNK..])?.ok_or(BAD_CHUNK)?;
    stated_end(bytes)?;
    Ok(size)
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    const VP8X_HAS_EXIF: u8 = 0x08;
    size(bytes)?;
    if &read_array(bytes, FIRST_CHUNK)? == b"VP8X" {
        let [flags] = read_array(bytes, FIRST_CHUNK + CHUNK_HEADER)?;
        layout.may_hold_thumbnail = flags & VP8X_HAS_EXIF != 0;
    }
    require_length(bytes, stated_end(bytes)?)
}

/// Checks that each frame has the size that its header gives, which the decoder does not.
fn check_frames(file: &[u8]) -> Result<(), FormatError> {
    const ANMF_HEADER: usize = 24;
    let mut offset = FIRST_CHUNK;
    let mut expected = size(file)?;
    let mut follows_alpha = false;
    while let (Ok(name), Ok(length)) = (read_array(file, offset), read_u32(file, offset + 4)) {
        if &name == b"ANMF" {
            let width = read_side(file, offset + 14)?;
            expected = ImageSize { width, height: read_side(file, offset + 17)? };
            offset += ANMF_HEADER;
            continue;
        }
        let is_misplaced = follows_alpha && &name != b"VP8 ";
        let has_another_size = size_in_chunk(&file[offset..])?.is_some_and(|size| size != expected);
        if is_misplaced || has_another_size || length as usize > file.len() {
            return Err(BAD_CHUNK);
        }
        follows_alpha = &name == b"ALPH";
        offset += CHUNK_HEADER + (length as usize).next_multiple_of(2);
    }
    Ok(())
}

pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    check_frames(file)?;
    let mut decoder = WebPDecoder::new(Cursor::new(file)).map_err(PictureError::damaged)?;
    // This only limits the metadata. The limit on the decoder's process covers the rest.
    decoder.set_memory_limit(file.len());
    let orientation = source::orientation(decoder.exif_metadata().ok().flatten().as_deref());
    let size = size(file)?;
    let channels = if decoder.has_alpha() { 4 } else { 3 };
    let mut samples = vec![0; size.pixels() as usize * channels];
    decoder.read_image(&mut samples).map_err(PictureError::damaged)?;
    Ok(Raster { size, channels, samples, orientation })
}
