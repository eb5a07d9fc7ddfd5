//! Scales a picture with a box filter: each display pixel is the mean of the source pixels that it
//! covers.

use std::ops::Range;

use image::{GrayImage, Luma};

use super::tone::{Ink, luma};

/// The mapping from display pixels to source pixels along one axis.
pub struct AxisMap {
    /// The number of source pixels along the axis.
    pub source_length: usize,
    /// For each display pixel, the source pixels that it covers. In an enlarged picture, several
    /// display pixels share one source pixel.
    pub spans: Vec<Range<usize>>,
}

impl AxisMap {
    /// Maps an axis at a `scale` in display pixels per source pixel. However small the scale, there
    /// is at least one display pixel.
    pub fn new(source_length: u32, scale: f64) -> Self {
        let display_length = ((f64::from(source_length) * scale).round() as usize).max(1);
        let source_length = source_length as usize;
        let start = |display_pixel: usize| display_pixel * source_length / display_length;
        let span = |pixel| start(pixel)..start(pixel + 1).max(start(pixel) + 1);
        Self { source_length, spans: (0..display_length).map(span).collect() }
    }
}

/// Averages the rows of one source frame into a grey for each display pixel.
pub struct BoxFilter {
    columns: AxisMap,
    rows: AxisMap,
    /// For each display pixel, row by row, the sum of the luma of its source pixels so far.
    sums: Vec<u64>,
}

impl BoxFilter {
    pub fn new(columns: AxisMap, rows: AxisMap) -> Self {
        Self { sums: vec![0; columns.spans.len() * rows.spans.len()], columns, rows }
    }

    /// Adds source row `y` to every display row that covers it.
    pub fn add_row(&mut self, y: usize, row: &[Ink]) {
        let display_rows = self.sums.chunks_mut(self.columns.spans.len()).zip(&self.rows.spans);
        for (sums, _) in display_rows.filter(|(_, span)| span.contains(&y)) {
            for (sum, span) in sums.iter_mut().zip(&self.columns.spans) {
                let greys = row[span.clone()].iter().map(|ink| u32::from(luma(*ink)));
                *sum += u64::from(greys.sum::<u32>());
            }
        }
    }

    /// Returns the mean ink of each display pixel, and resets the filter for the next frame.
    pub fn finish_frame(&mut self) -> GrayImage {
        let columns = &self.columns.spans;
        let rows = &self.rows.spans;
        let greys = GrayImage::from_fn(columns.len() as u32, rows.len() as u32, |x, y| {
            let x = x as usize;
            let y = y as usize;
            let source_pixels = columns[x].len() * rows[y].len();
            Luma([(self.sums[y * columns.len() + x] / source_pixels as u64) as u8])
        });
        self.sums.fill(0);
        greys
    }
}
