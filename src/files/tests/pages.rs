//! The rules of `docs/pages.md`, one at a time. `turns.rs` tries them together.

use super::*;
use crate::display::state::MAX_PAGES;
use crate::input::Phase;

impl Fixture {
    /// A display with a page for each name, which shows that name. The last one shows.
    fn with_pages(model: &str, names: &[&str]) -> Self {
        let lcd = Self::new(model);
        for name in names {
            lcd.mkdir(name).unwrap();
            lcd.put(&format!("pages/{name}/line1"), name).unwrap();
        }
        lcd
    }

    /// The page that shows after each of so many seconds.
    fn watch(&mut self, seconds: usize) -> String {
        let mut look = |_| {
            self.wait(1000);
            self.cat("page").trim_end().to_owned()
        };
        (0..seconds).map(&mut look).collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn pages_take_turns_by_name_after_main_each_for_its_own_time() {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["b", "a"]);
    lcd.mkdir("empty").unwrap();
    for (file, value) in [("a/seconds", "1"), ("b/seconds", "2"), ("main/seconds", "1.0")] {
        lcd.put(&format!("pages/{file}"), value).unwrap();
    }
    lcd.put("text", "top").unwrap();
    assert_eq!([lcd.panel(), lcd.cat("pages/main/line1")], ["top|", "top\n"]);
    assert_eq!(lcd.watch(8), "b b main a b b main a", "the round goes on at `b`, where it was");
}

#[test]
fn a_higher_page_interrupts_until_it_expires_and_the_interrupted_one_comes_back() {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["a", "b"]);
    lcd.mkdir("door").unwrap();
    for (file, value) in [("priority", "8"), ("expires", "7.5"), ("text", "open")] {
        lcd.put(&format!("pages/door/{file}"), value).unwrap();
    }
    lcd.put("pages/a/line2", "later").unwrap();
    assert_eq!(lcd.watch(9), "door door door door door door door b b");
    assert_eq!([lcd.panel(), lcd.cat("pages/door/text")], ["b|", "\n\n"]);
}

#[test]
fn a_long_line_starts_anew_with_each_turn_and_is_read_to_its_end() {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["a", "b"]);
    lcd.put("pages/a/line1", "The quick brown fox jumps over the lazy dog").unwrap();
    lcd.wait(5000);
    assert_eq!(lcd.panel(), "The quic|");
    let mut seen = Vec::new();
    while lcd.cat("page") == "a\n" {
        assert!(seen.len() < 2000, "the turn never ends");
        seen.push(lcd.panel());
        lcd.wait(50);
    }
    assert!(seen.contains(&"lazy dog|".into()), "{seen:?}");
}

#[test]
fn a_hidden_page_costs_no_frame_and_no_wake_up() {
    let mut lcd = Fixture::with_pages("agm12864a", &["a", "b"]);
    lcd.put("pages/b/priority", "6").unwrap();
    let before = lcd.files.version();
    lcd.put("pages/a/line1", "long ".repeat(20)).unwrap();
    lcd.wait(1000);
    let files = &lcd.files;
    files.update(|files| files.take_due_saves(lcd.now));
    let CurrentFrame { version, changes_at: changes, .. } = files.frame(lcd.now);
    assert_eq!((version, changes, files.update(|files| files.tick(lcd.now))), (before, None, None));
}

#[test]
fn a_page_of_priority_0_shows_only_when_it_is_asked_for_by_name() {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["help", "a"]);
    lcd.put("pages/help/priority", "0").unwrap();
    lcd.put("page", "next").unwrap();
    assert_eq!(lcd.panel(), "a|");
    lcd.put("page", "help\n").unwrap();
    assert_eq!(lcd.watch(6), "help help help help a a");
}

#[test]
fn a_leased_page_goes_with_its_last_holder_and_its_files_with_it() {
    let lcd = Fixture::with_pages("wh0802a-ct", &["a", "b"]);
    let [first, second] = [(); 2].map(|()| lcd.open("pages/b/lease", WriteMode::Truncate));
    let (old, presses) =
        (lcd.open("pages/b/line2", WriteMode::InPlace), lcd.reader("pages/b/buttons"));
    lcd.close(first).unwrap();
    assert_eq!(lcd.panel(), "b|");
    lcd.close(second).unwrap();
    assert_eq!([lcd.panel(), lcd.ls(Folder::Pages)], ["a|", "main a"]);

    lcd.mkdir("b").unwrap();
    assert_eq!(lcd.write(old, "stale\n"), Err(Errno::ENOENT));
    assert_eq!(lcd.files.update(|files| files.read(presses, 0, 99, lcd.now)), Ok(vec![]));
    assert_eq!(lcd.cat("pages/b/text"), "\n\n");
}

#[test]
fn presses_go_to_the_page_that_shows_if_it_listens_and_an_up_follows_its_down() {
    let lcd = Fixture::with_pages("wh0802a-ct", &["a", "b"]);
    let [top, a] = ["buttons", "pages/a/buttons"].map(|path| lcd.reader(path));
    lcd.button("next", Phase::Down);
    lcd.button("next", Phase::Up);
    lcd.button("next", Phase::Down);
    assert_eq!(lcd.panel(), "a|");
    lcd.put("page", "b").unwrap();
    lcd.button("next", Phase::Up);
    assert_eq!([lcd.drain(top), lcd.drain(a)], [["next down\n", "next up\n"]; 2]);
}

