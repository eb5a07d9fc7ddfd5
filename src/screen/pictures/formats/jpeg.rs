//! JPEG: segments and scans up to an end marker. It is decoded at as little as an eighth.

use std::io::Read;

use jpeg_decoder::{Decoder, PixelFormat};

use super::source::{self, Raster};
use super::{FileLayout, Format, FormatError, ImageSize, array, dc_only, unsupported};
use crate::screen::pictures::PictureError;

pub const PROGRESSIVE_FRAME: u8 = 0xc2;
pub const HUFFMAN_TABLES: u8 = 0xc4;
pub const END: u8 = 0xd9;
pub const START_OF_SCAN: u8 = 0xda;
pub const QUANTISATION_TABLES: u8 = 0xdb;
pub const RESTART_INTERVAL: u8 = 0xdd;
pub const APP1: u8 = 0xe1;
pub const APP2: u8 = 0xe2;
pub const ADOBE: u8 = 0xee;

/// A picture is not decoded at a scale that leaves it shorter: twice the widest glass.
const ENOUGH_PIXELS: u16 = 480;
/// Past these, a picture goes to [`dc_only`]: jpeg-decoder may take 8 bytes a pixel at any scale.
const MAX_SEQUENTIAL_PIXELS: u64 = 6_000_000;
const MAX_PROGRESSIVE_PIXELS: u64 = 2_500_000;
/// Encoders write about ten, and each costs a pass over the picture.
const MAX_SCANS: usize = 100;
/// Some cameras leave stray bytes between segments.
const MAX_STRAY_BYTES: usize = 64;

const PART_MISSING: FormatError = FormatError::Broken("part of the JPEG is missing");

pub struct Segment<'a> {
    pub marker: u8,
    pub body: &'a [u8],
}

pub struct Segments<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Segments<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 2 }
    }

    pub fn next(&mut self) -> Result<Segment<'a>, FormatError> {
        let mut at = self.at;
        let marker = loop {
            match array(self.bytes, at)? {
                [0xff, 0xff] | [0, _] => {}
                [0xff, 0x01..=0xbf | 0xd0..=0xd8] => return Err(PART_MISSING),
                [0xff, marker @ 0xc0..=0xfe] => break marker,
                _ if at > self.at + MAX_STRAY_BYTES => return Err(PART_MISSING),
                _ => {}
            }
            at += 1;
        };
        if marker == END {
            self.at = at + 2;
            return Ok(Segment { marker, body: &[] });
        }
        let length = usize::from(u16::from_be_bytes(array(self.bytes, at + 2)?));
        if length < 2 {
            return Err(PART_MISSING);
        }
        let body = self.bytes.get(at + 4..at + 2 + length).ok_or(FormatError::Short)?;
        self.at = at + 2 + length;
        Ok(Segment { marker, body })
    }

    /// What follows the start of a scan: all up to a marker that is not a restart.
    pub fn scan_data(&mut self) -> Result<&'a [u8], FormatError> {
        let rest = &self.bytes[self.at..];
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
        let length = rest.windows(2).position(is_marker).ok_or(FormatError::Short)?;
        self.at += length;
        Ok(&rest[..length])
    }
}

