//! From a writer's bytes to rows of cells.
//!
//! `decode` turns bytes into characters, and `escape` turns those into actions. For `text`,
//! `writer` carries the actions out on a `terminal`. For a value, `line` collects them into one
//! line.

pub mod bidi;
mod cells;
mod character;
pub mod decode;
pub mod edit;
mod emoji;
pub mod escape;
pub mod line;
pub mod marquee;
pub mod spelling;
pub mod terminal;
pub mod width_cache;
pub mod writer;

pub use cells::{CONTINUATION, text_of};
pub use character::{printable, takes_a_cell, transliterate};