#[test]
fn a_drag_stays_with_the_page_on_which_it_began() {
    let lcd = Fixture::with_pages("agm12864a", &["a", "b"]);
    let readers = ["touch", "pages/a/touch", "pages/b/touch_raw"].map(|path| lcd.reader(path));
    lcd.touch(1000, 1000, Phase::Down);
    lcd.put("page", "a").unwrap();
    lcd.touch(3000, 1000, Phase::Move);
    lcd.touch(3000, 1000, Phase::Up);
    assert_eq!(readers.map(|reader| lcd.drain(reader).len()), [0, 0, 3]);
}

#[test]
fn a_bad_name_or_value_says_why_and_changes_nothing() {
    let lcd = Fixture::with_pages("wh0802a-ct", &["a"]);
    for name in ["next", "two words", "é", "a\nstate=ok", &"x".repeat(65)] {
        assert_eq!(lcd.mkdir(name), Err(Errno::EINVAL));
        assert!(lcd.error().contains("a page's name is") && !lcd.error().contains('\n'));
    }
    let bad = [
        ("pages/a/priority", "10"),
        ("pages/a/priority", "-1"),
        ("pages/a/order", "100"),
        ("pages/a/order", "first"),
        ("pages/a/seconds", "0"),
        ("pages/a/seconds", "nan"),
        ("pages/a/seconds", "never"),
        ("pages/a/expires", "1e400"),
        ("page", "nowhere"),
    ];
    for (path, value) in bad {
        let before = lcd.cat(path);
        assert_eq!(
            (lcd.put(path, format!("{value}\n")), lcd.cat(path)),
            (Err(Errno::EINVAL), before)
        );
        assert!(lcd.error().starts_with(&format!("{path}: ")), "{}", lcd.error());
    }
    assert_eq!((lcd.mkdir("a"), lcd.rmdir("main")), (Err(Errno::EEXIST), Err(Errno::EPERM)));
    let room = (0..100).take_while(|number| lcd.mkdir(&number.to_string()).is_ok()).count();
    assert_eq!((room, lcd.mkdir("more")), (MAX_PAGES - 2, Err(Errno::ENOSPC)));
}

#[test]
fn a_page_is_empty_once_all_of_it_has_been_erased_whatever_it_showed() {
    let contents: [(&str, &[u8]); 5] = [
        ("big", b"1234567"),
        ("fb", &[0; 1024]),
        ("fb", &[0x55; 1024]),
        ("image", b"P1 2 1 1 0"),
        ("text", "\x1b[9H한\x1b[G\x1b[Px".as_bytes()),
    ];
    for (file, content) in contents {
        for erase in ["\x1b[2J", "\x1b[H\x1b[J", "\x0c"] {
            let lcd = Fixture::with_pages("agm12864a", &["under", "a"]);
            lcd.put(&format!("pages/a/{file}"), content).unwrap();
            lcd.put("pages/a/line1", "").unwrap();
            assert_eq!(lcd.cat("page"), "a\n", "{file} keeps its other rows");
            lcd.append("pages/a/text", erase);
            assert_eq!(lcd.cat("page"), "under\n", "{file} after {erase:?}");
            assert_eq!(lcd.bytes("pages/a/fb"), [0; 1024]);
        }
    }
}

#[test]
fn emptying_every_line_erases_a_page_unless_pixels_are_left_below_them() {
    for (byte, page) in [(0, "under\n"), (0xff, "a\n")] {
        let lcd = Fixture::with_pages("agm12864a", &["under", "a"]);
        lcd.put("pages/a/fb", [byte; 1024]).unwrap();
        for number in 1..=6 {
            lcd.put(&format!("pages/a/line{number}"), "\n").unwrap();
        }
        assert_eq!(lcd.cat("page"), page);
    }
}

/// What shows in each tenth of a second, while page `m` comes and goes more often than a turn
/// lasts.
///
/// `arrive` and `leave` are the writes that bring it and take it away. Its own tenths are left out.
fn shown_beside_an_intruder(
    setup: &[(&str, &str)],
    arrive: &[(&str, &str)],
    leave: &[(&str, &str)],
) -> Vec<String> {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["a", "m", "z"]);
    let write = |lcd: &Fixture, writes: &[(&str, &str)]| {
        for (path, value) in writes {
            lcd.put(path, value).unwrap();
        }
    };
    write(
        &lcd,
        &[("pages/m/text", ""), ("line1", "a line that scrolls"), ("pages/a/seconds", "1")],
    );
    write(&lcd, setup);
    write(&lcd, &[("page", "main")]);
    let mut shown = Vec::new();
    while shown.len() < 400 {
        for _ in 0..3 {
            shown.push(lcd.panel());
            lcd.wait(100);
        }
        write(&lcd, arrive);
        lcd.wait(if arrive.is_empty() { 0 } else { 200 });
        write(&lcd, leave);
    }
    shown
}

