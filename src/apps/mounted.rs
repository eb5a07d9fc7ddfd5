//! A running display, seen through its files as any script sees it.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result};

use crate::fuse::mountpoint;
use crate::input;
use crate::model::Rom;
use crate::screen::fonts::{self, Font};
use crate::screen::geometry::Geometry;

pub struct Mounted {
    path: PathBuf,
    status: HashMap<String, String>,
}

impl Mounted {
    pub fn open(path: &Path) -> Result<Self> {
        mountpoint::require_responsive(path)?;
        let advice = || {
            format!(
                "{} is not a display that you may read; check that lcdfs is \
                 running, and that you are in the display's group",
                path.display()
            )
        };
        let status = fs::read_to_string(path.join("status")).with_context(advice)?;
        let status = status
            .lines()
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.into(), value.into()));
        Ok(Self { path: path.into(), status: status.collect() })
    }

    /// Ends this program if the daemon stops answering, since no call to it would return.
    pub fn end_if_it_freezes(&self) -> io::Result<()> {
        let path = self.path.clone();
        let watch = move || loop {
            thread::sleep(Duration::from_millis(500));
            if let Err(error) = mountpoint::require_responsive(&path) {
                log::error!("{error}");
                process::exit(1);
            }
        };
        thread::Builder::new().name("watch".into()).spawn(watch).map(drop)
    }

    /// As it was when the display was opened.
    pub fn status<T: FromStr>(&self, key: &str) -> Option<T> {
        self.status.get(key)?.parse().ok()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// That of the page `main`.
    pub fn font(&self) -> &'static Font {
        font_in(&self.file("font"))
    }

    /// Its room for text, which on a graphic display depends on the font.
    pub fn geometry(&self, font: &'static Font) -> Result<Geometry> {
        if let Some((width, height)) = self.status("width").zip(self.status("height")) {
            return Ok(Geometry::Pixels { width, height, font });
        }
        let size = self.status("columns").zip(self.status("rows"));
        let (columns, rows) = size.context("`status` gives no size")?;
        let rom =
            Rom::ALL.into_iter().find(|rom| self.status("rom") == Some(rom.name().to_owned()));
        let names = fs::read_dir(self.file("glyphs")).into_iter().flatten().flatten();
        let own_glyphs = names.filter_map(|entry| entry.file_name().to_str()?.parse::<char>().ok());
        Ok(Geometry::Characters {
            columns,
            rows,
            rom: rom.unwrap_or(Rom::Japanese),
            own_glyphs: own_glyphs.collect(),
        })
    }

    /// All the names that can come in `buttons`.
    pub fn presses(&self) -> Vec<&str> {
        let buttons = self.status.get("button_names").into_iter().flat_map(|all| all.split(','));
        input::press_names(buttons, self.has("knob"))
    }

    pub fn has(&self, part: &str) -> bool {
        self.status.contains_key(part)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        write(&self.file(name), bytes)
    }

    /// Returns once the glass shows all that has been written. For `calibration`, once it is stored.
    pub fn sync(&self, name: &str) -> Result<()> {
        let path = self.file(name);
        let synced = File::open(&path).and_then(|file| file.sync_all());
        synced.with_context(|| format!("cannot sync {}", path.display()))
    }

    /// Ends the sleep that `sleep_after` brings, and changes no setting.
    pub fn wake(&self) -> Result<()> {
        self.write("power", &fs::read(self.file("power"))?)
    }

    /// Why no page can be seen just now, if that is so, and what to do about it.
    pub fn what_hides_pages(&self) -> Option<String> {
        let value = |name| fs::read_to_string(self.file(name)).unwrap_or_default();
        let (file, remedy) = if value("power") == "off\n" {
            ("power", "the glass is switched off; write `on` to")
        } else if value("backlight") == "0\n" {
            ("backlight", "the backlight is off; write `on` to")
        } else if !value("alert").is_empty() {
            ("alert", "an alert covers the glass; wait, or empty")
        } else {
            return None;
        };
        Some(format!("{remedy} {}", self.file(file).display()))
    }
}

/// The default if there is no such file, as on a character display.
pub(super) fn font_in(file: &Path) -> &'static Font {
    let name = fs::read_to_string(file).unwrap_or_default();
    Font::find(name.trim()).filter(|font| font.load().is_ok()).unwrap_or(fonts::DEFAULT)
}

pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let file = File::options().write(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}
