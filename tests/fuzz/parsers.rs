//! Feeds one parser, named by `PARSER`, as the daemon would. It must not panic.
#![no_main]

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use lcdfs::apps::lcdproc::protocol::Server;
use lcdfs::apps::lcdproc::render::render;
use lcdfs::config::Config;
use lcdfs::display::Display;
use lcdfs::display::page_id::PageId;
use lcdfs::display::state::State;
use lcdfs::display::timestamp::Timestamp;
use lcdfs::files::node::Folder;
use lcdfs::files::{Access, Component, FilesConfig, SharedFiles, WriteMode};
use lcdfs::input::{InputEvent, Phase, RawPoint};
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
    let choice = usize::from(choice);
    let name = names[(choice & 7) % names.len()];
    let piece_length = 1 << (choice >> 3 & 7);
    let mode = [WriteMode::Truncate, WriteMode::Append][choice >> 6 & 1];
    let legacy_encoding = [None, Some(encoding_rs::SHIFT_JIS)][choice >> 7];
    let config =
        FilesConfig { legacy_encoding, has_touch: true, has_backlight: true, ..Default::default() };
    let timestamp = Timestamp::now();
    let now = timestamp.instant;

    SharedFiles::new(config, Display::new(fresh(model), now)).update(|files| {
        let handle = match (folder, files.child(folder, name).unwrap()) {
            (Folder::Glyphs, _) => files.create(folder, name).unwrap().1,
            (_, node) => files.open(node, Access::Write(mode), now).unwrap(),
        };
        for piece in bytes.chunks(piece_length) {
            let _ = files.write(handle, 1, piece, now);
        }
        files.release(handle, now);
        let _ = files.mkdir(Folder::Pages, &String::from_utf8_lossy(bytes), now);
        let touch = InputEvent::Touch(RawPoint { x: 4095, y: 7 }, Phase::Down);
        files.input(Component::Touch, touch, now);

        assert!(!files.last_error().contains(char::is_control));
        let state = files.display().state();
        let restored = fresh(model).restored(&state.save(timestamp).unwrap(), timestamp).unwrap();
        assert_eq!(restored.main().screen.content.text(), state.main().screen.content.text());
        files.tick(now + Duration::from_secs(7));
        files.frame(now + Duration::from_secs(7));
    });
}

/// Lets four writers take turns on `text` and `line1`, each with one piece of the input.
fn interleave(model: &str, input: &[u8]) {
    let mut now = Instant::now();
    SharedFiles::new(FilesConfig::default(), Display::new(fresh(model), now)).update(|files| {
        let mut open = |name, mode| {
            let node = files.child(Folder::Root, name).unwrap();
            files.open(node, Access::Write(mode), now).unwrap()
        };
        let writers = [
            open("text", WriteMode::Append),
            open("text", WriteMode::Append),
            open("text", WriteMode::Truncate),
            open("line1", WriteMode::Truncate),
        ];
        for piece in input.split(|&byte| byte == b'|') {
            let Some((&choice, bytes)) = piece.split_first() else { continue };
            let _ = files.write(writers[usize::from(choice & 3)], 1, bytes, now);
            now += Duration::from_millis(8 * u64::from(choice));
            files.tick(now);
        }
        for writer in writers {
            files.release(writer, now);
        }
        files.frame(now);
    });
}

fn serve_lcdproc(model: &str, input: &[u8]) {
    let mut server = Server::new(fresh(model).main().screen.content.geometry().clone());
    let client = server.add_client();
    let lines = input.split(|byte| b"\n\r\0".contains(byte));
    for line in [&b"hello"[..], b"screen_add s"].into_iter().chain(lines) {
        let _ = server.handle_line(client, line);
    }
    let client = &server.clients[&client];
    assert!(client.output.iter().all(|&byte| byte == b'\n' || !byte.is_ascii_control()));
    for screen in &client.screens {
        for frame in [0, 7, 1 << 30] {
            render(screen, &server.geometry, frame);
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let main = Folder::Page(PageId::MAIN);
    match PARSER.as_str() {
        "text" => {
            let names = ["text", "line1", "alert", "bar2", "big", "backlight", "cursor", "page"];
            write("hd44780", Folder::Root, &names, input);
        }
        "writers" => {
            interleave("hd44780", input);
            interleave("agm12864a", input);
        }
        "page" => write("hd44780", main, &["seconds", "expires", "priority", "order"], input),
        "glyph" => write("wh0802a-ct", Folder::Glyphs, &["A"], input),
        "calibration" => {
            write("agm12864a", Folder::Root, &["calibration", "big", "bar1", "font"], input);
        }
        "configuration" => {
            let error = Config::parse("fuzz", input).err();
            assert!(error.is_none_or(|error| !error.to_string().contains(char::is_control)));
        }
        "saved" => {
            for model in ["wh0802a-ct", "wh2004l-ct", "agm12864a"] {
                let text = String::from_utf8_lossy(input);
                if let Ok(state) = fresh(model).restored(&text, Timestamp::now()) {
                    Display::new(state, Instant::now()).frame(Instant::now());
                }
            }
        }
        "picture" => {
            let target = FitTarget { width: 32, height: 16, negative: false };
            pictures::read(input, |file| {
                pictures::pixels_to_decode(file);
                pictures::decode(file, target)
            });
        }
        "lcdproc" => {
            serve_lcdproc("wh0802a-ct", input);
            serve_lcdproc("agm12864a", input);
        }
        other => panic!("there is no parser {other}"),
    }
});
