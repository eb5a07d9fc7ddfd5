//! Values that are drawn rather than spelt.

pub mod alert;
pub mod bar;
pub mod big;
pub mod blocks;
pub mod segments;
