//! From the converter's units to dots: an affine map, which also serves a panel that is mirrored,
//! turned or a little askew.

use std::fmt;

use super::RawPoint;
use crate::coords::{Point, Size};

/// x = aX + bY + c and y = dX + eY + f, as `[[a, b, c], [d, e, f]]`. Dot n spans n to n + 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration([[f64; 3]; 2]);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CalibrationError {
    #[error("a calibration is the six numbers `a b c d e f`, or a tslib pointercal line")]
    Malformed,
    #[error("this calibration puts the whole panel on one line or point")]
    NotInvertible,
    #[error("the touches were too close together, or in a line; touch each cross as it appears")]
    TooClose,
    #[error("the touches do not match the crosses, by up to {0} dots; touch the middle of each")]
    Inconsistent(u32),
}

impl Calibration {
    /// The converter's whole range spans the glass.
    pub fn spanning(Size { width, height }: Size) -> Self {
        Self([[width as f64 / 4096.0, 0.0, 0.0], [0.0, height as f64 / 4096.0, 0.0]])
    }

    pub fn parse(text: &str, glass: Size) -> Result<Self, CalibrationError> {
        let number = |word: &str| word.parse().ok().filter(|number: &f64| number.abs() < 1e15);
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
        let (x_scale, y_scale) = match numbers.as_deref().ok_or(CalibrationError::Malformed)? {
            [_, _, _, _, _, _] => (1.0, 1.0),
            // A pointercal adds a divisor, then the size of its screen, then its rotation.
            [_, _, _, _, _, _, divisor] | [_, _, _, _, _, _, divisor, 0.0, 0.0, ..] => {
                (1.0 / divisor, 1.0 / divisor)
            }
            [_, _, _, _, _, _, divisor, width, height]
            | [_, _, _, _, _, _, divisor, width, height, _] => {
                (glass.width as f64 / width / divisor, glass.height as f64 / height / divisor)
            }
            _ => return Err(CalibrationError::Malformed),
        };
        let numbers = numbers.unwrap_or_default();
        Self::checked([
            [0, 1, 2].map(|n| numbers[n] * x_scale),
            [3, 4, 5].map(|n| numbers[n] * y_scale),
        ])
    }

    fn checked(rows: [[f64; 3]; 2]) -> Result<Self, CalibrationError> {
        let [[a, b, _], [d, e, _]] = rows;
        // Relative, so that rounding in the numbers cannot pass for an area.
        let has_area = (a * e - b * d).abs() > 1e-6 * a.hypot(b) * d.hypot(e);
        let is_sane = rows.as_flattened().iter().all(|number| number.abs() < 1e15);
        if has_area && is_sane { Ok(Self(rows)) } else { Err(CalibrationError::NotInvertible) }
    }

    /// The least-squares fit to touches, each given with the dot that it was aimed at.
    pub fn fit(touches: &[(RawPoint, Point)], glass: Size) -> Result<Self, CalibrationError> {
        let points: Vec<[f64; 4]> = touches
            .iter()
            .map(|&(raw, Point { x, y })| {
                [raw.x.into(), raw.y.into(), x as f64 + 0.5, y as f64 + 0.5]
            })
            .collect();
        let average = |value: &dyn Fn(&[f64; 4]) -> f64| {
            points.iter().map(value).sum::<f64>() / points.len() as f64
        };
        let mean = [0, 1, 2, 3].map(|n| average(&|point| point[n]));
        let covariance =
            |m: usize, n: usize| average(&|point| (point[m] - mean[m]) * (point[n] - mean[n]));

        let (xx, xy, yy) = (covariance(0, 0), covariance(0, 1), covariance(1, 1));
        // The touches must spread by 2.5 % of the converter's range even in their narrowest direction.
        let least_variance = (xx + yy - (xx - yy).hypot(2.0 * xy)) / 2.0;
        if least_variance.is_nan() || least_variance < 100.0 * 100.0 {
            return Err(CalibrationError::TooClose);
        }
        let fitted = Self::checked([2, 3].map(|axis| {
            let (with_x, with_y, determinant) =
                (covariance(0, axis), covariance(1, axis), xx * yy - xy * xy);
            let (a, b) = (
                (with_x * yy - with_y * xy) / determinant,
                (with_y * xx - with_x * xy) / determinant,
            );
            [a, b, mean[axis] - a * mean[0] - b * mean[1]]
        }))?;

        let miss = |(&(raw, _), point): (&(RawPoint, _), &[f64; 4])| {
            let [x, y] = fitted.map(raw);
            (x - point[2]).hypot(y - point[3])
        };
        match touches.iter().zip(&points).map(miss).fold(0.0, f64::max) {
            // A finger lands within a tenth of the glass's height.
            worst if worst > glass.width.min(glass.height) as f64 / 10.0 => {
                Err(CalibrationError::Inconsistent(worst.ceil() as u32))
            }
            _ => Ok(fitted),
        }
    }

