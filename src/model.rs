//! The display modules that lcdfs knows, as tables of data.
//!
//! A [`Family`] is a kind of controller, with a row of [`Capabilities`]. A [`Model`] is a product
//! with such a controller, and is what the key `model` names. A [`Module`] is a model with the
//! user's choices, such as its size. A [`Board`] is a product that has a module wired to it.

mod boards;
mod capabilities;
mod connector;
mod family;
mod module;
mod names;
mod panel;
mod symptoms;
mod table;

pub use boards::{BOARDS, Board};
pub use capabilities::{
    BusyTime, Capabilities, ChipLayout, Hazard, I2cSupport, ParallelSupport, SpiFraming,
    SpiSupport, Supply, TestPicture,
};
pub use connector::{Net, Pin, numbered};
pub use family::{Family, ST7920_EXECUTION_WAIT};
pub use module::Module;
pub use names::{no_such_model, no_such_model_or_board};
pub use panel::{Colours, PanelSize, Rgb, Rom};
pub use symptoms::Symptom;
pub use table::{MODELS, Model, Product};
