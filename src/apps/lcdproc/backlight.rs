//! The protocol's backlight modes, and their effect on the display.
//!
//! The backlight belongs to the display and not to a page. So a screen overrides it only while the
//! screen is showing, and the user's level is restored afterwards.

use std::fs;

use anyhow::Result;

use crate::apps::mounted::MountedDisplay;

/// A backlight mode, as set by the `backlight` command or by `screen_set -backlight`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BacklightMode {
    /// The client leaves the backlight as the user has set it.
    #[default]
    Open,
    On,
    Off,
    Blink,
    Flash,
}

/// The timing of a mode that flashes, in ticks. As in LCDd, each period ends with its dark part.
struct FlashPattern {
    period: u64,
    lit: u64,
}

impl BacklightMode {
    /// Returns the mode that follows this one when a client sends `argument`, or `None` if that is
    /// not the name of a mode. Only `toggle` depends on the present mode.
    pub fn changed_by(self, argument: &str) -> Option<Self> {
        Some(match argument {
            "open" => Self::Open,
            "on" => Self::On,
            "off" => Self::Off,
            "toggle" if self == Self::Off => Self::On,
            "toggle" => Self::Off,
            "blink" => Self::Blink,
            "flash" => Self::Flash,
            _ => return None,
        })
    }

    /// Returns what this mode asks of the backlight, `tick` ticks into a screen's turn.
    pub fn request_at(self, tick: u64) -> BacklightRequest {
        if self == Self::Open {
            return BacklightRequest::UserLevel;
        }
        let is_lit = match self.flash_pattern() {
            Some(FlashPattern { period, lit }) => tick % period < lit,
            None => self == Self::On,
        };
        if is_lit { BacklightRequest::On } else { BacklightRequest::Off }
    }

    /// Returns the next tick after `tick` at which the request changes, if this mode flashes.
    pub fn next_change(self, tick: u64) -> Option<u64> {
        let FlashPattern { period, lit } = self.flash_pattern()?;
        let period_start = tick - tick % period;
        Some(if tick % period < lit { period_start + lit } else { period_start + period })
    }

    fn flash_pattern(self) -> Option<FlashPattern> {
        match self {
            Self::Blink => Some(FlashPattern { period: 16, lit: 14 }),
            Self::Flash => Some(FlashPattern { period: 8, lit: 7 }),
            Self::Open | Self::On | Self::Off => None,
        }
    }
}

/// What the server wants the backlight to do at one moment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum BacklightRequest {
    /// The backlight is to be as the user has set it.
    #[default]
    UserLevel,
    On,
    Off,
}

/// Writes requests to the display's `backlight` file, and remembers the user's level meanwhile.
#[derive(Default)]
pub struct BacklightOverride {
    /// The request that was applied last.
    requested: BacklightRequest,
    saved: Option<SavedLevel>,
}

/// The user's backlight level and the level that replaced it, both in per cent.
struct SavedLevel {
    user_level: u8,
    applied_level: u8,
}

impl BacklightOverride {
    /// Sets the backlight for `request`. It does nothing if the request has not changed, or if the
    /// display has no `backlight` file.
    pub fn apply(&mut self, request: BacklightRequest, display: &MountedDisplay) -> Result<()> {
        if request == self.requested || !display.file("backlight").exists() {
            return Ok(());
        }
        let current_level = read_level(display)?;
        // If the user has written a level since the last request, that is the one to go back to.
        let user_level = match &self.saved {
            Some(saved) if saved.applied_level == current_level => saved.user_level,
            _ => current_level,
        };
        let applied_level = match request {
            // Only the daemon knows which level `on` stands for.
            BacklightRequest::On if user_level == 0 => {
                display.write("backlight", b"on\n")?;
                read_level(display)?
            }
            BacklightRequest::On | BacklightRequest::UserLevel => user_level,
            // Clients expect their text to stay visible, and an OLED at 0 shows nothing.
            BacklightRequest::Off if display.is_oled() => user_level.min(1),
            BacklightRequest::Off => 0,
        };
        if applied_level != current_level {
            display.write("backlight", format!("{applied_level}\n").as_bytes())?;
        }
        self.requested = request;
        self.saved = Some(SavedLevel { user_level, applied_level });
        Ok(())
    }
}

fn read_level(display: &MountedDisplay) -> Result<u8> {
    Ok(fs::read_to_string(display.file("backlight"))?.trim().parse()?)
}
