//! Runs the release program with simulated modules, for the benchmarks that take real time.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, thread};

use lcdfs::model::Model;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

/// A running `lcdfs run --simulate`, which is stopped when this is dropped.
pub struct Daemon {
    child: Child,
    home: TempDir,
}

impl Daemon {
    /// Starts a display for each model, each on a bus of its own, and waits until they are painted.
    ///
    /// The variable `LCDFS` may name another build, such as an earlier release, to compare with.
    pub fn start(models: &[&str]) -> Self {
        let home = tempfile::tempdir().unwrap();
        let mut text = String::new();
        for (index, model) in models.iter().enumerate() {
            let example = Model::find(model).unwrap().example;
            text += &example.replace("display.lcd", &format!("display.lcd{index}"));
            text += &format!("chip = 'chip{index}'\nmount = '{}/{index}'\n", home.path().display());
        }
        fs::write(home.path().join("lcdfs.toml"), text).unwrap();
        let child = Command::new(env::var("LCDFS").unwrap_or(env!("CARGO_BIN_EXE_lcdfs").into()))
            .args(["run", "--simulate", "--config", "lcdfs.toml"])
            .current_dir(&home)
            .env("RUNTIME_DIRECTORY", home.path())
            .env("RUST_LOG", "error")
            .spawn()
            .unwrap();
        let daemon = Self { child, home };
        let deadline = Instant::now() + Duration::from_secs(60);
        while !(0..models.len()).all(|display| daemon.sync(display)) {
            assert!(Instant::now() < deadline, "the daemon did not start");
            thread::sleep(Duration::from_millis(10));
        }
        daemon
    }

    /// The path of one of a display's files.
    pub fn file(&self, display: usize, name: &str) -> PathBuf {
        self.home.path().join(display.to_string()).join(name)
    }

    /// Waits until a display shows all that has been written. Returns whether that has worked.
    pub fn sync(&self, display: usize) -> bool {
        File::open(self.file(display, "status")).and_then(|file| file.sync_all()).is_ok()
    }

    /// The daemon's folder under `/proc`.
    pub fn process(&self) -> PathBuf {
        Path::new("/proc").join(self.child.id().to_string())
    }

    /// The folders under `/proc` of the daemon's child processes.
    pub fn children(&self) -> Vec<PathBuf> {
        let parent = format!("\nPPid:\t{}\n", self.child.id());
        let is_a_child = |process: &PathBuf| {
            fs::read_to_string(process.join("status")).is_ok_and(|status| status.contains(&parent))
        };
        fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .map(|entry| entry.path())
            .filter(is_a_child)
            .collect()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGTERM).unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

/// A figure such as `VmHWM` from a process's status, in MiB. It is `None` if the process has ended.
pub fn mebibytes(process: &Path, field: &str) -> Option<f64> {
    let status = fs::read_to_string(process.join("status")).ok()?;
    let kibibytes: f64 = status.split_once(field)?.1.split_whitespace().nth(1)?.parse().ok()?;
    Some(kibibytes / 1024.0)
}
