//! When a write shows.

use proptest::prelude::*;

use super::*;
use crate::controller::tests::seeded;
use crate::display::saved::Moment;

#[test]
fn a_truncate_shows_nothing_until_the_file_is_closed() {
    let mut desk = Desk::new("wh0802a-ct");
    for path in ["line1", "text"] {
        desk.put(path, "old").unwrap();
        let handle = desk.open(path, Start::Truncating);
        desk.wait(5000);
        assert_eq!(desk.glass(), "old|");
        desk.close(handle).unwrap();
        assert_eq!(desk.glass(), "|");
    }
}

#[test]
fn a_file_that_stays_open_shows_after_a_pause_or_a_quarter_second() {
    let mut desk = Desk::new("wh0802a-ct");
    let handle = desk.open("line2", Start::Truncating);
    desk.write(handle, "a\n").unwrap();
    desk.wait(49);
    assert_eq!(desk.glass(), "|");
    desk.wait(1);
    assert_eq!(desk.glass(), "|a");

    let seen = (1..=7).map(|count| {
        desk.write(handle, format!("{count}\n")).unwrap();
        desk.wait(40);
        desk.cat("line2")
    });
    assert_eq!(seen.collect::<String>(), "a\na\na\na\na\na\n7\n");
}

#[test]
fn a_writer_that_replaces_the_text_gets_a_second_for_its_first_screen() {
    let mut desk = Desk::new("wh0802a-ct");
    let handle = desk.open("text", Start::Truncating);
    desk.write(handle, "host\n").unwrap();
    desk.wait(999);
    assert_eq!(desk.glass(), "|");
    desk.wait(1);
    desk.write(handle, "up\n").unwrap();
    desk.wait(50);
    assert_eq!(desk.glass(), "host|up");
}

#[test]
fn a_first_line_or_value_has_a_second_to_be_finished() {
    let mut desk = Desk::new("wh0802a-ct");
    let [line, backlight] = ["line1", "backlight"].map(|path| desk.open(path, Start::Truncating));
    let log = desk.open("text", Start::Appending);
    for (handle, half) in [(line, "CPU "), (backlight, "5"), (log, "half ")] {
        desk.write(handle, half).unwrap();
    }
    desk.wait(999);
    assert_eq!([desk.glass(), desk.cat("backlight")], ["|", "100\n"]);
    let outcomes = [(line, "42\n"), (backlight, "00\n"), (log, "log\n")]
        .map(|(handle, rest)| desk.write(handle, rest));
    assert_eq!(outcomes, [Ok(()), Err(Errno::EINVAL), Ok(())]);
    desk.wait(1);
    assert_eq!([desk.glass(), desk.cat("backlight")], ["CPU 42|half log", "100\n"]);
}

#[test]
fn blank_lines_after_text_count_only_in_a_later_message() {
    let mut desk = Desk::new("wh0802a-ct");
    desk.put("line1", "kept\n\n \n").unwrap();
    let lasting = desk.open("line2", Start::Truncating);
    for (bytes, glass) in [("a\n\n", "kept|a"), ("\n", "kept|")] {
        desk.write(lasting, bytes).unwrap();
        desk.wait(50);
        assert_eq!(desk.glass(), glass);
    }
}

#[test]
fn appends_follow_whatever_was_written_last() {
    let desk = Desk::new("wh0802a-ct");
    let (slow, quick) = (desk.open("text", Start::Appending), desk.open("text", Start::Appending));
    desk.write(slow, "sl").unwrap();
    desk.write(quick, "quick\n").unwrap();
    desk.close(quick).unwrap();
    desk.write(slow, "ow\n").unwrap();
    desk.close(slow).unwrap();
    assert_eq!(desk.glass(), "quick|slow");

    let long = desk.open("text", Start::Appending);
    desk.write(long, "filler\n".repeat(9999) + "end").unwrap();
    desk.close(long).unwrap();
    assert_eq!(desk.glass(), "filler|end");
}

#[test]
fn a_lasting_text_writer_spares_a_line_but_does_not_mix_with_another() {
    let mut desk = Desk::new("wh0802a-ct");
    let clock = desk.open("text", Start::Truncating);
    for (other, wanted) in [(None, "tick|"), (Some("line2"), "tick|other"), (Some("text"), "tick|")]
    {
        other.into_iter().for_each(|path| desk.put(path, "\nother").unwrap());
        desk.write(clock, "\rtick").unwrap();
        desk.wait(1000);
        assert_eq!(desk.glass(), wanted);
    }
    desk.put("text", "newer").unwrap();
    desk.close(clock).unwrap();
    assert_eq!(desk.glass(), "newer|");
}

#[test]
fn seeking_back_to_the_start_begins_a_new_value() {
    let mut desk = Desk::new("wh0802a-ct");
    let handle = desk.open("line1", Start::Plain);
    for (value, millis) in [("194", 1000), ("89", 50)] {
        desk.files.lock().write(handle, 0, value.as_bytes(), desk.now).unwrap();
        desk.wait(millis);
        assert_eq!(desk.cat("line1").trim_end(), value);
    }
    desk.put("line1", "newer").unwrap();
    desk.close(handle).unwrap();
    desk.close(desk.open("text", Start::Plain)).unwrap();
    assert_eq!(desk.glass(), "newer|", "closing shows nothing twice");
}

