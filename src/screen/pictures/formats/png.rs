//! PNG, which is a signature followed by chunks up to `IEND`. An animated PNG shows its default
//! image.

use std::io::Cursor;
use std::time::Duration;

use image::metadata::Orientation;

use super::error::FormatError;
use super::format::Format;
use super::scan::{FileLayout, read_array, require_length};
use super::source::{self, ImageSize, PixelSource, Raster, RowSink, TRANSPARENT};
use crate::screen::pictures::error::PictureError;

/// The offset of the first chunk, which follows the signature.
const FIRST_CHUNK: usize = 8;
/// The offset of a chunk's type within the chunk. The length of its data comes first.
const CHUNK_TYPE: usize = 4;
/// The offset of a chunk's data within the chunk.
const CHUNK_DATA: usize = 8;
/// The length of the CRC that ends each chunk.
const CRC_LENGTH: usize = 4;
/// A chunk that claims to be longer than this is taken as a sign of damage.
const MAX_CHUNK_LENGTH: u32 = 1 << 30;

/// Reads the size from the `IHDR` chunk, which must come first.
pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    match &read_array(bytes, FIRST_CHUNK + CHUNK_TYPE)? {
        b"IHDR" => {}
        b"CgBI" => return Err(FormatError::unsupported("Apple's variant of PNG")),
        _ => return Err(FormatError::Malformed("the PNG has no header")),
    }
    let field =
        |offset| read_array(bytes, FIRST_CHUNK + CHUNK_DATA + offset).map(u32::from_be_bytes);
    Format::Png.check(ImageSize { width: field(0)?, height: field(4)? })
}

/// Skips from chunk to chunk, and returns the offset at which `IEND` ends.
pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    size(bytes)?;
    let mut offset = FIRST_CHUNK;
    loop {
        let data_length = u32::from_be_bytes(read_array(bytes, offset)?);
        let chunk_type: [u8; 4] = read_array(bytes, offset + CHUNK_TYPE)?;
        if data_length > MAX_CHUNK_LENGTH || !chunk_type.iter().all(u8::is_ascii_alphabetic) {
            return Err(FormatError::Malformed("part of the PNG is missing"));
        }
        // EXIF data may hold a thumbnail. Once the image data starts, that has been passed.
        if &chunk_type == b"eXIf" {
            layout.may_hold_thumbnail = true;
        } else if &chunk_type == b"IDAT" && layout.may_hold_thumbnail {
            layout.data_start = offset;
            layout.may_hold_thumbnail = false;
        }
        offset = require_length(bytes, offset + CHUNK_DATA + data_length as usize + CRC_LENGTH)?;
        if &chunk_type == b"IEND" {
            return Ok(offset);
        }
    }
}

/// Opens a PNG. Only an interlaced one is decoded into memory.
pub fn open(file: &[u8]) -> Result<Box<dyn PixelSource + '_>, PictureError> {
    let size = size(file)?;
    let mut reader = start_decoding(file)?;
    let orientation = source::orientation(reader.info().exif_metadata.as_deref());
    if !reader.info().interlaced {
        return Ok(Box::new(StreamedPng { file, size, orientation }));
    }
    // No row of an interlaced picture is complete before its last passes.
    let channels = reader.output_color_type().0.samples();
    let mut samples = vec![0; size.pixels() as usize * channels];
    reader.next_frame(&mut samples).map_err(PictureError::damaged)?;
    Ok(Box::new(Raster { size, channels, samples, orientation }))
}

/// Returns a reader that has read the chunks before the image data, and gives 8-bit samples.
fn start_decoding(file: &[u8]) -> Result<png::Reader<Cursor<&[u8]>>, PictureError> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.read_info().map_err(PictureError::damaged)
}

/// A PNG that is not interlaced. It is decoded a row at a time, and anew each time it is read.
struct StreamedPng<'a> {
    file: &'a [u8],
    size: ImageSize,
    orientation: Orientation,
}

impl PixelSource for StreamedPng<'_> {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn read_rows(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut reader = start_decoding(self.file)?;
        let channels = reader.output_color_type().0.samples();
        let mut row = vec![TRANSPARENT; self.size.width as usize];
        for y in 0..self.size.height as usize {
            let samples = reader.next_row().map_err(PictureError::damaged)?;
            let samples = samples.ok_or_else(|| PictureError::damaged("rows are missing"))?;
            source::expand_to_rgba(samples.data(), channels, &mut row);
            sink.add_row(y, &row);
        }
        // Asking for one more row makes the decoder read on, and verify the last checksum.
        reader.next_row().map_err(PictureError::damaged)?;
        sink.end_frame(Duration::ZERO);
        Ok(())
    }

    fn orientation(&self) -> Orientation {
        self.orientation
    }
}
