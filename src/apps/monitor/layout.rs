//! A dashboard page as a list of rows, before it is turned into characters or pixels.

/// One row of a dashboard page.
#[derive(Clone, Debug)]
pub enum LayoutRow {
    /// Text that fits the row. Its tabs expand to share the free space between them.
    Text(String),
    /// Text that is too long for the row, and scrolls. Only a character display has such rows.
    Scrolling(String),
    /// A bar in the space between two texts, filled to a `fraction` from 0 to 1.
    Bar { left: String, fraction: f64, right: String },
    /// A plot of values from 0 to 1, the oldest first. It takes the height that other rows leave.
    Plot(Vec<f64>),
}

/// Rows that belong together. They stay in one part of the page, if the display has enough rows.
pub type RowGroup = Vec<LayoutRow>;

/// How much space a layout takes. A page is laid out both ways, and the tight layout is used only
/// if it has fewer parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Density {
    /// Long variants of the text, wide gaps, and labels above their bars.
    Roomy,
    /// As few rows as possible.
    Tight,
}

/// All the content of a dashboard page, which may be more than the display can show at once.
#[derive(Default)]
pub struct PageLayout {
    /// The text of the title bar, which every part repeats.
    pub title: Option<String>,
    pub groups: Vec<RowGroup>,
}

impl PageLayout {
    /// Appends rows that are to stay together.
    pub fn add_group(&mut self, group: RowGroup) {
        self.groups.push(group);
    }

    /// Appends rows that may be split between parts.
    pub fn add_rows(&mut self, rows: Vec<LayoutRow>) {
        self.groups.extend(rows.into_iter().map(|row| vec![row]));
    }

    /// Splits the rows into parts of at most `rows_per_part`. There is always at least one part.
    pub fn split_into_parts(&self, rows_per_part: usize) -> Vec<Vec<LayoutRow>> {
        let mut parts = Vec::new();
        let mut part = Vec::new();
        for group in self.groups.iter().flat_map(|group| group.chunks(rows_per_part)) {
            if part.len() + group.len() > rows_per_part {
                parts.push(std::mem::take(&mut part));
            }
            part.extend_from_slice(group);
        }
        parts.push(part);
        parts
    }
}
