//! When a write shows.

use proptest::prelude::*;

use super::*;
use crate::controller::tests::seeded;

#[test]
fn a_truncate_shows_nothing_until_the_file_is_closed() {
    let mut lcd = Fixture::new("wh0802a-ct");
    for path in ["line1", "text"] {
        lcd.put(path, "old").unwrap();
        let handle = lcd.open(path, WriteMode::Truncate);
        lcd.wait(5000);
        assert_eq!(lcd.panel(), "old|");
        lcd.close(handle).unwrap();
        assert_eq!(lcd.panel(), "|");
    }
}

#[test]
fn a_file_that_stays_open_shows_after_a_pause_or_a_quarter_second() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let handle = lcd.open("line2", WriteMode::Truncate);
    lcd.write(handle, "a\n").unwrap();
    lcd.wait(49);
    assert_eq!(lcd.panel(), "|");
    lcd.wait(1);
    assert_eq!(lcd.panel(), "|a");

    let seen = (1..=7).map(|count| {
        lcd.write(handle, format!("{count}\n")).unwrap();
        lcd.wait(40);
        lcd.cat("line2")
    });
    assert_eq!(seen.collect::<String>(), "a\na\na\na\na\na\n7\n");
}

#[test]
fn a_writer_that_replaces_the_text_gets_a_second_for_its_first_screen() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let handle = lcd.open("text", WriteMode::Truncate);
    lcd.write(handle, "host\n").unwrap();
    lcd.wait(999);
    assert_eq!(lcd.panel(), "|");
    lcd.wait(1);
    lcd.write(handle, "up\n").unwrap();
    lcd.wait(50);
    assert_eq!(lcd.panel(), "host|up");
}

#[test]
fn a_first_line_or_value_has_a_second_to_be_finished() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let [line, backlight] = ["line1", "backlight"].map(|path| lcd.open(path, WriteMode::Truncate));
    let log = lcd.open("text", WriteMode::Append);
    for (handle, half) in [(line, "CPU "), (backlight, "5"), (log, "half ")] {
        lcd.write(handle, half).unwrap();
    }
    lcd.wait(999);
    assert_eq!([lcd.panel(), lcd.cat("backlight")], ["|", "100\n"]);
    let outcomes = [(line, "42\n"), (backlight, "00\n"), (log, "log\n")]
        .map(|(handle, rest)| lcd.write(handle, rest));
    assert_eq!(outcomes, [Ok(()), Err(Errno::EINVAL), Ok(())]);
    lcd.wait(1);
    assert_eq!([lcd.panel(), lcd.cat("backlight")], ["CPU 42|half log", "100\n"]);
}

#[test]
fn blank_lines_after_text_count_only_in_a_later_message() {
    let mut lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", "kept\n\n \n").unwrap();
    let lasting = lcd.open("line2", WriteMode::Truncate);
    for (bytes, shown) in [("a\n\n", "kept|a"), ("\n", "kept|")] {
        lcd.write(lasting, bytes).unwrap();
        lcd.wait(50);
        assert_eq!(lcd.panel(), shown);
    }
}

#[test]
fn appends_follow_whatever_was_written_last() {
    let lcd = Fixture::new("wh0802a-ct");
    let slow = lcd.open("text", WriteMode::Append);
    let quick = lcd.open("text", WriteMode::Append);
    lcd.write(slow, "sl").unwrap();
    lcd.write(quick, "quick\n").unwrap();
    lcd.close(quick).unwrap();
    lcd.write(slow, "ow\n").unwrap();
    lcd.close(slow).unwrap();
    assert_eq!(lcd.panel(), "quick|slow");

    let long = lcd.open("text", WriteMode::Append);
    lcd.write(long, "filler\n".repeat(9999) + "end").unwrap();
    lcd.close(long).unwrap();
    assert_eq!(lcd.panel(), "filler|end");
}

#[test]
fn a_lasting_text_writer_spares_a_line_but_does_not_mix_with_another() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let clock = lcd.open("text", WriteMode::Truncate);
    for (other, wanted) in [(None, "tick|"), (Some("line2"), "tick|other"), (Some("text"), "tick|")]
    {
        other.into_iter().for_each(|path| lcd.put(path, "\nother").unwrap());
        lcd.write(clock, "\rtick").unwrap();
        lcd.wait(1000);
        assert_eq!(lcd.panel(), wanted);
    }
    lcd.put("text", "newer").unwrap();
    lcd.close(clock).unwrap();
    assert_eq!(lcd.panel(), "newer|");
}

