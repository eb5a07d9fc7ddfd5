//! The keys that look after a panel which is left on for years.

use std::time::Duration;

use super::error::ConfigError;
use super::value::{TomlTable, TomlValue};
use crate::display::AtStop;
use crate::display::night::NightHours;
use crate::screen::frame::Brightness;

/// The shortest `shift_every`. Each move sends the whole frame.
const MIN_SHIFT_SECONDS: f64 = 0.01;

/// When a display is lit, how brightly, and whether its picture moves.
#[derive(Debug)]
pub struct CareConfig {
    /// The backlight's level on a first start, and what `on` means in its file.
    pub brightness: Brightness,
    /// How long it stays awake with nothing happening, or `None` if it never sleeps.
    pub sleep_after: Option<Duration>,
    pub night: Option<NightHours>,
    /// The time between moves of the picture, or `None` if it stays still.
    pub shift_every: Option<Duration>,
    pub at_stop: AtStop,
}

impl CareConfig {
    pub(super) fn parse(table: &TomlTable, has_backlight: bool) -> Result<Self, ConfigError> {
        let sleep_after =
            table.optional("sleep_after", |value| parse_period(value, 0.0))?.flatten();
        if !has_backlight {
            let keys: &[&str] =
                if sleep_after.is_some() { &["sleep_after", "night"] } else { &["night"] };
            table.forbid(keys, "without `backlight` there is nothing to switch off")?;
        }
        let percent = table.optional("brightness", |value| value.integer(1..=100, "1 to 100"))?;
        let brightness = percent.and_then(Brightness::new).unwrap_or_default();
        if !has_backlight && brightness != Brightness::FULL {
            table.forbid(&["brightness"], "without `backlight` there is nothing to dim")?;
        }
        let shift_every =
            table.optional("shift_every", |value| parse_period(value, MIN_SHIFT_SECONDS))?;
        Ok(Self {
            brightness,
            sleep_after,
            night: table.optional("night", parse_night)?,
            shift_every: shift_every.flatten(),
            at_stop: parse_at_stop(table)?,
        })
    }
}

/// Parses a number of seconds, of at least `least`. Both 0 and `"never"` give `None`.
fn parse_period(value: &TomlValue, least: f64) -> Result<Option<Duration>, ConfigError> {
    let is_zero = value.number(0.0..=0.0, "0").is_ok();
    if is_zero || value.keyword([("never", ())]).is_ok() {
        return Ok(None);
    }
    let period = value.seconds(least)?;
    Ok(if period.is_zero() { None } else { Some(period) })
}

fn parse_night(value: &TomlValue) -> Result<NightHours, ConfigError> {
    let hours = if value.is_text() { NightHours::parse(value.text()?) } else { None };
    hours.ok_or_else(|| value.expected(r#"two different local times, as in "22:00-07:00""#))
}

/// Parses `at_stop` and `goodbye`, which exclude each other.
fn parse_at_stop(table: &TomlTable) -> Result<AtStop, ConfigError> {
    let choices = [("keep", AtStop::Keep), ("off", AtStop::Off)];
    let at_stop = table.optional("at_stop", |value| value.keyword(choices))?;
    let Some(goodbye) = table.optional("goodbye", TomlValue::text)? else {
        return Ok(at_stop.unwrap_or(AtStop::Keep));
    };
    if at_stop == Some(AtStop::Off) {
        table.forbid(&["goodbye"], r#"with `at_stop = "off"` nobody could read it"#)?;
    }
    Ok(AtStop::Goodbye(goodbye.into()))
}
