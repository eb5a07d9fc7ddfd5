//! Shapes that the fonts lack, or have only too large for a character cell.

use super::glyph::Glyph;

pub fn shape(character: char) -> Option<Glyph> {
    let entries = include_str!("symbols.txt").lines().skip(1);
    let mut entries = entries.filter_map(|line| line.split_once(' '));
    let (_, rows) = entries.find(|(characters, _)| characters.contains(character))?;
    rows.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_well_formed_and_unlike_the_others() {
        let mut shapes = Vec::new();
        for line in include_str!("symbols.txt").lines().skip(1) {
            let shape = shape(line.chars().next().unwrap());
            assert!(shape.is_some() && !shapes.contains(&shape), "{line}");
            shapes.push(shape);
        }
    }
}
