//! Values that are drawn rather than spelt.

pub mod bar;
pub mod big;
