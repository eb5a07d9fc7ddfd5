//! Tests of how each kind of picture looks once it is fitted to a display.

use image::{Rgb, RgbImage, Rgba, RgbaImage};

use super::*;

/// Makes a PNG in which each character of `rows` is a square, `scale` pixels wide. A `#` is black,
/// `.` is white, `r` is red, `y` is yellow, and a space is transparent.
fn png_from_rows(rows: &[&str], scale: u32) -> Vec<u8> {
    let width = rows[0].len() as u32 * scale;
    let height = rows.len() as u32 * scale;
    let pixel = |x, y: u32| match rows[(y / scale) as usize].as_bytes()[(x / scale) as usize] {
        b'#' => Rgba([0, 0, 0, 255]),
        b'.' => Rgba([255; 4]),
        b'r' => Rgba([255, 0, 0, 255]),
        b'y' => Rgba([255, 255, 0, 255]),
        _ => Rgba([0; 4]),
    };
    file(RgbaImage::from_fn(width, height, pixel), ImageFormat::Png)
}

/// Returns a positive display of this size.
fn display(width: usize, height: usize) -> FitTarget {
    FitTarget { width, height, negative: false }
}

/// Fits a picture to `target`, and returns its rows of `#` and `.` with spaces between them.
fn fitted(file: &[u8], target: FitTarget) -> String {
    fitted_pixels(file, target).to_string().trim_end().replace('\n', " ")
}

#[test]
fn margins_and_transparency_are_off_on_positive_and_negative_panels() {
    let logo = png_from_rows(&["#. ", ".# "], 1);
    assert_eq!(fitted(&logo, display(5, 2)), ".#... ..#..");
    assert_eq!(fitted(&logo, FitTarget { negative: true, ..display(5, 2) }), "..#.. .#...");
}

#[test]
fn any_two_colours_stay_crisp() {
    assert_eq!(fitted(&png_from_rows(&["ry", "yr"], 1), display(4, 4)), "##.. ##.. ..## ..##");
}

#[test]
fn an_enlarged_code_gets_a_whole_number_of_display_pixels_per_square() {
    let code = png_from_rows(&["#.#", ".#.", "##."], 3);
    assert_eq!(fitted(&code, display(5, 5)), "..... .#.#. ..#.. .##.. .....");
}

#[test]
fn a_very_thin_picture_keeps_one_row_of_pixels() {
    assert_eq!(fitted(&png_from_rows(&[&"#".repeat(999)], 1), display(4, 3)), ".... #### ....");
}

#[test]
fn a_grey_ramp_keeps_its_tones() {
    let ramp = fitted_pixels(&file(greys(512, 256, |_, y| y as u8), ImageFormat::Png), POSITIVE);
    for (band, bytes) in ramp.bytes().chunks(256).enumerate() {
        let pixels_on: u32 = bytes.iter().map(|byte| byte.count_ones()).sum();
        assert!(pixels_on.abs_diff(1792 - 512 * band as u32) < 60, "{pixels_on} in band {band}");
    }
}

#[test]
fn a_logo_with_soft_edges_shows_its_shape_on_positive_and_negative_panels() {
    let is_inside = |x, y| (10..50).contains(&x) && (20..40).contains(&y);
    let dark = [[0, 0, 0], [20, 40, 120]];
    let light = [[255; 3], [255, 220, 0]];
    for colours in [[[0; 3]; 2], [[255; 3]; 2], [[128; 3]; 2], dark, light] {
        let logo = RgbaImage::from_fn(128, 64, |x, y| {
            let [red, green, blue] = colours[y as usize / 30 % 2];
            let edge = if is_inside(x as usize + 1, y as usize) { 60 } else { 0 };
            Rgba([red, green, blue, if is_inside(x as usize, y as usize) { 255 } else { edge }])
        });
        let logo = file(logo, ImageFormat::Png);
        for target in [POSITIVE, NEGATIVE] {
            assert_eq!(
                fitted_pixels(&logo, target),
                Bitmap::from_fn(128, 64, is_inside),
                "{colours:?}"
            );
        }
    }
}

#[test]
fn a_thin_line_of_any_colour_stays_whole_and_thin() {
    let curve = |x: f32| 160.0 + 100.0 * (x / 80.0).sin();
    let cases = [([0; 3], 255), ([31, 119, 180], 255), ([255, 255, 0], 234), ([200; 3], 40)];
    for (ink, background) in cases {
        let chart = RgbImage::from_fn(640, 320, |x, y| {
            let cover = (1.0 - (y as f32 - curve(x as f32)).abs()).max(0.0);
            Rgb(ink
                .map(|ink: u8| (f32::from(ink) * cover + background as f32 * (1.0 - cover)) as u8))
        });
        let chart = file(chart, ImageFormat::Png);
        for target in [POSITIVE, NEGATIVE] {
            let bitmap = fitted_pixels(&chart, target);
            let line_is_on = (background > 127) != target.negative;
            for x in 0..128 {
                let inked: Vec<_> = (0..64).filter(|y| bitmap.get(x, *y) == line_is_on).collect();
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
    assert_eq!(fitted_pixels(&file(point, ImageFormat::Png), POSITIVE), wanted);
}

#[test]
fn an_empty_result_gives_a_warning_unless_the_picture_is_uniform() {
    let faint = file(greys(640, 320, |x, _| 255 - x.saturating_sub(637) as u8), ImageFormat::Png);
    for target in [POSITIVE, NEGATIVE] {
        assert!(picture(&faint, target).warning.unwrap().contains("empty"));
        for rows in ["..", "##", "  ", "#."] {
            assert_eq!(picture(&png_from_rows(&[rows], 1), target).warning, None);
        }
    }
}
