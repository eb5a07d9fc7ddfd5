//! What kind of picture it is: a logo, a code in two colours, a drawing on paper, or a photograph.

use std::time::Duration;

use super::{Drive, contrast, luma};
use crate::screen::pictures::formats::{ImageSize, Rgba, RowSink, TRANSPARENT};

const BLACK: Rgba = [0, 0, 0, 255];
const WHITE: Rgba = [255; 4];

/// What drives a dot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    /// Darkness, or lightness on negative glass.
    Greys,
    /// The same, with this colour as white and the other as black.
    TwoColours { lighter: Rgba },
    /// Opacity, whatever the colour. This much counts as solid.
    Shape { solid: u8 },
}

impl Tone {
    pub fn drive(self, pixel: Rgba, negative: bool) -> Drive {
        let [red, green, blue, opacity] = pixel;
        let light = match self {
            Self::Greys => [red, green, blue],
            Self::TwoColours { lighter } => [if pixel == lighter { 255 } else { 0 }; 3],
            Self::Shape { solid } => {
                return [(u16::from(opacity) * 255 / u16::from(solid)) as u8; 3];
            }
        };
        let drive = if negative { light } else { light.map(|channel| 255 - channel) };
        if opacity == 255 {
            return drive;
        }
        drive.map(|channel| (u16::from(channel) * u16::from(opacity) / 255) as u8)
    }
}

/// The pixels that drive a dot equally far.
#[derive(Clone, Copy, Default)]
struct Shade {
    count: u64,
    example: Rgba,
}

pub struct Survey {
    size: ImageSize,
    negative: bool,
    frames: usize,
    above: Vec<Rgba>,
    /// The first three that were met, beside full transparency, and how many pixels have each.
    colours: Vec<(Rgba, u64)>,
    /// The side of the squares that the picture is made of: more than 1 if it has been enlarged.
    grain: usize,
    shades: [Shade; 256],
    /// How many pixels have each opacity.
    opacities: [u64; 256],
    /// How much opacity there is of each lightness.
    lights: [u64; 256],
    /// How many pairs of neighbours contrast.
    edges: u64,
    /// The sum of the steps in opacity between neighbours.
    outline: u64,
}

impl RowSink for Survey {
    fn add_row(&mut self, y: usize, pixels: &[Rgba]) {
        let mut x = 0;
        // Drawings are mostly long runs of one colour.
        for run in pixels.chunk_by(|a, b| a == b) {
            let pixel = if run[0][3] == 0 { TRANSPARENT } else { run[0] };
            self.count(pixel, run.len() as u64);
            if x > 0 && self.above[x - 1] != pixel {
                self.compare(self.above[x - 1], pixel, x);
            }
            for x in x..x + run.len() {
                let above = std::mem::replace(&mut self.above[x], pixel);
                if y > 0 && above != pixel {
                    self.compare(above, pixel, y);
                }
            }
            x += run.len();
        }
    }

    fn end_frame(&mut self, _: Duration) {
        self.frames += 1;
    }
}

impl Survey {
    pub fn new(size: ImageSize, negative: bool) -> Self {
        Self {
            size,
            negative,
            frames: 0,
            above: vec![TRANSPARENT; size.width as usize],
            colours: Vec::new(),
            grain: gcd(size.width as usize, size.height as usize),
            shades: [Shade::default(); 256],
            opacities: [0; 256],
            lights: [0; 256],
            edges: 0,
            outline: 0,
        }
    }

    fn count(&mut self, pixel: Rgba, count: u64) {
        let shade = &mut self.shades[usize::from(luma(Tone::Greys.drive(pixel, self.negative)))];
        *shade = Shade { count: shade.count + count, example: pixel };
        self.opacities[usize::from(pixel[3])] += count;
        self.lights[usize::from(lightness(pixel))] += count * u64::from(pixel[3]);
        if pixel != TRANSPARENT && self.colours.len() < 3 {
            match self.colours.iter_mut().find(|(colour, _)| *colour == pixel) {
                Some((_, total)) => *total += count,
                None => self.colours.push((pixel, count)),
            }
        }
    }

