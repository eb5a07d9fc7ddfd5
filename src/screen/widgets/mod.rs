//! Widgets, which show a value as more than plain text: bars, big digits and alerts.

pub mod alert;
pub mod bar;
pub mod big;
pub mod blocks;
pub mod segments;
