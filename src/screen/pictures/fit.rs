//! A picture of any size and colour to dots that look like it.

use image::imageops::{self, BiLevel};
use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, GrayImage, Luma, Pixel, Rgba};

use crate::screen::bitmap::Bitmap;

/// The glass that a picture is for, on the axes that the files use.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub width: usize,
    pub height: usize,
    /// A driven dot is light.
    pub negative: bool,
}

/// Up to this many dots to a pixel, pixels of unequal size would show: a QR code stops scanning.
const VISIBLY_UNEVEN: f64 = 4.0;

/// Fitted and centred. Margins and transparency are undriven.
pub fn fit(picture: &DynamicImage, orientation: Orientation, target: Target) -> Bitmap {
    // It is turned once small, which spares a second copy of a large photograph.
    let lies_on_its_side = orientation.to_exif() > 4;
    let room = if lies_on_its_side {
        (target.height, target.width)
    } else {
        (target.width, target.height)
    };

    let inks = two_colours(picture);
    let (width, height) = (f64::from(picture.width()), f64::from(picture.height()));
    let mut scale = (room.0 as f64 / width).min(room.1 as f64 / height);
    if inks.is_some() {
        let grain = f64::from(grain(picture));
        if (1.0..VISIBLY_UNEVEN).contains(&(scale * grain)) {
            scale = (scale * grain + 1e-9).floor() / grain;
        }
    }
    let drive = |pixel: Rgba<u8>| {
        let light =
            inks.map_or_else(|| luma(pixel), |(_, paper)| if pixel == paper { 255 } else { 0 });
        u32::from(if target.negative { light } else { 255 - light }) * u32::from(pixel[3]) / 255
    };
    let size = |length: f64| ((length * scale).round() as u32).max(1);
    let mut small = DynamicImage::from(resample(picture, size(width), size(height), drive));
    small.apply_orientation(orientation);

    let mut wanted = GrayImage::new(target.width as u32, target.height as u32);
    let margin = |room: u32, used: u32| i64::from(room.saturating_sub(used) / 2);
    let (left, top) =
        (margin(wanted.width(), small.width()), margin(wanted.height(), small.height()));
    imageops::replace(&mut wanted, &small.into_luma8(), left, top);
    let mut driven = wanted.clone();
    if inks.is_none() {
        imageops::dither(&mut driven, &BiLevel);
    }
    Bitmap::from_fn(target.width, target.height, |x, y| match wanted[(x as u32, y as u32)] {
        // Dithering spills error into margins and into plain black and white.
        Luma([plain @ (0 | 255)]) => plain == 255,
        _ => driven[(x as u32, y as u32)][0] > 127,
    })
}

fn luma(pixel: Rgba<u8>) -> u8 {
    pixel.to_luma()[0]
}

/// The darker and the lighter, if the picture has just two colours beside full transparency.
fn two_colours(picture: &DynamicImage) -> Option<(Rgba<u8>, Rgba<u8>)> {
    const BLACK_AND_WHITE: (Rgba<u8>, Rgba<u8>) = (Rgba([0, 0, 0, 255]), Rgba([255; 4]));
    let mut colours = Vec::new();
    for (.., pixel) in picture.pixels().filter(|(.., pixel)| pixel[3] > 0) {
        if !colours.contains(&pixel) {
            if colours.len() == 2 || pixel[3] < 255 {
                return None;
            }
            colours.push(pixel);
        }
    }
    colours.sort_by_key(|&colour| luma(colour));
    match colours[..] {
        [ink, paper] => Some((ink, paper)),
        [one] if one == BLACK_AND_WHITE.0 || one == BLACK_AND_WHITE.1 => Some(BLACK_AND_WHITE),
        _ => None,
    }
}

