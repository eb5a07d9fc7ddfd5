//! Feeds one parser, named by `PARSER`, as the daemon would. It must not panic.
#![no_main]

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use lcdfs::apps::lcdproc::draw::draw;
use lcdfs::apps::lcdproc::protocol::Server;
use lcdfs::config::Config;
use lcdfs::display::Display;
use lcdfs::display::page_id::PageId;
use lcdfs::display::timestamp::Timestamp;
use lcdfs::display::state::State;
use lcdfs::files::node::Folder;
use lcdfs::files::{Files, Component, FilesConfig, WriteMode};
use lcdfs::input::{Phase, RawPoint, InputEvent};
use lcdfs::model::Model;
use lcdfs::screen::pictures::{self, FitTarget};
use lcdfs::screen::rotation::Rotation;
use lcdfs::screen::{Screen, fonts};

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("PARSER is not set"));

fn fresh(model: &str) -> State {
    let blank = Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT);
    State::new(blank, Duration::from_secs(5))
}

/// Writes to one of these files. The first byte chooses which, how, and in what pieces.
fn write(model: &str, folder: Folder, names: &[&str], input: &[u8]) {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let (moment, choice) = (Timestamp::now(), usize::from(choice));
    let (now, name) = (moment.instant, names[(choice & 7) % names.len()]);
    let legacy_encoding = [None, Some(encoding_rs::SHIFT_JIS)][choice >> 7];
    let setup = FilesConfig { legacy_encoding, has_touch: true, has_backlight: true, ..FilesConfig::default() };
    let files = Files::new(setup, Display::new(fresh(model), now));
    let mut files = files.lock();
    let start = [WriteMode::Truncating, WriteMode::Appending][choice >> 6 & 1];
    let handle = match (folder, files.child(folder, name).unwrap()) {
        (Folder::Glyphs, _) => files.create(folder, name).unwrap().1,
        (_, node) => files.open(node, false, Some(start), now).unwrap(),
    };
    for piece in bytes.chunks(1 << (choice >> 3 & 7)) {
        let _ = files.write(handle, 1, piece, now);
    }
    files.release(handle, now);
    let _ = files.make_folder(Folder::Pages, &String::from_utf8_lossy(bytes), now);
    files.sense(Component::Touch, InputEvent::Touch(RawPoint { x: 4095, y: 7 }, Phase::Down), now);

    assert!(!files.last_error().contains(char::is_control));
    let state = files.display().state();
    let restored = fresh(model).restored(&state.save(moment).unwrap(), moment).unwrap();
    assert_eq!(restored.main().screen.content.text(), state.main().screen.content.text());
    files.tick(now + Duration::from_secs(7));
    files.frame(now + Duration::from_secs(7));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (top, main) = (Folder::Root, Folder::Page(PageId::MAIN));
    match PARSER.as_str() {
        "text" => {
            let names = ["text", "line1", "alert", "bar2", "big", "backlight", "cursor", "page"];
            write("hd44780", top, &names, input);
        }
        "page" => write("hd44780", main, &["seconds", "expires", "priority"], input),
        "glyph" => write("wh0802a-ct", Folder::Glyphs, &["A"], input),
        "calibration" => write("agm12864a", top, &["calibration", "big", "bar1", "font"], input),
        "configuration" => {
            let fault = Config::parse("fuzz", input).err();
            assert!(fault.is_none_or(|fault| !fault.to_string().contains(char::is_control)));
        }
        "saved" => {
            for model in ["wh0802a-ct", "wh2004l-ct", "agm12864a"] {
                let state = fresh(model).restored(&String::from_utf8_lossy(input), Timestamp::now());
                let _ =
                    state.map(|state| Display::new(state, Instant::now()).frame(Instant::now()));
            }
        }
        "picture" => drop(pictures::read(input, FitTarget { width: 32, height: 16, negative: false })),
        "lcdproc" => {
            for model in ["wh0802a-ct", "agm12864a"] {
                let mut server = Server::new(fresh(model).main().screen.content.geometry().clone());
                let client = server.welcome();
                let lines = input.split(|byte| b"\n\r\0".contains(byte));
                for line in [&b"hello"[..], b"screen_add s"].into_iter().chain(lines) {
                    server.obey(client, line);
                }
                let client = &server.clients[&client];
                assert!(client.output.iter().all(|&byte| byte == b'\n' || !byte.is_ascii_control()));
                for screen in &client.screens {
                    [0, 7, 1 << 30].into_iter().for_each(|frame| drop(draw(screen, &server.glass, frame)));
                }
            }
        }
        other => panic!("there is no parser {other}"),
    }
});
