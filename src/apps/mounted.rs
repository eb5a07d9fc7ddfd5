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

pub struct Mounted {
    path: PathBuf,
    status: HashMap<String, String>,
}

/// It goes when this is dropped, or however else the program ends.
pub struct LeasedPage {
    path: PathBuf,
    _lease: File,
}

impl Mounted {
    pub fn open(path: &Path) -> Result<Self> {
        mountpoint::require_an_answer(path)?;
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

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Returns once the glass shows it.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        write(&self.file(name), bytes)
    }

    /// Why no page can be seen just now, if that is so, and what to do about it.
    pub fn what_hides_pages(&self) -> Option<String> {
        let value = |name| fs::read_to_string(self.file(name)).unwrap_or_default();
        let (file, remedy) = match [value("power"), value("backlight"), value("alert")] {
            [power, ..] if power == "off\n" => {
                ("power", "the glass is switched off; write `on` to")
            }
            [_, backlight, _] if backlight == "0\n" => {
                ("backlight", "the backlight is off; write `on` to")
            }
            [.., alert] if !alert.is_empty() => {
                ("alert", "an alert covers the glass; wait, or empty")
            }
            _ => return None,
        };
        Some(format!("{remedy} {}", self.file(file).display()))
    }

    /// An empty page that comes before all others, and keeps its turn.
    pub fn take_the_glass(&self, purpose: &str) -> Result<LeasedPage> {
        let path = self.file("pages").join(format!("{purpose}-{}", process::id()));
        let make = || {
            fs::create_dir(&path)?;
            File::options().write(true).open(path.join("lease"))
        };
        let lease = make().with_context(|| format!("cannot make the page {}", path.display()))?;
        let page = LeasedPage { path, _lease: lease };
        page.write("seconds", b"86400\n")?;
        page.write("priority", b"9\n")?;
        Ok(page)
    }
}

impl LeasedPage {
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Returns once the glass shows it, if the page does.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        write(&self.file(name), bytes)
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let mut file = File::options().write(true).truncate(true).open(path)?;
        file.write_all(bytes)?;
        file.sync_all()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
