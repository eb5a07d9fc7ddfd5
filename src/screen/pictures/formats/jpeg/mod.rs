//! JPEG, which is a series of marker segments and scans up to an EOI marker. The terms are those of
//! ITU-T T.81.
//!
//! A picture is decoded at a reduced scale, down to an eighth. The `jpeg-decoder` crate decodes a
//! small one, and [`dc_only`] a large one.

mod dc_only;
mod huffman;
pub mod marker;
pub mod segment;

use std::io::Read;

use jpeg_decoder::{Decoder, PixelFormat};

use super::error::FormatError;
use super::format::Format;
use super::scan::{FileLayout, read_array};
use super::source::{self, EXIF_IDENTIFIER, ImageSize, Raster};
use crate::screen::pictures::error::PictureError;
use marker::{
    APP0, APP1, APP15, DHP, DHT, EOI, SOF0, SOF2, SOF3, SOF5, SOF7, SOF9, SOF15, SOF55, SOS,
};
use segment::{MarkerSegment, PART_MISSING, SegmentReader};

/// `jpeg-decoder` does not scale a picture's longer side below this. It is twice the width of the
/// widest display.
const MIN_SCALED_SIDE: u16 = 480;
/// A sequential picture with more pixels than this goes to [`dc_only`], because `jpeg-decoder` may
/// take 8 bytes a pixel at any scale.
const MAX_SEQUENTIAL_PIXELS: u64 = 6_000_000;
/// A progressive picture with more pixels than this goes to [`dc_only`], also to save memory.
const MAX_PROGRESSIVE_PIXELS: u64 = 2_500_000;
/// The limit on scans. Encoders write about ten, and each costs a pass over the picture.
const MAX_SCANS: usize = 100;

/// Reads the size from the frame header.
pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    let mut reader = SegmentReader::new(bytes);
    loop {
        let segment = reader.read_segment()?;
        if let Some(size) = frame_size(&segment)? {
            return Ok(size);
        }
        if matches!(segment.marker, SOS | EOI) {
            return Err(PART_MISSING);
        }
    }
}

/// Returns the picture's size if `segment` is a frame header, and `None` if it is not. It fails for
/// the coding processes that we do not read.
fn frame_size(segment: &MarkerSegment) -> Result<Option<ImageSize>, FormatError> {
    // The offsets in a frame header of the parameters P, Y and X.
    const SAMPLE_PRECISION: usize = 0;
    const NUMBER_OF_LINES: usize = 1;
    const SAMPLES_PER_LINE: usize = 3;
    match segment.marker {
        SOF0..=SOF2 => {}
        SOF3 => return Err(FormatError::unsupported("lossless JPEG")),
        SOF5..=SOF7 | DHP => return Err(FormatError::unsupported("hierarchical JPEG")),
        SOF9..=SOF15 => return Err(FormatError::unsupported("arithmetic-coded JPEG")),
        SOF55 => return Err(FormatError::unsupported("JPEG-LS")),
        _ => return Ok(None),
    }
    match segment.body.get(SAMPLE_PRECISION) {
        Some(8) => {}
        Some(12) => return Err(FormatError::unsupported("12-bit JPEG")),
        _ => return Err(PART_MISSING),
    }
    let field =
        |offset| read_array(segment.body, offset).map(u16::from_be_bytes).or(Err(PART_MISSING));
    let width = field(SAMPLES_PER_LINE)?.into();
    let height = field(NUMBER_OF_LINES)?.into();
    Format::Jpeg.check(ImageSize { width, height }).map(Some)
}

