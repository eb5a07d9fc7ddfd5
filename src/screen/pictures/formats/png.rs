//! PNG: chunks up to `IEND`. Of an animated one, the still picture shows.

use std::io::Cursor;
use std::time::Duration;

use image::metadata::Orientation;

use super::source::{self, Raster};
use super::{FileLayout, Format, FormatError, ImageSize, PixelSource, RowSink, array, reached};
use crate::screen::pictures::PictureError;

const FIRST_CHUNK: usize = 8;

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    match &array(bytes, FIRST_CHUNK + 4)? {
        b"IHDR" => {}
        b"CgBI" => return Err(super::unsupported("Apple's variant of PNG")),
        _ => return Err(FormatError::Broken("the PNG has no header")),
    }
    let number = |at| array(bytes, at).map(u32::from_be_bytes);
    Format::Png.check(ImageSize { width: number(16)?, height: number(20)? })
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    size(bytes)?;
    let mut at = FIRST_CHUNK;
    loop {
        let (length, name) = (u32::from_be_bytes(array(bytes, at)?), array::<4>(bytes, at + 4)?);
        if length > 1 << 30 || !name.iter().all(u8::is_ascii_alphabetic) {
            return Err(FormatError::Broken("part of the PNG is missing"));
        }
        if &name == b"IDAT" && layout.may_hold_thumbnail {
            (layout.data_start, layout.may_hold_thumbnail) = (at, false);
        }
        layout.may_hold_thumbnail |= &name == b"eXIf";
        // The length, the name and the checksum take four bytes each.
        at = reached(bytes, at + 12 + length as usize)?;
        if &name == b"IEND" {
            return Ok(at);
        }
    }
}

/// It is decoded anew each time that it is played.
struct Rows<'a> {
    file: &'a [u8],
    size: ImageSize,
    orientation: Orientation,
}

fn reader(file: &[u8]) -> Result<png::Reader<Cursor<&[u8]>>, PictureError> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.read_info().map_err(PictureError::damaged)
}

pub fn open(file: &[u8]) -> Result<Box<dyn PixelSource + '_>, PictureError> {
    let (size, mut reader) = (size(file)?, reader(file)?);
    let orientation = source::orientation(reader.info().exif_metadata.as_deref());
    if !reader.info().interlaced {
        return Ok(Box::new(Rows { file, size, orientation }));
    }
    // No row of an interlaced picture is complete before its last passes.
    let channels = reader.output_color_type().0.samples();
    let mut samples = vec![0; size.pixels() as usize * channels];
    reader.next_frame(&mut samples).map_err(PictureError::damaged)?;
    Ok(Box::new(Raster { size, channels, samples, orientation }))
}

impl PixelSource for Rows<'_> {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn play(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut reader = reader(self.file)?;
        let channels = reader.output_color_type().0.samples();
        let mut row = vec![[0; 4]; self.size.width as usize];
        for y in 0..self.size.height as usize {
            let samples = reader.next_row().map_err(PictureError::damaged)?;
            let samples = samples.ok_or_else(|| PictureError::damaged("rows are missing"))?;
            source::widen(samples.data(), channels, &mut row);
            sink.row(y, &row);
        }
        // This reads on to the last checksum.
        reader.next_row().map_err(PictureError::damaged)?;
        sink.end_frame(Duration::ZERO);
        Ok(())
    }

    fn orientation(&self) -> Orientation {
        self.orientation
    }
}
