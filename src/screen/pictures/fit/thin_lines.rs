//! Keeps the thin lines of a chart or a drawing visible when the picture is scaled down.
//!
//! A line that is a fifth of a display pixel wide averages to a pale grey. A threshold drops that
//! grey, and dithering scatters it. So each row and column of source pixels is searched for short
//! runs of foreground with background on both sides. If the row or column passes through the
//! centres of display pixels, the display pixel at the middle of the run is drawn solid. That gives
//! a line one display pixel wide at any slope, and leaves wider areas as they were.

use std::ops::Range;

use image::GrayImage;

use super::resample::AxisMap;
use super::tone::{Ink, ToneMap, contrasts, luma};

/// In a thresholded picture, a run is a line if it is narrower than this many display pixels. A
/// wider line passes the threshold without help.
const THRESHOLDED_LINE_WIDTH: f64 = 1.0;
/// In a dithered picture, a run is a line if it is narrower than this many display pixels. This is
/// tuned for coloured lines, which would be dithered even if they were a whole pixel wide.
const DITHERED_LINE_WIDTH: f64 = 2.5;
/// A display pixel whose grey is this close to the background's is cleared. This is tuned to keep
/// dithering from speckling the background.
const BACKGROUND_TOLERANCE: u8 = 6;

/// The mapping from source pixels to display pixels along one axis. It is the inverse of an
/// [`AxisMap`].
struct InverseAxisMap {
    display_length: usize,
    /// For each source pixel, the display pixel that covers it.
    display_pixel: Vec<usize>,
    /// For each source pixel, whether it is at the centre of its display pixel.
    is_central: Vec<bool>,
    /// The longest run of source pixels that is a line and not an area.
    max_run: usize,
}

impl InverseAxisMap {
    /// Inverts `axis`. A line is a run that is narrower than `line_width` display pixels.
    fn new(axis: &AxisMap, line_width: f64) -> Self {
        let mut display_pixel = vec![0; axis.source_length];
        let mut is_central = vec![false; axis.source_length];
        for (index, span) in axis.spans.iter().enumerate() {
            display_pixel[span.clone()].fill(index);
            is_central[middle(span)] = true;
        }
        let display_length = axis.spans.len();
        let source_width = line_width * axis.source_length as f64 / display_length as f64;
        let max_run = source_width.ceil() as usize - 1;
        Self { display_length, display_pixel, is_central, max_run }
    }
}

fn middle(run: &Range<usize>) -> usize {
    (run.start + run.end - 1) / 2
}

/// What has been found within one display pixel. A later variant overrides an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum LineMark {
    Nothing,
    /// An end of a short run, which is the edge of a line.
    Edge,
    /// The middle of a short run that misses the display pixel's centre. It is a corner of a line,
    /// or a lone point.
    OffCentre,
    /// The middle of a short run that passes through the display pixel's centre.
    Line,
}

/// Finds the thin lines in one source frame, and draws them on the scaled frame. The foreground is
/// every source pixel that contrasts with the background.
pub struct ThinLineDetector {
    background: Ink,
    columns: InverseAxisMap,
    rows: InverseAxisMap,
    /// For each source column that is in a run of foreground, the row at which the run began.
    run_tops: Vec<Option<usize>>,
    /// The mark of each display pixel, row by row.
    marks: Vec<LineMark>,
}

impl ThinLineDetector {
    pub fn new(background: Ink, tone_map: ToneMap, columns: &AxisMap, rows: &AxisMap) -> Self {
        let is_dithered = tone_map == ToneMap::Greyscale;
        let line_width = if is_dithered { DITHERED_LINE_WIDTH } else { THRESHOLDED_LINE_WIDTH };
        Self {
            background,
            run_tops: vec![None; columns.source_length],
            marks: vec![LineMark::Nothing; columns.spans.len() * rows.spans.len()],
            columns: InverseAxisMap::new(columns, line_width),
            rows: InverseAxisMap::new(rows, line_width),
        }
    }

