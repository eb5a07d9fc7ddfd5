//! Maps a touch converter's units to pixels.

use std::fmt;

use crate::coords::{Point, Size};
use crate::hal::raw_point::RawPoint;

/// The greatest magnitude of a number in a calibration. The limit also keeps out infinities.
const MAX_MAGNITUDE: f64 = 1e15;
/// The least standard deviation of the touches for a fit, in their narrowest direction. It is
/// 2.5 % of the converter's range.
const MIN_SPREAD: f64 = 100.0;

/// An affine map from a touch panel's raw X and Y to the display's pixels. It also serves a touch
/// panel that is mirrored, turned or a little askew.
///
/// It holds `[[a, b, c], [d, e, f]]`, for x = aX + bY + c and y = dX + eY + f. Pixel n spans from
/// n to n + 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration([[f64; 3]; 2]);

/// Why a calibration could not be read or fitted.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CalibrationError {
    #[error("a calibration is the six numbers `a b c d e f`, or a tslib pointercal line")]
    Malformed,
    #[error("this calibration puts the whole panel on one line or point")]
    NotInvertible,
    #[error("the touches were too close together, or in a line; touch each cross as it appears")]
    TooClose,
    #[error("the touches do not match the crosses, by up to {0} pixels; touch the middle of each")]
    Inconsistent(u32),
}

impl Calibration {
    /// Returns the default calibration, in which the converter's whole range spans the display.
    pub fn spanning(Size { width, height }: Size) -> Self {
        Self([[width as f64 / 4096.0, 0.0, 0.0], [0.0, height as f64 / 4096.0, 0.0]])
    }

    /// Parses the six numbers `a b c d e f`, or a line of tslib's pointercal file.
    ///
    /// That line goes on with a divisor, and may then give its screen's size and its rotation.
    pub fn parse(text: &str, panel: Size) -> Result<Self, CalibrationError> {
        let number = |word: &str| word.parse().ok().filter(|n: &f64| n.abs() < MAX_MAGNITUDE);
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
        let Some(&[a, b, c, d, e, f, ref rest @ ..]) = numbers.as_deref() else {
            return Err(CalibrationError::Malformed);
        };
        let [x_scale, y_scale] = match *rest {
            [] => [1.0; 2],
            [divisor] | [divisor, 0.0, 0.0, ..] => [1.0 / divisor; 2],
            [divisor, width, height] | [divisor, width, height, _] => {
                [panel.width as f64 / width / divisor, panel.height as f64 / height / divisor]
            }
            _ => return Err(CalibrationError::Malformed),
        };
        Self::checked([[a, b, c].map(|n| n * x_scale), [d, e, f].map(|n| n * y_scale)])
    }

    /// Returns the calibration with these coefficients, unless it maps the panel to no area.
    fn checked(rows: [[f64; 3]; 2]) -> Result<Self, CalibrationError> {
        let [[a, b, _], [d, e, _]] = rows;
        // The limit is relative, so that rounding in the numbers cannot pass for an area.
        let has_area = (a * e - b * d).abs() > 1e-6 * a.hypot(b) * d.hypot(e);
        let is_finite = rows.as_flattened().iter().all(|number| number.abs() < MAX_MAGNITUDE);
        if has_area && is_finite { Ok(Self(rows)) } else { Err(CalibrationError::NotInvertible) }
    }

