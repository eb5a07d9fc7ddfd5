//! Each dot is the mean of the pixels that it covers.

use std::ops::Range;

use image::{GrayImage, Luma};

use super::{Drive, luma};

/// Which pixels each dot covers, across or down. In an enlarged picture, dots share a pixel.
pub struct Axis {
    pub pixels: usize,
    pub spans: Vec<Range<usize>>,
}

impl Axis {
    pub fn new(pixels: usize, dots: usize) -> Self {
        let edge = |dot: usize| dot * pixels / dots;
        let span = |dot| edge(dot)..edge(dot + 1).max(edge(dot) + 1);
        Self { pixels, spans: (0..dots).map(span).collect() }
    }
}

pub struct Shrinker {
    columns: Axis,
    rows: Axis,
    sums: Vec<u64>,
}

impl Shrinker {
    pub fn new(columns: Axis, rows: Axis) -> Self {
        Self { sums: vec![0; columns.spans.len() * rows.spans.len()], columns, rows }
    }

    pub fn add(&mut self, y: usize, row: &[Drive]) {
        let lines = self.sums.chunks_mut(self.columns.spans.len()).zip(&self.rows.spans);
        for (sums, _) in lines.filter(|(_, span)| span.contains(&y)) {
            for (sum, span) in sums.iter_mut().zip(&self.columns.spans) {
                let greys = row[span.clone()].iter().map(|drive| u32::from(luma(*drive)));
                *sum += u64::from(greys.sum::<u32>());
            }
        }
    }

    /// How far each dot is driven. The next frame starts afresh.
    pub fn finish(&mut self) -> GrayImage {
        let (columns, rows) = (&self.columns.spans, &self.rows.spans);
        let greys = GrayImage::from_fn(columns.len() as u32, rows.len() as u32, |x, y| {
            let (x, y) = (x as usize, y as usize);
            let pixels = columns[x].len() * rows[y].len();
            Luma([(self.sums[y * columns.len() + x] / pixels as u64) as u8])
        });
        self.sums.fill(0);
        greys
    }
}