#[test]
fn seeking_back_to_the_start_begins_a_new_value() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let handle = lcd.open("line1", WriteMode::InPlace);
    for (value, millis) in [("194", 1000), ("89", 50)] {
        lcd.files.update(|files| files.write(handle, 0, value.as_bytes(), lcd.now)).unwrap();
        lcd.wait(millis);
        assert_eq!(lcd.cat("line1").trim_end(), value);
    }
    lcd.put("line1", "newer").unwrap();
    lcd.close(handle).unwrap();
    lcd.close(lcd.open("text", WriteMode::InPlace)).unwrap();
    assert_eq!(lcd.panel(), "newer|", "closing shows nothing twice");
}

#[test]
fn fsync_waits_for_other_writers_and_then_for_the_panel() {
    let mut lcd = Fixture::new("wh0802a-ct");
    lcd.write(lcd.open("line1", WriteMode::Truncate), "open").unwrap();
    let answer = lcd.sync(lcd.reader("status"));
    lcd.paint();
    lcd.wait(1000);
    assert!(answer.try_recv().is_err());
    lcd.paint();
    assert_eq!((answer.try_recv(), lcd.panel()), (Ok(Ok(vec![])), "open|".into()));
}

#[test]
fn a_fault_fails_fsync_but_not_writes_and_shows_in_status() {
    let lcd = Fixture::new("wh0802a-ct");
    let waiting = lcd.sync(lcd.reader("text"));
    lcd.fail();
    assert_eq!(lcd.put("line1", "during"), Ok(()));
    assert_eq!(
        [waiting, lcd.sync(lcd.reader("text"))].map(|answer| answer.try_recv()),
        [const { Ok(Err(Errno::EIO)) }; 2]
    );
    let status = lcd.cat("status");
    assert!(status.contains("state=fault\ndisplay=fault\nbuttons=ok\n"));
    assert!(status.contains("button_names=ok,next,previous\nframes=0\nheals=0\n"));
    assert!(status.ends_with("\nlast_error=display: no\\nbus\n"));
    lcd.paint();
    assert!(lcd.cat("status").contains("state=ok\n"));
}

#[test]
fn a_long_line_scrolls_and_the_same_text_does_not_restart_it() {
    let mut lcd = Fixture::new("wh0802a-ct");
    for wanted in ["01234567|", "23456789|", "56789|"] {
        lcd.put("line1", "0123456789\n").unwrap();
        lcd.wait(900);
        assert_eq!(lcd.panel(), wanted);
    }
    assert_eq!((lcd.cat("line1"), lcd.cat("text")), ("0123456789\n".into(), "01234567\n\n".into()));
    assert_eq!(lcd.files.frame(lcd.now).changes_at, Some(lcd.now + Duration::from_millis(300)));
}

#[test]
fn an_alert_covers_the_screen_for_a_while() {
    let mut lcd = Fixture::new("wh0802a-ct");
    lcd.put("alert", "\tDOOR\t\nis open now\n").unwrap();
    lcd.put("line2", "under").unwrap();
    lcd.wait(4999);
    assert_eq!(
        [lcd.panel(), lcd.cat("text"), lcd.cat("alert")],
        ["  DOOR|is open", "\nunder\n", "\tDOOR\t\nis open now\n"]
    );
    lcd.wait(1);
    assert_eq!(lcd.panel(), "now|", "what does not fit gets a screen of its own");
    assert_eq!(lcd.files.frame(lcd.now).changes_at, Some(lcd.now + Duration::from_secs(5)));
    lcd.wait(5000);
    assert_eq!([lcd.panel(), lcd.cat("alert")], ["|under", ""]);
    for dismissal in ["", "\n", "\r\n"] {
        lcd.put("alert", "again").unwrap();
        lcd.put("alert", dismissal).unwrap();
        assert_eq!(lcd.panel(), "|under");
    }
}

#[test]
fn the_greeting_stays_until_content_is_written_and_the_goodbye_is_not_saved() {
    let lcd = Fixture::new("wh0802a-ct");
    lcd.put("backlight", "50").unwrap();
    assert!(lcd.files.update(|files| files.greet("hello", lcd.now)));
    assert_eq!(lcd.panel(), "hello|");
    lcd.write(lcd.open("line2", WriteMode::Truncate), "last").unwrap();
    lcd.files.update(|files| files.stop(AtStop::Goodbye("bye".into()), lcd.now));
    assert!(!lcd.files.update(|files| files.greet("hello", lcd.now)));
    assert_eq!([lcd.panel(), lcd.cat("text")], ["bye|", "\nlast\n"]);
    let saved = lcd
        .files
        .update(|files| files.take_due_saves(lcd.now))
        .screen
        .unwrap()
        .save(Timestamp::now())
        .unwrap();
    assert!(saved.contains("last") && !saved.contains("bye"));
}

