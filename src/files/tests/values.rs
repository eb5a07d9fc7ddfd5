//! What the files of values take and refuse.

use super::*;

const ARROW: &str = "..#..\n.###.\n#.#.#\n..#..\n..#..\n..#..\n..#..\n.....\n";

#[test]
fn a_display_has_only_the_files_that_it_can_serve() {
    let lcd = Fixture::new("wh0802a-ct");
    assert_eq!(
        lcd.ls(Folder::Root),
        "line1 line2 bar1 bar2 text big cursor page screen.png alert backlight power status \
         buttons glyphs pages"
    );
    assert!(Fixture::new("agm12864a").ls(Folder::Root).ends_with(
        "bar6 text fb image big font page screen.png alert backlight power calibration status \
         touch touch_raw buttons pages"
    ));
    let child = |name| lcd.files.lock().child(Folder::Root, name);
    assert_eq!(["line0", "line01", "line+1", "priority"].map(child), [None; 4]);
}

#[test]
fn settings_are_read_as_they_are_written() {
    let lcd = Fixture::new("wh0802a-ct");
    let cases = [
        ("backlight", "OFF\n", "0"),
        ("backlight", " 42%\r\n\n", "42"),
        ("power", "\u{feff}off", "off"),
        ("power", "1\n", "on"),
        ("power", "False\n", "off"),
        ("power", "yes", "on"),
        ("power", "0\n", "off"),
        ("backlight", "true\n", "100"),
        ("backlight", "no\n", "0"),
        ("backlight", "1\n", "1"),
        ("backlight", "49,5 %\n", "50"),
        ("backlight", ".2\n", "1"),
        ("cursor", "line\nblock\n", "block"),
    ];
    for (path, written, read) in cases {
        lcd.put(path, written).unwrap();
        assert_eq!(lcd.cat(path), format!("{read}\n"));
    }
}

#[test]
fn a_value_fails_in_the_write_after_which_it_cannot_become_valid() {
    let lcd = Fixture::new("wh0802a-ct");
    let cases = [
        ("backlight", "10", "1"),
        ("power", "o", "x"),
        ("power", "o", "x\noff"),
        ("cursor", "lin", "\n"),
        ("bar1", "lots", "\n"),
        ("glyphs/A", "###", "###"),
    ];
    for (path, good, bad) in cases {
        let (before, handle) =
            (lcd.files.frame(lcd.now).frame, lcd.open(path, WriteMode::Truncate));
        assert_eq!(
            (lcd.write(handle, good), lcd.write(handle, bad)),
            (Ok(()), Err(Errno::EINVAL)),
            "{path}"
        );
        lcd.close(handle).unwrap();
        assert_eq!(lcd.files.frame(lcd.now).frame, before);
        assert!(lcd.error().starts_with(&format!("{path}: ")));
    }
}

#[test]
fn a_writer_that_sends_refused_bytes_again_is_not_jammed() {
    let mut lcd = Fixture::new("wh0802a-ct");
    let handle = lcd.open("bar1", WriteMode::Truncate);
    // As Python's buffered file does.
    let mut buffer = Vec::new();
    let mut offset = 0;
    let outcomes = ["N/A\n", "none\n", "50\n", "?\n", "25\n"].map(|value| {
        buffer.extend(value.bytes());
        while !buffer.is_empty() {
            let count = lcd.files.update(|files| files.write(handle, offset, &buffer, lcd.now))?;
            offset += buffer.drain(..count).len() as u64;
        }
        lcd.wait(50);
        Ok(lcd.panel())
    });
    let refused = || Err(Errno::EINVAL);
    assert_eq!(outcomes, [refused(), refused(), Ok("████|".into()), refused(), Ok("██|".into())]);
    assert_eq!(["bad\n"; 2].map(|value| lcd.write(handle, value)), [Err(Errno::EINVAL); 2]);
}