/// Skips the segments and scans, and returns the offset at which the EOI marker ends.
pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    let mut reader = SegmentReader::new(bytes);
    let mut has_frame_header = false;
    let mut scans = 0;
    let mut follows_metadata = false;
    loop {
        let start = reader.offset();
        let is_metadata = starts_metadata(bytes, start);
        let segment = reader.read_segment();
        if scans == 0 {
            // A thumbnail lies in metadata. The metadata is known to have ended only when a valid
            // segment follows it.
            if is_metadata || (follows_metadata && segment.is_ok()) {
                layout.data_start = start;
            }
            layout.may_hold_thumbnail = is_metadata || (follows_metadata && segment.is_err());
            follows_metadata = is_metadata;
        }
        let segment = segment?;
        match segment.marker {
            EOI if scans > 0 => return Ok(reader.offset()),
            SOS if has_frame_header && scans < MAX_SCANS => {
                scans += 1;
                reader.read_entropy_coded_data()?;
            }
            EOI | SOS => return Err(PART_MISSING),
            SOF0..=SOF2 if has_frame_header => return Err(PART_MISSING),
            _ => {
                if !has_frame_header {
                    has_frame_header = frame_size(&segment)?.is_some();
                }
            }
        }
    }
}

/// Whether an application segment that may hold a thumbnail starts at `offset`. Any with a name
/// counts, except the JFIF header. The segment need not be complete.
fn starts_metadata(bytes: &[u8], offset: usize) -> bool {
    match read_array(bytes, offset) {
        Ok([0xff, APP0, _, _, b'J', b'F', b'I']) => false,
        Ok([0xff, APP0..=APP15, _, _, name_start, ..]) => name_start.is_ascii_alphabetic(),
        _ => false,
    }
}

/// Decodes a JPEG into memory, at a reduced scale if it is large.
pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    let mut exif = None;
    let mut is_progressive = false;
    let mut has_huffman_tables = false;
    let mut reader = SegmentReader::new(file);
    loop {
        let MarkerSegment { marker, body } = reader.read_segment()?;
        match marker {
            APP1 if exif.is_none() && body.starts_with(EXIF_IDENTIFIER) => exif = Some(body),
            SOF2 => is_progressive = true,
            DHT => has_huffman_tables = true,
            SOS => break,
            _ => {}
        }
    }

    let full_size = size(file)?;
    let limit = if is_progressive { MAX_PROGRESSIVE_PIXELS } else { MAX_SEQUENTIAL_PIXELS };
    let raster = if full_size.pixels() <= limit {
        decode_scaled(file)?
    } else {
        match dc_only::decode(file, full_size) {
            Ok(raster) => raster,
            // Only `jpeg-decoder` knows the Huffman tables that a webcam leaves out.
            Err(_) if !is_progressive && !has_huffman_tables => decode_scaled(file)?,
            Err(error) => return Err(error.into()),
        }
    };
    Ok(Raster { orientation: source::orientation(exif), ..raster })
}

/// Decodes a picture with `jpeg-decoder`, at the smallest scale that [`MIN_SCALED_SIDE`] allows.
fn decode_scaled(file: &[u8]) -> Result<Raster, PictureError> {
    /// An SOI marker and the APP0 segment of Motion JPEG. Webcams leave out the usual Huffman
    /// tables, and this segment makes the decoder supply them.
    const MOTION_JPEG_START: &[u8] = b"\xff\xd8\xff\xe0\0\x07AVI1\0";
    let mut decoder = Decoder::new(MOTION_JPEG_START.chain(&file[2..]));
    let (width, height) = decoder.scale(MIN_SCALED_SIDE, MIN_SCALED_SIDE).map_err(picture_error)?;
    let size = ImageSize { width: width.into(), height: height.into() };
    let samples = decoder.decode().map_err(picture_error)?;
    Ok(match decoder.info().map(|info| info.pixel_format) {
        Some(PixelFormat::RGB24) => Raster::upright(size, 3, samples),
        Some(PixelFormat::CMYK32) => {
            Raster::upright(size, 3, samples.chunks_exact(4).flat_map(cmyk_to_rgb).collect())
        }
        _ => Raster::upright(size, 1, samples),
    })
}

fn cmyk_to_rgb(cmyk: &[u8]) -> [u8; 3] {
    let black = cmyk[3];
    [cmyk[0], cmyk[1], cmyk[2]].map(|ink| (u16::from(!ink) * u16::from(!black) / 255) as u8)
}

fn picture_error(error: jpeg_decoder::Error) -> PictureError {
    match error {
        jpeg_decoder::Error::Unsupported(_) => PictureError::Unsupported("this kind of JPEG"),
        other => PictureError::damaged(other),
    }
}
