//! What is particular to a format, and the limits.

use gif::{DisposalMethod, Frame};

use super::*;

#[test]
fn every_format_gives_the_same_pixels() {
    let wanted = Bitmap::from_fn(16, 8, |x, y| (x + 2 * y) % 5 == 0);
    for file in in_every_format(&wanted) {
        assert!(is_a_start(&file[..SIGNATURE_LENGTH]));
        assert_eq!(fitted_pixels(&file, SMALL), wanted, "{:?}", &file[..2]);
    }
}

#[test]
fn a_raw_frame_is_not_a_start() {
    assert!((0..=255).all(|byte| !is_a_start(&[byte; SIGNATURE_LENGTH])));
    assert!(!is_a_start(b"BM\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"));
    assert!(!is_a_start(b"/* \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"));
}

#[test]
fn a_format_that_we_do_not_read_is_named() {
    let cases: [(&[u8], &str); 6] = [
        (b"II*\0\x08\0\0\0", "TIFF"),
        (b"<?xml version='1.0'?>\n<svg>", "SVG"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"/* XPM */\nstatic char", "XPM"),
        (b"P7\nWIDTH 1\n", "PAM"),
        (b"\xff\xd8\xff\xc9\0\x08\x08\0\x01\0\x01\x01", "arithmetic-coded JPEG"),
    ];
    for (start, name) in cases {
        assert_eq!(check_start(start), Err(PictureError::Unsupported(name)));
        assert_eq!(read(start, SMALL).error, Some(PictureError::Unsupported(name)));
    }
    assert_eq!(check_start(b"hi\n"), Err(PictureError::UnknownFormat));
}

#[test]
fn a_header_past_the_limits_is_refused_at_once() {
    let starts: [&[u8]; 7] = [
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x14\0\0\0\x14\0",
        b"\xff\xd8\xff\xc0\0\x08\x08\x20\0\x20\0\x01",
        b"GIF89a\0\x14\0\x14",
        b"RIFF\0\x01\0\0WEBPVP8L\0\0\0\0\x2f\xff\xff\xff\x0f",
        b"#define a_width 9000\n#define a_height 9000\nchar a_bits[] = {",
        b"P4 100000 1\n",
        b"P6 4000 3000 255\n",
    ];
    for start in starts {
        assert!(check_start(start).unwrap_err().is_too_large(), "{start:?}");
        assert!(read(start, SMALL).error.unwrap().is_too_large());
    }
}

#[test]
fn exif_turns_the_picture_before_it_is_fitted() {
    let exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let upright = FitTarget { width: 8, height: 16, negative: false };
    let turned = fitted_pixels(&with_segment(&jpeg(&half(0)), 0xe1, exif), upright);
    assert_eq!(turned, Bitmap::from_fn(8, 16, |_, y| y < 8));
}

/// A grey JPEG with the first scan only, in which each block is black or white.
fn progressive(columns: u16, rows: u16, is_black: impl Fn(u16, u16) -> bool) -> Vec<u8> {
    let mut bits = String::new();
    let mut level = 0;
    for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
        let wanted = if is_black(x, y) { -1 } else { 1 };
        // The words 0, 10 and 110 say that a difference of 0, 1 and 2 bits follows.
        bits += ["11001", "100", "0", "101", "11010"][(wanted - level + 2) as usize];
        level = wanted;
    }
    let byte = |bits: &[u8]| (0..8).fold(0, |byte, i| byte * 2 + bits.get(i).map_or(1, |b| b & 1));
    [
        b"\xff\xd8".to_vec(),
        segment(0xdb, &[&[0][..], &[255; 64]].concat()),
        segment(
            0xc2,
            &[&[8][..], &(rows * 8).to_be_bytes(), &(columns * 8).to_be_bytes(), &[1, 1, 0x11, 0]]
                .concat(),
        ),
        segment(0xc4, &[&[0, 1, 1, 1][..], &[0; 13], &[0, 1, 2]].concat()),
        segment(0xda, &[1, 1, 0, 0, 0, 3]),
        bits.as_bytes().chunks(8).map(byte).collect(),
        b"\xff\xd9".to_vec(),
    ]
    .concat()
}

#[test]
fn a_progressive_jpeg_shows_alike_whether_large_or_small() {
    let wanted = Bitmap::from_fn(16, 8, |x, y| (x + 2 * y) % 5 < 2);
    for blocks in [1, 30] {
        let is_black = |x, y| wanted.get(usize::from(x / blocks), usize::from(y / blocks));
        assert_eq!(fitted_pixels(&progressive(16 * blocks, 8 * blocks, is_black), SMALL), wanted);
    }
}

#[test]
fn a_large_photograph_shows_as_a_small_one_does() {
    let wanted = Bitmap::from_fn(16, 8, |x, y| (x + 2 * y) % 5 < 2);
    let mut random = fastrand::Rng::with_seed(1);
    let photograph = image::RgbImage::from_fn(3584, 1792, |x, y| {
        let grey = if wanted.get(x as usize / 224, y as usize / 224) { 0 } else { 255 };
        [grey ^ random.u8(..16); 3].into()
    });
    assert_eq!(fitted_pixels(&file(photograph, ImageFormat::Jpeg), SMALL), wanted);
}

