//! Pixels as fitting takes them: row by row, so that a large picture need not be held whole.

use std::io::Cursor;
use std::time::Duration;

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageFormat, ImageReader};

use super::ImageSize;
use crate::screen::pictures::PictureError;

/// Red, green, blue and opacity.
pub type Rgba = [u8; 4];

pub const TRANSPARENT: Rgba = [0; 4];

pub trait RowSink {
    /// Rows come from the top.
    fn row(&mut self, y: usize, pixels: &[Rgba]);
    fn end_frame(&mut self, delay: Duration);
}

pub trait PixelSource {
    fn size(&self) -> ImageSize;

    /// Gives every row of every frame, and at least one frame. It can be called again.
    fn play(&self, sink: &mut dyn RowSink) -> Result<(), PictureError>;

    fn orientation(&self) -> Orientation {
        Orientation::NoTransforms
    }

    /// What of the file is left out.
    fn warning(&self) -> Option<String> {
        None
    }
}

/// A still picture that is held whole.
pub struct Raster {
    pub size: ImageSize,
    /// Bytes to a pixel, as [`widen`] takes them.
    pub channels: usize,
    pub samples: Vec<u8>,
    pub orientation: Orientation,
}

impl PixelSource for Raster {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn play(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut row = vec![[0; 4]; self.size.width as usize];
        let rows = self.samples.chunks_exact(row.len() * self.channels);
        for (y, samples) in rows.take(self.size.height as usize).enumerate() {
            widen(samples, self.channels, &mut row);
            sink.row(y, &row);
        }
        sink.end_frame(Duration::ZERO);
        Ok(())
    }

    fn orientation(&self) -> Orientation {
        self.orientation
    }
}

/// From grey, grey with opacity, RGB or RGBA, which have one to four channels.
pub fn widen(samples: &[u8], channels: usize, row: &mut [Rgba]) {
    for (pixel, samples) in row.iter_mut().zip(samples.chunks_exact(channels)) {
        *pixel = match *samples {
            [grey] => [grey, grey, grey, 255],
            [grey, opacity] => [grey, grey, grey, opacity],
            [red, green, blue] => [red, green, blue, 255],
            [red, green, blue, opacity] => [red, green, blue, opacity],
            _ => [0; 4],
        };
    }
}

pub fn orientation(exif: Option<&[u8]>) -> Orientation {
    let tiff = exif.map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
    tiff.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
}

/// For the formats that the image crate decodes for us.
pub fn decode(file: &[u8], format: ImageFormat) -> Result<Raster, PictureError> {
    let reader = ImageReader::with_format(Cursor::new(file), format);
    let picture: DynamicImage = reader.decode().map_err(|error| match error {
        image::ImageError::Unsupported(_) => {
            PictureError::Unsupported("this variant of the format")
        }
        other => PictureError::damaged(other),
    })?;
    let size = ImageSize { width: picture.width(), height: picture.height() };
    let (channels, samples) = match picture.color() {
        ColorType::L8 | ColorType::L16 => (1, picture.into_luma8().into_raw()),
        ColorType::Rgb8 | ColorType::Rgb16 => (3, picture.into_rgb8().into_raw()),
        _ => (4, picture.into_rgba8().into_raw()),
    };
    Ok(Raster { size, channels, samples, orientation: Orientation::NoTransforms })
}
