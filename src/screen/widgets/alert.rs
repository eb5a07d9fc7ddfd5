//! Text that covers the screen for a while, a screenful at a time.

use std::time::{Duration, Instant};

use crate::coords::Grid;
use crate::screen::content::Content;
use crate::screen::geometry::Geometry;
use crate::screen::text::line;

/// A message that was written to the `alert` file.
#[derive(Clone, Debug)]
pub struct Alert {
    pub text: String,
    /// When the first screenful appeared.
    pub since: Instant,
    /// How long each screenful stays.
    pub time: Duration,
}

impl Alert {
    /// The screenful that shows at `now`, and when it ends. It is `None` once the alert is over.
    pub fn at(&self, geometry: &Geometry, now: Instant) -> Option<(Content, Instant)> {
        let Grid { columns, rows } = geometry.grid();
        let lines = self.text.lines().map(|text| geometry.cells(text));
        let mut wrapped: Vec<_> =
            lines.flat_map(|cells| line::wrap_at_spaces(&cells, columns)).collect();
        while wrapped.len() > 1 && wrapped.last().is_some_and(Vec::is_empty) {
            wrapped.pop();
        }
        let age = now.saturating_duration_since(self.since);
        let index = u32::try_from(age.as_nanos().checked_div(self.time.as_nanos())?).ok()?;
        let screenful = wrapped.chunks(rows).nth(index as usize)?;
        let ends_at = self.since.checked_add(self.time.checked_mul(index + 1)?)?;
        Some((Content::of_rows(geometry.clone(), screenful), ends_at))
    }
}
