//! What a display's files need to know of its configuration, and whom they must wake.

use std::sync::mpsc::Sender;

use encoding_rs::Encoding;

use super::budget::PictureBudget;
use super::decoder::DecodeRequest;
use crate::input;
use crate::screen::frame::Brightness;
use crate::sync::Notify;

/// Taps a simulated touch panel, at these fractions of its width and height.
///
/// It returns false if earlier taps are still waiting to be made.
pub type SimulatedTap = Box<dyn Fn([f64; 2]) -> bool + Send>;

/// The fixed facts about one display that decide which files it has, and how they behave.
#[derive(Default)]
pub struct FilesConfig {
    /// The display's name, for the log.
    pub name: String,
    /// The path of the configuration file, for `status`.
    pub config_file: String,
    /// A checksum of that file, by which `doctor` tells that it has changed since the start.
    pub config_digest: String,
    /// How to read text that is not UTF-8.
    pub legacy_encoding: Option<&'static Encoding>,
    pub has_backlight: bool,
    /// The level that `on` stands for in `backlight`.
    pub brightness: Brightness,
    pub has_touch: bool,
    /// The names of the configured buttons.
    pub buttons: Vec<String>,
    pub has_knob: bool,
    /// Whether the configuration allows reading from the module.
    pub reads_module: bool,
    pub is_simulated: bool,
    pub simulated_tap: Option<SimulatedTap>,
    /// Wakes the painter when the screen has changed.
    pub wake_painter: Notify,
    /// Wakes the timer thread when a tick is due sooner than it expects.
    pub wake_timer: Notify,
    /// The queue of the thread that decodes pictures. A character display has none.
    pub decoder: Option<Sender<DecodeRequest>>,
    pub picture_budget: PictureBudget,
}

impl FilesConfig {
    /// All the names that can appear in the `buttons` file: the buttons' and the knob's.
    pub(super) fn press_names(&self) -> Vec<&str> {
        input::press_names(self.buttons.iter().map(String::as_str), self.has_knob)
    }
}