#[test]
fn subsampled_cmyk_and_progressive_jpegs_show_alike_whether_large_or_small() {
    use jpeg_encoder::ColorType::{Cmyk, CmykAsYcck, Rgb};
    use jpeg_encoder::SamplingFactor::{F_1_1, F_1_2, F_2_1, F_2_2, F_4_1};

    let wanted = Bitmap::from_fn(16, 8, |x, y| (x + 2 * y) % 5 < 2);
    // Dark blue on pale yellow, in red, green and blue, and in inks with and without black.
    let rgb: [&[u8]; 2] = [&[0, 0, 90], &[255, 255, 200]];
    let inks: [&[u8]; 2] = [&[255, 255, 165, 0], &[0, 0, 55, 0]];
    let black: [&[u8]; 2] = [&[0, 0, 0, 255], &[0, 0, 55, 0]];
    // A block of 144 pixels makes the picture large enough to be read from its DC coefficients, but
    // only if it is progressive; a sequential one needs 224.
    let cases = [
        (Rgb, rgb, F_2_2, false, 224),
        (Rgb, rgb, F_2_1, true, 144),
        (Rgb, rgb, F_1_2, true, 144),
        (Rgb, rgb, F_4_1, true, 160),
        (Cmyk, inks, F_1_1, true, 144),
        (Cmyk, black, F_1_1, true, 144),
        (CmykAsYcck, inks, F_2_2, true, 144),
        (CmykAsYcck, black, F_2_2, true, 144),
    ];
    for (colour_type, [dark, light], sampling, is_progressive, large_block) in cases {
        for block in [32, large_block] {
            let mut samples: Vec<u8> = Vec::new();
            for y in 0..8 {
                let colour = |x| if wanted.get(x, y) { dark } else { light };
                let row: Vec<u8> = (0..16).flat_map(|x| colour(x).repeat(block)).collect();
                samples.extend(row.repeat(block));
            }
            let mut jpeg = Vec::new();
            let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 90);
            encoder.set_sampling_factor(sampling);
            encoder.set_progressive(is_progressive);
            encoder.encode(&samples, 16 * block as u16, 8 * block as u16, colour_type).unwrap();
            assert_eq!(
                fitted_pixels(&jpeg, SMALL),
                wanted,
                "{colour_type:?} {sampling:?}, blocks of {block}"
            );
        }
    }
}

/// Indices 0 to 3 are white, black, grey and transparent.
fn animation(width: u16, height: u16, frames: impl IntoIterator<Item = Frame<'static>>) -> Vec<u8> {
    let palette = [255, 255, 255, 0, 0, 0, 128, 128, 128, 0, 0, 0];
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette).unwrap();
    frames.into_iter().for_each(|frame| encoder.write_frame(&frame).unwrap());
    encoder.into_inner().unwrap()
}

fn patch(left: u16, indices: &[u8], dispose: DisposalMethod, delay: u16) -> Frame<'static> {
    let frame = Frame::from_indexed_pixels(indices.len() as u16, 1, indices, Some(3));
    Frame { left, dispose, delay, ..frame }
}

#[test]
fn a_gif_is_composited_and_keeps_its_pace() {
    let frames = [
        patch(0, &[1, 0, 0, 0], DisposalMethod::Keep, 0),
        patch(0, &[3, 1], DisposalMethod::Previous, 1),
        patch(2, &[1], DisposalMethod::Background, 2),
        patch(3, &[1, 1], DisposalMethod::Keep, 50),
    ];
    let shown =
        picture(&animation(4, 1, frames), FitTarget { width: 4, height: 1, negative: false });
    let describe = |frame: &TimedFrame| format!("{}{}", frame.bitmap, frame.delay.as_millis());
    let frames: Vec<_> = shown.frames.iter().map(describe).collect();
    assert_eq!(frames, ["#...\n100", "##..\n100", "#.#.\n20", "#..#\n500"]);
}

#[test]
fn what_stands_still_in_an_animation_keeps_its_pixels() {
    let frames = [
        Frame::from_indexed_pixels(16, 8, [2; 128], None),
        patch(0, &[1, 1, 1, 0], DisposalMethod::Keep, 0),
    ];
    let frames = picture(&animation(16, 8, frames), SMALL).frames;
    let before = frames[0].bitmap.bytes();
    let after = frames[1].bitmap.bytes();
    assert!(before[0] != after[0] && before[1..] == after[1..]);
    assert_eq!(count_on(&frames[0].bitmap), 64);
}

#[test]
fn frames_past_the_limit_are_left_out_with_a_remark() {
    let frames = (0..510).map(|_| patch(0, &[0, 1], DisposalMethod::Keep, 0));
    let shown = picture(&animation(2, 1, frames), SMALL);
    assert_eq!(shown.frames.len(), 500);
    assert!(shown.warning.unwrap().starts_with("only the first 500 of 510 frames"));
}
