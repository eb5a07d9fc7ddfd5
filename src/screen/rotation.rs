//! Between the axes that the files use and those of the glass.

use super::bitmap::Bitmap;

/// How far the picture is turned clockwise on the glass.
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

    /// The width and height of a rectangle once turned.
    pub fn size(self, (width, height): (usize, usize)) -> (usize, usize) {
        match self {
            Self::None | Self::Half => (width, height),
            Self::Quarter | Self::ThreeQuarters => (height, width),
        }
    }

    /// Where a dot of a rectangle of this size lands when the rectangle is turned.
    pub fn dot(self, (x, y): (usize, usize), (width, height): (usize, usize)) -> (usize, usize) {
        match self {
            Self::None => (x, y),
            Self::Quarter => (height - 1 - y, x),
            Self::Half => (width - 1 - x, height - 1 - y),
            Self::ThreeQuarters => (y, width - 1 - x),
        }
    }

    pub fn bitmap(self, bitmap: &Bitmap) -> Bitmap {
        if self == Self::None {
            return bitmap.clone();
        }
        let size = self.size((bitmap.width(), bitmap.height()));
        Bitmap::from_fn(size.0, size.1, |x, y| {
            let (x, y) = self.inverse().dot((x, y), size);
            bitmap.get(x, y)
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