#[test]
fn a_file_that_the_display_lacks_is_explained() {
    let lcd = Fixture::new("wh0802a-ct");
    let cases = [
        ("line5", "line5: this display has only 2 row(s)"),
        ("image.png", "image: only a graphic display has this file"),
        ("calibration", "calibration: this display's configuration has no `touch`"),
    ];
    for (name, reason) in cases {
        assert_eq!(lcd.files.update(|files| files.create(Folder::Root, name)), Err(Errno::EACCES));
        assert_eq!(lcd.error(), reason);
    }
}

#[test]
fn a_character_of_several_cells_reads_back_as_it_was_written() {
    let lcd = Fixture::new("hd44780");
    let shown = |row| String::from_iter(lcd.files.lock().display().visible(lcd.now).0.shown(row));
    lcd.put("text", "バス 25℃ 한글 ok\n").unwrap();
    assert_eq!([shown(0), shown(1)], ["ﾊﾞス 25°C hangeul", " ok             "]);
    assert_eq!(lcd.panel(), "バス 25℃ 한글| ok");
    lcd.put("line2", "東\t!").unwrap();
    assert_eq!(shown(1), "Dong           !");
    lcd.put("glyphs/東", ARROW).unwrap();
    assert_eq!(shown(1), "東              !");
}

#[test]
fn an_unfinished_value_is_dropped_and_reported() {
    let lcd = Fixture::new("wh0802a-ct");
    for (path, written) in [("power", "of"), ("cursor", ""), ("glyphs/A", "#####\n")] {
        lcd.put(path, written).unwrap();
        assert!(lcd.error().starts_with(path), "{}", lcd.error());
    }
    assert_eq!(
        (lcd.cat("power"), lcd.files.lock().exists(Node::Glyph('A'))),
        ("on\n".into(), false)
    );
}

#[test]
fn a_line_over_4_kib_is_refused_and_the_next_is_taken() {
    let mut lcd = Fixture::new("wh0802a-ct");
    assert_eq!(lcd.put("line1", "x".repeat(4096) + "\n"), Ok(()));
    let handle = lcd.open("line1", WriteMode::Truncate);
    let outcomes =
        ["y".repeat(4000), "y".repeat(97), "y".into()].map(|text| lcd.write(handle, text));
    assert_eq!(outcomes, [Ok(()), Err(Errno::EFBIG), Err(Errno::EFBIG)]);
    lcd.wait(300);
    assert_eq!(lcd.panel(), "xxxxxxxx|");
    lcd.write(handle, "\nnext\n").unwrap();
    lcd.wait(50);
    assert_eq!(lcd.panel(), "next|");
    assert_eq!(lcd.put("alert", "line\n".repeat(1000)), Err(Errno::EFBIG));
}

#[test]
fn text_that_is_not_utf_8_names_the_key_that_would_read_it() {
    let lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", b"caf\xe9").unwrap();
    assert!(lcd.panel() == "caf?|" && lcd.error().contains("`legacy_encoding`"));
}

#[test]
fn a_file_whose_lines_end_in_cr_is_remarked_on_but_a_progress_meter_is_not() {
    let lcd = Fixture::new("wh0802a-ct");
    let meter = lcd.open("text", WriteMode::Truncate);
    ["10%\r", "\r99%", "a\r\nb\r\n"].into_iter().for_each(|line| lcd.write(meter, line).unwrap());
    assert_eq!(lcd.error(), "");
    lcd.put("text", "one\rtwo\r").unwrap();
    assert!(lcd.panel() == "two|" && lcd.error().contains("CR alone"));
}

#[test]
fn bars_and_big_digits_read_back_only_while_they_show() {
    let lcd = Fixture::new("hd44780");
    lcd.put("bar1", "CPU 50%\n").unwrap();
    assert_eq!([lcd.panel(), lcd.cat("bar1")], ["CPU ██████|", "CPU 50%\n"]);
    lcd.put("big", "12:34\n").unwrap();
    assert_eq!([lcd.cat("bar1"), lcd.cat("big")], ["", "12:34\n"]);
    lcd.put("line1", "over").unwrap();
    for path in ["bar1", "big"] {
        lcd.put(path, lcd.cat(path)).unwrap();
    }
    assert_eq!([lcd.cat("line1"), lcd.cat("big")], ["over\n", ""]);
    lcd.put("big", "123456789").unwrap();
    assert_eq!(lcd.panel(), "   123456789|", "too wide for big digits");
}

