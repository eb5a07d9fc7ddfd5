//! Feeds one parser, named by `PARSER`, as the daemon would. It must not panic.
#![no_main]

use std::sync::LazyLock;
use std::time::Instant;

use lcdfs::config::Config;
use lcdfs::files::node::Node;
use lcdfs::files::{Files, Part, Setup, Start};
use lcdfs::input::{Phase, Raw, Report};
use lcdfs::model::Model;
use lcdfs::screen::pictures::fit::{Target, fit};
use lcdfs::screen::rotation::Rotation;
use lcdfs::screen::fonts;
use lcdfs::screen::pictures;
use lcdfs::screen::{Screen};

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("PARSER is not set"));

fn blank(model: &str) -> Screen {
    Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT)
}

/// Writes to one of these files. The first byte chooses which, how, and in what pieces.
fn write(model: &str, nodes: &[Node], input: &[u8]) {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let (now, choice) = (Instant::now(), usize::from(choice));
    let legacy_encoding = [None, Some(encoding_rs::SHIFT_JIS)][choice >> 7];
    let files = Files::new(
        Setup { legacy_encoding, has_touch: true, has_backlight: true, ..Setup::default() },
        blank(model),
        None,
    );
    let mut files = files.lock();
    let handle = match nodes[(choice & 7) % nodes.len()] {
        Node::Glyphs => files.create(Node::Glyphs, "A").unwrap().1,
        node => files
            .open(node, false, Some([Start::Truncating, Start::Appending][choice >> 6 & 1]))
            .unwrap(),
    };
    for piece in bytes.chunks(1 << (choice >> 3 & 7)) {
        let _ = files.write(handle, 1, piece, now);
    }
    files.release(handle, now);
    files.sense(Part::Touch, Report::Touch(Raw { x: 4095, y: 7 }, Phase::Down));

    assert!(!files.last_error().contains(char::is_control));
    let restored = blank(model).restored(&files.screen().save().unwrap(), now).unwrap();
    assert_eq!(restored.content.text(), files.screen().content.terminal().text());
    files.frame(now);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match PARSER.as_str() {
        "text" => write(
            "hd44780",
            &[
                Node::Text,
                Node::Line(0),
                Node::Alert,
                Node::Bar(1),
                Node::Big,
                Node::Backlight,
                Node::Cursor,
            ],
            input,
        ),
        "glyph" => write("wh0802a-ct", &[Node::Glyphs], input),
        "calibration" => {
            write("agm12864a", &[Node::Calibration, Node::Big, Node::Bar(0), Node::Font], input)
        }
        "configuration" => assert!(
            Config::parse("fuzz", input)
                .err()
                .is_none_or(|fault| !fault.to_string().contains(char::is_control))
        ),
        "saved" => drop(
            blank("wh0802a-ct")
                .restored(&String::from_utf8_lossy(input), Instant::now())
                .map(|screen| screen.frame(Instant::now())),
        ),
        "picture" => {
            // Fitting a large one takes time, and shows nothing that a small one does not.
            if let Some((picture, orientation)) = pictures::decode(input)
                .ok()
                .filter(|(picture, _)| picture.as_bytes().len() < 1 << 16)
            {
                fit(&picture, orientation, Target { width: 32, height: 16, negative: false });
            }
        }
        other => panic!("there is no parser {other}"),
    }
});
