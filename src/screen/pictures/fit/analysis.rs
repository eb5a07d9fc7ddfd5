//! Finds out what kind of picture this is: a logo on transparency, a code in two colours, a drawing
//! on an even background, or a photograph.
//!
//! The thresholds here are tuned to tell those kinds apart. They come from no standard.

use std::ops::Range;
use std::time::Duration;

use super::tone::{Ink, PanelPolarity, ToneMap, contrasts, luma};
use crate::screen::pictures::formats::{ImageSize, Rgba, RowSink, TRANSPARENT};

const BLACK: Rgba = [0, 0, 0, 255];
const WHITE: Rgba = [255; 4];

/// A logo is all dark if its lightest colour has less luma than this.
const DARK_BELOW: usize = 112;
/// A logo is all light if its darkest colour has more luma than this.
const LIGHT_ABOVE: usize = 144;
/// A logo has one colour if its darkest and lightest colours differ by less luma than this.
const ONE_COLOUR_SPREAD: usize = 24;
/// Ink levels this close to the commonest level count as background, because the background of a
/// JPEG is not quite even.
const BACKGROUND_SPREAD: usize = 2;
/// A colour with this much ink is neither on nor off, and so does not count as a background.
const MID_GREYS: Range<u8> = 80..176;

/// A colour, and how many source pixels it stands for.
#[derive(Clone, Copy, Default)]
struct ColourCount {
    colour: Rgba,
    count: u64,
}

/// Statistics over the source pixels of all of a picture's frames. They are gathered in the first
/// pass, and decide how the second pass treats the picture.
pub struct PictureStats {
    size: ImageSize,
    polarity: PanelPolarity,
    frames: usize,
    /// The latest pixel in each column: from the current row as far as it has been read, and from
    /// the row above beyond that.
    last_pixels: Vec<Rgba>,
    /// The first three colours that were found, other than full transparency. Counting stops at the
    /// third, because the counts matter only for a picture with fewer.
    colours: Vec<ColourCount>,
    /// The side of the largest squares of one colour that tile the picture. It is over 1 if the
    /// picture has been enlarged.
    block_size: usize,
    /// For each level of greyscale ink, how many pixels have it, and the colour of one of them.
    ink_histogram: [ColourCount; 256],
    /// For each alpha, how many pixels have it.
    alpha_histogram: [u64; 256],
    /// For each luma, the sum of the alpha of the pixels that have it.
    luma_histogram: [u64; 256],
    /// How many pairs of neighbouring pixels contrast in colour.
    colour_edges: u64,
    /// The sum of the differences in alpha between neighbouring pixels. It is about 255 times the
    /// length of the outline of the opaque areas.
    alpha_edges: u64,
}

impl RowSink for PictureStats {
    fn add_row(&mut self, y: usize, pixels: &[Rgba]) {
        let mut x = 0;
        // Drawings are mostly long runs of one colour, so each run is counted at once.
        for run in pixels.chunk_by(|a, b| a == b) {
            let pixel = if alpha(run[0]) == 0 { TRANSPARENT } else { run[0] };
            self.count_pixels(pixel, run.len() as u64);
            if x > 0 && self.last_pixels[x - 1] != pixel {
                self.count_edge(self.last_pixels[x - 1], pixel, x);
            }
            for column in x..x + run.len() {
                let above = std::mem::replace(&mut self.last_pixels[column], pixel);
                if y > 0 && above != pixel {
                    self.count_edge(above, pixel, y);
                }
            }
            x += run.len();
        }
    }

    fn end_frame(&mut self, _delay: Duration) {
        self.frames += 1;
    }
}

impl PictureStats {
    pub fn new(size: ImageSize, polarity: PanelPolarity) -> Self {
        Self {
            size,
            polarity,
            frames: 0,
            last_pixels: vec![TRANSPARENT; size.width as usize],
            colours: Vec::new(),
            block_size: gcd(size.width as usize, size.height as usize),
            ink_histogram: [ColourCount::default(); 256],
            alpha_histogram: [0; 256],
            luma_histogram: [0; 256],
            colour_edges: 0,
            alpha_edges: 0,
        }
    }

    /// Adds `count` pixels of one colour to the histograms.
    fn count_pixels(&mut self, colour: Rgba, count: u64) {
        let ink_level = luma(ToneMap::Greyscale.ink(colour, self.polarity));
        let bin = &mut self.ink_histogram[usize::from(ink_level)];
        *bin = ColourCount { colour, count: bin.count + count };
        self.alpha_histogram[usize::from(alpha(colour))] += count;
        self.luma_histogram[usize::from(luma(rgb(colour)))] += count * u64::from(alpha(colour));
        if colour != TRANSPARENT && self.colours.len() < 3 {
            match self.colours.iter_mut().find(|known| known.colour == colour) {
                Some(known) => known.count += count,
                None => self.colours.push(ColourCount { colour, count }),
            }
        }
    }

