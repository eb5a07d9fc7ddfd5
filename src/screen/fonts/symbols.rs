//! Shapes of our own, for characters that the fonts lack or have only too large for a 5x8 cell.

use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The width of every shape, in pixels.
const WIDTH: usize = 5;

/// Eight rows from the top. Bit 4 of each is the leftmost pixel.
pub type Shape = [u8; 8];

/// After a title, each line has some characters and then the rows of their shape, with spaces
/// between.
const SOURCE: &str = include_str!("symbols.txt");

pub fn shape(character: char) -> Option<Shape> {
    static SHAPES: LazyLock<BTreeMap<char, Shape>> = LazyLock::new(|| {
        let mut shapes = BTreeMap::new();
        for (characters, rows) in SOURCE.lines().skip(1).filter_map(|line| line.split_once(' ')) {
            shapes.extend(characters.chars().map(|character| (character, parse(rows))));
        }
        shapes
    });
    SHAPES.get(&character).copied()
}

fn parse(rows: &str) -> Shape {
    let mut shape = Shape::default();
    for (bits, row) in shape.iter_mut().zip(rows.split(' ')) {
        for pixel in row.chars().take(WIDTH) {
            *bits = *bits << 1 | u8::from(pixel == '#');
        }
    }
    shape
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_well_formed_and_unlike_the_others() {
        let mut shapes = Vec::new();
        for line in SOURCE.lines().skip(1) {
            let (characters, rows) = line.split_once(' ').unwrap();
            let pattern = rows.replace('#', ".");
            assert_eq!(pattern, ["....."; 8].join(" "), "{line}");
            assert!(characters.chars().all(|c| shape(c) == Some(parse(rows))), "{line}");
            assert!(!shapes.contains(&parse(rows)), "{line}");
            shapes.push(parse(rows));
        }
    }
}
