//! A running display, seen through its files as any script sees it.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result};

use crate::coords::Size;
use crate::fuse::mountpoint;
use crate::input;
use crate::model::{Model, Rom};
use crate::screen::fonts::{self, Font};
use crate::screen::geometry::Geometry;
use crate::screen::text::marquee::MarqueeSpeed;

/// A client's handle to a display that the daemon has mounted.
pub struct MountedDisplay {
    /// The mount point.
    path: PathBuf,
    /// The keys and values of the file `status`, read once when the display was opened.
    status: HashMap<String, String>,
}

impl MountedDisplay {
    /// Opens the display that is mounted at `path`. It fails if the daemon does not answer.
    pub fn open(path: &Path) -> Result<Self> {
        mountpoint::require_responsive(path)?;
        let status = fs::read_to_string(path.join("status")).with_context(|| {
            format!(
                "{} is not a display that you may read; check that lcdfs is \
                 running, and that you are in the display's group",
                path.display()
            )
        })?;
        let status = status
            .lines()
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.into(), value.into()));
        Ok(Self { path: path.into(), status: status.collect() })
    }

    /// Starts a thread that exits this process if the daemon stops answering. Without it, a call to
    /// one of the display's files would block for ever.
    pub fn exit_if_daemon_hangs(&self) -> io::Result<()> {
        let path = self.path.clone();
        let watch = move || loop {
            thread::sleep(Duration::from_millis(500));
            if let Err(error) = mountpoint::require_responsive(&path) {
                log::error!("{error}");
                process::exit(1);
            }
        };
        thread::Builder::new().name("watch".into()).spawn(watch)?;
        Ok(())
    }

    /// Returns a value from `status`, as it was when the display was opened.
    pub fn status<T: FromStr>(&self, key: &str) -> Option<T> {
        self.status.get(key)?.parse().ok()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the path of a file in the display's root folder.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Returns the font of the page `main`.
    pub fn font(&self) -> &'static Font {
        read_font(&self.file("font"))
    }

    /// Returns how fast the display's long lines move.
    pub fn scroll_speed(&self) -> MarqueeSpeed {
        self.status("scroll_speed").map(MarqueeSpeed::new).unwrap_or_default()
    }

    /// Whether the display's pixels give light, and so wear while they are lit.
    pub fn is_oled(&self) -> bool {
        let model = self.status::<String>("model").and_then(|name| Model::find(&name));
        model.is_some_and(|model| model.family.capabilities().emits_light)
    }

    /// Returns the size of a graphic display, or `None` for a character display.
    pub fn pixel_size(&self) -> Option<Size> {
        Some(Size::new(self.status("width")?, self.status("height")?))
    }

    /// Returns the display's room for text. On a graphic display, that depends on `font`.
    pub fn geometry(&self, font: &'static Font) -> Result<Geometry> {
        if let Some(Size { width, height }) = self.pixel_size() {
            return Ok(Geometry::Pixels { width, height, font });
        }
        let columns = self.status("columns").context("`status` gives no size")?;
        let rows = self.status("rows").context("`status` gives no size")?;
        let rom =
            Rom::ALL.into_iter().find(|rom| self.status("rom") == Some(rom.name().to_owned()));
        let glyph_files = fs::read_dir(self.file("glyphs")).into_iter().flatten().flatten();
        let own_glyphs =
            glyph_files.filter_map(|entry| entry.file_name().to_str()?.parse::<char>().ok());
        Ok(Geometry::Characters {
            columns,
            rows,
            rom: rom.unwrap_or(Rom::Japanese),
            own_glyphs: own_glyphs.collect(),
        })
    }

    /// Returns every name that an event in `buttons` can have, the knob's included.
    pub fn button_names(&self) -> Vec<&str> {
        let buttons = self.status.get("button_names").into_iter().flat_map(|all| all.split(','));
        input::press_names(buttons, self.has("knob"))
    }

    /// Whether `status` lists this component, such as `knob` or `touch`.
    pub fn has(&self, component: &str) -> bool {
        self.status.contains_key(component)
    }

    /// Replaces the content of a file in the display's root folder.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        write(&self.file(name), bytes)
    }

    /// Calls `fsync` on a file. That waits until the panel shows all that has been written or, for
    /// `calibration`, until the calibration is stored.
    pub fn sync(&self, name: &str) -> Result<()> {
        let path = self.file(name);
        let synced = File::open(&path).and_then(|file| file.sync_all());
        synced.with_context(|| format!("cannot sync {}", path.display()))
    }

    /// Wakes a display that `sleep_after` has put to sleep. It changes no setting.
    pub fn wake(&self) -> Result<()> {
        self.write("power", &fs::read(self.file("power"))?)
    }

    /// If no page can be seen just now, returns a message that says why and how to fix it.
    pub fn what_hides_pages(&self) -> Option<String> {
        let read = |name| fs::read_to_string(self.file(name)).unwrap_or_default();
        let path = |name| self.file(name).display().to_string();
        if read("power") == "off\n" {
            Some(format!("the display is switched off; write `on` to {}", path("power")))
        } else if read("backlight") == "0\n" {
            Some(format!("the backlight is off; write `on` to {}", path("backlight")))
        } else if !read("alert").is_empty() {
            Some(format!("an alert covers the display; wait, or empty {}", path("alert")))
        } else {
            None
        }
    }
}

/// Returns the font that a `font` file names. It returns the default font if there is no such file,
/// as on a character display, or if the font cannot be loaded.
pub(super) fn read_font(file: &Path) -> &'static Font {
    let name = fs::read_to_string(file).unwrap_or_default();
    Font::find(name.trim()).filter(|font| font.load().is_ok()).unwrap_or(fonts::DEFAULT)
}

/// Truncates an existing file and writes `bytes` to it. An error names the file.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let file = File::options().write(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}
