//! Text that covers the screen for a while, a screenful at a time.

use std::time::{Duration, Instant};

use crate::coords::Grid;
use crate::screen::content::Content;
use crate::screen::geometry::Geometry;
use crate::screen::text::line;

#[derive(Clone, Debug)]
pub struct Alert {
    pub text: String,
    pub since: Instant,
    /// For each screenful.
    pub time: Duration,
}

impl Alert {
    /// What shows at this moment, and until when; none once it is over.
    pub fn at(&self, geometry: &Geometry, now: Instant) -> Option<(Content, Instant)> {
        let Grid { columns, rows } = geometry.grid();
        let lines = self.text.lines().map(|text| geometry.cells(text));
        let mut all: Vec<_> =
            lines.flat_map(|cells| line::wrap_at_spaces(&cells, columns)).collect();
        while all.len() > 1 && all.last().is_some_and(Vec::is_empty) {
            all.pop();
        }
        let past = now
            .saturating_duration_since(self.since)
            .as_nanos()
            .checked_div(self.time.as_nanos())?;
        let past = u32::try_from(past).ok()?;
        let content = Content::of_rows(geometry.clone(), all.chunks(rows).nth(past as usize)?);
        Some((content, self.since.checked_add(self.time.checked_mul(past + 1)?)?))
    }
}
