//! A page that a program holds.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use super::mounted::{self, Mounted};
use crate::screen::bitmap::Bitmap;
use crate::screen::fonts::Font;

/// It goes when this is dropped, or however else the program ends.
pub struct LeasedPage {
    pub name: String,
    path: PathBuf,
    _lease: File,
    drawn: Option<Drawing>,
}

/// A whole screen.
#[derive(Clone, Debug, PartialEq)]
pub enum Drawing {
    /// From the top. None may be longer than a row.
    Rows(Vec<String>),
    /// One for every row. A long one scrolls.
    Lines(Vec<String>),
    Pixels(Bitmap),
}

impl LeasedPage {
    /// One that is there already is taken over: a program may die before it has its lease.
    pub fn new(display: &Mounted, name: &str, priority: u8) -> Result<Self> {
        let path = display.file("pages").join(name);
        let make = || match fs::create_dir(&path) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            _ => File::options().write(true).open(path.join("lease")),
        };
        let lease = make().with_context(|| format!("cannot make the page {}", path.display()))?;
        let page = Self { name: name.into(), path, _lease: lease, drawn: None };
        page.set("priority", priority)?;
        Ok(page)
    }

    /// One for this process alone, which keeps its turn and lights the glass.
    pub fn interrupting(display: &Mounted, purpose: &str, priority: u8) -> Result<Self> {
        let page = Self::new(display, &format!("{purpose}-{}", std::process::id()), priority)?;
        page.set_turn(Duration::from_secs(86_400))?;
        display.wake()?;
        Ok(page)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn font(&self) -> &'static Font {
        mounted::font_in(&self.file("font"))
    }

    pub fn set(&self, name: &str, value: impl std::fmt::Display) -> Result<()> {
        mounted::write(&self.file(name), format!("{value}\n").as_bytes())
    }

    pub fn set_turn(&self, turn: Duration) -> Result<()> {
        self.set("seconds", turn.as_secs_f64())
    }

    /// Only if it differs from the last.
    pub fn draw(&mut self, drawing: Drawing) -> Result<()> {
        match &drawing {
            _ if self.drawn.as_ref() == Some(&drawing) => {}
            Drawing::Lines(lines) => {
                for (number, line) in (1..).zip(lines) {
                    // A line of spaces is content, so even a blank page gets its turn.
                    self.set(&format!("line{number}"), format!("{line:1}"))?;
                }
            }
            Drawing::Rows(rows) => mounted::write(&self.file("text"), rows.join("\n").as_bytes())?,
            Drawing::Pixels(pixels) => mounted::write(&self.file("fb"), pixels.bytes())?,
        }
        self.drawn = Some(drawing);
        Ok(())
    }
}