    /// Counts the edge between two neighbours that differ. `position` is the x of the second if
    /// they are side by side, and otherwise its y.
    fn count_edge(&mut self, first: Rgba, second: Rgba, position: usize) {
        if self.block_size > 1 {
            self.block_size = gcd(self.block_size, position);
        }
        self.colour_edges += u64::from(contrasts(rgb(first), rgb(second)));
        self.alpha_edges += u64::from(alpha(first).abs_diff(alpha(second)));
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Returns the number of source pixels in all frames together.
    fn total_pixels(&self) -> u64 {
        self.size.pixels() * self.frames as u64
    }

    /// Returns how many pixels are fully transparent.
    fn transparent_pixels(&self) -> u64 {
        self.alpha_histogram[0]
    }

    /// Whether all pixels are the same: one colour, or all fully transparent.
    pub fn is_uniform(&self) -> bool {
        self.colours.len() + usize::from(self.transparent_pixels() > 0) <= 1
    }

    /// Returns the side, in source pixels, of the squares that the picture is made of. It returns
    /// `None` unless the picture has just one or two solid colours, as a QR code does. Only the
    /// squares of such a picture need to stay even.
    pub fn block_size(&self) -> Option<usize> {
        let is_one_colour_logo = self.colours.len() == 1 && self.transparent_pixels() > 0;
        if is_one_colour_logo || self.lighter_of_two_colours().is_some() {
            Some(self.block_size)
        } else {
            None
        }
    }

    /// Returns the lighter colour if the picture has exactly two, and both are opaque. A picture
    /// with only black, or only white, counts as black and white.
    fn lighter_of_two_colours(&self) -> Option<Rgba> {
        match self.colours[..] {
            [ColourCount { colour: BLACK | WHITE, .. }] => Some(WHITE),
            [ColourCount { colour: a, .. }, ColourCount { colour: b, .. }]
                if alpha(a) == 255 && alpha(b) == 255 =>
            {
                Some(if luma(rgb(a)) > luma(rgb(b)) { a } else { b })
            }
            _ => None,
        }
    }

    /// Chooses how colours become ink. `scale` is in display pixels per source pixel.
    pub fn choose_tone_map(&self, scale: f64) -> ToneMap {
        if let Some(max_alpha) = self.silhouette_alpha(scale) {
            ToneMap::Silhouette { max_alpha }
        } else if let Some(lighter) = self.lighter_of_two_colours() {
            ToneMap::TwoColours { lighter }
        } else {
            ToneMap::Greyscale
        }
    }

    /// Returns the picture's highest alpha, if it is best shown as a silhouette. That is so for a
    /// flat logo or a line drawing on transparency, where the outline carries the meaning. Its
    /// colours would hide such a picture on either a positive or a negative panel.
    fn silhouette_alpha(&self, scale: f64) -> Option<u8> {
        let max_alpha = self.alpha_histogram.iter().rposition(|count| *count > 0)?;
        // A pixel is clear if it has under half the highest alpha. At least 1% must be clear.
        let clear_pixels: u64 = self.alpha_histogram[..max_alpha.div_ceil(2)].iter().sum();
        if clear_pixels * 100 < self.total_pixels() {
            return None;
        }

        // A lossy format leaves a few pixels of other colours at the edges, so the darkest and the
        // lightest 0.2% are ignored.
        let total_alpha: u64 = self.luma_histogram.iter().sum();
        let darkest = self.luma_quantile(total_alpha / 500);
        let lightest = self.luma_quantile(total_alpha * 499 / 500);
        let is_flat = lightest < DARK_BELOW
            || darkest > LIGHT_ABOVE
            || lightest - darkest < ONE_COLOUR_SPREAD;

        // A stroke has two sides, so twice its area over its outline is its mean thickness. Here
        // that is in display pixels.
        let thickness = 2.0 * total_alpha as f64 / self.alpha_edges as f64 * scale;
        let is_mostly_clear = clear_pixels * 4 > self.total_pixels() * 3;
        let is_line_drawing = scale < 1.0 && thickness < 1.0 && is_mostly_clear;

        if is_flat || is_line_drawing { Some(max_alpha as u8) } else { None }
    }

    /// Returns the lowest luma for which the pixels that are no lighter have more than `weight` of
    /// alpha between them.
    fn luma_quantile(&self, weight: u64) -> usize {
        let mut sum = 0;
        for (luma, alpha) in self.luma_histogram.iter().enumerate() {
            sum += alpha;
            if sum > weight {
                return luma;
            }
        }
        255
    }

    /// Returns the ink of the background, if the picture is drawn on an even one and may have thin
    /// lines to keep.
    pub fn background(&self, tone_map: ToneMap) -> Option<Ink> {
        // A picture with an edge for every four pixels is already dithered, and has no real lines.
        if self.colour_edges * 4 > self.total_pixels() {
            return None;
        }
        let commonest = match tone_map {
            ToneMap::Silhouette { .. } => return Some(tone_map.ink(TRANSPARENT, self.polarity)),
            ToneMap::TwoColours { .. } => {
                let transparent =
                    ColourCount { colour: TRANSPARENT, count: self.transparent_pixels() };
                self.colours.iter().copied().chain([transparent]).max_by_key(|entry| entry.count)?
            }
            ToneMap::Greyscale => {
                // With fewer edges than even one line would have, there is no line to keep.
                if self.colour_edges + self.alpha_edges / 255 < self.size.height.into() {
                    return None;
                }
                self.commonest_shade()?
            }
        };
        let ink = tone_map.ink(commonest.colour, self.polarity);
        // A background covers at least two fifths of the picture.
        let is_large_enough = commonest.count * 5 >= self.total_pixels() * 2;
        if is_large_enough && !MID_GREYS.contains(&luma(ink)) { Some(ink) } else { None }
    }

    /// Returns a colour that has the commonest level of ink, and the number of pixels that are
    /// within [`BACKGROUND_SPREAD`] of that level.
    fn commonest_shade(&self) -> Option<ColourCount> {
        let level = (0..256).max_by_key(|&level| self.ink_histogram[level].count)?;
        let near = level.saturating_sub(BACKGROUND_SPREAD)..=(level + BACKGROUND_SPREAD).min(255);
        let count = self.ink_histogram[near].iter().map(|bin| bin.count).sum();
        Some(ColourCount { colour: self.ink_histogram[level].colour, count })
    }
}

fn rgb([red, green, blue, _]: Rgba) -> [u8; 3] {
    [red, green, blue]
}

fn alpha([_, _, _, alpha]: Rgba) -> u8 {
    alpha
}

/// Returns the greatest common divisor.
fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
