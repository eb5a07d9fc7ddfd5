//! Fits a picture of any size and colour to a monochrome display, so that it still looks like the
//! original.
//!
//! The picture is read twice. In the first pass, [`analysis`] finds out what kind of picture it is.
//! That pass covers all frames, so that they are all treated alike. In the second pass, each frame
//! goes through four stages:
//!
//! 1. [`tone`] turns the colour of each source pixel into an amount of ink.
//! 2. [`resample`] averages that ink into a grey for each display pixel.
//! 3. [`thin_lines`] restores the lines that averaging has washed out.
//! 4. [`halftone`] turns each grey into a pixel that is on or off.

mod analysis;
mod halftone;
mod resample;
mod thin_lines;
mod tone;

use std::time::Duration;

use image::DynamicImage;
use image::metadata::Orientation;

use super::error::PictureError;
use super::formats::{ImageSize, PixelSource, Rgba, RowSink};
use super::picture::{FitTarget, Picture};
use crate::coords::Size;
use crate::screen::animation::TimedFrame;
use analysis::PictureStats;
use halftone::{HalftoneMethod, Halftoner};
use resample::{AxisMap, BoxFilter};
use thin_lines::ThinLineDetector;
use tone::{Ink, PanelPolarity, ToneMap};

/// A two-colour picture is scaled by a whole number if each of its squares gets fewer display
/// pixels than this across. Squares of unequal size would show, and a QR code would not scan.
const WHOLE_SCALE_BELOW: f64 = 4.0;

/// Scales every frame of `source` to fit `target`, and centres it. The pixels of the margins and of
/// transparent areas are off.
pub(super) fn picture(
    source: &dyn PixelSource,
    target: FitTarget,
) -> Result<Picture, PictureError> {
    let source_size = source.size();
    let orientation = source.orientation();
    let display_size = Size::new(target.width, target.height);
    let polarity = if target.negative { PanelPolarity::Negative } else { PanelPolarity::Positive };
    let mut stats = PictureStats::new(source_size, polarity);
    source.read_rows(&mut stats)?;

    let scale = choose_scale(source_size, orientation, stats.block_size(), display_size);
    let columns = AxisMap::new(source_size.width, scale);
    let rows = AxisMap::new(source_size.height, scale);
    let tone_map = stats.choose_tone_map(scale);
    let method = match tone_map {
        ToneMap::Silhouette { .. } | ToneMap::TwoColours { .. } => HalftoneMethod::Threshold,
        ToneMap::Greyscale if stats.frames() > 1 => HalftoneMethod::OrderedDither,
        ToneMap::Greyscale => HalftoneMethod::ErrorDiffusion,
    };
    // A picture that is enlarged loses no lines.
    let background = if scale <= 1.0 { stats.background(tone_map) } else { None };
    let mut fitter = FrameFitter {
        polarity,
        orientation,
        tone_map,
        thin_lines: background.map(|ink| ThinLineDetector::new(ink, tone_map, &columns, &rows)),
        box_filter: BoxFilter::new(columns, rows),
        halftoner: Halftoner::new(method, display_size),
        ink_row: Vec::new(),
        frames: Vec::new(),
    };
    source.read_rows(&mut fitter)?;

    let warning = if fitter.halftoner.is_output_uniform() && !stats.is_uniform() {
        Some("the picture came out empty; give it more contrast, or thicker lines".to_owned())
    } else {
        source.warning()
    };
    Ok(Picture { frames: fitter.frames, warning })
}

/// Returns the scale that fits the picture to the display, in display pixels per source pixel.
/// `block_size` is the side of the squares that must stay even, if the picture has such squares.
fn choose_scale(
    source: ImageSize,
    orientation: Orientation,
    block_size: Option<usize>,
    display: Size,
) -> f64 {
    /// Keeps a product that should be a whole number from being rounded down to the one below.
    const EPSILON: f64 = 1e-9;
    // The picture is rotated after it is scaled, which saves a second copy of a large photograph.
    // EXIF's orientations 5 to 8 swap the width and the height.
    let swaps_axes = orientation.to_exif() > 4;
    let room = if swaps_axes { Size::new(display.height, display.width) } else { display };
    let horizontal_scale = room.width as f64 / f64::from(source.width);
    let vertical_scale = room.height as f64 / f64::from(source.height);
    let scale = horizontal_scale.min(vertical_scale);

    let Some(block_size) = block_size else { return scale };
    let pixels_per_block = scale * block_size as f64 + EPSILON;
    if (1.0..WHOLE_SCALE_BELOW).contains(&pixels_per_block) {
        pixels_per_block.floor() / block_size as f64
    } else {
        scale
    }
}

/// The second pass, which takes the rows of the source and makes a bitmap of each frame.
struct FrameFitter {
    polarity: PanelPolarity,
    orientation: Orientation,
    tone_map: ToneMap,
    box_filter: BoxFilter,
    /// This stage runs only for a picture that is drawn on an even background.
    thin_lines: Option<ThinLineDetector>,
    halftoner: Halftoner,
    /// A buffer for the current source row, as ink.
    ink_row: Vec<Ink>,
    /// The finished frames, and how long each shows.
    frames: Vec<TimedFrame>,
}

impl RowSink for FrameFitter {
    fn add_row(&mut self, y: usize, pixels: &[Rgba]) {
        self.ink_row.clear();
        self.ink_row.extend(pixels.iter().map(|pixel| self.tone_map.ink(*pixel, self.polarity)));
        self.box_filter.add_row(y, &self.ink_row);
        if let Some(thin_lines) = &mut self.thin_lines {
            thin_lines.add_row(y, &self.ink_row);
        }
    }

    fn end_frame(&mut self, delay: Duration) {
        let mut greys = self.box_filter.finish_frame();
        if let Some(thin_lines) = &mut self.thin_lines {
            thin_lines.finish_frame(&mut greys);
        }
        let mut greys = DynamicImage::from(greys);
        greys.apply_orientation(self.orientation);
        let bitmap = self.halftoner.centre_and_halftone(&greys.into_luma8());
        self.frames.push(TimedFrame { bitmap, delay });
    }
}
