//! Thin lines on paper, which a mean would wash out.
//!
//! A line a fifth of a dot wide is a pale grey: a threshold drops it, and dithering scatters it.
//! So each row and column of pixels is searched for short runs of ink with paper on both sides.
//! Where the row or column passes through the centres of dots, the dot at the middle of the run is
//! inked. That draws a line one dot wide at any slope, and leaves wider areas as they were.

use std::ops::Range;

use image::GrayImage;

use super::shrink::Axis;
use super::survey::Tone;
use super::{Drive, contrast, luma};

/// Where the pixels of a row or a column fall.
struct Ruler {
    dots: usize,
    /// For each pixel.
    dot: Vec<usize>,
    /// For each pixel, whether it is at its dot's centre.
    is_central: Vec<bool>,
    /// The longest run, in pixels, that is a line and not an area.
    thin: usize,
}

impl Ruler {
    fn new(axis: &Axis, thin_dots: f64) -> Self {
        let (mut dot, mut is_central) = (vec![0; axis.pixels], vec![false; axis.pixels]);
        for (index, span) in axis.spans.iter().enumerate() {
            dot[span.clone()].fill(index);
            is_central[middle(span)] = true;
        }
        let dots = axis.spans.len();
        let thin = (thin_dots * axis.pixels as f64 / dots as f64).ceil() as usize - 1;
        Self { dots, dot, is_central, thin }
    }
}

fn middle(run: &Range<usize>) -> usize {
    (run.start + run.end - 1) / 2
}

/// What has been found in a dot. The later outranks the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Nothing,
    /// The side of a line.
    Fringe,
    /// The middle of a run that misses the dot's centre: a corner of a line, or a lone point.
    Speck,
    Line,
}

pub struct Strokes {
    paper: Drive,
    columns: Ruler,
    rows: Ruler,
    /// For each column of pixels, the row at which the ink in it began.
    inked_since: Vec<Option<usize>>,
    marks: Vec<Mark>,
}

impl Strokes {
    pub fn new(paper: Drive, tone: Tone, columns: &Axis, rows: &Axis) -> Self {
        // A solid line as wide as a dot passes a threshold, but a coloured one is still dithered.
        let thin_dots = if tone == Tone::Greys { 2.5 } else { 1.0 };
        Self {
            paper,
            inked_since: vec![None; columns.pixels],
            marks: vec![Mark::Nothing; columns.spans.len() * rows.spans.len()],
            columns: Ruler::new(columns, thin_dots),
            rows: Ruler::new(rows, thin_dots),
        }
    }

    pub fn add(&mut self, y: usize, row: &[Drive]) {
        let mut inked_since = None;
        for (x, drive) in row.iter().enumerate() {
            if contrast(*drive, self.paper) {
                inked_since.get_or_insert(x);
                self.inked_since[x].get_or_insert(y);
                continue;
            }
            if let Some(left) = inked_since.take() {
                self.run_across(left..x, y);
            }
            if let Some(top) = self.inked_since[x].take() {
                self.run_down(x, top..y);
            }
        }
        if let Some(left) = inked_since {
            self.run_across(left..row.len(), y);
        }
    }

    fn run_across(&mut self, xs: Range<usize>, y: usize) {
        if xs.len() <= self.columns.thin {
            self.mark(
                middle(&xs),
                y,
                if self.rows.is_central[y] { Mark::Line } else { Mark::Speck },
            );
            self.mark(xs.start, y, Mark::Fringe);
            self.mark(xs.end - 1, y, Mark::Fringe);
        }
    }

    fn run_down(&mut self, x: usize, ys: Range<usize>) {
        if ys.len() <= self.rows.thin {
            let mark = if self.columns.is_central[x] { Mark::Line } else { Mark::Speck };
            self.mark(x, middle(&ys), mark);
            self.mark(x, ys.start, Mark::Fringe);
            self.mark(x, ys.end - 1, Mark::Fringe);
        }
    }

    fn mark(&mut self, x: usize, y: usize, mark: Mark) {
        let old = &mut self.marks[self.rows.dot[y] * self.columns.dots + self.columns.dot[x]];
        *old = mark.max(*old);
    }

    /// Draws the lines over the means, on clean paper. The next frame starts afresh.
    pub fn finish(&mut self, greys: &mut GrayImage) {
        /// A mean this close to the paper's is paper.
        const FAINT: u8 = 6;
        for x in 0..self.inked_since.len() {
            if let Some(top) = self.inked_since[x].take() {
                self.run_down(x, top..self.rows.dot.len());
            }
        }
        let paper = luma(self.paper);
        let (clean, ink) = if paper > 127 { (255, 0) } else { (0, 255) };
        for (index, grey) in greys.iter_mut().enumerate() {
            if self.marks[index] == Mark::Speck && !self.is_beside_a_line(index) {
                self.marks[index] = Mark::Line;
            }
            match self.marks[index] {
                Mark::Line => *grey = ink,
                Mark::Fringe | Mark::Speck => *grey = if *grey > 127 { 255 } else { 0 },
                Mark::Nothing if grey.abs_diff(paper) <= FAINT => *grey = clean,
                Mark::Nothing => {}
            }
        }
        self.marks.fill(Mark::Nothing);
    }

    fn is_beside_a_line(&self, index: usize) -> bool {
        let width = self.columns.dots;
        let around = |dot: usize, dots: usize| dot.saturating_sub(1)..(dot + 2).min(dots);
        around(index / width, self.rows.dots)
            .any(|y| around(index % width, width).any(|x| self.marks[y * width + x] == Mark::Line))
    }
}
