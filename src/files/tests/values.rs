//! What the files of values take and refuse.

use super::*;

const ARROW: &str = "..#..\n.###.\n#.#.#\n..#..\n..#..\n..#..\n..#..\n.....\n";

#[test]
fn a_display_has_only_the_files_that_it_can_serve() {
    let desk = Desk::new("wh0802a-ct");
    assert_eq!(
        desk.ls(Folder::Root),
        "line1 line2 bar1 bar2 text big cursor page screen.png alert backlight power status \
         buttons glyphs pages"
    );
    assert!(Desk::new("agm12864a").ls(Folder::Root).ends_with(
        "bar6 text fb image big font page screen.png alert backlight power calibration status \
         touch touch_raw buttons pages"
    ));
    let child = |name| desk.files.lock().child(Folder::Root, name);
    assert_eq!(["line0", "line01", "line+1", "priority"].map(child), [None; 4]);
}

#[test]
fn settings_are_read_as_they_are_written() {
    let desk = Desk::new("wh0802a-ct");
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
        desk.put(path, written).unwrap();
        assert_eq!(desk.cat(path), format!("{read}\n"));
    }
}

#[test]
fn a_value_fails_in_the_write_after_which_it_cannot_become_valid() {
    let desk = Desk::new("wh0802a-ct");
    let cases = [
        ("backlight", "10", "1"),
        ("power", "o", "x"),
        ("power", "o", "x\noff"),
        ("cursor", "lin", "\n"),
        ("bar1", "lots", "\n"),
        ("glyphs/A", "###", "###"),
    ];
    for (path, good, bad) in cases {
        let (before, handle) = (desk.files.frame(desk.now).0, desk.open(path, Start::Truncating));
        assert_eq!(
            (desk.write(handle, good), desk.write(handle, bad)),
            (Ok(()), Err(Errno::EINVAL)),
            "{path}"
        );
        desk.close(handle).unwrap();
        assert_eq!(desk.files.frame(desk.now).0, before);
        assert!(desk.error().starts_with(&format!("{path}: ")));
    }
}

#[test]
fn a_writer_that_sends_refused_bytes_again_is_not_jammed() {
    let mut desk = Desk::new("wh0802a-ct");
    let handle = desk.open("bar1", Start::Truncating);
    // As Python's buffered file does.
    let (mut buffer, mut offset) = (Vec::new(), 0);
    let outcomes = ["N/A\n", "none\n", "50\n", "?\n", "25\n"].map(|value| {
        buffer.extend(value.bytes());
        while !buffer.is_empty() {
            let count = desk.files.lock().write(handle, offset, &buffer, desk.now)?;
            offset += buffer.drain(..count).len() as u64;
        }
        desk.wait(50);
        Ok(desk.glass())
    });
    let refused = || Err(Errno::EINVAL);
    assert_eq!(outcomes, [refused(), refused(), Ok("████|".into()), refused(), Ok("██|".into())]);
    assert_eq!(["bad\n"; 2].map(|value| desk.write(handle, value)), [Err(Errno::EINVAL); 2]);
}

#[test]
fn a_file_that_the_display_lacks_is_explained() {
    let desk = Desk::new("wh0802a-ct");
    let cases = [
        ("line5", "line5: this display has only 2 row(s)"),
        ("image.png", "image: only a graphic display has this file"),
        ("calibration", "calibration: this display's configuration has no `touch`"),
    ];
    for (name, reason) in cases {
        assert_eq!(desk.files.lock().create(Folder::Root, name), Err(Errno::EACCES));
        assert_eq!(desk.error(), reason);
    }
}

#[test]
fn a_character_of_several_cells_reads_back_as_it_was_written() {
    let desk = Desk::new("hd44780");
    let shown = |row| String::from_iter(desk.files.lock().display().visible(desk.now).0.shown(row));
    desk.put("text", "バス 25℃ 한글 ok\n").unwrap();
    assert_eq!([shown(0), shown(1)], ["ﾊﾞス 25°C hangeul", "ok              "]);
    assert_eq!(desk.glass(), "バス 25℃ 한글|ok");
    desk.put("line2", "東\t!").unwrap();
    assert_eq!(shown(1), "Dong           !");
    desk.put("glyphs/東", ARROW).unwrap();
    assert_eq!(shown(1), "東              !");
}

