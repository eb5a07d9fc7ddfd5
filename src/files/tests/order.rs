//! Writes take effect in the order in which they were made. `any_order.rs` tries random orders.

use proptest::prelude::*;

use super::*;
use crate::controller::tests::seeded;

#[test]
fn an_older_write_never_replaces_a_newer_one() {
    let cases = [
        ("line1", "older\n", "newer\n"),
        ("power", "off\n", "on\n"),
        ("alert", "older\n", "newer\n"),
    ];
    for (path, older, newer) in cases.into_iter().chain([("line1", "", "newer\n")]) {
        let mut lcd = Fixture::new("wh0802a-ct");
        let slow = lcd.open(path, WriteMode::Truncate);
        if !older.is_empty() {
            lcd.write(slow, older).unwrap();
        }
        lcd.put(path, newer).unwrap();
        lcd.wait(1000);
        lcd.close(slow).unwrap();
        assert_eq!(lcd.cat(path), newer);
    }
}

#[test]
fn a_slow_writer_of_text_spares_what_was_written_later() {
    let mut lcd = Fixture::new("wh2004l-ct");
    let slow = lcd.open("text", WriteMode::Truncate);
    lcd.write(slow, "log 1\n").unwrap();
    lcd.put("line4", "status").unwrap();
    lcd.append("text", "appended\n");
    lcd.wait(1000);
    lcd.write(slow, "log 2\n").unwrap();
    lcd.wait(50);
    assert_eq!(lcd.panel(), "log 1|appended|log 2|status");

    lcd.put("text", "").unwrap();
    lcd.write(slow, "log 3\n").unwrap();
    lcd.close(slow).unwrap();
    assert_eq!(lcd.panel(), "log 3|||");
}

#[test]
fn two_screens_that_are_written_at_once_do_not_mix() {
    let lcd = Fixture::new("wh0802a-ct");
    let [a, b] = [(); 2].map(|()| lcd.open("text", WriteMode::Truncate));
    for (handle, line) in [(a, "a1\n"), (b, "b1\n"), (b, "b2\n"), (a, "a2\n")] {
        lcd.write(handle, line).unwrap();
    }
    lcd.close(a).unwrap();
    lcd.close(b).unwrap();
    assert_eq!(lcd.panel(), "a1|a2");
}

#[test]
fn appending_goes_on_below_what_lines_have_taken() {
    let lcd = Fixture::new("wh2004l-ct");
    lcd.put("line1", "Title").unwrap();
    lcd.append("text", "one\n");
    assert_eq!(lcd.panel(), "Title|one||");
    lcd.put("bar4", "10").unwrap();
    lcd.append("text", "two\nthree\n");
    assert_eq!(lcd.panel(), "Title|two|three|██");
    lcd.put("line2", "B").unwrap();
    lcd.put("line3", "C").unwrap();
    lcd.append("text", "four\n");
    assert_eq!(lcd.panel(), "B|C|██|four");
}

#[test]
fn a_flood_beside_a_slow_writer_keeps_the_order_and_shows_it_no_sooner() {
    let lcd = Fixture::new("wh2004l-ct");
    let slow = lcd.open("text", WriteMode::Truncate);
    lcd.write(slow, "1\n2\n3\n").unwrap();
    lcd.put("line2", "newer").unwrap();
    (0..2000).for_each(|count| lcd.put("line4", count.to_string()).unwrap());
    assert_eq!(lcd.panel(), "|newer||1999");
    // These cannot be folded into one, so the slow writer's turn comes early.
    (0..2000).for_each(|_| lcd.append("text", "\r"));
    assert_eq!(lcd.panel(), "1|newer|3|1999");
}

#[test]
fn a_picture_keeps_its_place_while_it_is_decoded() {
    let lcd = Fixture::new("agm12864a");
    let picture = lcd.open("image", WriteMode::Truncate);
    lcd.write(picture, "P1 2 1 1 1\n").unwrap();
    lcd.put("line1", "").unwrap();
    lcd.close(picture).unwrap();
    assert_eq!(lcd.bytes("fb"), [&[0; 160][..], &[0xff; 864]].concat());
}

#[test]
fn a_lasting_writer_goes_on_in_a_new_font() {
    let mut lcd = Fixture::new("agm12864a");
    let log = lcd.open("text", WriteMode::Truncate);
    lcd.write(log, "one\n").unwrap();
    lcd.put("font", "10x20").unwrap();
    lcd.write(log, "twelve cells wide\n").unwrap();
    lcd.wait(1000);
    assert_eq!(lcd.panel(), "one|twelve cells| wide");
}

#[test]
fn a_change_through_mmap_touches_no_other_byte() {
    let lcd = Fixture::new("agm12864a");
    let mapping = lcd.open("fb", WriteMode::InPlace);
    let mut page = lcd.files.update(|files| files.read_mapped(PageId::MAIN, 0, 4096)).unwrap();
    lcd.put("line1", "later").unwrap();
    let mut wanted = lcd.bytes("fb");
    (page[1000], wanted[1000]) = (7, 7);
    lcd.files.update(|files| files.write_mapped(mapping, 0, &page, lcd.now)).unwrap();
    lcd.close(mapping).unwrap();
    assert_eq!(lcd.bytes("fb"), wanted);
}

