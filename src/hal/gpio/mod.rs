//! GPIO lines on any number of chips.
//!
//! The trait [`Gpio`] is what the kernel offers, and the simulator too. The rest of the program
//! uses three types that are built on it: [`LineFinder`], [`OutputLines`] and [`InputLines`].

mod address;
mod backend;
pub mod cdev;
mod chip;
mod error;
mod find;
mod inputs;
mod outputs;

pub use address::{LineAddress, LineName};
pub use backend::{Edge, Gpio, InputMode, InputRequest, OutputRequest};
pub use chip::{ChipInfo, ChipLine};
pub use error::FindError;
pub use find::LineFinder;
pub use inputs::InputLines;
pub use outputs::OutputLines;