/// The side of the squares that the picture is made of: more than 1 if it has been enlarged.
fn grain(picture: &DynamicImage) -> u32 {
    let mut grain = gcd(picture.width(), picture.height());
    for (x, y, pixel) in picture.pixels() {
        if grain == 1 {
            break;
        }
        if x > 0 && picture.get_pixel(x - 1, y) != pixel {
            grain = gcd(grain, x);
        }
        if y > 0 && picture.get_pixel(x, y - 1) != pixel {
            grain = gcd(grain, y);
        }
    }
    grain
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Each dot is the mean of `value` over the pixels that it covers.
fn resample(
    picture: &DynamicImage,
    width: u32,
    height: u32,
    value: impl Fn(Rgba<u8>) -> u32,
) -> GrayImage {
    let span = |dot: u32, dots: u32, pixels: u32| {
        let edge = |dot: u32| (u64::from(dot) * u64::from(pixels) / u64::from(dots)) as u32;
        edge(dot)..edge(dot + 1).max(edge(dot) + 1)
    };
    GrayImage::from_fn(width, height, |x, y| {
        let (xs, ys) = (span(x, width, picture.width()), span(y, height, picture.height()));
        let pixels = ys.clone().flat_map(|y| xs.clone().map(move |x| picture.get_pixel(x, y)));
        let sum: u64 = pixels.map(|pixel| u64::from(value(pixel))).sum();
        Luma([(sum / (xs.len() * ys.len()) as u64) as u8])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use image::RgbaImage;

    /// `#` is black, `.` white, `r` red, `y` yellow, `+` grey and a space transparent.
    fn picture(rows: &[&str], enlarged: u32) -> DynamicImage {
        let (width, height) = (rows[0].len() as u32 * enlarged, rows.len() as u32 * enlarged);
        let pixel =
            |x, y: u32| match rows[(y / enlarged) as usize].as_bytes()[(x / enlarged) as usize] {
                b'#' => Rgba([0, 0, 0, 255]),
                b'.' => Rgba([255; 4]),
                b'r' => Rgba([255, 0, 0, 255]),
                b'y' => Rgba([255, 255, 0, 255]),
                b'+' => Rgba([128, 128, 128, 255]),
                _ => Rgba([0; 4]),
            };
        RgbaImage::from_fn(width, height, pixel).into()
    }

    fn fitted(picture: &DynamicImage, width: usize, height: usize, negative: bool) -> String {
        let target = Target { width, height, negative };
        fit(picture, Orientation::NoTransforms, target).to_string().trim_end().replace('\n', " ")
    }

    #[test]
    fn margins_and_transparency_are_undriven_on_either_glass() {
        let logo = picture(&["#. ", ".# "], 1);
        assert_eq!(fitted(&logo, 5, 2, false), ".#... ..#..");
        assert_eq!(fitted(&logo, 5, 2, true), "..#.. .#...");
    }

    #[test]
    fn any_two_colours_stay_crisp() {
        assert_eq!(fitted(&picture(&["ry", "yr"], 1), 4, 4, false), "##.. ##.. ..## ..##");
    }

    #[test]
    fn an_enlarged_code_gets_a_whole_number_of_dots_to_a_square() {
        let code = picture(&["#.#", ".#.", "##."], 3);
        assert_eq!(fitted(&code, 5, 5, false), "..... .#.#. ..#.. .##.. .....");
    }

    #[test]
    fn grey_is_dithered() {
        let dots = fitted(&picture(&["+"], 7), 32, 32, false).matches('#').count();
        assert!((490..=530).contains(&dots), "{dots} of 1024");
    }

    #[test]
    fn exif_turns_the_picture_before_it_is_fitted() {
        let target = Target { width: 2, height: 4, negative: false };
        let turned = fit(&picture(&["#."], 1), Orientation::Rotate90, target);
        assert_eq!(turned.to_string(), "##\n##\n..\n..\n");
    }

    #[test]
    fn a_sliver_keeps_a_dot() {
        assert_eq!(fitted(&picture(&[&"#".repeat(999)], 1), 4, 3, false), ".... #### ....");
    }
}
