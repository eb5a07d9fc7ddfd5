//! How fast text streams in each script, and how long that delays other clients.
//!
//! It fails if a script streams at under 15 MB/s, or if any flood delays a client by over 50 ms.

mod support;

use std::fs::{self, File};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use support::Daemon;

const LEAST_MEGABYTES_A_SECOND: f64 = 15.0;
const LONGEST_DELAY: Duration = Duration::from_millis(50);
/// How long each file is flooded with each kind of text.
const FLOOD_TIME: Duration = Duration::from_millis(500);

/// The displays that are flooded: each is a model, and a font if it is graphic.
const DISPLAYS: [(&str, Option<&str>); 3] =
    [("hd44780", None), ("agm12864a", Some("6x10")), ("wg16080a", Some("4x6"))];

const SCRIPTS: [(&str, &str); 10] = [
    ("English", "cannot reach the server, please try again later\n"),
    ("Russian", "не удаётся связаться с сервером, повторите попытку\n"),
    ("Hebrew", "לא ניתן להתחבר לשרת, נסו שוב מאוחר יותר\n"),
    ("Japanese", "サーバーに接続できません。もう一度やり直してください\n"),
    ("Korean", "서버에 연결할 수 없습니다. 나중에 다시 시도하세요\n"),
    ("Vietnamese", "không thể kết nối với máy chủ, vui lòng thử lại sau\n"),
    (
        "Vietnamese, decomposed",
        "kho\u{302}ng the\u{302}\u{309} ke\u{302}\u{301}t no\u{302}\u{301}i\n",
    ),
    ("Hindi", "सर्वर से कनेक्ट नहीं हो सका, बाद में फिर से कोशिश करें\n"),
    ("Thai", "ไม่สามารถเชื่อมต่อกับเซิร์ฟเวอร์ได้\n"),
    ("Emoji", "🌐 up 💾 42% 🦆👍🏽\n"),
];

/// The worst that one kind of text has done.
struct FloodResult {
    megabytes_a_second: f64,
    delay: Duration,
}

/// Floods one of display 0's files, while another client uses that display and a second one.
fn flood(daemon: &Daemon, name: &str, text: &str) -> FloodResult {
    let block = text.repeat((1 << 20) / text.len());
    let is_over = AtomicBool::new(false);
    let longest_call = || {
        let mut longest = Duration::ZERO;
        while !is_over.load(Ordering::Relaxed) {
            for display in [0, 1] {
                let start = Instant::now();
                fs::write(daemon.file(display, "line2"), "another client\n").unwrap();
                longest = longest.max(start.elapsed());
            }
            thread::sleep(Duration::from_millis(10));
        }
        longest
    };
    thread::scope(|scope| {
        let other_client = scope.spawn(longest_call);
        let mut file = File::create(daemon.file(0, name)).unwrap();
        let start = Instant::now();
        let mut bytes = 0;
        while start.elapsed() < FLOOD_TIME {
            file.write_all(block.as_bytes()).unwrap();
            bytes += block.len();
        }
        let megabytes_a_second = bytes as f64 / 1e6 / start.elapsed().as_secs_f64();
        is_over.store(true, Ordering::Relaxed);
        FloodResult { megabytes_a_second, delay: other_client.join().unwrap() }
    })
}

/// Floods each kind of display, prints a row, and returns the worst figures.
fn measure(kind: &str, lines: &str) -> FloodResult {
    // The lines of `text` mostly scroll away unprinted, but all of an endless line is printed.
    let endless_line = lines.replace('\n', " ");
    let mut worst = FloodResult { megabytes_a_second: f64::INFINITY, delay: Duration::ZERO };
    print!("| {kind} ");
    for (name, text) in [("text", lines), ("line1", lines), ("text", &endless_line)] {
        let mut slowest = f64::INFINITY;
        for (model, font) in DISPLAYS {
            let daemon = Daemon::start(&[model, "hd44780"]);
            if let Some(font) = font {
                fs::write(daemon.file(0, "font"), font).unwrap();
            }
            let result = flood(&daemon, name, text);
            slowest = slowest.min(result.megabytes_a_second);
            worst.delay = worst.delay.max(result.delay);
        }
        print!("| {slowest:.0} ");
        worst.megabytes_a_second = worst.megabytes_a_second.min(slowest);
    }
    println!("| {} |", worst.delay.as_millis());
    worst
}

fn main() {
    println!(
        "| Text | `text`, MB/s | `line1`, MB/s | One endless line, MB/s | Longest delay, ms |"
    );
    println!("|---|--:|--:|--:|--:|");
    let mut results: Vec<FloodResult> = Vec::new();
    for (script, line) in SCRIPTS {
        results.push(measure(script, line));
    }
    // No character of this has been met before when the flood starts.
    let ideographs: Vec<char> = ('\u{4e00}'..='\u{9fff}').collect();
    let lines = ideographs.chunks(20).map(|line| String::from_iter(line) + "\n");
    results.push(measure("Every Chinese character", &lines.collect::<String>()));
    // Each of these few bytes stands for a screenful, so only the delay has a limit.
    let repeats = measure("The repeat escape", "x\x1b[999b\n東\x1b[999b\n");

    assert!(results.iter().all(|result| result.megabytes_a_second >= LEAST_MEGABYTES_A_SECOND));
    assert!(results.iter().chain([&repeats]).all(|result| result.delay <= LONGEST_DELAY));
}
