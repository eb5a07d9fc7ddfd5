//! Several files in a row, whole or not.

use super::*;

#[test]
fn the_last_of_any_two_formats_shows() {
    for first in in_every_format(&half(0)) {
        for second in in_every_format(&half(1)) {
            for between in [&b""[..], b"\n", b"some \x01 noise"] {
                let bytes = [&first, between, &second, b" \n"].concat();
                assert_eq!(fitted_pixels(&bytes, SMALL), half(1));
                assert_eq!(read(&bytes, SMALL).used, bytes.len());
            }
        }
    }
}

#[test]
fn an_unfinished_file_is_left_unused_and_the_one_before_it_shows() {
    let first = png(&half(0));
    for second in in_every_format(&half(1)) {
        for length in 1..second.len() {
            assert_eq!(check_start(&second[..length]), Ok(()));
            let reading = read(&[&first, &second[..length]].concat(), SMALL);
            assert_eq!(
                (&reading.error, reading.used),
                (&Some(PictureError::CutShort), first.len())
            );
            assert_eq!(shown(reading), Some(half(0)));
        }
    }
}

#[test]
fn a_file_cut_anywhere_does_not_spoil_the_next() {
    for first in in_every_format(&half(0)) {
        for second in in_every_format(&half(1)) {
            for length in 1..first.len() {
                let reading = read(&[&first[..length], &second].concat(), SMALL);
                let case = format!("{length} bytes of {:?}, then {:?}", &first[..2], &second[..2]);
                assert_eq!(reading.error, None, "{case}");
                assert_eq!(shown(reading), Some(half(1)), "{case}");
            }
        }
    }
}

#[test]
fn a_damaged_last_picture_falls_back_to_the_one_before() {
    let mut damaged = png(&half(1));
    let in_the_data = damaged.len() - 20;
    damaged[in_the_data] ^= 0xff;
    let reading = read(&[png(&half(0)), damaged].concat(), SMALL);
    assert!(matches!(reading.error, Some(PictureError::Damaged(_))));
    assert_eq!(shown(reading), Some(half(0)));
}

/// Photographs of `half(0)` that each hold a JPEG of `half(1)`, and where the photograph ends.
fn from_phones() -> Vec<(Vec<u8>, usize)> {
    let inner = jpeg(&half(1));
    let length = inner.len() as u32;
    let photo = with_segment(&jpeg(&half(0)), 0xe1, &[b"Exif\0\0", &inner[..]].concat());
    let table = [&[0; 20][..], &length.to_be_bytes(), &[0; 8]].concat();
    let index = b"MPF\0MM\0*\0\0\0\x08\0\x01\xb0\x02\0\x07\0\0\0\x20\0\0\0\x1a\0\0\0\0";
    let xmp = format!("http://ns.adobe.com/xap/1.0/\0<Item Item:Length=\"{length}\"/>");
    let video = [b"\0\0\0\x0cftypmp42", &(length + 8).to_be_bytes()[..], b"mdat", &inner].concat();
    let samsung = [b"\0\0\x01\x0a\x05\0\0\0Depth", &inner[..], b"SEFH\x04\0\0\0SEFT"].concat();
    [
        (photo.clone(), vec![]),
        (with_segment(&photo, 0xe2, &[index, &table[..]].concat()), inner.clone()),
        (with_segment(&photo, 0xe1, xmp.as_bytes()), inner.clone()),
        (photo.clone(), video),
        (photo.clone(), samsung),
        (photo, [b"maker's own", &inner[..], b"trailer"].concat()),
    ]
    .map(|(photo, trailer)| ([&photo[..], &trailer].concat(), photo.len()))
    .into()
}

#[test]
fn what_a_phone_puts_in_or_after_a_photograph_is_not_the_next_picture() {
    for (file, _) in from_phones() {
        assert_eq!(fitted_pixels(&file, SMALL), half(0));
        assert_eq!(fitted_pixels(&[file, jpeg(&half(1))].concat(), SMALL), half(1));
    }
}

#[test]
fn a_pause_in_a_photograph_or_its_trailer_keeps_the_bytes() {
    // Only its last bytes tell the maker's own trailer from a picture after some noise.
    for (file, end) in &from_phones()[..5] {
        for length in (1..file.len()).filter(|length| length != end) {
            let reading = read(&file[..length], SMALL);
            assert_eq!((reading.used, reading.error.is_some()), (0, length < *end), "at {length}");
            assert_eq!(shown(reading), (length > *end).then(|| half(0)), "at {length}");
        }
    }
}

#[test]
fn a_picture_inside_a_foreign_file_does_not_show() {
    let reading = read(&[b"%PDF-1.4 stream\n", &jpeg(&half(0))[..], b"endstream"].concat(), SMALL);
    assert_eq!(reading.error, Some(PictureError::Unsupported("PDF")));
    assert_eq!(shown(reading), None);
}

#[test]
fn a_mutated_file_gives_a_picture_or_an_error() {
    let mut random = fastrand::Rng::with_seed(1);
    let from_phones = from_phones().into_iter().map(|(file, _)| file);
    for file in in_every_format(&half(0)).into_iter().chain(from_phones) {
        for _ in 0..300 {
            let mut bytes = file.clone();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..file.len())] ^= 1 << random.u8(..8);
            }
            let reading = read(&bytes, SMALL);
            assert!(reading.picture.is_some() || reading.error.is_some(), "{bytes:?}");
            assert!(reading.used <= bytes.len());
        }
    }
}

#[test]
fn a_file_that_claims_no_length_is_passed_over() {
    let mut bmp = [0; 54];
    (bmp[0], bmp[1], bmp[14], bmp[18], bmp[22]) = (b'B', b'M', 40, 1, 1);
    assert!(matches!(read(&bmp, SMALL).error, Some(PictureError::Damaged(_))));
    assert_eq!(fitted_pixels(&[&bmp[..], &png(&half(1))].concat(), SMALL), half(1));
}
