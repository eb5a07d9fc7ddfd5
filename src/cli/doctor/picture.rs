//! The test picture.

use std::time::Instant;

use crate::coords::{Grid, Point};
use crate::model::{PanelSize, Rom};
use crate::screen::Screen;
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::{self, rom};
use crate::screen::widgets::segments::Digit;

const NUMBER: Digit = Digit { width: 12, height: 24, stroke: 2, punctuation_gap: 0 };

/// A character that each ROM has at a code where the others differ.
pub fn signature(rom: Rom) -> char {
    const CODE: u8 = 0xe4;
    rom::decode(rom, CODE).unwrap_or('?')
}

/// Draws it on a blank screen.
pub fn draw(screen: &mut Screen) {
    let Grid { columns, rows } = screen.content.geometry().grid();
    if screen.font().is_some() {
        let PanelSize { width, height, .. } = screen.module.size;
        let draw = if screen.module.capabilities().emits_light { for_an_oled } else { for_an_lcd };
        return screen.content.set_pixels(screen.rotation.inverse().bitmap(&draw(width, height)));
    }
    for row in 0..rows {
        // A, B, D and H differ in one data line each.
        let start = if row == 0 {
            format!("ABDH{}█", signature(screen.module.rom))
        } else {
            String::new()
        };
        let ruler = ('a'..='z').cycle().skip(row * 5);
        let middle: String = start.chars().chain(ruler).take(columns - 2).collect();
        screen.content.set_line(row, &format!("{}{middle}>", row + 1), Instant::now());
    }
}

/// A border, a diagonal that crosses every data line in turn, and a number for each 64 columns.
fn for_an_lcd(width: usize, height: usize) -> Bitmap {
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

/// A border, which a shift of two columns breaks; a chequer, which turns to stripes if every other
/// row is lost; and the size.
fn for_an_oled(width: usize, height: usize) -> Bitmap {
    let mut glass = Bitmap::from_fn(width, height, |x, y| {
        let is_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let is_chequered = (4..16).contains(&x) && (4..height - 4).contains(&y) && (x + y) % 2 == 0;
        is_border || is_chequered
    });
    let size = Vec::from_iter(format!("{width}x{height}").chars());
    fonts::DEFAULT.draw(&size, Point::new(24, height / 2 - 5), &mut glass);
    glass
}
