//! The configuration file: its keys, its checks and its messages.

mod clashes;
mod entry;
mod fault;
mod interface;
mod line;
mod source;
#[cfg(test)]
mod tests;
mod wires;

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use encoding_rs::Encoding;
use nix::unistd::{Gid, Group};

pub use clashes::check_lines;
pub use fault::{ConfigError, Place, suggest};
pub use line::LineSpec;
pub use wires::Connections;

use crate::coords::Size;
use crate::model::{MODELS, Model, Module, Rom};
use crate::screen::fonts::{self, FONTS, Font};
use crate::screen::rotation::Rotation;
use entry::{Entry, Table};
use source::Source;

pub const DEFAULT_PATH: &str = "/etc/lcdfs/lcdfs.toml";

#[rustfmt::skip]
pub const KEYS: [&str; 32] = [
    "model", "size", "rom", "negative", "rotate", "wait_scale", "heal_every", "sleep_after",
    "chip", "rs", "e", "data", "cs", "cs_active", "reset", "dispoff", "rw", "read",
    "i2c", "spi", "dc", "backlight", "touch", "buttons", "knob",
    "mount", "group", "font", "hello", "goodbye", "alert_seconds", "legacy_encoding",
];

const MAX_DISPLAYS: usize = 256;

#[derive(Debug)]
pub struct Config {
    pub displays: Vec<DisplayConfig>,
    /// Its full path; empty if it is from no file.
    pub file: PathBuf,
    pub digest: String,
    whole: Place,
}

#[derive(Debug)]
pub struct DisplayConfig {
    pub name: String,
    pub mount: PathBuf,
    /// None for the default.
    pub group: Option<String>,
    pub module: Module,
    pub connections: Connections,
    pub font: &'static Font,
    pub rotation: Rotation,
    pub wait_scale: f64,
    pub heal_every: Option<Duration>,
    pub sleep_after: Option<Duration>,
    pub hello: Option<String>,
    pub goodbye: Option<String>,
    pub alert_time: Duration,
    pub legacy_encoding: Option<&'static Encoding>,
    header: Place,
    keys: Vec<Place>,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        let config = Self::from_source(&Source::read(path)?)?;
        Ok(Self { file: path.canonicalize().unwrap_or(path.into()), ..config })
    }

    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self, ConfigError> {
        Self::from_source(&Source::new(file, bytes))
    }

    fn from_source(source: &Source) -> Result<Self, ConfigError> {
        let document = source.parse()?;
        let top = Table::new(&document, source, source.whole(), "");
        if let Some((_, entry)) = top.entries().find(|(key, _)| KEYS.contains(key)) {
            return Err(entry.place.fault(
                "this key belongs to a display; put a line such as `[display.lcd]` above it",
            ));
        }
        top.allow_only(&["display"])?;
        let tables = top.optional("display", |entry| entry.table("[display.lcd]"))?;
        let mut displays = Vec::new();
        for (name, entry) in tables.iter().flat_map(Table::entries) {
            if displays.len() == MAX_DISPLAYS {
                return Err(entry
                    .place
                    .fault(format!("there are over {MAX_DISPLAYS} displays; remove some")));
            }
            displays.push(DisplayConfig::read(name, entry)?);
        }
        // Once the chips are open this is done again, since a line can be spelt in several ways.
        check_lines(&displays, |spec| Some(spec.plain_spelling()))?;
        clashes::check_devices(&displays)?;
        Ok(Self { displays, file: PathBuf::new(), digest: source.digest(), whole: source.whole() })
    }

    /// The file that a fresh install has is valid, but there is nothing to do with it.
    pub fn require_a_display(&self) -> Result<(), ConfigError> {
        let mend = "find your module in `lcdfs models`, write `lcdfs example \
                    MODEL` to this file, and start lcdfs again";
        if self.displays.is_empty() {
            Err(self.whole.fault(format!("no display is configured; {mend}")))
        } else {
            Ok(())
        }
    }
}

impl DisplayConfig {
    fn read(name: &str, entry: &Entry) -> Result<Self, ConfigError> {
        let table = entry.table_with_prefix("", "[display.lcd]")?;
        if !(1..=64).contains(&name.len())
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        {
            return Err(entry.place.fault(
                "a display's name becomes a file's; use up to 64 of a-z, A-Z, 0-9, _ and -",
            ));
        }
        table.allow_only(&KEYS)?;
        let module = module(&table)?;
        let text = |key| table.optional(key, |entry| entry.text().map(String::from));
        let heal_every = table
            .optional("heal_every", |entry| entry.seconds(0.0))?
            .unwrap_or(Duration::from_secs(10));
        let rotation = table.optional("rotate", rotation)?.unwrap_or_default();
        let size = rotation.size(module.size.into());
        let connections = Connections::read(&table, &module)?;
        let sleep_after = table.optional("sleep_after", sleep_after)?.flatten();
        if sleep_after.is_some() && !connections.has_backlight(&module) {
            table.forbid(&["sleep_after"], "without `backlight` there is no light to put out")?;
        }
        Ok(Self {
            name: name.into(),
            mount: table.optional("mount", mount)?.unwrap_or_else(|| Path::new("/mnt").join(name)),
            group: text("group")?,
            connections,
            module,
            font: table.optional("font", |entry| font(entry, size))?.unwrap_or(fonts::DEFAULT),
            rotation,
            wait_scale: table
                .optional("wait_scale", |entry| {
                    entry.number(0.5..=20.0, "a number from 0.5 to 20")
                })?
                .unwrap_or(1.0),
            heal_every: Some(heal_every).filter(|period| !period.is_zero()),
            sleep_after,
            hello: text("hello")?,
            goodbye: text("goodbye")?,
            alert_time: table
                .optional("alert_seconds", |entry| entry.seconds(0.1))?
                .unwrap_or(Duration::from_secs(5)),
            legacy_encoding: table.optional("legacy_encoding", encoding)?,
            header: table.place.clone(),
            keys: table.entries().map(|(_, entry)| entry.place.clone()).collect(),
        })
    }