    /// Two neighbours that differ, the second of which is at `position` across or down.
    fn compare(&mut self, a: Rgba, b: Rgba, position: usize) {
        if self.grain > 1 {
            self.grain = gcd(self.grain, position);
        }
        self.edges += u64::from(contrast([a[0], a[1], a[2]], [b[0], b[1], b[2]]));
        self.outline += u64::from(a[3].abs_diff(b[3]));
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    fn pixels(&self) -> u64 {
        self.size.pixels() * self.frames as u64
    }

    pub fn is_plain(&self) -> bool {
        self.colours.len() + usize::from(self.opacities[0] > 0) <= 1
    }

    /// Only for a picture in one or two solid colours, whose squares should stay even.
    pub fn grain(&self) -> Option<usize> {
        let is_a_logo = self.colours.len() == 1 && self.opacities[0] > 0;
        (is_a_logo || self.lighter_of_two().is_some()).then_some(self.grain)
    }

    fn lighter_of_two(&self) -> Option<Rgba> {
        match self.colours[..] {
            [(BLACK | WHITE, _)] => Some(WHITE),
            [(a, _), (b, _)] if a[3] == 255 && b[3] == 255 => {
                Some(if lightness(a) > lightness(b) { a } else { b })
            }
            _ => None,
        }
    }

    /// `scale` is in dots to a pixel.
    pub fn tone(&self, scale: f64) -> Tone {
        if let Some(solid) = self.shape(scale) {
            Tone::Shape { solid }
        } else if let Some(lighter) = self.lighter_of_two() {
            Tone::TwoColours { lighter }
        } else {
            Tone::Greys
        }
    }

    /// The greatest opacity, if the picture says what it has to say by its outline. Its colours
    /// would then hide it on one kind of glass.
    fn shape(&self, scale: f64) -> Option<u8> {
        const DARK: usize = 112;
        const LIGHT: usize = 144;
        const ONE_COLOUR: usize = 24;
        let solid = self.opacities.iter().rposition(|count| *count > 0)?;
        let clear: u64 = self.opacities[..solid.div_ceil(2)].iter().sum();
        if clear * 100 < self.pixels() {
            return None;
        }
        let opacity: u64 = self.lights.iter().sum();
        // A lossy format leaves a few pixels of other colours at the edges.
        let (darkest, lightest) =
            (self.quantile(opacity / 500), self.quantile(opacity * 499 / 500));
        let is_flat = lightest < DARK || darkest > LIGHT || lightest - darkest < ONE_COLOUR;
        // A stroke has two sides, so this is the mean thickness in dots.
        let thickness = 2.0 * opacity as f64 / self.outline as f64 * scale;
        let is_drawn = scale < 1.0 && thickness < 1.0 && clear * 4 > self.pixels() * 3;
        (is_flat || is_drawn).then_some(solid as u8)
    }

    /// The lightness that so much opacity is darker than.
    fn quantile(&self, opacity: u64) -> usize {
        let mut sum = 0;
        let is_past = |light: &u64| {
            sum += light;
            sum > opacity
        };
        self.lights.iter().position(is_past).unwrap_or(255)
    }

    /// The even background, if the picture is drawn on one.
    pub fn paper(&self, tone: Tone) -> Option<Drive> {
        /// A JPEG's paper is not quite even.
        const TOLERANCE: usize = 2;
        let drive = |pixel| tone.drive(pixel, self.negative);
        // Such a picture is already dithered, and its dots are not lines.
        if self.edges * 4 > self.pixels() {
            return None;
        }
        let (paper, count) = match tone {
            Tone::Shape { .. } => return Some(drive(TRANSPARENT)),
            Tone::TwoColours { .. } => {
                let colours = self.colours.iter().copied();
                colours.chain([(TRANSPARENT, self.opacities[0])]).max_by_key(|(_, count)| *count)?
            }
            // With no more edges than one line has, there is nothing to save.
            Tone::Greys if self.edges + self.outline / 255 < self.size.height.into() => {
                return None;
            }
            Tone::Greys => {
                let commonest = (0..256).max_by_key(|shade| self.shades[*shade].count)?;
                let near = commonest.saturating_sub(TOLERANCE)..=(commonest + TOLERANCE).min(255);
                let count = self.shades[near].iter().map(|shade| shade.count).sum();
                (self.shades[commonest].example, count)
            }
        };
        let is_mid_grey = (80..176).contains(&luma(drive(paper)));
        (count * 5 >= self.pixels() * 2 && !is_mid_grey).then(|| drive(paper))
    }
}

fn lightness([red, green, blue, _]: Rgba) -> u8 {
    luma([red, green, blue])
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
