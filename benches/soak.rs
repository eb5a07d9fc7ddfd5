//! The real program, with simulated modules, in real time: what it costs, and that it lasts.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use lcdfs::config;
use lcdfs::model::Model;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

struct Daemon {
    child: Child,
    home: tempfile::TempDir,
}

impl Daemon {
    /// So many 20x4 displays, each on a bus of its own.
    fn start(displays: usize) -> Self {
        let home = tempfile::tempdir().unwrap();
        let example = config::example(Model::find("wh2004l-ct").unwrap());
        let table = |n| {
            example.replace("display.lcd", &format!("display.lcd{n}"))
                + &format!("chip = 'chip{n}'\nmount = '{}/{n}'\n", home.path().display())
        };
        fs::write(home.path().join("lcdfs.toml"), (0..displays).map(table).collect::<String>())
            .unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcdfs"));
        command.args(["run", "--simulate", "--config", "lcdfs.toml"]).current_dir(&home);
        let child =
            command.env("RUNTIME_DIRECTORY", home.path()).env("RUST_LOG", "warn").spawn().unwrap();
        let daemon = Self { child, home };
        for display in 0..displays {
            while File::open(daemon.file(display, "text")).and_then(|text| text.sync_all()).is_err()
            {
                thread::sleep(Duration::from_millis(10));
            }
        }
        daemon
    }

    fn file(&self, display: usize, name: &str) -> PathBuf {
        self.home.path().join(display.to_string()).join(name)
    }

    fn proc(&self, name: &str) -> PathBuf {
        Path::new("/proc").join(self.child.id().to_string()).join(name)
    }

    fn mebibytes(&self, field: &str) -> f64 {
        let status = fs::read_to_string(self.proc("status")).unwrap();
        status
            .split_once(field)
            .unwrap()
            .1
            .split_whitespace()
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            / 1024.0
    }

    fn count(&self, folder: &str) -> usize {
        fs::read_dir(self.proc(folder)).unwrap().count()
    }

    /// The share of a core that it takes over the next 20 s, in per cent.
    fn load(&self) -> f64 {
        let nanoseconds = |task: io::Result<fs::DirEntry>| {
            let times = fs::read_to_string(task.unwrap().path().join("schedstat")).unwrap();
            times.split(' ').next().unwrap().parse::<f64>().unwrap()
        };
        let used = || fs::read_dir(self.proc("task")).unwrap().map(nanoseconds).sum::<f64>();
        let before = used();
        thread::sleep(Duration::from_secs(20));
        (used() - before) / 20e9 * 100.0
    }

    fn footprint(&self) -> String {
        format!(
            "{:.1} MiB, {} threads, {} descriptors",
            self.mebibytes("VmRSS"),
            self.count("task"),
            self.count("fd")
        )
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGTERM).unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

/// Writers put lines of one repeated letter, in two writes each, while a reader looks for a mix.
fn soak(writers: u8, rounds: usize, lines_a_round: usize) {
    let daemon = Daemon::start(1);
    let (line, is_over) = (daemon.file(0, "line1"), AtomicBool::new(false));
    fs::write(&line, "@").unwrap();
    let write = |letter: u8| {
        let mut file = File::create(&line).unwrap();
        file.write_all(&[letter; 10]).and_then(|()| file.write_all(&[letter; 10])).unwrap();
    };
    let watch = || {
        let mut reads = 0;
        while !is_over.load(Ordering::Relaxed) {
            let seen = fs::read(&line).unwrap();
            assert!(
                seen.trim_ascii_end().iter().all(|letter| *letter == seen[0]),
                "mixed: {seen:?}"
            );
            reads += 1;
        }
        reads
    };
    thread::scope(|scope| {
        let (watcher, start) = (scope.spawn(watch), Instant::now());
        for round in 1..=rounds {
            thread::scope(|scope| {
                for letter in b'A'..b'A' + writers {
                    scope.spawn(move || {
                        (0..lines_a_round / usize::from(writers)).for_each(|_| write(letter))
                    });
                }
            });
            write(b'0' + round as u8);
            File::open(&line).and_then(|file| file.sync_all()).unwrap();
            assert_eq!(
                fs::read(&line).unwrap().trim_ascii_end(),
                [b'0' + round as u8; 20],
                "the last write is lost"
            );
            println!(
                "{writers} writers, {} writes, {:.0?}: {}",
                2 * round * lines_a_round,
                start.elapsed(),
                daemon.footprint()
            );
        }
        is_over.store(true, Ordering::Relaxed);
        println!(
            "None of {} reads was mixed, and no last write was lost.",
            watcher.join().unwrap()
        );
    });
}

fn streams() {
    let daemon = Daemon::start(1);
    let kinds = [
        ("lines", "", "a line of a log, «ну и что»\n"),
        ("accents", "e", "\u{301}"),
        ("one escape", "\x1b]0;", "x"),
    ];
    for (name, (kind, start, filler)) in
        ["text", "line1"].into_iter().flat_map(|name| kinds.map(|kind| (name, kind)))
    {
        let block = filler.repeat(100_000 / filler.len());
        let [ten, hundred] = [100, 1000].map(|blocks| {
            let (mut file, began) = (File::create(daemon.file(0, name)).unwrap(), Instant::now());
            file.write_all(start.as_bytes()).unwrap();
            (0..blocks).for_each(|_| file.write_all(block.as_bytes()).unwrap());
            began.elapsed()
        });
        println!(
            "{name}, {kind}: 10 MB in {ten:.2?}, 100 MB in {hundred:.2?}; peak {:.1} MiB",
            daemon.mebibytes("VmHWM")
        );
    }
}

/// Each hidden page has a line that would scroll.
fn hidden_pages(count: usize) {
    let daemon = Daemon::start(1);
    fs::write(daemon.file(0, "line1"), "still").unwrap();
    for page in (0..count).map(|number| daemon.file(0, &format!("pages/{number}"))) {
        fs::create_dir(&page).unwrap();
        fs::write(page.join("priority"), "4").unwrap();
        fs::write(page.join("line1"), "a long line ".repeat(9)).unwrap();
    }
    // Past the save.
    thread::sleep(Duration::from_secs(1));
    println!("{count} hidden pages: {:.3} % of a core, {}", daemon.load(), daemon.footprint());
}

fn main() {
    for displays in [1, 10] {
        println!("{displays} idle: {}", Daemon::start(displays).footprint());
    }
    [0, 63].into_iter().for_each(hidden_pages);
    streams();
    soak(50, 4, 125_000);
}
