//! The interface between the decoders and the code that fits a picture to a display. Pixels pass
//! through it row by row, so that a large picture need not be held in memory.

use std::io::Cursor;
use std::time::Duration;

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageFormat, ImageReader};

use crate::screen::pictures::error::PictureError;

/// One pixel of a picture: red, green, blue and alpha. An alpha of 255 is opaque.
pub type Rgba = [u8; 4];

pub const TRANSPARENT: Rgba = [0; 4];

/// The identifier that comes before the EXIF data in a JPEG's APP1 segment.
pub const EXIF_IDENTIFIER: &[u8] = b"Exif\0\0";

/// The width and height of a picture, in its own pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageSize {
    pub width: u32,
    pub height: u32,
}

impl ImageSize {
    /// Returns how many pixels the picture has.
    pub fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

/// A consumer of decoded pixels.
pub trait RowSink {
    /// Takes row `y` of the current frame. The rows come in order, from the top.
    fn add_row(&mut self, y: usize, pixels: &[Rgba]);

    /// Ends a frame, which is to show for `delay`. That is zero for a still picture.
    fn end_frame(&mut self, delay: Duration);
}

/// An opened picture file, whose pixels can be read any number of times.
pub trait PixelSource {
    fn size(&self) -> ImageSize;

    /// Passes every row of every frame to `sink`. There is at least one frame.
    fn read_rows(&self, sink: &mut dyn RowSink) -> Result<(), PictureError>;

    /// Returns how the picture must be rotated or mirrored to be upright.
    fn orientation(&self) -> Orientation {
        Orientation::NoTransforms
    }

    /// Returns a message for the user if part of the file is left out.
    fn warning(&self) -> Option<String> {
        None
    }
}

/// A still picture that has been decoded into memory.
pub struct Raster {
    pub size: ImageSize,
    /// The number of bytes in a pixel, from 1 to 4. See [`expand_to_rgba`].
    pub channels: usize,
    /// The pixels, row by row from the top.
    pub samples: Vec<u8>,
    pub orientation: Orientation,
}

impl Raster {
    /// Creates a raster that needs no rotation.
    pub fn upright(size: ImageSize, channels: usize, samples: Vec<u8>) -> Self {
        Self { size, channels, samples, orientation: Orientation::NoTransforms }
    }
}

impl PixelSource for Raster {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn read_rows(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut row = vec![TRANSPARENT; self.size.width as usize];
        let rows = self.samples.chunks_exact(row.len() * self.channels);
        for (y, samples) in rows.take(self.size.height as usize).enumerate() {
            expand_to_rgba(samples, self.channels, &mut row);
            sink.add_row(y, &row);
        }
        sink.end_frame(Duration::ZERO);
        Ok(())
    }

    fn orientation(&self) -> Orientation {
        self.orientation
    }
}

/// Converts a row of samples to RGBA. With 1 to 4 `channels`, they are grey, grey with alpha, RGB
/// or RGBA.
pub fn expand_to_rgba(samples: &[u8], channels: usize, row: &mut [Rgba]) {
    for (pixel, samples) in row.iter_mut().zip(samples.chunks_exact(channels)) {
        *pixel = match *samples {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            [red, green, blue, alpha] => [red, green, blue, alpha],
            _ => TRANSPARENT,
        };
    }
}

/// Reads the Orientation tag from a file's EXIF data, which may start with [`EXIF_IDENTIFIER`]. A
/// picture without the tag is upright.
pub fn orientation(exif: Option<&[u8]>) -> Orientation {
    let tiff = exif.map(|exif| exif.strip_prefix(EXIF_IDENTIFIER).unwrap_or(exif));
    tiff.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
}

/// Decodes a whole file with the `image` crate.
pub fn decode_whole(file: &[u8], format: ImageFormat) -> Result<Raster, PictureError> {
    let reader = ImageReader::with_format(Cursor::new(file), format);
    let picture: DynamicImage = reader.decode().map_err(|error| match error {
        image::ImageError::Unsupported(_) => {
            PictureError::Unsupported("this variant of the format")
        }
        other => PictureError::damaged(other),
    })?;
    let size = ImageSize { width: picture.width(), height: picture.height() };
    Ok(match picture.color() {
        ColorType::L8 | ColorType::L16 => Raster::upright(size, 1, picture.into_luma8().into_raw()),
        ColorType::Rgb8 | ColorType::Rgb16 => {
            Raster::upright(size, 3, picture.into_rgb8().into_raw())
        }
        _ => Raster::upright(size, 4, picture.into_rgba8().into_raw()),
    })
}