    /// Where a key stands, or where it would.
    pub fn place_of(&self, key: &str) -> Place {
        let written = self.keys.iter().find(|place| place.key == key).cloned();
        written.unwrap_or_else(|| Place { key: key.into(), ..self.header.clone() })
    }

    /// None if the default group does not exist on this system.
    pub fn gid(&self) -> Result<Option<Gid>, ConfigError> {
        let find = |name| Group::from_name(name).ok().flatten().map(|group| group.gid);
        let Some(name) = &self.group else { return Ok(find("video")) };
        let missing = || {
            self.place_of("group").fault(format!(
                "there is no group {name:?}; make it with `groupadd`, or name another"
            ))
        };
        find(name).or(name.parse().ok().map(Gid::from_raw)).map(Some).ok_or_else(missing)
    }
}

fn module(table: &Table) -> Result<Module, ConfigError> {
    let entry = table.required("model", r#""wh2004l-ct""#)?;
    let name = entry.text()?;
    let model = Model::find(name).ok_or_else(|| entry.place.fault(no_such_model(name)))?;
    if model.family.capabilities().is_graphic {
        table.forbid(&["rom"], "a graphic module draws its text in `font`")?;
    } else {
        table.forbid(&["font", "rotate", "touch"], "this is for graphic modules only")?;
    }
    if model.family.capabilities().emits_light {
        table.forbid(&["backlight"], "an OLED has none, and the file `backlight` dims its dots")?;
        if table.optional("negative", Entry::flag)? == Some(false) {
            table.forbid(&["negative"], "an OLED's dots are always light")?;
        }
    }
    let default = Module::from(model);
    Ok(Module {
        model,
        size: table
            .optional("size", |entry| {
                entry.keyword(model.sizes.iter().map(|&size| (size.to_string(), size)))
            })?
            .unwrap_or(default.size),
        rom: table
            .optional("rom", |entry| entry.keyword(Rom::ALL.map(|rom| (rom.name(), rom))))?
            .unwrap_or(default.rom),
        select_active: table.optional("cs_active", wires::level)?.unwrap_or(default.select_active),
        negative: table.optional("negative", Entry::flag)?.unwrap_or(default.negative),
    })
}

pub fn no_such_model(name: &str) -> String {
    let shown: String = name.chars().take(40).collect();
    format!(
        "there is no model {shown:?}; {}",
        suggest(name, &MODELS.each_ref().map(|model| model.name))
    )
}

fn mount(entry: &Entry) -> Result<PathBuf, ConfigError> {
    let path = entry.path()?;
    let is_plain =
        path.parent().is_some() && !path.components().any(|part| part == Component::ParentDir);
    if is_plain {
        Ok(path)
    } else {
        Err(entry.expected("a folder of its own, without `..`, as in \"/mnt/lcd\""))
    }
}

fn font(entry: &Entry, glass: Size) -> Result<&'static Font, ConfigError> {
    let font = entry.keyword(FONTS.iter().map(|font| (font.name, font)))?;
    font.require_room(glass).map_err(|reason| entry.place.fault(reason))?;
    font.load().map(|()| font).map_err(|error| entry.place.fault(error))
}

/// As in `heal_every`, 0 is never.
fn sleep_after(entry: &Entry) -> Result<Option<Duration>, ConfigError> {
    if entry.keyword([("never", ())]).is_ok() {
        return Ok(None);
    }
    Ok(Some(entry.seconds(0.0)?).filter(|time| !time.is_zero()))
}

fn rotation(entry: &Entry) -> Result<Rotation, ConfigError> {
    let what = "0, 90, 180 or 270";
    Rotation::from_degrees(entry.integer(0..=270, what)?).ok_or_else(|| entry.expected(what))
}

fn encoding(entry: &Entry) -> Result<&'static Encoding, ConfigError> {
    let encoding = Encoding::for_label(entry.text()?.as_bytes())
        .filter(|encoding| encoding.is_ascii_compatible());
    encoding.ok_or_else(|| {
        entry.expected(
            "an encoding that extends ASCII, such as \
             \"windows-1251\", \"iso-8859-2\" or \"shift_jis\"",
        )
    })
}

/// Returns a commented, working configuration for a model.
pub fn example(model: &Model) -> &'static str {
    model.example
}
