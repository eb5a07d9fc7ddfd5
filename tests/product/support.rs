//! The fixtures of the product tests.
//!
//! Only child processes touch the mounted files, because a process that waits on its own mount
//! cannot be killed. Every wait has a deadline, so that a regression fails instead of hanging.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use lcdfs::config::Config;
use lcdfs::daemon::decoder::Decoders;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::daemon::{Daemon, StartOptions};
use lcdfs::fuse::mountpoint;
use lcdfs::model::{Board, Model};
use lcdfs::screen::fonts::rom;
use lcdfs::screen::frame::{Cell, Frame};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lcdfs");

/// The longest that a test waits for anything. Only a failing test comes near it.
pub const TIMEOUT: Duration = Duration::from_secs(60);

/// A temporary folder with a configuration, whose display is mounted at `lcd` in the folder.
pub struct Home {
    folder: TempDir,
    /// The lcdfs that commands run.
    program: PathBuf,
}

impl Home {
    /// Writes a model's or a board's example configuration, without its greetings and with `keys`
    /// added.
    pub fn new(model: &str, keys: &str) -> Self {
        let home = Self { folder: tempfile::tempdir().unwrap(), program: BINARY.into() };
        let example = match Board::find(model) {
            Some(board) => board.example.lines(),
            None => Model::find(model).unwrap().example.lines(),
        };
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

    /// Makes commands run another build of lcdfs.
    pub fn with_program(mut self, program: &Path) -> Self {
        self.program = program.into();
        self
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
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
            .env("BINARY", &self.program)
            .stdin(Stdio::null());
        bash
    }

    /// Runs a script that may fail.
    #[track_caller]
    pub fn attempt(&self, script: &str) -> Output {
        output(&mut self.command(script))
    }

    /// Runs a script that must succeed, and returns its output once the panel shows what it wrote.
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

    /// An lcdfs command that uses this configuration, and stores its state in this folder.
    pub fn lcdfs(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.program);
        command.args(arguments).arg("--config").arg(self.config());
        command
            .env("STATE_DIRECTORY", self.path().join("state"))
            .env("RUNTIME_DIRECTORY", self.path().join("run"));
        command
    }

    /// Starts `lcdfs run --simulate`, and returns it with its log once the files exist.
    pub fn run(&self) -> (Process, String) {
        let mut daemon = Process::new(self.lcdfs(&["run", "--simulate"]).stderr(Stdio::piped()));
        let log = lines_of(daemon.child.stderr.take().unwrap());
        let mut text = String::new();
        while !text.contains(": simulated ") {
            text += &log.recv_timeout(TIMEOUT).unwrap_or_else(|error| panic!("{error}: {text}"));
            text.push('\n');
        }
        (daemon, text)
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let _ = mountpoint::clear_stale_mount(&self.mount());
    }
}

/// Runs a command to its end, as [`Command::output`] does, but with a deadline.
#[track_caller]
pub fn output(command: &mut Command) -> Output {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    let pid = Pid::from_raw(child.id() as i32);
    let (sender, result) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    result.recv_timeout(TIMEOUT).unwrap_or_else(|_| {
        let _ = kill(pid, Signal::SIGKILL);
        panic!("timed out waiting for {command:?}")
    })
}

/// Reads a pipe to its end on another thread, so that a wait for a line can time out.
fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
            // The pipe is drained even if nobody listens, so that its writer does not get EPIPE.
            let _ = sender.send(String::from_utf8_lossy(&line).into_owned());
        }
    });
    lines
}

/// A child process, which is killed when this is dropped.
pub struct Process {
    pub child: Child,
    output: Receiver<String>,
}

impl Process {
    pub fn new(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        Self { output: lines_of(child.stdout.take().unwrap()), child }
    }

    /// Waits for the next line of its standard output.
    #[track_caller]
    pub fn line(&mut self) -> String {
        self.output.recv_timeout(TIMEOUT).expect("no line came").trim_end().into()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Sends the signal, if any, and waits for the exit status. That is `None` after a fatal
    /// signal.
    pub fn end(&mut self, signal: Option<Signal>) -> Option<i32> {
        if let Some(signal) = signal {
            self.signal(signal);
        }
        until("it ends", || self.child.try_wait().unwrap()).code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let deadline = Instant::now() + TIMEOUT;
        while matches!(self.child.try_wait(), Ok(None)) && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

/// Polls until `poll` finds something, which is how a test waits for another process or thread.
#[track_caller]
pub fn until<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match poll() {
            Some(found) => return found,
            None => {
                assert!(start.elapsed() < TIMEOUT, "timed out waiting until {what}")
            }
        }
        thread::sleep(Duration::from_millis(2));
    }
}

/// A daemon in this process, so that a test can look at the simulated panels.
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
        let options = StartOptions {
            simulation: Some(&simulation),
            decoders: Decoders::running(BINARY.into()),
            ..StartOptions::default()
        };
        let daemon = Daemon::start(&config, options).unwrap();
        Self { _daemon: daemon, simulation, home }
    }

    /// What a panel shows. It also checks that no timing rule has been broken.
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
