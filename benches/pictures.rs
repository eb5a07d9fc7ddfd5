//! The program's peak memory and time for large pictures, and its speed for streams of small ones.

mod support;

use std::fs;
use std::io::Cursor;
use std::thread;
use std::time::{Duration, Instant};

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, Rgb, RgbImage, RgbaImage};

use support::{Daemon, mebibytes};

/// Makes a gradient with enough grain to make the file as long as a phone's.
fn photograph(width: u32, height: u32) -> RgbImage {
    let mut random = fastrand::Rng::with_seed(1);
    RgbImage::from_fn(width, height, |x, y| {
        let grain = random.u32(..16);
        Rgb([x * 230 / width, y * 230 / height, 100].map(|channel| (channel + grain) as u8))
    })
}

fn jpeg(width: u32, height: u32) -> Vec<u8> {
    let mut file = Vec::new();
    JpegEncoder::new_with_quality(&mut file, 88).encode_image(&photograph(width, height)).unwrap();
    file
}

fn png(side: u32) -> Vec<u8> {
    let picture = RgbaImage::from_fn(side, side, |x, y| [x as u8, y as u8, 0, 255].into());
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// Makes a WebP without transparency, which costs the decoder a second copy.
fn webp(side: u32) -> Vec<u8> {
    let mut file = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut file);
    encoder.encode(&photograph(side, side), side, side, image_webp::ColorType::Rgb8).unwrap();
    file
}

/// Makes a GIF of two frames, so that the decoder keeps a canvas between them.
fn gif(side: u16) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), side, side, &[0, 0, 0, 255, 255, 255]).unwrap();
    for stripe in [700_000, 900_000] {
        let indices: Vec<_> =
            (0..usize::from(side).pow(2)).map(|pixel| (pixel / stripe % 2) as u8).collect();
        encoder.write_frame(&gif::Frame::from_indexed_pixels(side, side, indices, None)).unwrap();
    }
    encoder.into_inner().unwrap()
}

/// Sends one picture to a fresh daemon, and prints the time and both processes' peak memory.
fn measure_large(name: &str, picture: &[u8]) {
    let daemon = Daemon::start(&["agm12864a"]);
    let mut decoder_peak: f64 = 0.0;
    let seconds = thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let start = Instant::now();
            fs::write(daemon.file(0, "image"), picture).unwrap();
            assert!(daemon.sync(0));
            start.elapsed().as_secs_f64()
        });
        // The decoder ends with its picture, so its peak must be read while it runs.
        let mut children = Vec::new();
        while !writer.is_finished() {
            if children.is_empty() {
                children = daemon.children();
            }
            for child in &children {
                decoder_peak = decoder_peak.max(mebibytes(child, "VmHWM").unwrap_or(0.0));
            }
            thread::sleep(Duration::from_millis(1));
        }
        writer.join().unwrap()
    });
    let frame = fs::read(daemon.file(0, "fb")).unwrap();
    assert!(frame.iter().any(|byte| *byte != 0), "{name} did not show");
    let daemon_peak = mebibytes(&daemon.process(), "VmHWM").unwrap();
    let length = picture.len() as f64 / f64::from(1 << 20);
    let total = daemon_peak + decoder_peak;
    println!(
        "| {name} | {length:.1} | {daemon_peak:.1} | {decoder_peak:.1} | {total:.1} | {seconds:.2} |"
    );
}

/// Writes a picture again and again for three seconds, and prints how long each took.
fn measure_stream(name: &str, picture: &[u8]) {
    let daemon = Daemon::start(&["agm12864a"]);
    let mut times = Vec::new();
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(3) {
        let before = Instant::now();
        // The close waits for the decoder.
        fs::write(daemon.file(0, "image"), picture).unwrap();
        times.push(before.elapsed());
    }
    times.sort();
    println!("| {name} | {:.2} |", times[times.len() / 2].as_secs_f64() * 1e3);
}

fn main() {
    println!("| Picture | File, MiB | Daemon, MiB | Decoder, MiB | Both, MiB | Time, s |");
    println!("|---|--:|--:|--:|--:|--:|");
    measure_large("12 megapixel JPEG", &jpeg(4000, 3000));
    measure_large("50 megapixel JPEG", &jpeg(8160, 6120));
    measure_large("25 megapixel PNG", &png(5000));
    measure_large("13 megapixel lossless WebP", &webp(3600));
    measure_large("25 megapixel GIF of two frames", &gif(5000));

    println!("\n| Stream | Each picture, ms |\n|---|--:|");
    measure_stream("64x64 PNG", &png(64));
    measure_stream("640x480 JPEG", &jpeg(640, 480));
    measure_stream("1920x1080 JPEG", &jpeg(1920, 1080));
    measure_stream("12 megapixel JPEG", &jpeg(4000, 3000));
}
