//! A page that a program creates, draws on, and holds for as long as it runs.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};

use super::mounted::{self, MountedDisplay};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;

/// A folder in `pages/` whose `lease` file this process holds open. The daemon removes the page
/// when the file is closed: when this is dropped, or however else the program ends.
pub struct LeasedPage {
    pub name: String,
    path: PathBuf,
    _lease: File,
    last_drawn: Option<Drawing>,
}

/// The whole content of a page, in one of the forms that its files take.
#[derive(Clone, Debug, PartialEq)]
pub enum Drawing {
    /// Rows for `text`, from the top. No row may be wider than the display.
    Rows(Vec<String>),
    /// A line for each `lineN`. A line that is wider than the display scrolls.
    Lines(Vec<String>),
    /// A frame for `fb`.
    Pixels(Bitmap),
}

impl LeasedPage {
    /// Creates the page and takes its lease. An existing page of that name is taken over, because
    /// an earlier run may have died between the two steps.
    pub fn new(display: &MountedDisplay, name: &str, priority: u8) -> Result<Self> {
        let path = display.file("pages").join(name);
        let lease = create_and_lease(&path)
            .with_context(|| format!("cannot make the page {}", path.display()))?;
        let page = Self { name: name.into(), path, _lease: lease, last_drawn: None };
        page.set("priority", priority)?;
        Ok(page)
    }

    /// Creates a page for a dialogue with the user, and wakes the display. The page is named after
    /// this process, and its turn lasts a day so that no other page of its priority replaces it.
    pub fn interrupting(display: &MountedDisplay, purpose: &str, priority: u8) -> Result<Self> {
        let page = Self::new(display, &format!("{purpose}-{}", std::process::id()), priority)?;
        page.set_turn(Duration::from_secs(86_400))?;
        display.wake()?;
        Ok(page)
    }

    /// Returns the path of one of the page's files.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn font(&self) -> &'static Font {
        mounted::read_font(&self.file("font"))
    }

    /// Writes `value` as one line to the page's file `name`.
    pub fn set(&self, name: &str, value: impl std::fmt::Display) -> Result<()> {
        mounted::write(&self.file(name), format!("{value}\n").as_bytes())
    }

    /// Sets how long the page shows before the next page of its priority does.
    pub fn set_turn(&self, turn: Duration) -> Result<()> {
        self.set("seconds", turn.as_secs_f64())
    }

    /// Replaces the page's content. Nothing is written if the content is the same as last time.
    pub fn draw(&mut self, drawing: Drawing) -> Result<()> {
        if self.last_drawn.as_ref() == Some(&drawing) {
            return Ok(());
        }
        match &drawing {
            Drawing::Lines(lines) => {
                for (number, line) in (1..).zip(lines) {
                    // An empty line is padded to one space. That counts as content, so even a blank
                    // page gets its turn.
                    self.set(&format!("line{number}"), format!("{line:1}"))?;
                }
            }
            Drawing::Rows(rows) => mounted::write(&self.file("text"), rows.join("\n").as_bytes())?,
            Drawing::Pixels(pixels) => mounted::write(&self.file("fb"), pixels.bytes())?,
        }
        self.last_drawn = Some(drawing);
        Ok(())
    }
}

/// Creates a page's folder unless it exists, and opens its `lease`.
fn create_and_lease(folder: &Path) -> io::Result<File> {
    if let Err(error) = fs::create_dir(folder) {
        if error.kind() != io::ErrorKind::AlreadyExists {
            return Err(error);
        }
    }
    File::options().write(true).open(folder.join("lease"))
}
