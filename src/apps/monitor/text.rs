//! Text that comes in several lengths, so that it can fit displays of any width.

/// Several ways to write the same information, the longest first: `Up 3d 4h` and `Up 3d`, say.
/// Every character must take exactly one cell.
#[derive(Clone, Debug, Default)]
pub struct TextVariants(Vec<String>);

impl TextVariants {
    pub fn new(variants: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(variants.into_iter().map(Into::into).collect())
    }

    /// Returns the longest variant that fits in `columns`, if any does.
    pub fn longest_within(&self, columns: usize) -> Option<&str> {
        self.0.iter().map(String::as_str).find(|variant| width(variant) <= columns)
    }

    pub fn shortest(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    /// Returns the longest variant that fits in `columns`, or the shortest if none does.
    pub fn best_for(&self, columns: usize) -> &str {
        self.longest_within(columns).unwrap_or(self.shortest())
    }

    /// Returns the best variant for `columns`, cut off if it is still too long.
    pub fn truncated_to(&self, columns: usize) -> String {
        self.best_for(columns).chars().take(columns).collect()
    }
}

/// Returns how many cells `text` takes, at one for each character.
pub fn width(text: &str) -> usize {
    text.chars().count()
}