    /// The dot under a touch, or the nearest that is on the glass.
    pub fn point(&self, raw: RawPoint, Size { width, height }: Size) -> Point {
        let [x, y] = self.map(raw);
        Point::new((x as usize).min(width - 1), (y as usize).min(height - 1))
    }

    fn map(&self, raw: RawPoint) -> [f64; 2] {
        self.0.map(|[a, b, c]| a * f64::from(raw.x) + b * f64::from(raw.y) + c)
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [[a, b, c], [d, e, g]] = self.0;
        write!(f, "{a} {b} {c} {d} {e} {g}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GLASS: Size = Size::new(128, 64);
    const TARGETS: [Point; 5] = [
        Point::new(12, 8),
        Point::new(115, 8),
        Point::new(115, 55),
        Point::new(12, 55),
        Point::new(64, 32),
    ];

    #[test]
    fn a_fit_is_right_in_all_eight_orientations() {
        for orientation in 0..8 {
            // The panel is larger than the glass, and a little askew.
            let raw = |Point { x, y }| {
                let (x, y) = (x as f64 + 0.5, y as f64 + 0.5);
                let along = [300.0 + 27.0 * x + 0.4 * y, 500.0 + 48.0 * y - 0.3 * x];
                let axis = |n: usize| along[n ^ orientation >> 2] as u16;
                let [x, y] = [0, 1]
                    .map(|n| if orientation >> n & 1 == 1 { 4095 - axis(n) } else { axis(n) });
                RawPoint { x, y }
            };
            let fitted =
                Calibration::fit(&TARGETS.map(|target| (raw(target), target)), GLASS).unwrap();
            for (x, y) in [(0, 0), (127, 0), (0, 63), (127, 63), (40, 21)] {
                let pixel = Point::new(x, y);
                assert_eq!(fitted.point(raw(pixel), GLASS), pixel);
            }
            assert_eq!(Calibration::parse(&fitted.to_string(), GLASS), Ok(fitted));
        }
    }

    #[test]
    fn touches_on_one_spot_in_a_line_or_out_of_order_are_refused() {
        let fit = |raws: [(u16, u16); 5]| {
            let touches: Vec<_> =
                raws.into_iter().map(|(x, y)| RawPoint { x, y }).zip(TARGETS).collect();
            Calibration::fit(&touches, GLASS).unwrap_err()
        };
        assert_eq!(
            fit([(2000, 2010), (2040, 1990), (1985, 2000), (2000, 1960), (2011, 2033)]),
            CalibrationError::TooClose
        );
        assert_eq!(
            fit([(100, 100), (1000, 1010), (2000, 1990), (3000, 3000), (4000, 4000)]),
            CalibrationError::TooClose
        );
        let shuffled = [(400, 500), (3700, 500), (3700, 3500), (2000, 2000), (400, 3500)];
        assert!(matches!(fit(shuffled), CalibrationError::Inconsistent(_)));
    }

    #[test]
    fn a_pointercal_line_is_divided_and_scaled() {
        let default = Ok(Calibration::spanning(GLASS));
        assert_eq!(Calibration::parse("2048 0 0 0 1024 0 65536", GLASS), default);
        assert_eq!(Calibration::parse("4096 0 0 0 2048 0 65536 256 128 0", GLASS), default);
    }

    #[test]
    fn what_cannot_be_inverted_or_read_is_refused() {
        for text in ["0 0 0 0 0 0", "0.1 0.3 0 0.2 0.6 9", "1 0 0 0 1 0 0"] {
            assert_eq!(Calibration::parse(text, GLASS), Err(CalibrationError::NotInvertible));
        }
        for text in ["", "1 0 0 0 1", "1 0 0 0 1 x", "1 0 0 0 1 nan", "1 0 inf 0 1 0"] {
            assert_eq!(Calibration::parse(text, GLASS), Err(CalibrationError::Malformed));
        }
    }

    #[test]
    fn coordinates_stay_on_the_glass() {
        let wide = Calibration::parse("1 0 -2000 0 1 -2000", GLASS).unwrap();
        assert_eq!(wide.point(RawPoint { x: 0, y: 4095 }, GLASS), Point::new(0, 63));
    }
}