#[test]
fn an_unfinished_value_is_dropped_and_reported() {
    let desk = Desk::new("wh0802a-ct");
    for (path, written) in [("power", "of"), ("cursor", ""), ("glyphs/A", "#####\n")] {
        desk.put(path, written).unwrap();
        assert!(desk.error().starts_with(path), "{}", desk.error());
    }
    assert_eq!(
        (desk.cat("power"), desk.files.lock().exists(Node::Glyph('A'))),
        ("on\n".into(), false)
    );
}

#[test]
fn a_line_over_4_kib_is_refused_and_the_next_is_taken() {
    let mut desk = Desk::new("wh0802a-ct");
    assert_eq!(desk.put("line1", "x".repeat(4096) + "\n"), Ok(()));
    let handle = desk.open("line1", Start::Truncating);
    let outcomes =
        ["y".repeat(4000), "y".repeat(97), "y".into()].map(|text| desk.write(handle, text));
    assert_eq!(outcomes, [Ok(()), Err(Errno::EFBIG), Err(Errno::EFBIG)]);
    desk.wait(300);
    assert_eq!(desk.glass(), "xxxxxxxx|");
    desk.write(handle, "\nnext\n").unwrap();
    desk.wait(50);
    assert_eq!(desk.glass(), "next|");
    assert_eq!(desk.put("alert", "line\n".repeat(1000)), Err(Errno::EFBIG));
}

#[test]
fn text_that_is_not_utf_8_names_the_key_that_would_read_it() {
    let desk = Desk::new("wh0802a-ct");
    desk.put("line1", b"caf\xe9").unwrap();
    assert!(desk.glass() == "caf?|" && desk.error().contains("`legacy_encoding`"));
}

#[test]
fn a_file_whose_lines_end_in_cr_is_remarked_on_but_a_progress_meter_is_not() {
    let desk = Desk::new("wh0802a-ct");
    let meter = desk.open("text", Start::Truncating);
    ["10%\r", "\r99%", "a\r\nb\r\n"].into_iter().for_each(|line| desk.write(meter, line).unwrap());
    assert_eq!(desk.error(), "");
    desk.put("text", "one\rtwo\r").unwrap();
    assert!(desk.glass() == "two|" && desk.error().contains("CR alone"));
}

#[test]
fn bars_and_big_digits_read_back_only_while_they_show() {
    let desk = Desk::new("hd44780");
    desk.put("bar1", "CPU 50%\n").unwrap();
    assert_eq!([desk.glass(), desk.cat("bar1")], ["CPU ██████|", "CPU 50%\n"]);
    desk.put("big", "12:34\n").unwrap();
    assert_eq!([desk.cat("bar1"), desk.cat("big")], ["", "12:34\n"]);
    desk.put("line1", "over").unwrap();
    for path in ["bar1", "big"] {
        desk.put(path, desk.cat(path)).unwrap();
    }
    assert_eq!([desk.cat("line1"), desk.cat("big")], ["over\n", ""]);
    desk.put("big", "123456789").unwrap();
    assert_eq!(desk.glass(), "   123456789|", "too wide for big digits");
}

#[test]
fn bars_big_digits_and_accents_share_the_slots() {
    let desk = Desk::new("wh2004l-ct");
    for (path, text) in [("big", "12:34"), ("bar3", "42"), ("line4", "21°C āăąćč")] {
        desk.put(path, text).unwrap();
    }
    let drawn = |row: &Vec<_>| {
        row.iter().filter(|cell| matches!(cell, crate::screen::frame::Cell::Drawn(_))).count()
    };
    // Two slots for the digits, and six for the text. The bar rounds to a whole cell.
    assert_eq!(
        desk.files.frame(desk.now).0.cells().unwrap().iter().map(drawn).collect::<Vec<_>>(),
        [4, 6, 0, 6]
    );
}

