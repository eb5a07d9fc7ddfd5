//! How pictures of each kind look.

use image::{Rgb, RgbImage, Rgba, RgbaImage};

use super::*;

/// `#` is black, `.` white, `r` red, `y` yellow and a space transparent.
fn drawn(rows: &[&str], enlarged: u32) -> Vec<u8> {
    let (width, height) = (rows[0].len() as u32 * enlarged, rows.len() as u32 * enlarged);
    let pixel = |x, y: u32| match rows[(y / enlarged) as usize].as_bytes()[(x / enlarged) as usize]
    {
        b'#' => Rgba([0, 0, 0, 255]),
        b'.' => Rgba([255; 4]),
        b'r' => Rgba([255, 0, 0, 255]),
        b'y' => Rgba([255, 255, 0, 255]),
        _ => Rgba([0; 4]),
    };
    file(RgbaImage::from_fn(width, height, pixel), ImageFormat::Png)
}

fn fitted(file: &[u8], width: usize, height: usize, negative: bool) -> String {
    dots(file, FitTarget { width, height, negative }).to_string().trim_end().replace('\n', " ")
}

#[test]
fn margins_and_transparency_are_undriven_on_either_glass() {
    let logo = drawn(&["#. ", ".# "], 1);
    assert_eq!(fitted(&logo, 5, 2, false), ".#... ..#..");
    assert_eq!(fitted(&logo, 5, 2, true), "..#.. .#...");
}

#[test]
fn any_two_colours_stay_crisp() {
    assert_eq!(fitted(&drawn(&["ry", "yr"], 1), 4, 4, false), "##.. ##.. ..## ..##");
}

#[test]
fn an_enlarged_code_gets_a_whole_number_of_dots_to_a_square() {
    let code = drawn(&["#.#", ".#.", "##."], 3);
    assert_eq!(fitted(&code, 5, 5, false), "..... .#.#. ..#.. .##.. .....");
}

#[test]
fn a_sliver_keeps_a_dot() {
    assert_eq!(fitted(&drawn(&[&"#".repeat(999)], 1), 4, 3, false), ".... #### ....");
}

#[test]
fn a_grey_ramp_keeps_its_tones() {
    let ramp = dots(&file(greys(512, 256, |_, y| y as u8), ImageFormat::Png), POSITIVE);
    for (band, bytes) in ramp.bytes().chunks(256).enumerate() {
        let driven: u32 = bytes.iter().map(|byte| byte.count_ones()).sum();
        assert!(driven.abs_diff(1792 - 512 * band as u32) < 60, "{driven} in band {band}");
    }
}

#[test]
fn a_logo_with_soft_edges_shows_its_shape_on_either_glass() {
    let is_inside = |x, y| (10..50).contains(&x) && (20..40).contains(&y);
    let (dark, light) = ([[0, 0, 0], [20, 40, 120]], [[255; 3], [255, 220, 0]]);
    for colours in [[[0; 3]; 2], [[255; 3]; 2], [[128; 3]; 2], dark, light] {
        let logo = RgbaImage::from_fn(128, 64, |x, y| {
            let [red, green, blue] = colours[y as usize / 30 % 2];
            let edge = if is_inside(x as usize + 1, y as usize) { 60 } else { 0 };
            Rgba([red, green, blue, if is_inside(x as usize, y as usize) { 255 } else { edge }])
        });
        let logo = file(logo, ImageFormat::Png);
        for target in [POSITIVE, NEGATIVE] {
            assert_eq!(dots(&logo, target), Bitmap::from_fn(128, 64, is_inside), "{colours:?}");
        }
    }
}

#[test]
fn a_thin_line_of_any_colour_stays_whole_and_thin() {
    let curve = |x: f32| 160.0 + 100.0 * (x / 80.0).sin();
    let cases = [([0; 3], 255), ([31, 119, 180], 255), ([255, 255, 0], 234), ([200; 3], 40)];
    for (ink, paper) in cases {
        let chart = RgbImage::from_fn(640, 320, |x, y| {
            let cover = (1.0 - (y as f32 - curve(x as f32)).abs()).max(0.0);
            Rgb(ink.map(|ink: u8| (f32::from(ink) * cover + paper as f32 * (1.0 - cover)) as u8))
        });
        let chart = file(chart, ImageFormat::Png);
        for target in [POSITIVE, NEGATIVE] {
            let (dots, ink_is_driven) = (dots(&chart, target), (paper > 127) != target.negative);
            for x in 0..128 {
                let inked: Vec<_> = (0..64).filter(|y| dots.get(x, *y) == ink_is_driven).collect();
                let is_near =
                    |y: &usize| (*y as f32 - curve(x as f32 * 5.0 + 2.0) / 5.0).abs() < 2.0;
                assert!(!inked.is_empty() && inked.iter().all(is_near), "{ink:?} {x}: {inked:?}");
            }
        }
    }
}

#[test]
fn a_lone_point_survives() {
    let point = greys(640, 320, |x, y| if (x, y) == (100, 100) { 0 } else { 255 });
    let wanted = Bitmap::from_fn(128, 64, |x, y| (x, y) == (20, 20));
    assert_eq!(dots(&file(point, ImageFormat::Png), POSITIVE), wanted);
}

#[test]
fn only_a_picture_that_is_not_plain_is_remarked_on_for_being_empty() {
    let faint = file(greys(640, 320, |x, _| 255 - x.saturating_sub(637) as u8), ImageFormat::Png);
    for target in [POSITIVE, NEGATIVE] {
        assert!(picture(&faint, target).warning.unwrap().contains("empty"));
        for rows in ["..", "##", "  ", "#."] {
            assert_eq!(picture(&drawn(&[rows], 1), target).warning, None);
        }
    }
}
