//! What a picture is decoded for, what it becomes, and how long its file may be.

use crate::screen::animation::TimedFrame;

/// The limit on one picture file. A 50 megapixel JPEG from a phone may pass 20 MB.
pub const MAX_BYTES: usize = 24 << 20;

/// The panel that a picture is fitted to, on the rotated axes that the files use.
#[derive(Clone, Copy, Debug)]
pub struct FitTarget {
    pub width: usize,
    pub height: usize,
    /// Whether a pixel that is on is light, as on an OLED.
    pub negative: bool,
}

/// A picture that has been decoded and fitted to a panel.
pub struct Picture {
    /// At least one frame, each of the target's size. A still picture has just one.
    pub frames: Vec<TimedFrame>,
    /// What the writer should know, although the picture shows.
    pub warning: Option<String>,
}