#[test]
fn a_glyph_has_a_name_that_can_be_listed_and_there_are_at_most_256() {
    let desk = Desk::new("wh0802a-ct");
    for name in ["U+002F", "e\u{301}", "A\u{fe0f}"] {
        desk.put(&format!("glyphs/{name}"), ARROW).unwrap();
    }
    assert_eq!(
        (desk.ls(Folder::Glyphs), desk.cat("glyphs/A")),
        ("U+002F A é".into(), ARROW.into())
    );
    for name in ["AB", "U+000A", "U+D800"] {
        assert_eq!(desk.files.lock().create(Folder::Glyphs, name), Err(Errno::EINVAL));
    }
    (0x4e00..0x4e00 + 253).for_each(|code| desk.put(&format!("glyphs/U+{code:X}"), ARROW).unwrap());
    assert_eq!(desk.files.lock().create(Folder::Glyphs, "B"), Err(Errno::ENOSPC));
    desk.files.lock().remove(Node::Glyph('A'), desk.now).unwrap();
    assert!(desk.files.lock().create(Folder::Glyphs, "B").is_ok());
}

#[test]
fn the_number_of_lines_follows_the_font_and_the_text_is_kept() {
    let desk = Desk::new("agm12864a");
    desk.put("text", "one\ntwo\n").unwrap();
    let sixth = desk.open("line6", Start::Truncating);
    desk.put("font", "10X20\n").unwrap();
    assert_eq!(desk.write(sixth, "gone"), Err(Errno::ENOENT));
    desk.close(sixth).unwrap();
    assert_eq!([desk.cat("font"), desk.glass()], ["10x20\n", "one|two|"]);
    assert!(!desk.ls(Folder::Root).contains("line4"));
}

#[test]
fn the_open_file_limit_holds() {
    let desk = Desk::new("wh0802a-ct");
    let handles: Vec<_> = (0..1024).map(|_| desk.reader("text")).collect();
    assert_eq!(desk.try_open("text", None), Err(Errno::ENFILE));
    desk.close(handles[0]).unwrap();
    assert_eq!(desk.put("line1", "room"), Ok(()));
}

#[test]
fn a_slow_reader_sees_one_whole_value() {
    let desk = Desk::new("wh0802a-ct");
    desk.put("line1", "aaaa").unwrap();
    let (reader, read) = (desk.reader("line1"), |reader, offset| {
        desk.files.lock().read(reader, offset, 3, desk.now).unwrap()
    });
    assert_eq!(read(reader, 0), b"aaa");
    desk.put("line1", "bbbb").unwrap();
    assert_eq!([read(reader, 3), read(reader, 99), read(reader, 0)], [&b"a\n"[..], b"", b"bbb"]);
}

#[test]
fn the_smallest_glasses_take_every_file_in_every_font_that_fits() {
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
        let mut desk = Desk::showing(state, FilesConfig::default(), Instant::now());
        for font in &fonts::FONTS[..6] {
            if desk.put("font", format!("{}\n", font.name)) == Err(Errno::EINVAL) {
                let size = rotation.size(size.into());
                refusals.push(format!("{} on {}x{}", font.name, size.width, size.height));
            }
            for (file, text) in ["bar1", "big", "line1", "alert", "text"]
                .into_iter()
                .flat_map(|file| texts.map(|text| (file, text)))
            {
                let outcome = desk.put(file, format!("{text}\n"));
                assert!(outcome.is_ok() || file == "bar1");
                desk.wait(2000);
                assert!(desk.bytes("screen.png").starts_with(b"\x89PNG"));
            }
        }
    }
    assert_eq!(refusals, ["10x20 on 96x16", "9x15 on 16x96", "10x20 on 16x96"]);
}
