//! Converts between the axes that the files use and those of the panel.

use super::bitmap::Bitmap;
use crate::coords::{Point, Size};

/// How far the picture is turned clockwise on the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    None,
    Quarter,
    Half,
    ThreeQuarters,
}

impl Rotation {
    pub const ALL: [Self; 4] = [Self::None, Self::Quarter, Self::Half, Self::ThreeQuarters];

    pub fn degrees(self) -> u16 {
        self as u16 * 90
    }

    pub fn from_degrees(degrees: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|rotation| i64::from(rotation.degrees()) == degrees)
    }

    pub fn inverse(self) -> Self {
        Self::ALL[(4 - self as usize) % 4]
    }

    /// The size of a rectangle after the rotation.
    pub fn size(self, size: Size) -> Size {
        match self {
            Self::None | Self::Half => size,
            Self::Quarter | Self::ThreeQuarters => Size::new(size.height, size.width),
        }
    }

    /// Where a point in a rectangle of this size lies after the rectangle's rotation.
    pub fn point(self, Point { x, y }: Point, Size { width, height }: Size) -> Point {
        match self {
            Self::None => Point::new(x, y),
            Self::Quarter => Point::new(height - 1 - y, x),
            Self::Half => Point::new(width - 1 - x, height - 1 - y),
            Self::ThreeQuarters => Point::new(y, width - 1 - x),
        }
    }

    /// A rotated copy of the bitmap.
    pub fn bitmap(self, bitmap: &Bitmap) -> Bitmap {
        if self == Self::None {
            return bitmap.clone();
        }
        let size = self.size(bitmap.size());
        Bitmap::from_fn(size.width, size.height, |x, y| {
            let source = self.inverse().point(Point::new(x, y), size);
            bitmap.get(source.x, source.y)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_turn_clockwise_and_back() {
        let flag = Bitmap::from_fn(3, 2, |x, y| y == 0 && x < 2);
        let turned = Rotation::ALL.map(|rotation| rotation.bitmap(&flag).to_string());
        assert_eq!(turned, ["##.\n...\n", ".#\n.#\n..\n", "...\n.##\n", "..\n#.\n#.\n"]);
        for rotation in Rotation::ALL {
            assert_eq!(rotation.inverse().bitmap(&rotation.bitmap(&flag)), flag);
        }
    }
}