#[test]
fn with_nothing_due_no_tick_is_asked_for() {
    let mut lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", "once").unwrap();
    lcd.wait(999);
    assert!(lcd.files.update(|files| files.take_due_saves(lcd.now)).screen.is_some());
    assert_eq!(lcd.files.update(|files| files.tick(lcd.now)), None);
}

fn fragments() -> impl Strategy<Value = Vec<u8>> {
    let pieces: [&[u8]; 22] = [
        b"\n",
        b"\r",
        b"\t",
        b"\x08",
        b"\x0c",
        b"\x1b",
        b"\x1b[",
        b"\x1b]",
        b"2;9H",
        b"99C",
        b"1J",
        b"K",
        b"42",
        b"abc def",
        b"e\xcc\x81",
        b"\xcc\x88",
        b"\xd0\x96",
        b"\xf0\x9f\x98\x80",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\xe2\x80\xae",
        b"\xc2\x9b",
    ];
    let known = prop::sample::select(pieces.to_vec()).prop_map(<[u8]>::to_vec);
    let piece = prop_oneof![3 => known, 1 => any::<[u8; 1]>().prop_map(Vec::from)];
    prop::collection::vec(piece, 1..40).prop_map(|pieces| pieces.concat())
}

#[test]
fn any_bytes_split_anywhere_give_the_same_screen() {
    let encodings = [None, Some(encoding_rs::WINDOWS_1251), Some(encoding_rs::SHIFT_JIS)];
    for (model, legacy_encoding) in ["wh0802a-ct", "agm12864a"]
        .into_iter()
        .flat_map(|model| encodings.map(|encoding| (model, encoding)))
    {
        let lcd = || {
            Fixture::with(
                model,
                Rotation::None,
                FilesConfig { legacy_encoding, ..FilesConfig::default() },
            )
        };
        let sizes = prop::collection::vec(1..6_usize, 1..8);
        proptest!(seeded(60), |(bytes in fragments(), sizes in sizes)| {
            for path in ["text", "line2", "alert"] {
                compare(&lcd(), &lcd(), path, &bytes, &sizes);
            }
        });
    }
}

fn compare(whole: &Fixture, split: &Fixture, path: &str, bytes: &[u8], sizes: &[usize]) {
    whole.put(path, bytes).unwrap();
    let (handle, mut rest, mut sizes) =
        (split.open(path, WriteMode::Truncate), bytes, sizes.iter().cycle());
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.len().min(*sizes.next().unwrap()));
        split.write(handle, piece).unwrap();
        rest = after;
    }
    split.close(handle).unwrap();
    assert_eq!(split.files.frame(split.now).frame, whole.files.frame(whole.now).frame);

    let text = whole.cat(path);
    assert_eq!(split.cat(path), text);
    assert!(!text.contains(|c: char| c.is_control() && !"\n\t".contains(c)));
    // What is read can be written back.
    whole.put(path, &text).unwrap();
    assert_eq!(whole.cat(path), text);
}

#[test]
fn a_long_line_that_is_kept_up_to_date_scrolls_as_a_still_one_does() {
    let same_length = |second: usize| format!("{} of 0123456789", second % 10);
    let same_start = |second: usize| format!("Start 0123456789{}", "!".repeat(second % 2));
    let first_cells = |text: &dyn Fn(usize) -> String, rewrites: bool| {
        let mut lcd = Fixture::new("wh0802a-ct");
        let mut cells = String::new();
        for tenth in 0..58 {
            if tenth == 0 || (rewrites && tenth % 10 == 0) {
                lcd.put("line1", text(tenth / 10)).unwrap();
            }
            lcd.wait(100);
            cells.extend(lcd.panel().chars().nth(1));
        }
        cells
    };
    assert_eq!(first_cells(&same_length, true), first_cells(&same_length, false));
    assert_eq!(first_cells(&same_start, true)[..54], first_cells(&same_start, false)[..54]);
}

#[test]
fn a_line_that_grows_keeps_its_position_in_a_later_lap_but_a_new_one_starts_over() {
    let mut lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", "0123456789").unwrap();
    lcd.wait(3 * 5100 + 1900);
    let lines =
        [("0123456789", "23456789|"), ("01234567abc", "234567ab|"), ("a new line", "a new li|")];
    for (line, panel) in lines {
        lcd.put("line1", line).unwrap();
        assert_eq!(lcd.panel(), panel);
    }
}