    /// Returns the least-squares fit to touches, each given with the pixel that it was aimed at.
    pub fn fit(touches: &[(RawPoint, Point)], panel: Size) -> Result<Self, CalibrationError> {
        let raw_x: Vec<f64> = touches.iter().map(|(raw, _)| raw.x.into()).collect();
        let raw_y: Vec<f64> = touches.iter().map(|(raw, _)| raw.y.into()).collect();
        let target_x: Vec<f64> = touches.iter().map(|(_, pixel)| pixel.x as f64 + 0.5).collect();
        let target_y: Vec<f64> = touches.iter().map(|(_, pixel)| pixel.y as f64 + 0.5).collect();

        let xx = covariance(&raw_x, &raw_x);
        let xy = covariance(&raw_x, &raw_y);
        let yy = covariance(&raw_y, &raw_y);
        // This is the smaller eigenvalue of the covariance matrix.
        let least_variance = (xx + yy - (xx - yy).hypot(2.0 * xy)) / 2.0;
        if least_variance.is_nan() || least_variance < MIN_SPREAD * MIN_SPREAD {
            return Err(CalibrationError::TooClose);
        }
        let determinant = xx * yy - xy * xy;
        let fit_axis = |target: &[f64]| {
            let with_x = covariance(&raw_x, target);
            let with_y = covariance(&raw_y, target);
            let a = (with_x * yy - with_y * xy) / determinant;
            let b = (with_y * xx - with_x * xy) / determinant;
            [a, b, mean(target) - a * mean(&raw_x) - b * mean(&raw_y)]
        };
        let fitted = Self::checked([fit_axis(&target_x), fit_axis(&target_y)])?;

        let mut worst_miss: f64 = 0.0;
        for (index, &(raw, _)) in touches.iter().enumerate() {
            let [x, y] = fitted.map(raw);
            worst_miss = worst_miss.max((x - target_x[index]).hypot(y - target_y[index]));
        }
        // A finger lands within a tenth of the display's shorter side.
        if worst_miss > panel.width.min(panel.height) as f64 / 10.0 {
            return Err(CalibrationError::Inconsistent(worst_miss.ceil() as u32));
        }
        Ok(fitted)
    }

    /// Returns the pixel under a touch, or the nearest one that is on the display.
    pub fn point(&self, raw: RawPoint, Size { width, height }: Size) -> Point {
        let [x, y] = self.map(raw);
        Point::new((x as usize).min(width - 1), (y as usize).min(height - 1))
    }

    /// Returns the exact x and y of a touch.
    fn map(&self, raw: RawPoint) -> [f64; 2] {
        self.0.map(|[a, b, c]| a * f64::from(raw.x) + b * f64::from(raw.y) + c)
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let mean_a = mean(a);
    let mean_b = mean(b);
    a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() / a.len() as f64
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

    const PANEL: Size = Size::new(128, 64);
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
            // The touch panel is larger than the display, and a little askew.
            let raw = |Point { x, y }| {
                let x = x as f64 + 0.5;
                let y = y as f64 + 0.5;
                let along = [300.0 + 27.0 * x + 0.4 * y, 500.0 + 48.0 * y - 0.3 * x];
                let axis = |n: usize| along[n ^ orientation >> 2] as u16;
                let [x, y] = [0, 1]
                    .map(|n| if orientation >> n & 1 == 1 { 4095 - axis(n) } else { axis(n) });
                RawPoint { x, y }
            };
            let fitted =
                Calibration::fit(&TARGETS.map(|target| (raw(target), target)), PANEL).unwrap();
            for (x, y) in [(0, 0), (127, 0), (0, 63), (127, 63), (40, 21)] {
                let pixel = Point::new(x, y);
                assert_eq!(fitted.point(raw(pixel), PANEL), pixel);
            }
            assert_eq!(Calibration::parse(&fitted.to_string(), PANEL), Ok(fitted));
        }
    }

    #[test]
    fn touches_on_one_spot_in_a_line_or_out_of_order_are_refused() {
        let fit = |raws: [(u16, u16); 5]| {
            let touches: Vec<_> =
                raws.into_iter().map(|(x, y)| RawPoint { x, y }).zip(TARGETS).collect();
            Calibration::fit(&touches, PANEL).unwrap_err()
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
        let default = Ok(Calibration::spanning(PANEL));
        assert_eq!(Calibration::parse("2048 0 0 0 1024 0 65536", PANEL), default);
        assert_eq!(Calibration::parse("4096 0 0 0 2048 0 65536 256 128 0", PANEL), default);
    }

    #[test]
    fn what_cannot_be_inverted_or_read_is_refused() {
        for text in ["0 0 0 0 0 0", "0.1 0.3 0 0.2 0.6 9", "1 0 0 0 1 0 0"] {
            assert_eq!(Calibration::parse(text, PANEL), Err(CalibrationError::NotInvertible));
        }
        for text in ["", "1 0 0 0 1", "1 0 0 0 1 x", "1 0 0 0 1 nan", "1 0 inf 0 1 0"] {
            assert_eq!(Calibration::parse(text, PANEL), Err(CalibrationError::Malformed));
        }
    }

    #[test]
    fn coordinates_stay_on_the_display() {
        let wide = Calibration::parse("1 0 -2000 0 1 -2000", PANEL).unwrap();
        assert_eq!(wide.point(RawPoint { x: 0, y: 4095 }, PANEL), Point::new(0, 63));
    }
}