#[test]
fn a_page_that_interrupts_takes_no_time_or_turns_from_the_others() {
    let fill = [("pages/m/text", "m")];
    let empty = [("pages/m/text", "")];
    let undisturbed = shown_beside_an_intruder(&[], &[], &[]);
    assert!(["a|", "z|", " scrolls|"].iter().all(|panel| undisturbed.contains(&panel.to_string())));
    for (setup, arrive, leave) in [
        (&[][..], &fill[..], &empty[..]),
        (&[("pages/m/priority", "8")], &fill, &empty),
        (&[("pages/m/expires", "0.2")], &fill, &[]),
        (&[("pages/m/seconds", "0.2")], &fill, &empty),
        (
            &[("pages/m/priority", "0"), fill[0]],
            &[("pages/m/priority", "9")],
            &[("pages/m/priority", "1")],
        ),
        (&[("pages/m/priority", "0"), ("pages/m/seconds", "0.2"), fill[0]], &[("page", "m")], &[]),
    ] {
        assert_eq!(shown_beside_an_intruder(setup, arrive, leave), undisturbed, "{setup:?}");
    }
}

#[test]
fn a_page_that_drops_back_into_the_round_gives_way_to_the_one_that_it_interrupted() {
    let lcd = Fixture::with_pages("wh0802a-ct", &["m", "a"]);
    for (priority, page) in [("8", "m\n"), ("5", "a\n")] {
        lcd.put("pages/m/priority", priority).unwrap();
        assert_eq!(lcd.cat("page"), page);
    }
}

#[test]
fn main_is_first_and_the_others_follow_by_their_order_and_then_by_name() {
    let mut lcd = Fixture::with_pages("wh0802a-ct", &["a", "b", "c", "d"]);
    assert_eq!(lcd.cat("pages/a/order"), "50\n");
    for (page, order) in [("a", "60\n"), ("d", "0\n"), ("main", "99\n")] {
        lcd.put(&format!("pages/{page}/order"), order).unwrap();
    }
    lcd.put("text", "main").unwrap();
    lcd.restart();
    let mut turns = String::new();
    for _ in 0..6 {
        turns += &lcd.cat("page").replace('\n', " ");
        lcd.wait(5000);
    }
    assert_eq!(turns, "main d b c a main ");
    lcd.put("page", "previous\nprevious\n").unwrap();
    assert_eq!(lcd.cat("page"), "a\n");
}

#[test]
fn presses_and_touches_do_not_reach_a_page_that_an_alert_covers() {
    let mut lcd = Fixture::with_pages("agm12864a", &["a", "menu"]);
    lcd.put("pages/menu/priority", "8").unwrap();
    let paths = ["buttons", "pages/menu/buttons", "pages/menu/touch"];
    let readers = paths.map(|path| lcd.reader(path));
    lcd.put("alert", "Disk full").unwrap();
    lcd.button("next", Phase::Down);
    lcd.touch(1000, 1000, Phase::Down);
    lcd.wait(5000);
    lcd.button("next", Phase::Up);
    lcd.touch(1000, 1000, Phase::Up);
    assert_eq!(
        (readers.map(|reader| lcd.drain(reader).len()), lcd.panel()),
        ([0; 3], "menu|||||".into())
    );

    lcd.rmdir("menu").unwrap();
    lcd.put("alert", "Disk full").unwrap();
    lcd.button("ok", Phase::Down);
    assert_eq!(lcd.drain(readers[0]), ["ok down\n"], "a script may still dismiss the alert");
}

#[test]
fn removing_a_pages_file_puts_it_back_as_it_is_in_a_new_page() {
    let lcd = Fixture::new("agm12864a");
    let remove = |path: &str| {
        let node = lcd.node(path);
        lcd.files.update(|files| files.unlink(node, lcd.now))
    };
    lcd.mkdir("a").unwrap();
    lcd.mkdir("new").unwrap();
    let files = ["line1", "bar2", "big", "text", "priority", "order", "seconds", "expires"];
    for (file, value) in files.map(|file| (file, "7")).into_iter().chain([("font", "9x15")]) {
        lcd.put(&format!("pages/a/{file}"), value).unwrap();
        assert_eq!(remove(&format!("pages/a/{file}")), Ok(()));
        assert_eq!(lcd.cat(&format!("pages/a/{file}")), lcd.cat(&format!("pages/new/{file}")));
        assert_eq!(lcd.cat("page"), "main\n");
    }
    assert_eq!(remove("pages/main/text"), Err(Errno::EPERM));
}

#[test]
fn a_page_that_is_a_blank_frame_outlives_a_restart() {
    let mut lcd = Fixture::with_pages("agm12864a", &["a", "blank"]);
    lcd.put("pages/blank/priority", "8").unwrap();
    lcd.put("pages/blank/fb", [0; 1024]).unwrap();
    lcd.restart();
    assert_eq!(lcd.cat("page"), "blank\n");
}
