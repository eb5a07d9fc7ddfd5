//! The real program's peak memory and time for large pictures, each sent to a fresh daemon.

use std::fs::{self, File};
use std::io::Cursor;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, Rgb, RgbImage, RgbaImage};
use lcdfs::config;
use lcdfs::model::Model;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// A gradient with enough grain to make the file as long as a phone's.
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

/// Without transparency, which costs the decoder a second copy.
fn webp(side: u32) -> Vec<u8> {
    let mut file = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut file);
    encoder.encode(&photograph(side, side), side, side, image_webp::ColorType::Rgb8).unwrap();
    file
}

/// Two frames, so that a canvas is kept between them.
fn gif(side: u16) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), side, side, &[0, 0, 0, 255, 255, 255]).unwrap();
    for stripe in [700_000, 900_000] {
        let indices: Vec<_> =
            (0..usize::from(side).pow(2)).map(|pixel| (pixel / stripe % 2) as u8).collect();
        encoder.write_frame(&gif::Frame::from_indexed_pixels(side, side, indices, None)).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn measure(name: &str, picture: &[u8]) {
    let home = tempfile::tempdir().unwrap();
    let mount = home.path().join("lcd");
    let example = config::example(Model::find("agm12864a").unwrap());
    fs::write(home.path().join("lcdfs.toml"), format!("{example}mount = '{}'\n", mount.display()))
        .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcdfs"));
    command.args(["run", "--simulate", "--config", "lcdfs.toml"]).current_dir(&home);
    let mut daemon =
        command.env("RUNTIME_DIRECTORY", home.path()).env("RUST_LOG", "warn").spawn().unwrap();
    let sync = || File::open(mount.join("text")).and_then(|text| text.sync_all());
    while sync().is_err() {
        assert!(daemon.try_wait().unwrap().is_none(), "the daemon did not start");
        thread::sleep(Duration::from_millis(10));
    }

    let start = Instant::now();
    let frame = fs::write(mount.join("image"), picture)
        .and_then(|()| sync())
        .and_then(|()| fs::read(mount.join("fb")));
    let seconds = start.elapsed().as_secs_f64();
    let status = fs::read_to_string(format!("/proc/{}/status", daemon.id())).unwrap();
    kill(Pid::from_raw(daemon.id() as i32), Signal::SIGTERM).unwrap();
    assert!(daemon.wait().unwrap().success());

    assert!(frame.unwrap().iter().any(|byte| *byte != 0), "{name} did not show");
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    let peak = peak.parse::<f64>().unwrap() / 1024.0;
    let length = picture.len() as f64 / f64::from(1 << 20);
    println!("| {name} | {length:.1} MiB | {peak:.1} MiB | {seconds:.2} s |");
}

fn main() {
    println!("| Picture | File | Peak memory | Time |\n|---|---|---|---|");
    measure("12 megapixel JPEG", &jpeg(4000, 3000));
    measure("50 megapixel JPEG", &jpeg(8160, 6120));
    measure("25 megapixel PNG", &png(5000));
    measure("13 megapixel lossless WebP", &webp(3600));
    measure("25 megapixel GIF of two frames", &gif(5000));
}
