//! One `[display.NAME]` table of the configuration.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use encoding_rs::Encoding;
use nix::unistd::{Gid, Group};

use super::care::CareConfig;
use super::connections::Connections;
use super::error::{ConfigError, Location};
use super::value::{TomlTable, TomlValue};
use crate::coords::Size;
use crate::model::{Model, Module, Rom, Supply, no_such_model};
use crate::screen::fonts::{self, FONTS, Font};
use crate::screen::rotation::Rotation;
use crate::screen::text::decode::{LEGACY_ENCODINGS, legacy_encoding};
use crate::screen::text::marquee::MarqueeSpeed;

/// Every key that a display's table may have.
#[rustfmt::skip]
pub const KEYS: [&str; 39] = [
    "model", "size", "rom", "negative", "rotate", "first_column", "supply",
    "wait_scale", "heal_every",
    "brightness", "sleep_after", "night", "shift_every", "at_stop",
    "chip", "rs", "e", "data", "cs", "cs_active", "reset", "dispoff", "rw", "read",
    "i2c", "spi", "dc", "backlight", "touch", "buttons", "knob",
    "mount", "group", "font", "scroll_speed", "hello", "goodbye", "alert_seconds", "legacy_encoding",
];

const DEFAULT_GROUP: &str = "video";
const DEFAULT_HEAL_EVERY: Duration = Duration::from_secs(10);
const DEFAULT_ALERT_TIME: Duration = Duration::from_secs(5);

/// The settings of one display, with the defaults filled in.
#[derive(Debug)]
pub struct DisplayConfig {
    pub name: String,
    /// The folder at which its files are mounted.
    pub mount: PathBuf,
    /// The group that may write to its files, or `None` for the default.
    pub group: Option<String>,
    pub module: Module,
    pub connections: Connections,
    pub font: &'static Font,
    pub rotation: Rotation,
    /// The factor by which the waits for its controller are multiplied.
    pub wait_scale: f64,
    /// The time between repairs, or `None` for no repairs.
    pub heal_every: Option<Duration>,
    pub care: CareConfig,
    pub scroll_speed: MarqueeSpeed,
    /// The text to show from the start until the first write.
    pub hello: Option<String>,
    /// How long an alert shows.
    pub alert_time: Duration,
    /// The encoding in which to read text that is not UTF-8.
    pub legacy_encoding: Option<&'static Encoding>,
    /// Where the table's header is in the file.
    header: Location,
    /// Where each of the table's keys is in the file.
    keys: Vec<Location>,
}

impl DisplayConfig {
    pub(super) fn parse(name: &str, value: &TomlValue) -> Result<Self, ConfigError> {
        let table = value.table_with_prefix("", "[display.lcd]")?;
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_-".contains(c);
        if !(1..=64).contains(&name.len()) || !name.chars().all(is_allowed) {
            return Err(value.location.error(
                "a display's name becomes a file's; use up to 64 of a-z, A-Z, 0-9, _ and -",
            ));
        }
        table.allow_only(&KEYS)?;
        let text = |key| table.optional(key, |value| value.text().map(String::from));

        let module = parse_module(&table)?;
        let heal_every = table.optional("heal_every", |value| value.seconds(0.0))?;
        let rotation = table.optional("rotate", parse_rotation)?.unwrap_or_default();
        let connections = Connections::parse(&table, &module)?;
        let care = CareConfig::parse(&table, connections.has_backlight(&module))?;
        let mount = table.optional("mount", parse_mount)?;
        let group = text("group")?;
        let size = rotation.size(module.size.into());
        let font = table.optional("font", |value| parse_font(value, size))?;
        let wait_scale = table
            .optional("wait_scale", |value| value.number(0.5..=20.0, "a number from 0.5 to 20"))?;
        let hello = text("hello")?;
        let scroll_speed = table.optional("scroll_speed", |value| {
            value.number(MarqueeSpeed::RANGE, "0.5 to 30 columns a second")
        })?;
        let alert_time = table.optional("alert_seconds", |value| value.seconds(0.1))?;
        Ok(Self {
            name: name.into(),
            mount: mount.unwrap_or_else(|| Path::new("/mnt").join(name)),
            group,
            connections,
            module,
            font: font.unwrap_or(fonts::DEFAULT),
            rotation,
            wait_scale: wait_scale.unwrap_or(1.0),
            heal_every: never_if_zero(heal_every.unwrap_or(DEFAULT_HEAL_EVERY)),
            care,
            scroll_speed: scroll_speed.map(MarqueeSpeed::new).unwrap_or_default(),
            hello,
            alert_time: alert_time.unwrap_or(DEFAULT_ALERT_TIME),
            legacy_encoding: table.optional("legacy_encoding", parse_encoding)?,
            header: table.location.clone(),
            keys: table.entries().map(|(_, value)| value.location.clone()).collect(),
        })
    }