impl Segment<'_> {
    /// The picture's size, if this is the segment that gives it.
    fn frame_size(&self) -> Result<Option<ImageSize>, FormatError> {
        match (self.marker, self.body) {
            (0xc0..=0xc2, [8, ..]) => {}
            (0xc0..=0xc2, [12, ..]) => return Err(unsupported("12-bit JPEG")),
            (0xc0..=0xc2, _) => return Err(PART_MISSING),
            (0xc3, _) => return Err(unsupported("lossless JPEG")),
            (0xc5..=0xc7 | 0xde, _) => return Err(unsupported("hierarchical JPEG")),
            (0xc9..=0xcf, _) => return Err(unsupported("arithmetic-coded JPEG")),
            (0xf7, _) => return Err(unsupported("JPEG-LS")),
            _ => return Ok(None),
        }
        let number = |at| array(self.body, at).map(u16::from_be_bytes).or(Err(PART_MISSING));
        Format::Jpeg
            .check(ImageSize { width: number(3)?.into(), height: number(1)?.into() })
            .map(Some)
    }
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    let mut segments = Segments::new(bytes);
    loop {
        let segment = segments.next()?;
        if let Some(size) = segment.frame_size()? {
            return Ok(size);
        } else if matches!(segment.marker, START_OF_SCAN | END) {
            return Err(PART_MISSING);
        }
    }
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    let mut segments = Segments::new(bytes);
    let (mut has_frame, mut scans, mut follows_metadata) = (false, 0, false);
    loop {
        let start = segments.at;
        let is_metadata = match array(bytes, start) {
            Ok([0xff, 0xe0, _, _, b'J', b'F', b'I']) => false,
            Ok([0xff, 0xe0..=0xef, _, _, name, ..]) => name.is_ascii_alphabetic(),
            _ => false,
        };
        let segment = segments.next();
        if scans == 0 {
            // Thumbnails lie in metadata, which is behind us once a good segment follows it.
            if is_metadata || (follows_metadata && segment.is_ok()) {
                layout.data_start = start;
            }
            layout.may_hold_thumbnail = is_metadata || (follows_metadata && segment.is_err());
            follows_metadata = is_metadata;
        }
        let segment = segment?;
        match segment.marker {
            END if scans > 0 => return Ok(segments.at),
            START_OF_SCAN if has_frame && scans < MAX_SCANS => {
                scans += 1;
                segments.scan_data()?;
            }
            END | START_OF_SCAN => return Err(PART_MISSING),
            0xc0..=0xc2 if has_frame => return Err(PART_MISSING),
            _ if !has_frame => has_frame = segment.frame_size()?.is_some(),
            _ => {}
        }
    }
}

pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    let (mut exif, mut is_progressive, mut has_codes) = (None, false, false);
    let mut segments = Segments::new(file);
    loop {
        let Segment { marker, body } = segments.next()?;
        match marker {
            APP1 if body.starts_with(b"Exif\0\0") => exif = exif.or(Some(body)),
            PROGRESSIVE_FRAME => is_progressive = true,
            HUFFMAN_TABLES => has_codes = true,
            START_OF_SCAN => break,
            _ => {}
        }
    }
    let full = size(file)?;
    let limit = if is_progressive { MAX_PROGRESSIVE_PIXELS } else { MAX_SEQUENTIAL_PIXELS };
    let (size, channels, samples) = match (full.pixels() > limit)
        .then(|| dc_only::decode(file, full))
    {
        Some(Ok((size, greys))) => (size, 1, greys),
        Some(Err(fault)) if is_progressive || has_codes => return Err(fault.into()),
        // Only jpeg-decoder knows the codes that a webcam leaves out.
        Some(Err(_)) | None => scaled(file).map_err(|error| match error {
            jpeg_decoder::Error::Unsupported(_) => PictureError::Unsupported("this kind of JPEG"),
            other => PictureError::damaged(other),
        })?,
    };
    Ok(Raster { size, channels, samples, orientation: source::orientation(exif) })
}

/// The size, the bytes to a pixel, and the pixels.
fn scaled(file: &[u8]) -> Result<(ImageSize, usize, Vec<u8>), jpeg_decoder::Error> {
    // Webcams leave out the usual Huffman tables. This segment has the decoder supply them.
    const MOTION_JPEG_START: &[u8] = b"\xff\xd8\xff\xe0\0\x07AVI1\0";
    let mut decoder = Decoder::new(MOTION_JPEG_START.chain(&file[2..]));
    let (width, height) = decoder.scale(ENOUGH_PIXELS, ENOUGH_PIXELS)?;
    let size = ImageSize { width: width.into(), height: height.into() };
    let samples = decoder.decode()?;
    Ok(match decoder.info().map(|info| info.pixel_format) {
        Some(PixelFormat::RGB24) => (size, 3, samples),
        Some(PixelFormat::CMYK32) => {
            let light = |ink: u8, black: u8| (u16::from(!ink) * u16::from(!black) / 255) as u8;
            let rgb = |inks: &[u8]| [0, 1, 2].map(|channel| light(inks[channel], inks[3]));
            (size, 3, samples.chunks_exact(4).flat_map(rgb).collect())
        }
        _ => (size, 1, samples),
    })
}
