//! Every test makes its own picture files, and reads them as a writer's bytes are read.

mod fit;
mod formats;
mod stream;

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, Luma};

use super::*;
use crate::screen::animation::TimedFrame;
use crate::screen::bitmap::Bitmap;

const POSITIVE: FitTarget = FitTarget { width: 128, height: 64, negative: false };
const NEGATIVE: FitTarget = FitTarget { negative: true, ..POSITIVE };
const SMALL: FitTarget = FitTarget { width: 16, height: 8, negative: false };

fn file(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn greys(width: u32, height: u32, grey: impl Fn(u32, u32) -> u8) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| Luma([grey(x, y)]))
}

/// Of the size of `SMALL`, with one half count_on: 0 is the left.
fn half(side: usize) -> Bitmap {
    Bitmap::from_fn(16, 8, |x, _| x / 8 == side)
}

fn black_on_white(pixels: &Bitmap) -> GrayImage {
    greys(16, 8, |x, y| if pixels.get(x as usize, y as usize) { 0 } else { 255 })
}

fn jpeg(pixels: &Bitmap) -> Vec<u8> {
    file(black_on_white(pixels), ImageFormat::Jpeg)
}

fn png(pixels: &Bitmap) -> Vec<u8> {
    file(black_on_white(pixels), ImageFormat::Png)
}

fn in_every_format(pixels: &Bitmap) -> Vec<Vec<u8>> {
    let picture = black_on_white(pixels);
    let mut webp = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut webp);
    encoder.encode(&picture, 16, 8, image_webp::ColorType::L8).unwrap();
    let hex: Vec<_> = pixels.bytes().iter().map(|b| format!("{:#04x}", b.reverse_bits())).collect();
    let xbm = "#define a_width 16\n#define a_height 8\nstatic char a_bits[] = {\n";
    let digits = picture.iter().map(|grey| if *grey == 0 { b'1' } else { b'0' });
    vec![
        png(pixels),
        jpeg(pixels),
        file(DynamicImage::from(picture.clone()).into_rgba8(), ImageFormat::Gif),
        webp,
        file(picture.clone(), ImageFormat::Bmp),
        format!("{xbm}{}}};", hex.join(", ")).into_bytes(),
        [b"P4\n# a comment\n16 8\n", pixels.bytes()].concat(),
        [b"P5 16 8 255\n", &picture.as_raw()[..]].concat(),
        b"P1 16 8\n".iter().copied().chain(digits).collect(),
    ]
}

/// Reads the bytes as the daemon does, but decodes them in this process.
fn read(bytes: &[u8], target: FitTarget) -> DecodeOutput {
    super::read(bytes, |file| decode(file, target))
}

/// The picture in bytes that must hold no error.
fn picture(bytes: &[u8], target: FitTarget) -> Picture {
    let reading = read(bytes, target);
    assert_eq!(reading.error, None);
    reading.picture.unwrap()
}

fn fitted_pixels(bytes: &[u8], target: FitTarget) -> Bitmap {
    picture(bytes, target).frames.remove(0).bitmap
}

fn shown(reading: DecodeOutput) -> Option<Bitmap> {
    reading.picture.map(|mut picture| picture.frames.remove(0).bitmap)
}

fn count_on(pixels: &Bitmap) -> u32 {
    pixels.bytes().iter().map(|byte| byte.count_ones()).sum()
}

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

fn with_segment(jpeg: &[u8], marker: u8, body: &[u8]) -> Vec<u8> {
    [&jpeg[..2], &segment(marker, body), &jpeg[2..]].concat()
}
