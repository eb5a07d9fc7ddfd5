//! A picture of any size and colour to dots that look like it.
//!
//! The picture is played twice. `survey` learns what kind it is, over all its frames, so that they
//! are treated alike. Then `shrink` makes a grey of each dot, and `strokes` saves the thin lines.

mod shrink;
mod strokes;
mod survey;

use std::time::Duration;

use image::imageops::{self, BiLevel};
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage};

use super::formats::{ImageSize, PixelSource, Rgba, RowSink};
use super::{FitTarget, Picture, PictureError};
use crate::screen::bitmap::Bitmap;
use shrink::{Axis, Shrinker};
use strokes::Strokes;
use survey::{Survey, Tone};

/// Up to this many dots to a pixel, pixels of unequal size would show: a QR code stops scanning.
const VISIBLY_UNEVEN: f64 = 4.0;

/// How greys become dots.
#[derive(Clone, Copy)]
enum Halftone {
    Threshold,
    /// The most faithful, but a change in one place stirs the dots everywhere after it.
    Diffusion,
    /// What stands still in an animation keeps its dots.
    Pattern,
}

/// Fitted and centred. Margins and transparency are undriven.
pub(super) fn picture(
    source: &dyn PixelSource,
    target: FitTarget,
) -> Result<Picture, PictureError> {
    let (size, orientation) = (source.size(), source.orientation());
    let mut survey = Survey::new(size, target.negative);
    source.read_rows(&mut survey)?;

    let scale = scale(size, orientation, survey.grain(), target);
    let tone = survey.tone(scale);
    let axis = |pixels: u32| {
        Axis::new(pixels as usize, ((f64::from(pixels) * scale).round() as usize).max(1))
    };
    let (columns, rows) = (axis(size.width), axis(size.height));
    let halftone = match tone {
        Tone::Shape { .. } | Tone::TwoColours { .. } => Halftone::Threshold,
        Tone::Greys if survey.frames() > 1 => Halftone::Pattern,
        Tone::Greys => Halftone::Diffusion,
    };
    let paper = survey.paper(tone).filter(|_| scale <= 1.0);
    let mut painter = Painter {
        target,
        orientation,
        tone,
        halftone,
        strokes: paper.map(|paper| Strokes::new(paper, tone, &columns, &rows)),
        shrinker: Shrinker::new(columns, rows),
        row: Vec::new(),
        frames: Vec::new(),
        dots_seen: [false; 2],
    };
    source.read_rows(&mut painter)?;

    let is_lost = !survey.is_plain() && painter.dots_seen != [true; 2];
    let lost = "the picture came out empty; give it more contrast, or thicker lines";
    let warning = if is_lost { Some(lost.to_owned()) } else { source.warning() };
    Ok(Picture { frames: painter.frames, warning })
}

/// Dots to a pixel.
fn scale(
    size: ImageSize,
    orientation: Orientation,
    grain: Option<usize>,
    target: FitTarget,
) -> f64 {
    // It is turned once small, which spares a second copy of a large photograph.
    let lies_on_its_side = orientation.to_exif() > 4;
    let (across, down) = if lies_on_its_side {
        (target.height, target.width)
    } else {
        (target.width, target.height)
    };
    let scale = (across as f64 / f64::from(size.width)).min(down as f64 / f64::from(size.height));
    match grain.map(|grain| grain as f64) {
        Some(grain) if (1.0..VISIBLY_UNEVEN).contains(&(scale * grain + 1e-9)) => {
            (scale * grain + 1e-9).floor() / grain
        }
        _ => scale,
    }
}

/// A colour with no transparency, of which more is more driven: see [`Tone::drive`].
type Drive = [u8; 3];

fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((2126 * u32::from(red) + 7152 * u32::from(green) + 722 * u32::from(blue)) / 10_000) as u8
}

/// Whether two colours differ as a line does from its paper, in any channel.
fn contrast(a: Drive, b: Drive) -> bool {
    const VISIBLE: u8 = 40;
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2])) > VISIBLE
}

struct Painter {
    target: FitTarget,
    orientation: Orientation,
    tone: Tone,
    halftone: Halftone,
    shrinker: Shrinker,
    strokes: Option<Strokes>,
    row: Vec<Drive>,
    frames: Vec<(Bitmap, Duration)>,
    /// Whether any dot inside the margins has been undriven, and any driven.
    dots_seen: [bool; 2],
}

impl RowSink for Painter {
    fn add_row(&mut self, y: usize, pixels: &[Rgba]) {
        self.row.clear();
        self.row.extend(pixels.iter().map(|pixel| self.tone.drive(*pixel, self.target.negative)));
        self.shrinker.add(y, &self.row);
        if let Some(strokes) = &mut self.strokes {
            strokes.add(y, &self.row);
        }
    }

    fn end_frame(&mut self, delay: Duration) {
        let mut greys = self.shrinker.finish();
        if let Some(strokes) = &mut self.strokes {
            strokes.finish(&mut greys);
        }
        let mut greys = DynamicImage::from(greys);
        greys.apply_orientation(self.orientation);
        let dots = self.centred(&greys.into_luma8());
        self.frames.push((dots, delay));
    }
}

impl Painter {
    fn centred(&mut self, greys: &GrayImage) -> Bitmap {
        let FitTarget { width, height, .. } = self.target;
        let left = (width as u32).saturating_sub(greys.width()) / 2;
        let top = (height as u32).saturating_sub(greys.height()) / 2;
        let mut diffused = GrayImage::default();
        if let Halftone::Diffusion = self.halftone {
            // The image crate's dithering needs a neighbour on each side.
            diffused = GrayImage::new(width.max(2) as u32, height.max(2) as u32);
            imageops::replace(&mut diffused, greys, left.into(), top.into());
            imageops::dither(&mut diffused, &BiLevel);
        }
        Bitmap::from_fn(width, height, |x, y| {
            let (x, y) = (x as u32, y as u32);
            let grey = greys.get_pixel_checked(x.wrapping_sub(left), y.wrapping_sub(top));
            let Some(grey) = grey.map(|grey| grey[0]) else { return false };
            let is_driven = match self.halftone {
                // Diffusion spills error into plain black and white.
                Halftone::Diffusion if grey != 0 && grey != 255 => diffused[(x, y)][0] > 127,
                Halftone::Diffusion | Halftone::Threshold => grey > 127,
                Halftone::Pattern => grey > bayer_threshold(x, y),
            };
            self.dots_seen[usize::from(is_driven)] = true;
            is_driven
        })
    }
}

fn bayer_threshold(x: u32, y: u32) -> u8 {
    const ORDER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    ORDER[y as usize % 4][x as usize % 4] * 16 + 8
}
