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
use crate::screen::text::printable;

#[derive(Clone)]
pub struct Mounted {
    path: PathBuf,
    status: HashMap<String, String>,
}

/// Writes that put a screen back as it was.
#[derive(Clone)]
pub struct Keepsake {
    display: Mounted,
    writes: Vec<(String, Vec<u8>)>,
    frame: Option<Vec<u8>>,
}

impl Mounted {
    pub fn open(path: &Path) -> Result<Self> {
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
            if let Err(error) = mountpoint::require_an_answer(&path) {
                super::logging::fatal(&printable(&error.to_string()));
                process::exit(1);
            }
        };
        thread::Builder::new().name("watch".into()).spawn(watch).map(drop)
    }

    /// As it was when the display was opened.
    pub fn status<T: FromStr>(&self, key: &str) -> Option<T> {
        self.status.get(key)?.parse().ok()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        fs::read(self.file(name))
            .with_context(|| format!("cannot read {}", self.file(name).display()))
    }

    /// Returns once the glass shows it. Nothing is truncated, so `fb` keeps the text's record.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let write = || {
            let mut file =
                File::options().write(true).truncate(name != "fb").open(self.file(name))?;
            file.write_all(bytes)?;
            file.sync_all()
        };
        write().with_context(|| format!("cannot write {}", self.file(name).display()))
    }

    /// Notes all that is showing, then takes away what could move or cover a picture.
    pub fn borrow_screen(&self) -> Result<Keepsake> {
        let mut writes = Vec::new();
        let mut keep = |name: String| {
            self.read(&name)
                .ok()
                .filter(|bytes| !bytes.is_empty())
                .map(|bytes| writes.push((name, bytes)))
        };
        if keep("big".into()).is_none() {
            keep("text".into());
            for row in 1..=self.status("rows").unwrap_or(0) {
                keep(format!("bar{row}")).or_else(|| keep(format!("line{row}")));
            }
        }
        ["backlight", "power"].into_iter().for_each(|name| _ = keep(name.into()));
        let keepsake = Keepsake { display: self.clone(), writes, frame: self.read("fb").ok() };

        let lit = self.file("backlight").exists().then_some(("backlight", "100"));
        let plain = [("alert", "\n"), ("text", "\n"), ("power", "on")];
        plain
            .into_iter()
            .chain(lit)
            .try_for_each(|(name, value)| self.write(name, value.as_bytes()))?;
        Ok(keepsake)
    }
}

impl Keepsake {
    pub fn put_back(&self) -> Result<()> {
        self.writes.iter().try_for_each(|(name, bytes)| self.display.write(name, bytes))?;
        match &self.frame {
            Some(frame) if *frame != self.display.read("fb")? => self.display.write("fb", frame),
            _ => Ok(()),
        }
    }
}
