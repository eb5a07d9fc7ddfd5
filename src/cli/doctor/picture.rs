//! Draws the test picture.

use std::time::Instant;

use crate::coords::{Grid, Point, Size};
use crate::model::{Rom, TestPicture};
use crate::screen::Screen;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::{self, rom};
use crate::screen::widgets::segments::DigitStyle;

/// Returns the character by which a ROM is recognised. It is at a code where all the ROMs differ.
pub fn rom_signature(rom: Rom) -> char {
    const CODE: u8 = 0xe4;
    rom::decode(rom, CODE).unwrap_or('?')
}

/// Draws the module's test picture on a blank screen. It is upright once `rotate` is right.
pub fn draw(screen: &mut Screen) {
    let size = screen.size();
    let pixels = match screen.module.capabilities().test_picture {
        TestPicture::Letters => return draw_letters(screen),
        TestPicture::Diagonals => diagonals(size),
        TestPicture::SizeLabel => size_label(size, &screen.module.size.to_string()),
    };
    screen.content.set_pixels(pixels);
}

/// Fills each row with its number, some letters, and `>` in the last column.
fn draw_letters(screen: &mut Screen) {
    let Grid { columns, rows } = screen.content.geometry().grid();
    for row in 0..rows {
        // A, B, D and H differ in one data line each.
        let start = if row == 0 {
            format!("ABDH{}█", rom_signature(screen.module.rom))
        } else {
            String::new()
        };
        let ruler = ('a'..='z').cycle().skip(row * 5);
        let middle: String = start.chars().chain(ruler).take(columns - 2).collect();
        screen.content.set_line(row, &format!("{}{middle}>", row + 1), Instant::now());
    }
}

/// Draws a border, diagonals that cross every data line in turn, and a number for each 64 columns.
fn diagonals(Size { width, height }: Size) -> Bitmap {
    const NUMBER: DigitStyle = DigitStyle { width: 12, height: 24, stroke: 2, punctuation_gap: 0 };
    let numbers: Vec<Bitmap> = (1..=width.div_ceil(64))
        .map(|number| {
            let mut canvas = Bitmap::new(16, 24);
            NUMBER.draw(&number.to_string(), Point::new(2, 0), &mut canvas);
            canvas
        })
        .collect();
    Bitmap::from_fn(width, height, |x, y| {
        let is_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let is_number = numbers[x / 64].get((x % 64).wrapping_sub(8), y.wrapping_sub(34));
        let is_chequered = (40..60).contains(&x) && (4..20).contains(&y) && (x + y) % 2 == 0;
        is_border || x % 64 == y || is_number || is_chequered
    })
}

/// Draws a border, a chequer, and the size in figures.
///
/// A shift of two columns breaks the border. The chequer turns to stripes if every other row is
/// lost.
fn size_label(Size { width, height }: Size, label: &str) -> Bitmap {
    let mut picture = Bitmap::from_fn(width, height, |x, y| {
        let is_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let is_chequered = (4..16).contains(&x) && (4..height - 4).contains(&y) && (x + y) % 2 == 0;
        is_border || is_chequered
    });
    let label = Vec::from_iter(label.chars());
    if width >= 64 {
        fonts::DEFAULT.draw(&label, Point::new(24, height / 2 - 5), &mut picture);
    } else {
        // A small panel that stands on end has no room for the label beside the chequer.
        picture.clear(1..width - 1, height / 2 - 5..height / 2 + 5);
        fonts::FONTS[0].draw(&label, Point::new(2, height / 2 - 3), &mut picture);
    }
    picture
}