#[test]
fn a_cursor_address_reaches_a_row_that_a_line_or_a_bar_has_taken_and_frees_only_that() {
    let lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", "Temp:\n").unwrap();
    lcd.put("bar2", "50\n").unwrap();
    lcd.append("text", "\x1b7\x1b[1;7H21\x1b8");
    assert_eq!([lcd.panel(), lcd.cat("bar2")], ["Temp: 21|████", "50\n"]);
    lcd.append("text", "\x1b[2d\x1b[7G");
    lcd.append("text", "ok\nlog");
    assert_eq!([lcd.panel(), lcd.cat("bar2")], ["████  ok|log", ""]);
}

#[test]
fn half_a_line_that_shows_is_not_continued_by_another_writer() {
    let mut lcd = Fixture::new("wh2004l-ct");
    lcd.put("line1", "Title").unwrap();
    let [backup, meter] = [(); 2].map(|()| lcd.open("text", WriteMode::Append));
    let steps = [
        (backup, "Backing up... ", "Title|Backing up...||"),
        (meter, "10%\r", "Title|Backing up...|10%|"),
        (backup, "done\nNext", "Title|10%|Backing up... done|Next"),
        (meter, "99%\n", "Title|Backing up... done|Next|99%"),
    ];
    for (writer, text, panel) in steps {
        lcd.write(writer, text).unwrap();
        lcd.wait(1000);
        assert_eq!(lcd.panel(), panel);
    }
    lcd.put("text", "").unwrap();
    lcd.write(backup, "rest").unwrap();
    lcd.close(backup).unwrap();
    lcd.append("text", " and more");
    assert_eq!(lcd.panel(), "rest and more|||", "a closed file's line can be continued");
}

#[test]
fn writers_that_address_their_own_fields_move_no_rows() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let [top, bottom] = [(); 2].map(|()| lcd.open("text", WriteMode::Append));
    for (writer, text) in [(top, "\x1b[Ha"), (bottom, "\x1b[2Hb"), (top, "\x1b[H"), (top, "c")] {
        lcd.write(writer, text).unwrap();
        lcd.wait(1000);
    }
    assert_eq!(lcd.panel(), "c|b");
}

#[test]
fn whenever_halves_of_lines_come_each_line_ends_up_whole_at_the_place_of_its_last_part() {
    let pause = prop::sample::select(vec![0, 13, 20, 49, 50, 250, 1000]);
    proptest!(seeded(200), |(steps in prop::collection::vec((0..3_usize, pause), 1..20))| {
        let mut lcd = Fixture::new("lc7981");
        lcd.put("font", "4x6").unwrap();
        let writers = [(); 3].map(|()| lcd.open("text", WriteMode::Append));
        let mut halves_sent = [0; 3];
        let mut lines = String::new();
        let endings = (0..3).map(|index| (index, None));
        for (index, pause) in steps.iter().map(|&(index, pause)| (index, Some(pause))).chain(endings) {
            let half = ["aa", "bb", "cc"][index];
            if halves_sent[index] % 2 == 1 {
                lcd.write(writers[index], format!("{half}\n")).unwrap();
                lines += &format!("{half}{half}\n");
            } else if pause.is_some() {
                lcd.write(writers[index], half).unwrap();
            }
            halves_sent[index] += 1;
            lcd.wait(pause.unwrap_or(1000));
        }
        let text = lcd.cat("text");
        prop_assert_eq!(text.trim_end(), lines.trim_end());
    });
}

#[test]
fn a_slow_picture_never_covers_a_later_write_however_much_follows_it() {
    let flood = "a line of a log\n".repeat(10_000);
    for (flooded, keeps_the_picture) in [("pages/log/text", true), ("text", false)] {
        let mut lcd = Fixture::new("agm12864a");
        lcd.mkdir("log").unwrap();
        let picture = lcd.open("image", WriteMode::Truncate);
        lcd.write(picture, "P1 2 1 1 1\n").unwrap();
        lcd.wait(50);
        lcd.put("line1", "later").unwrap();
        lcd.append(flooded, &flood);
        lcd.close(picture).unwrap();
        assert_eq!(lcd.cat("line1"), "later\n");
        assert_eq!(lcd.bytes("fb")[1023] == 0xff, keeps_the_picture);
        assert_eq!(lcd.error().is_empty(), keeps_the_picture);
    }
}

#[test]
fn a_mapped_frame_is_invalidated_by_other_writers_and_can_then_be_drawn_again() {
    let lcd = Fixture::new("agm12864a");
    let (queue, invalidations) = mpsc::channel();
    lcd.files.update(|files| files.set_invalidation_queue(queue));
    let mapping = lcd.open("fb", WriteMode::InPlace);
    let draw = || {
        lcd.files.update(|files| files.read_mapped(PageId::MAIN, 0, 4096)).unwrap();
        lcd.files.update(|files| files.write_mapped(mapping, 0, &[0x55; 1024], lcd.now)).unwrap();
        assert_eq!((lcd.bytes("fb"), invalidations.try_iter().count()), (vec![0x55; 1024], 0));
    };
    draw();

    let other = lcd.open("text", WriteMode::Truncate);
    lcd.write(other, "hello").unwrap();
    let (reply, answer) = reply();
    lcd.files.update(|files| files.finish_write(other, RequestId(1), reply));
    assert!(answer.try_recv().is_err(), "the write waits for the invalidation");
    let page = invalidations.try_recv().unwrap();
    lcd.files.update(|files| files.frame_invalidated(page));
    assert_eq!(answer.try_recv(), Ok(Ok(vec![])));
    lcd.close(other).unwrap();
    draw();

    lcd.put("text", "").unwrap();
    assert_eq!(invalidations.try_recv(), Ok(PageId::MAIN));
}
