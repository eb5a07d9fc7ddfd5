//! The backlight belongs to the display, so a screen only borrows it while it shows.

use std::fs;

use anyhow::Result;

use super::screen::Light;
use crate::apps::mounted::Mounted;
use crate::model::Model;

/// Whether it is lit in this frame, if the screen cares; and the frame in which that next changes.
pub fn wish(light: Light, frame: u64) -> (Option<bool>, Option<u64>) {
    // Dark for the last frames of each period, as in LCDd.
    let flashing = |period: u64, dark: u64| {
        let (start, is_lit) = (frame / period * period, frame % period < period - dark);
        (Some(is_lit), Some(start + if is_lit { period - dark } else { period }))
    };
    match light {
        Light::Open => (None, None),
        Light::On => (Some(true), None),
        Light::Off => (Some(false), None),
        Light::Blink => flashing(16, 2),
        Light::Flash => flashing(8, 1),
    }
}

#[derive(Default)]
pub struct Backlight {
    wish: Option<bool>,
    loan: Option<Loan>,
}

/// Percentages.
struct Loan {
    users: u8,
    ours: u8,
}

impl Backlight {
    pub fn grant(&mut self, wish: Option<bool>, display: &Mounted) -> Result<()> {
        if wish == self.wish || !display.file("backlight").exists() {
            return Ok(());
        }
        let present: u8 = fs::read_to_string(display.file("backlight"))?.trim().parse()?;
        // A level that the user has written meanwhile is the one to go back to.
        let users = match &self.loan {
            Some(loan) if loan.ours == present => loan.users,
            _ => present,
        };
        let model = display.status::<String>("model").and_then(|name| Model::find(&name));
        let is_an_oled = model.is_some_and(|model| model.family.capabilities().emits_light);
        let ours = match wish {
            Some(true) if users == 0 => 100,
            // Clients expect their text to stay, and an OLED at 0 shows nothing.
            Some(false) if is_an_oled => users.min(1),
            Some(false) => 0,
            Some(true) | None => users,
        };
        if ours != present {
            display.write("backlight", format!("{ours}\n").as_bytes())?;
        }
        (self.wish, self.loan) = (wish, Some(Loan { users, ours }));
        Ok(())
    }
}
