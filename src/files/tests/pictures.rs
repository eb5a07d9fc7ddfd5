//! `fb`, `image` and `screen.png`.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, Luma};

use super::*;
use crate::screen::bitmap::Bitmap;

fn is_dark(x: usize, y: usize) -> bool {
    (x / 8 + y / 16) % 3 == 0 || (x, y) == (9, 1)
}

fn original() -> DynamicImage {
    GrayImage::from_fn(128, 64, |x, y| {
        Luma([if is_dark(x as usize, y as usize) { 0 } else { 255 }])
    })
    .into()
}

fn file(picture: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn files() -> Vec<Vec<u8>> {
    let picture = original();
    let netpbm = |header: &str, body: &[u8]| [header.as_bytes(), body].concat();
    vec![
        file(&picture, ImageFormat::Png),
        file(&picture.to_rgba16().into(), ImageFormat::Png),
        file(&picture.to_rgba8().into(), ImageFormat::Gif),
        // With a palette.
        file(&picture, ImageFormat::Bmp),
        netpbm("P4\n# made by a test\n128 64\n", Bitmap::from_fn(128, 64, is_dark).bytes()),
        netpbm("P5 128 64 255\n", picture.as_bytes()),
        netpbm("P6 128 64 255\n", &picture.to_rgb8()),
        file(&picture, ImageFormat::Jpeg),
    ]
}

#[test]
fn every_format_looks_like_the_original_on_positive_and_negative_panels() {
    for (model, negative) in [("agm12864a", false), ("wdg0151", true)] {
        let (lcd, wanted) =
            (Fixture::new(model), Bitmap::from_fn(128, 64, |x, y| is_dark(x, y) != negative));
        for file in files() {
            lcd.put("image", "").unwrap();
            lcd.put("image", &file).unwrap();
            let wrong: u32 =
                lcd.bytes("fb").iter().zip(wanted.bytes()).map(|(a, b)| (a ^ b).count_ones()).sum();
            assert!(
                wrong <= if file[0] == 0xff { 2 } else { 0 },
                "{wrong} pixels of {:?}",
                &file[..4]
            );
        }
        let snapshot = image::load_from_memory(&lcd.bytes("screen.png")).unwrap().into_luma8();
        assert_eq!(snapshot.dimensions(), (512, 256));
        assert!(snapshot[(0, 0)][0] + 64 < snapshot[(80, 0)][0], "dark is dark on {model}");
    }
}

#[test]
fn a_photograph_is_turned_as_its_exif_data_says() {
    let (lcd, jpeg) =
        (Fixture::new("agm12864a"), file(&GrayImage::new(64, 32).into(), ImageFormat::Jpeg));
    let exif =
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    lcd.put("image", [&jpeg[..2], exif, &jpeg[2..]].concat()).unwrap();
    assert_eq!(lcd.bytes("fb")[..16], [0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_picture_cut_short_fails_at_close_and_changes_nothing() {
    let lcd = Fixture::new("agm12864a");
    lcd.put("line1", "kept").unwrap();
    for file in files() {
        let handle = lcd.open("image", WriteMode::Truncate);
        assert_eq!(
            (lcd.write(handle, &file[..file.len() * 3 / 4]), lcd.close(handle)),
            (Ok(()), Err(Errno::EINVAL)),
            "{:?}",
            &file[..4]
        );
        assert_eq!(lcd.cat("line1"), "kept\n");
    }
}

#[test]
fn what_is_no_picture_or_too_large_is_refused_at_once() {
    let lcd = Fixture::new("agm12864a");
    let write = |bytes: &[u8]| lcd.write(lcd.open("image", WriteMode::Truncate), bytes);
    assert_eq!(write(b"hi\n"), Err(Errno::EINVAL));
    assert_eq!(write(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\xea\x60\0\0\xea\x60"), Err(Errno::EFBIG));
    assert_eq!(lcd.put("image", "P4 60000 60000\n"), Err(Errno::EFBIG));
    assert_eq!(write(b"II*\0\x08\0\0\0 and so on and on"), Err(Errno::EINVAL));
    assert!(lcd.error().contains("TIFF"), "{}", lcd.error());

    let mut large = b"P5 1 1 255\n".to_vec();
    large.resize(16 << 20, 0);
    assert_eq!(
        [(); 5].map(|()| write(&large)),
        [Ok(()), Ok(()), Ok(()), Ok(()), Err(Errno::EFBIG)]
    );
}

#[test]
fn one_writer_may_send_picture_after_picture() {
    let lcd = Fixture::new("agm12864a");
    let handle = lcd.open("image", WriteMode::Truncate);
    for (file, first_byte) in [("P1 2 1 1 0", 255), ("P1 2 1 0 1", 0)] {
        lcd.write(handle, file).unwrap();
        assert_eq!((lcd.flush(handle), lcd.bytes("fb")[0]), (Ok(()), first_byte));
    }
}

#[test]
fn the_last_whole_picture_shows_and_a_damaged_one_does_not_spoil_the_next() {
    let lcd = Fixture::new("agm12864a");
    let good = files().remove(0);
    let black = file(&GrayImage::new(128, 64).into(), ImageFormat::Png);
    let cut = &good[..good.len() / 2];
    let cases: [(&[&[u8]], _); 3] = [
        (&[&good, &black], Ok(())),
        (&[cut, &black], Ok(())),
        (&[&black, cut], Err(Errno::EINVAL)),
    ];
    for (files, outcome) in cases {
        lcd.put("image", "").unwrap();
        assert_eq!(
            (lcd.put("image.png", files.concat()), lcd.bytes("fb")),
            (outcome, vec![0xff; 1024])
        );
    }
    let handle = lcd.open("image", WriteMode::Truncate);
    assert_eq!(
        [lcd.write(handle, "no picture\n"), lcd.write(handle, &good)],
        [Err(Errno::EINVAL), Ok(())]
    );
    assert!(
        lcd.close(handle).is_ok()
            && lcd.bytes("fb") != [0xff; 1024]
            && lcd.bytes("image").is_empty()
    );
}

#[test]
fn a_large_picture_may_pause_any_number_of_times() {
    let mut lcd = Fixture::new("agm12864a");
    let picture = [&b"P5 4096 2048 255\n"[..], &vec![0; 8 << 20]].concat();
    let handle = lcd.open("image", WriteMode::Truncate);
    for part in picture.chunks(128 << 10) {
        lcd.write(handle, part).unwrap();
        lcd.wait(60);
        lcd.decode();
    }
    assert_eq!(
        (lcd.close(handle), lcd.bytes("fb"), lcd.error()),
        (Ok(()), vec![0xff; 1024], "".into())
    );
}

#[test]
fn fsync_waits_for_earlier_pictures_but_not_for_later_ones() {
    let mut lcd = Fixture::new("agm12864a");
    let [earlier, later] = [(); 2].map(|()| lcd.open("image", WriteMode::Truncate));
    lcd.write(earlier, "P1 1 1 1\n").unwrap();
    let answer = lcd.sync(lcd.reader("status"));
    lcd.paint();
    assert!(answer.try_recv().is_err());
    lcd.now += Duration::from_millis(1);
    lcd.write(later, "P1 1 1 0\n").unwrap();
    lcd.close(earlier).unwrap();
    lcd.paint();
    assert_eq!(answer.try_recv(), Ok(Ok(vec![])));
}

#[test]
fn an_animation_plays_at_its_own_pace_until_something_else_is_written() {
    let lcd = Fixture::new("agm12864a");
    let frames = [(0, 200), (255, 100)].map(|(grey, millis)| {
        let pixels = image::RgbaImage::from_pixel(128, 64, image::Rgba([grey, grey, grey, 255]));
        image::Frame::from_parts(pixels, 0, 0, image::Delay::from_numer_denom_ms(millis, 1))
    });
    let mut gif = Vec::new();
    image::codecs::gif::GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    lcd.put("image", gif).unwrap();

    let last_byte = |time| {
        let CurrentFrame { frame, changes_at: next, .. } = lcd.files.frame(time);
        (frame.pixels().unwrap().bytes()[1023], next)
    };
    let change = last_byte(lcd.now).1.unwrap();
    let later = |millis| change + Duration::from_millis(millis);
    assert_eq!(
        [0, 100, 3000].map(|millis| last_byte(later(millis))),
        [(0, Some(later(100))), (0xff, Some(later(300))), (0, Some(later(3100))),]
    );
    lcd.put("line1", "still").unwrap();
    assert_eq!(last_byte(later(0)), (0xff, None));
}

#[test]
fn a_stream_shows_whole_frames_and_drops_a_partial_one() {
    let lcd = Fixture::new("agm12864a");
    let handle = lcd.open("fb", WriteMode::Truncate);
    let seen = [vec![1; 1000], [vec![1; 24], vec![2; 1024], vec![3; 500]].concat()].map(|bytes| {
        lcd.write(handle, bytes).unwrap();
        lcd.bytes("fb")
    });
    lcd.close(handle).unwrap();
    assert_eq!((seen, lcd.bytes("fb")), ([vec![0; 1024], vec![2; 1024]], vec![2; 1024]));
    assert_eq!(lcd.error(), "fb: dropped 500 bytes, short of a frame of 1024");
}

#[test]
fn patches_and_lines_share_the_panel_with_a_picture() {
    let lcd = Fixture::new("agm12864a");
    lcd.put("fb", [0xff; 1024]).unwrap();
    lcd.put("line2", "").unwrap();
    let handle = lcd.open("fb", WriteMode::InPlace);
    let patch = |offset, bytes: &[u8]| {
        lcd.files.update(|files| files.write(handle, offset, bytes, lcd.now))
    };
    assert_eq!(
        [patch(160, &[7]), patch(1023, &[0, 0]), patch(u64::MAX, &[0])],
        [Ok(1), Err(Errno::EFBIG), Err(Errno::EFBIG)]
    );
    lcd.close(handle).unwrap();
    assert_eq!(lcd.bytes("fb"), [&[0xff; 160][..], &[7], &[0; 159], &[0xff; 704]].concat());
}

#[test]
fn a_picture_file_sent_to_fb_is_pointed_to_image() {
    let lcd = Fixture::new("agm12864a");
    for file in files() {
        assert_eq!(lcd.put("fb", file), Err(Errno::EINVAL));
        assert!(lcd.error().ends_with("write it to `image`") && lcd.bytes("fb") == [0; 1024]);
    }
}

#[test]
fn all_files_use_the_rotated_axes() {
    let corners = Rotation::ALL.map(|rotation| {
        let lcd = Fixture::with("agm12864a", rotation, FilesConfig::default());
        lcd.put("fb", [&[0x80][..], &[0; 1023]].concat()).unwrap();
        let pixels = lcd.files.frame(lcd.now).frame.pixels().unwrap().clone();
        (
            lcd.cat("status").contains("width=64\nheight=128"),
            [(0, 0), (127, 0), (127, 63), (0, 63)].iter().position(|&(x, y)| pixels.get(x, y)),
        )
    });
    assert_eq!(corners, [(false, Some(0)), (true, Some(1)), (false, Some(2)), (true, Some(3))]);
}

#[test]
fn a_file_that_is_too_long_fails_as_such_and_does_not_spoil_the_next() {
    let header =
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x10\0\0\0\x10\0\x08\x06\0\0\0\0\0\0\0\x02\0\0\0IDAT";
    // Its data holds what looks like the start of another picture.
    let mut megabyte = vec![1; 1 << 20];
    megabyte[100..110].copy_from_slice(b"P5 999 999");
    for (next, result) in [("", Err(Errno::EFBIG)), ("P1 1 1 1\n", Ok(()))] {
        let lcd = Fixture::new("agm12864a");
        let handle = lcd.open("image", WriteMode::Truncate);
        lcd.write(handle, header).unwrap();
        for _ in 0..27 {
            lcd.write(handle, &megabyte).unwrap();
            lcd.decode();
        }
        lcd.write(handle, next).unwrap();
        assert_eq!(lcd.close(handle), result);
        assert!(lcd.error().contains("over 24 MiB"), "{}", lcd.error());
    }
}