    /// Returns where a key is in the file. For a key that is absent, it is the table's header.
    pub(super) fn location_of(&self, key: &str) -> Location {
        let written = self.keys.iter().find(|location| location.key == key).cloned();
        written.unwrap_or_else(|| Location { key: key.into(), ..self.header.clone() })
    }

    /// Looks up the display's group, by its name or as a number.
    ///
    /// Returns `None` if no group is configured and this system lacks the default one.
    pub fn gid(&self) -> Result<Option<Gid>, ConfigError> {
        let find = |name| Group::from_name(name).ok().flatten().map(|group| group.gid);
        let Some(name) = &self.group else { return Ok(find(DEFAULT_GROUP)) };
        match find(name).or(name.parse().ok().map(Gid::from_raw)) {
            Some(gid) => Ok(Some(gid)),
            None => Err(self.location_of("group").error(format!(
                "there is no group {name:?}; make it with `groupadd`, or name another"
            ))),
        }
    }
}

/// Parses `model` and the keys that vary it, and refuses those that it has no use for.
fn parse_module(table: &TomlTable) -> Result<Module, ConfigError> {
    let value = table.required("model", r#""wh2004l-ct""#)?;
    let name = value.text()?;
    let model = Model::find(name).ok_or_else(|| value.location.error(no_such_model(name)))?;
    let default = Module::from(model);
    if default.is_graphic() {
        table.forbid(&["rom"], "a graphic module draws its text in `font`")?;
    } else {
        table.forbid(
            &["font", "rotate", "shift_every", "touch"],
            "this is for graphic modules only",
        )?;
    }
    if default.capabilities().emits_light {
        table
            .forbid(&["backlight"], "an OLED has none, and the file `backlight` dims its pixels")?;
        if table.optional("negative", TomlValue::flag)? == Some(false) {
            table.forbid(&["negative"], "an OLED's pixels are always light")?;
        }
    }
    let sizes = model.sizes.iter().map(|&size| (size.to_string(), size));
    let roms = Rom::ALL.map(|rom| (rom.name(), rom));
    let size = table.optional("size", |value| value.keyword(sizes))?.unwrap_or(default.size);
    let supplies = [("3.3V", Supply::ThreeVolts), ("5V", Supply::FiveVolts)];
    Ok(Module {
        model,
        size,
        supply: table
            .optional("supply", |value| value.keyword(supplies))?
            .unwrap_or(default.supply),
        first_column: parse_first_column(table, &Module { size, ..default })?,
        rom: table.optional("rom", |value| value.keyword(roms))?.unwrap_or(default.rom),
        select_active: table
            .optional("cs_active", TomlValue::level)?
            .unwrap_or(default.select_active),
        negative: table.optional("negative", TomlValue::flag)?.unwrap_or(default.negative),
    })
}

/// Parses `first_column`, and checks that the panel then fits the controller's RAM.
fn parse_first_column(table: &TomlTable, module: &Module) -> Result<Option<usize>, ConfigError> {
    let Some(ram) = module.capabilities().ram_columns else {
        table.forbid(&["first_column"], "this is for OLEDs only")?;
        return Ok(None);
    };
    let last = ram.count - module.size.width / ram.pixels;
    let range = if last == 0 { "0".into() } else { format!("0 to {last}") };
    let expected =
        format!("{range}, so that the panel fits the controller's {} columns", ram.count);
    table.optional("first_column", |value| value.integer(0..=last, &expected))
}

fn parse_mount(value: &TomlValue) -> Result<PathBuf, ConfigError> {
    let path = value.path()?;
    let is_root = path.parent().is_none();
    if is_root || path.components().any(|part| part == Component::ParentDir) {
        return Err(value.expected("a folder of its own, without `..`, as in \"/mnt/lcd\""));
    }
    Ok(path)
}

/// Parses a font's name, and checks that the font loads and fits a display of this size.
fn parse_font(value: &TomlValue, size: Size) -> Result<&'static Font, ConfigError> {
    let font = value.keyword(FONTS.iter().map(|font| (font.name, font)))?;
    font.require_room(size).map_err(|reason| value.location.error(reason))?;
    font.load().map_err(|error| value.location.error(error))?;
    Ok(font)
}

fn never_if_zero(time: Duration) -> Option<Duration> {
    if time.is_zero() { None } else { Some(time) }
}

fn parse_rotation(value: &TomlValue) -> Result<Rotation, ConfigError> {
    let expected = "0, 90, 180 or 270";
    Rotation::from_degrees(value.integer(0..=270, expected)?)
        .ok_or_else(|| value.expected(expected))
}

fn parse_encoding(value: &TomlValue) -> Result<&'static Encoding, ConfigError> {
    legacy_encoding(value.text()?).ok_or_else(|| value.expected(LEGACY_ENCODINGS))
}
