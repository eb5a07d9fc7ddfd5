//! Files are only ever touched by a child process: one that waits on its own mount cannot be killed.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, Command, Output, Stdio};
use std::time::{Duration, Instant};

use lcdfs::config::{self, Config};
use lcdfs::daemon::simulation::Simulation;
use lcdfs::daemon::{Daemon, StartOptions};
use lcdfs::fuse::mountpoint;
use lcdfs::model::Model;
use lcdfs::screen::fonts::rom;
use lcdfs::screen::frame::{Cell, Frame};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lcdfs");

/// A folder with a configuration whose display is mounted at `lcd` in it.
pub struct Home(TempDir);

impl Home {
    /// The model's example, without its greetings and with these keys added.
    pub fn new(model: &str, keys: &str) -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        let example = config::example(Model::find(model).unwrap()).lines();
        let example: Vec<_> = example
            .filter(|line| !line.starts_with("hello") && !line.starts_with("goodbye"))
            .collect();
        let keys = keys.replace("HOME", home.path().to_str().unwrap());
        fs::write(
            home.config(),
            format!("{}\nmount = {:?}\n{keys}\n", example.join("\n"), home.mount()),
        )
        .unwrap();
        home
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn config(&self) -> PathBuf {
        self.path().join("lcdfs.toml")
    }

    pub fn mount(&self) -> PathBuf {
        self.path().join("lcd")
    }

    /// A script that starts in the mount, with `lcdfs` on its path.
    pub fn command(&self, script: &str) -> Command {
        let mut bash = Command::new("bash");
        let prelude = r#"cd "$LCD"; PATH=${BINARY%/*}:$PATH"#;
        bash.args(["-ec", &format!("{prelude}\n{script}")])
            .env("LCD", self.mount())
            .env("BINARY", BINARY)
            .stdin(Stdio::null());
        bash
    }

    pub fn attempt(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// Returns its output, once the glass shows what it wrote.
    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        let output = self.attempt(&format!("{script}\nsync \"$LCD/text\""));
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a script again and again until it prints this.
    #[track_caller]
    pub fn await_output(&self, script: &str, wanted: &str) {
        until(wanted, || (self.attempt(script).stdout == wanted.as_bytes()).then_some(()));
    }

    pub fn spawn(&self, script: &str) -> Process {
        Process::new(&mut self.command(script))
    }

    pub fn lcdfs(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).arg("--config").arg(self.config());
        command
            .env("STATE_DIRECTORY", self.path().join("state"))
            .env("RUNTIME_DIRECTORY", self.path().join("run"));
        command
    }

    /// `lcdfs run --simulate`, once it is up, and what it has logged by then.
    pub fn run(&self) -> (Process, String) {
        let mut daemon = Process::new(self.lcdfs(&["run", "--simulate"]).stderr(Stdio::piped()));
        let log = daemon.log.insert(BufReader::new(daemon.child.stderr.take().unwrap()));
        let mut text = String::new();
        while !text.contains(": simulated ") {
            assert_ne!(log.read_line(&mut text).unwrap(), 0, "{text}");
        }
        (daemon, text)
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let _ = mountpoint::clear_stale_mount(&self.mount());
    }
}

/// It is killed when dropped.
pub struct Process {
    pub child: Child,
    output: BufReader<std::process::ChildStdout>,
    log: Option<BufReader<ChildStderr>>,
}

impl Process {
    pub fn new(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        Self { output: BufReader::new(child.stdout.take().unwrap()), child, log: None }
    }

    #[track_caller]
    pub fn line(&mut self) -> String {
        let mut line = String::new();
        assert_ne!(self.output.read_line(&mut line).unwrap(), 0, "its output has ended");
        line.trim_end().into()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Its exit status; none if a signal ended it.
    pub fn end(&mut self, signal: Option<Signal>) -> Option<i32> {
        signal.into_iter().for_each(|signal| self.signal(signal));
        until("it ends", || self.child.try_wait().unwrap()).code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Waits for another process or thread. The limit is only there so that a failure ends.
#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match look() {
            Some(found) => return found,
            None => {
                assert!(start.elapsed() < Duration::from_secs(30), "waited in vain until {what}")
            }
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A daemon in this process, so that the simulator's glass can be seen.
pub struct Lcd {
    _daemon: Daemon,
    pub simulation: Simulation,
    pub home: Home,
}

impl std::ops::Deref for Lcd {
    type Target = Home;

    fn deref(&self) -> &Home {
        &self.home
    }
}

impl Lcd {
    pub fn new(model: &str, keys: &str) -> Self {
        lcdfs::fuse::interrupt::install_logger(
            env_logger::Builder::new().filter_level(log::LevelFilter::Off).build(),
        );
        let home = Home::new(model, keys);
        let config = Config::load(&home.config()).unwrap();
        let simulation = Simulation::in_real_time(&config).unwrap();
        let daemon = Daemon::start(
            &config,
            StartOptions { simulation: Some(&simulation), ..StartOptions::default() },
        )
        .unwrap();
        Self { _daemon: daemon, simulation, home }
    }

    pub fn frame(&self, display: usize) -> Frame {
        let probe = &self.simulation.displays[display].probe;
        assert_eq!(probe.circuit.lock().broken, []);
        probe.visible_frame()
    }

    /// A character display's rows as its ROM draws them, with `@` for a glyph from CGRAM.
    pub fn rows(&self, display: usize) -> Vec<String> {
        let rom = self.simulation.displays[display].probe.lcd().module.rom;
        let look = |cell: &Cell| match *cell {
            // Until the first frame, RAM holds noise.
            Cell::Rom(code) => rom::decode(rom, code).unwrap_or(char::REPLACEMENT_CHARACTER),
            Cell::Drawn(_) => '@',
        };
        self.frame(display)
            .cells()
            .unwrap()
            .iter()
            .map(|row| row.iter().map(look).collect())
            .collect()
    }

    /// Waits until the first row starts with this.
    #[track_caller]
    pub fn await_row(&self, start: &str) {
        until(start, || self.rows(0)[0].starts_with(start).then_some(()));
    }

    /// The top left corner of a graphic display.
    pub fn corner(&self, width: usize, height: usize) -> Vec<String> {
        self.frame(0)
            .pixels()
            .unwrap()
            .to_string()
            .lines()
            .take(height)
            .map(|row| row[..width].into())
            .collect()
    }
}
