//! What the program costs when it is idle, and that it lasts under load. It takes real time.

mod support;

use std::fs::{self, File};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use support::{Daemon, mebibytes};

const MODEL: &str = "wh2004l-ct";

/// Measures the share of a core that the daemon takes over the next 20 s, in per cent.
fn load(daemon: &Daemon) -> f64 {
    let nanoseconds = |task: io::Result<fs::DirEntry>| {
        let times = fs::read_to_string(task.unwrap().path().join("schedstat")).unwrap();
        times.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    let used =
        || fs::read_dir(daemon.process().join("task")).unwrap().map(nanoseconds).sum::<f64>();
    let before = used();
    thread::sleep(Duration::from_secs(20));
    (used() - before) / 20e9 * 100.0
}

/// Describes the daemon's memory, threads and descriptors.
fn footprint(daemon: &Daemon) -> String {
    let count = |folder| fs::read_dir(daemon.process().join(folder)).unwrap().count();
    let memory = mebibytes(&daemon.process(), "VmRSS").unwrap();
    format!("{memory:.1} MiB, {} threads, {} descriptors", count("task"), count("fd"))
}

/// Writers put lines of one repeated letter, in two writes each, while a reader looks for a mix.
fn soak(writers: u8, rounds: usize, lines_a_round: usize) {
    let daemon = Daemon::start(&[MODEL]);
    let line = daemon.file(0, "line1");
    let is_over = AtomicBool::new(false);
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
        let watcher = scope.spawn(watch);
        let start = Instant::now();
        for round in 1..=rounds {
            thread::scope(|scope| {
                for letter in b'A'..b'A' + writers {
                    scope.spawn(move || {
                        for _ in 0..lines_a_round / usize::from(writers) {
                            write(letter);
                        }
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
                footprint(&daemon)
            );
        }
        is_over.store(true, Ordering::Relaxed);
        println!(
            "None of {} reads was mixed, and no last write was lost.",
            watcher.join().unwrap()
        );
    });
}

/// Sends long streams, to show that their time grows linearly and their memory not at all.
fn streams() {
    let daemon = Daemon::start(&[MODEL]);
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
            let mut file = File::create(daemon.file(0, name)).unwrap();
            let began = Instant::now();
            file.write_all(start.as_bytes()).unwrap();
            for _ in 0..blocks {
                file.write_all(block.as_bytes()).unwrap();
            }
            began.elapsed()
        });
        println!(
            "{name}, {kind}: 10 MB in {ten:.2?}, 100 MB in {hundred:.2?}; peak {:.1} MiB",
            mebibytes(&daemon.process(), "VmHWM").unwrap()
        );
    }
}

/// Measures the cost of hidden pages, each of which has a line that would scroll.
fn hidden_pages(count: usize) {
    let daemon = Daemon::start(&[MODEL]);
    fs::write(daemon.file(0, "line1"), "still").unwrap();
    for page in (0..count).map(|number| daemon.file(0, &format!("pages/{number}"))) {
        fs::create_dir(&page).unwrap();
        fs::write(page.join("priority"), "4").unwrap();
        fs::write(page.join("line1"), "a long line ".repeat(9)).unwrap();
    }
    // The save that follows these writes must not be counted.
    thread::sleep(Duration::from_secs(1));
    println!("{count} hidden pages: {:.3} % of a core, {}", load(&daemon), footprint(&daemon));
}

fn main() {
    for displays in [1, 10] {
        println!("{displays} idle: {}", footprint(&Daemon::start(&vec![MODEL; displays])));
    }
    hidden_pages(0);
    hidden_pages(63);
    streams();
    soak(50, 4, 125_000);
}