    /// Takes source row `y`, and marks the horizontal and vertical runs that end in it.
    pub fn add_row(&mut self, y: usize, row: &[Ink]) {
        let mut run_left = None;
        for (x, ink) in row.iter().enumerate() {
            if contrasts(*ink, self.background) {
                run_left.get_or_insert(x);
                self.run_tops[x].get_or_insert(y);
                continue;
            }
            if let Some(left) = run_left.take() {
                self.mark_horizontal_run(left..x, y);
            }
            if let Some(top) = self.run_tops[x].take() {
                self.mark_vertical_run(x, top..y);
            }
        }
        if let Some(left) = run_left {
            self.mark_horizontal_run(left..row.len(), y);
        }
    }

    /// Marks the middle and the ends of a run in source row `y`, if it is short enough for a line.
    fn mark_horizontal_run(&mut self, xs: Range<usize>, y: usize) {
        if xs.len() <= self.columns.max_run {
            let mark = if self.rows.is_central[y] { LineMark::Line } else { LineMark::OffCentre };
            self.mark(middle(&xs), y, mark);
            self.mark(xs.start, y, LineMark::Edge);
            self.mark(xs.end - 1, y, LineMark::Edge);
        }
    }

    /// Marks the middle and the ends of a run in source column `x`, if it is short enough.
    fn mark_vertical_run(&mut self, x: usize, ys: Range<usize>) {
        if ys.len() <= self.rows.max_run {
            let mark =
                if self.columns.is_central[x] { LineMark::Line } else { LineMark::OffCentre };
            self.mark(x, middle(&ys), mark);
            self.mark(x, ys.start, LineMark::Edge);
            self.mark(x, ys.end - 1, LineMark::Edge);
        }
    }

    /// Marks the display pixel that covers a source pixel, unless it has a stronger mark.
    fn mark(&mut self, source_x: usize, source_y: usize, mark: LineMark) {
        let x = self.columns.display_pixel[source_x];
        let y = self.rows.display_pixel[source_y];
        let current = &mut self.marks[y * self.columns.display_length + x];
        *current = mark.max(*current);
    }

    /// Draws the lines over `greys`, which are the scaled frame, and clears the background around
    /// them. It then resets the detector for the next frame.
    pub fn finish_frame(&mut self, greys: &mut GrayImage) {
        let source_height = self.rows.display_pixel.len();
        for x in 0..self.run_tops.len() {
            if let Some(top) = self.run_tops[x].take() {
                self.mark_vertical_run(x, top..source_height);
            }
        }
        let background = luma(self.background);
        let solid_background = threshold(background);
        let solid_line = 255 - solid_background;
        for (index, grey) in greys.iter_mut().enumerate() {
            // An off-centre mark with no line next to it is a lone point, which must not be lost.
            if self.marks[index] == LineMark::OffCentre && !self.touches_a_line(index) {
                self.marks[index] = LineMark::Line;
            }
            match self.marks[index] {
                LineMark::Line => *grey = solid_line,
                // Dithering would make the edges of a line ragged.
                LineMark::Edge | LineMark::OffCentre => *grey = threshold(*grey),
                LineMark::Nothing => {
                    if grey.abs_diff(background) <= BACKGROUND_TOLERANCE {
                        *grey = solid_background;
                    }
                }
            }
        }
        self.marks.fill(LineMark::Nothing);
    }

    /// Whether any of the 3x3 display pixels around the one at `index` is marked as a line.
    fn touches_a_line(&self, index: usize) -> bool {
        let width = self.columns.display_length;
        let around = |pixel: usize, length: usize| pixel.saturating_sub(1)..(pixel + 2).min(length);
        around(index / width, self.rows.display_length).any(|y| {
            around(index % width, width).any(|x| self.marks[y * width + x] == LineMark::Line)
        })
    }
}

/// Rounds a grey to no ink or full ink.
fn threshold(grey: u8) -> u8 {
    if grey > 127 { 255 } else { 0 }
}