#[test]
fn fsync_waits_for_other_writers_and_then_for_the_glass() {
    let mut desk = Desk::new("wh0802a-ct");
    desk.write(desk.open("line1", Start::Truncating), "open").unwrap();
    let answer = desk.sync(desk.reader("status"));
    desk.paint();
    desk.wait(1000);
    assert!(answer.try_recv().is_err());
    desk.paint();
    assert_eq!((answer.try_recv(), desk.glass()), (Ok(Ok(vec![])), "open|".into()));
}

#[test]
fn a_fault_fails_fsync_but_not_writes_and_shows_in_status() {
    let desk = Desk::new("wh0802a-ct");
    let waiting = desk.sync(desk.reader("text"));
    desk.fail();
    assert_eq!(desk.put("line1", "during"), Ok(()));
    assert_eq!(
        [waiting, desk.sync(desk.reader("text"))].map(|answer| answer.try_recv()),
        [const { Ok(Err(Errno::EIO)) }; 2]
    );
    let status = desk.cat("status");
    assert!(status.contains("state=fault\ndisplay=fault\nbuttons=ok\n"));
    assert!(status.contains("button_names=ok,next,previous\nframes=0\nheals=0\n"));
    assert!(status.ends_with("\nlast_error=display: no\\nbus\n"));
    desk.paint();
    assert!(desk.cat("status").contains("state=ok\n"));
}

#[test]
fn a_long_line_scrolls_and_the_same_text_does_not_restart_it() {
    let mut desk = Desk::new("wh0802a-ct");
    for wanted in ["01234567|", "23456789|", "56789|"] {
        desk.put("line1", "0123456789\n").unwrap();
        desk.wait(900);
        assert_eq!(desk.glass(), wanted);
    }
    assert_eq!(
        (desk.cat("line1"), desk.cat("text")),
        ("0123456789\n".into(), "01234567\n\n".into())
    );
    assert_eq!(desk.files.frame(desk.now).2, Some(desk.now + Duration::from_millis(300)));
}

#[test]
fn an_alert_covers_the_screen_for_a_while() {
    let mut desk = Desk::new("wh0802a-ct");
    desk.put("alert", "\tDOOR\t\nis open now\n").unwrap();
    desk.put("line2", "under").unwrap();
    desk.wait(4999);
    assert_eq!(
        [desk.glass(), desk.cat("text"), desk.cat("alert")],
        ["  DOOR|is open", "\nunder\n", "\tDOOR\t\nis open now\n"]
    );
    desk.wait(1);
    assert_eq!(desk.glass(), "now|", "what does not fit gets a screen of its own");
    assert_eq!(desk.files.frame(desk.now).2, Some(desk.now + Duration::from_secs(5)));
    desk.wait(5000);
    assert_eq!([desk.glass(), desk.cat("alert")], ["|under", ""]);
    for dismissal in ["", "\n", "\r\n"] {
        desk.put("alert", "again").unwrap();
        desk.put("alert", dismissal).unwrap();
        assert_eq!(desk.glass(), "|under");
    }
}

#[test]
fn the_greeting_stays_until_content_is_written_and_the_goodbye_is_not_saved() {
    let desk = Desk::new("wh0802a-ct");
    desk.put("backlight", "50").unwrap();
    assert!(desk.files.lock().greet("hello", desk.now));
    assert_eq!(desk.glass(), "hello|");
    desk.write(desk.open("line2", Start::Truncating), "last").unwrap();
    desk.files.lock().stop(Some("bye".into()), desk.now);
    assert!(!desk.files.lock().greet("hello", desk.now));
    assert_eq!([desk.glass(), desk.cat("text")], ["bye|", "\nlast\n"]);
    let saved = desk.files.lock().take_unsaved(desk.now).0.unwrap().save(Moment::now()).unwrap();
    assert!(saved.contains("last") && !saved.contains("bye"));
}

#[test]
fn with_nothing_due_no_tick_is_asked_for() {
    let mut desk = Desk::new("wh0802a-ct");
    desk.put("line1", "once").unwrap();
    desk.wait(999);
    assert!(desk.files.lock().take_unsaved(desk.now).0.is_some());
    assert_eq!(desk.files.lock().tick(desk.now), None);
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
        let desk = || {
            Desk::with(
                model,
                Rotation::None,
                FilesConfig { legacy_encoding, ..FilesConfig::default() },
            )
        };
        let sizes = prop::collection::vec(1..6_usize, 1..8);
        proptest!(seeded(60), |(bytes in fragments(), sizes in sizes)| {
            for path in ["text", "line2", "alert"] {
                compare(&desk(), &desk(), path, &bytes, &sizes);
            }
        });
    }
}

fn compare(whole: &Desk, split: &Desk, path: &str, bytes: &[u8], sizes: &[usize]) {
    whole.put(path, bytes).unwrap();
    let (handle, mut rest, mut sizes) =
        (split.open(path, Start::Truncating), bytes, sizes.iter().cycle());
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.len().min(*sizes.next().unwrap()));
        split.write(handle, piece).unwrap();
        rest = after;
    }
    split.close(handle).unwrap();
    assert_eq!(split.files.frame(split.now).0, whole.files.frame(whole.now).0);

    let text = whole.cat(path);
    assert_eq!(split.cat(path), text);
    assert!(!text.contains(|c: char| c.is_control() && !"\n\t".contains(c)));
    // What is read can be written back.
    whole.put(path, &text).unwrap();
    assert_eq!(whole.cat(path), text);
}