#[test]
fn bars_big_digits_and_accents_share_the_slots() {
    let lcd = Fixture::new("wh2004l-ct");
    for (path, text) in [("big", "12:34"), ("bar3", "42"), ("line4", "21°C āăąćč")] {
        lcd.put(path, text).unwrap();
    }
    let drawn = |row: &Vec<_>| {
        row.iter().filter(|cell| matches!(cell, crate::screen::frame::Cell::Drawn(_))).count()
    };
    // Two slots for the digits, and six for the text. The bar rounds to a whole cell.
    assert_eq!(
        lcd.files.frame(lcd.now).frame.cells().unwrap().iter().map(drawn).collect::<Vec<_>>(),
        [4, 6, 0, 6]
    );
}

#[test]
fn a_glyph_has_a_name_that_can_be_listed_and_there_are_at_most_256() {
    let lcd = Fixture::new("wh0802a-ct");
    for name in ["U+002F", "e\u{301}", "A\u{fe0f}"] {
        lcd.put(&format!("glyphs/{name}"), ARROW).unwrap();
    }
    assert_eq!((lcd.ls(Folder::Glyphs), lcd.cat("glyphs/A")), ("U+002F A é".into(), ARROW.into()));
    for name in ["AB", "U+000A", "U+D800"] {
        assert_eq!(
            lcd.files.update(|files| files.create(Folder::Glyphs, name)),
            Err(Errno::EINVAL)
        );
    }
    (0x4e00..0x4e00 + 253).for_each(|code| lcd.put(&format!("glyphs/U+{code:X}"), ARROW).unwrap());
    assert_eq!(lcd.files.update(|files| files.create(Folder::Glyphs, "B")), Err(Errno::ENOSPC));
    lcd.files.update(|files| files.unlink(Node::Glyph('A'), lcd.now)).unwrap();
    assert!(lcd.files.update(|files| files.create(Folder::Glyphs, "B")).is_ok());
}

#[test]
fn the_number_of_lines_follows_the_font_and_the_text_is_kept() {
    let lcd = Fixture::new("agm12864a");
    lcd.put("text", "one\ntwo\n").unwrap();
    let sixth = lcd.open("line6", WriteMode::Truncate);
    lcd.put("font", "10X20\n").unwrap();
    assert_eq!(lcd.write(sixth, "gone"), Err(Errno::ENOENT));
    lcd.close(sixth).unwrap();
    assert_eq!([lcd.cat("font"), lcd.panel()], ["10x20\n", "one|two|"]);
    assert!(!lcd.ls(Folder::Root).contains("line4"));
}

#[test]
fn the_open_file_limit_holds() {
    let lcd = Fixture::new("wh0802a-ct");
    let handles: Vec<_> = (0..1024).map(|_| lcd.reader("text")).collect();
    assert_eq!(lcd.try_open("text", Access::Read), Err(Errno::ENFILE));
    lcd.close(handles[0]).unwrap();
    assert_eq!(lcd.put("line1", "room"), Ok(()));
}

#[test]
fn a_slow_reader_sees_one_whole_value() {
    let lcd = Fixture::new("wh0802a-ct");
    lcd.put("line1", "aaaa").unwrap();
    let (reader, read) = (lcd.reader("line1"), |reader, offset| {
        lcd.files.update(|files| files.read(reader, offset, 3, lcd.now)).unwrap()
    });
    assert_eq!(read(reader, 0), b"aaa");
    lcd.put("line1", "bbbb").unwrap();
    assert_eq!([read(reader, 3), read(reader, 99), read(reader, 0)], [&b"a\n"[..], b"", b"bbb"]);
}

