//! Turns greys into display pixels that are on or off.

use image::GrayImage;
use image::imageops::{self, BiLevel};

use crate::coords::Size;
use crate::screen::bitmap::Bitmap;

/// A way to show greys with pixels that are only on or off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HalftoneMethod {
    /// A pixel is on if it has over half the full ink. This keeps edges crisp.
    Threshold,
    /// Floyd-Steinberg dithering. It is the most faithful method, but a change in one place
    /// disturbs all the pixels after it.
    ErrorDiffusion,
    /// Dithering with a Bayer matrix. What stands still in an animation keeps its pixels.
    OrderedDither,
}

/// Turns the scaled frames of one picture into bitmaps of the display's size.
pub struct Halftoner {
    method: HalftoneMethod,
    display: Size,
    /// Whether any pixel inside the margins has come out on, in any frame so far.
    has_on_pixel: bool,
    /// Whether any pixel inside the margins has come out off, in any frame so far.
    has_off_pixel: bool,
}

impl Halftoner {
    pub fn new(method: HalftoneMethod, display: Size) -> Self {
        Self { method, display, has_on_pixel: false, has_off_pixel: false }
    }

    /// Returns a bitmap with `greys` in its middle. A grey of 255 is on, and the margins are off.
    pub fn centre_and_halftone(&mut self, greys: &GrayImage) -> Bitmap {
        let Size { width, height } = self.display;
        let left = (width as u32).saturating_sub(greys.width()) / 2;
        let top = (height as u32).saturating_sub(greys.height()) / 2;
        let mut diffused = GrayImage::default();
        if self.method == HalftoneMethod::ErrorDiffusion {
            // The `image` crate's dithering needs at least two pixels each way.
            diffused = GrayImage::new(width.max(2) as u32, height.max(2) as u32);
            imageops::replace(&mut diffused, greys, left.into(), top.into());
            imageops::dither(&mut diffused, &BiLevel);
        }
        Bitmap::from_fn(width, height, |x, y| {
            let x = x as u32;
            let y = y as u32;
            let pixel = greys.get_pixel_checked(x.wrapping_sub(left), y.wrapping_sub(top));
            let Some(grey) = pixel.map(|pixel| pixel[0]) else { return false };
            let is_on = match self.method {
                // Diffusion spills error into pure black and white, so those are thresholded.
                HalftoneMethod::ErrorDiffusion if grey != 0 && grey != 255 => {
                    diffused[(x, y)][0] > 127
                }
                HalftoneMethod::ErrorDiffusion | HalftoneMethod::Threshold => grey > 127,
                HalftoneMethod::OrderedDither => grey > bayer_threshold(x, y),
            };
            self.has_on_pixel |= is_on;
            self.has_off_pixel |= !is_on;
            is_on
        })
    }

    /// Whether all the picture's pixels have come out alike, so that nothing can be seen in it.
    pub fn is_output_uniform(&self) -> bool {
        !(self.has_on_pixel && self.has_off_pixel)
    }
}

/// Returns the grey above which a display pixel is on, in ordered dithering.
fn bayer_threshold(x: u32, y: u32) -> u8 {
    const MATRIX: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    MATRIX[y as usize % 4][x as usize % 4] * 16 + 8
}