#[test]
fn the_smallest_panels_take_every_file_in_every_font_that_fits() {
    let model = Model::find("ssd1306").unwrap();
    let texts = [
        "12:34",
        "CPU 42% of it",
        "-8,8°C",
        "T 1",
        "\t한글 東京\tשלום ⚠\t",
        "\x1b[9;9Ha\x1b[9@\tb\x1b[L\nc",
    ];
    let mut refusals = Vec::new();
    for (&size, rotation) in
        model.sizes.iter().flat_map(|size| [(size, Rotation::None), (size, Rotation::Quarter)])
    {
        let screen =
            Screen::new(crate::model::Module { size, ..model.into() }, rotation, fonts::DEFAULT);
        let state = State::new(screen, Duration::from_secs(5));
        let mut lcd = Fixture::showing(state, FilesConfig::default(), Instant::now());
        for font in &fonts::FONTS[..6] {
            if lcd.put("font", format!("{}\n", font.name)) == Err(Errno::EINVAL) {
                let size = rotation.size(size.into());
                refusals.push(format!("{} on {}x{}", font.name, size.width, size.height));
            }
            for (file, text) in ["bar1", "big", "line1", "alert", "text"]
                .into_iter()
                .flat_map(|file| texts.map(|text| (file, text)))
            {
                let outcome = lcd.put(file, format!("{text}\n"));
                assert!(outcome.is_ok() || file == "bar1");
                lcd.wait(2000);
                assert!(lcd.bytes("screen.png").starts_with(b"\x89PNG"));
            }
        }
    }
    assert_eq!(refusals, ["10x20 on 96x16", "9x15 on 16x96", "10x20 on 16x96"]);
}

#[test]
fn an_emoji_takes_one_cell_and_is_never_spelt_out() {
    for model in ["hd44780", "agm12864a"] {
        let lcd = Fixture::new(model);
        let shown = |text: &str| {
            lcd.put("line1", format!("{text}|")).unwrap();
            let cells = lcd.files.lock().display().visible(lcd.now).0.shown(0);
            String::from_iter(cells).trim_end().to_owned()
        };
        assert_eq!(shown("🌐💾💻🧠⚙️ 🦆"), "🌐💾💻🧠⚙ ?|");
        assert_eq!(shown("👍🏽👨‍👩‍👧❤️‍🔥 a\u{200d}🌐"), "👍?❤ a🌐|");
        let geometry = lcd.files.lock().state().main().screen.content.geometry().clone();
        for emoji in ('☀'..='➿').chain('🌀'..='🫿').filter(|&c| !"☐❿➉➓".contains(c))
        {
            assert_eq!(geometry.width_of(emoji), 1, "{emoji}");
        }
    }
}

#[test]
fn a_value_that_was_rejected_is_accepted_once_it_has_become_valid() {
    let attempts = [("late", "late"), ("late", "late\n"), ("late\n", "late\n"), ("la", "late")];
    for (first, second) in attempts {
        for offset in [0, 1] {
            let lcd = Fixture::new("wh0802a-ct");
            let handle = lcd.open("page", WriteMode::InPlace);
            assert_eq!(lcd.write_at(handle, offset, first), Err(Errno::EINVAL));
            lcd.mkdir("late").unwrap();
            assert_eq!(lcd.write_at(handle, offset, second), Ok(second.len()));
            lcd.close(handle).unwrap();
            assert_eq!(lcd.cat("page"), "late\n", "{first:?}, then {second:?}");
        }
    }
}

#[test]
fn a_resend_that_is_still_invalid_changes_nothing() {
    let lcd = Fixture::new("wh0802a-ct");
    for (path, good, bad) in
        [("line1", "kept\n", "x".repeat(5000)), ("backlight", "7\n", "101".into())]
    {
        lcd.put(path, good).unwrap();
        let handle = lcd.open(path, WriteMode::Truncate);
        assert!(lcd.write_at(handle, 0, &bad).is_err());
        assert_eq!(lcd.write_at(handle, 0, &bad), Ok(bad.len()));
        lcd.close(handle).unwrap();
        assert_eq!(lcd.cat(path), good);
    }
}
