//! From a shell, through a mount and the drivers, to the simulated panel.

use std::path::Path;

use lcdfs::hal::lines::{Level, Line};
use lcdfs::screen::frame::{CursorShape, FrameData};

use crate::support::{Home, Lcd, until};

#[test]
fn a_wh2004l_shows_lines_in_two_scripts() {
    let lcd = Lcd::new("wh2004l-ct", "");
    lcd.sh(r"echo Жизнь > line1; printf 'CPU\t42%%\n' > line2; echo 21°C > line3; echo 50 > bar4");
    #[rustfmt::skip]
    assert_eq!(lcd.rows(0), [
        "Жизнь               ",
        "CPU              42%",
        "21@C                ",
        "██████████          ",
    ]);
}

#[test]
fn a_wh0802a_wraps_and_scrolls() {
    let lcd = Lcd::new("wh0802a-ct", "");
    lcd.sh("echo 0123456789 > text; printf more >> text; echo block > cursor");
    assert_eq!(lcd.rows(0), ["89      ", "more    "]);
    let FrameData::Cells(_, cursor) = lcd.frame(0).data else { panic!() };
    assert_eq!((cursor.shape, cursor.at.row, cursor.at.column), (CursorShape::Block, 1, 4));
    lcd.sh("echo off > power");
    assert!(!lcd.frame(0).power);
}

#[test]
fn the_graphic_modules_show_text_over_a_frame() {
    for (model, bytes) in [("wdg0151", 1024), ("agm12864a", 1024), ("wg16080a", 1600)] {
        let lcd = Lcd::new(model, "");
        lcd.sh(&format!(
            r"head -c {bytes} /dev/zero | tr '\0' '\360' > fb; echo Hi > line1; cp fb ../frame"
        ));
        #[rustfmt::skip]
        assert_eq!(lcd.corner(12, 11), [
            "............",
            "#...#...#...",
            "#...#.......",
            "#...#..##...",
            "#####...#...",
            "#...#...#...",
            "#...#...#...",
            "#...#..###..",
            "............",
            "............",
            "####....####",
        ]);
        assert_eq!(
            lcd.frame(0).pixels().unwrap().bytes(),
            std::fs::read(lcd.path().join("frame")).unwrap()
        );
    }
}

#[test]
fn rewriting_the_same_text_sends_nothing() {
    let lcd = Lcd::new("wh2004l-ct", "heal_every = 0");
    lcd.sh("seq 4 > text; echo one > line1; echo two > line2; truncate -s 0 line3; : > line4");
    lcd.simulation.displays[0].probe.lcd().take_counts();
    lcd.sh("{ /bin/echo one; /bin/echo two; } > text; cat line2 > ../copy; cp -p ../copy line2");
    assert_eq!(lcd.simulation.displays[0].probe.lcd().take_counts().bytes, 0);
}

#[test]
fn a_file_that_stays_open_updates_live() {
    let lcd = Lcd::new("wh0802a-ct", "");
    lcd.sh("true");
    let _writer = lcd.spawn("exec > line2; echo live; exec sleep 60");
    until("the line shows", || (lcd.rows(0)[1] == "live    ").then_some(()));
}

#[test]
fn competing_writers_never_mix() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let seen = lcd.sh("echo aaaaaaaa > line1
         for word in aaaaaaaa bbbbbbbb; do for _ in {1..300}; do echo $word > line1; done & done
         for _ in {1..300}; do read -r line < line1; echo $line; done; wait");
    assert!(seen.lines().all(|line| line == "aaaaaaaa" || line == "bbbbbbbb"), "{seen}");
}

#[test]
fn glyphs_are_made_and_removed_with_ordinary_tools() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let listed = lcd.sh("echo a/A > line1; for name in A U+002F; do printf \
                         '#####\n%.0s' {1..8} > glyphs/$name; done; ls glyphs");
    assert_eq!((listed.as_str(), lcd.rows(0)[0].as_str()), ("A\nU+002F\n", "a@@     "));
    lcd.sh("rm glyphs/U+0041; test ! -e glyphs/A");
    assert_eq!(lcd.rows(0)[0], "a@A     ");
}

#[test]
fn bad_input_fails_the_tool_that_sent_it() {
    let lcd = Lcd::new("agm12864a", "");
    let cases = [
        ("echo maybe > power", "Invalid argument"),
        ("printf 'P4 8 8\n..' > ../cut; cp ../cut image", "Invalid argument"),
        ("printf '%5000s' x > line1", "File too large"),
        ("echo x > line7", "Permission denied"),
        ("echo x > status", "Permission denied"),
    ];
    for (script, error) in cases {
        let output = lcd.attempt(&format!("export LC_ALL=C; {script}"));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(error),
            "{script}: {output:?}"
        );
    }
    assert!(!lcd.attempt("rm -f line1").status.success());
}

#[test]
fn a_row_that_a_larger_font_has_taken_away_is_refused_with_its_reason() {
    let lcd = Home::new("ssd1306", "");
    let config = std::fs::read_to_string(lcd.config()).unwrap();
    std::fs::write(lcd.config(), config.replace("\"128x64\"", "\"128x32\"")).unwrap();
    let _daemon = lcd.run();
    lcd.sh("echo 1 > line2; echo 1 > bar3; echo 10x20 > font");
    for file in ["line2", "bar3"] {
        let refusal = lcd.attempt(&format!("echo 2 > {file}")).stderr;
        assert!(String::from_utf8_lossy(&refusal).contains("Permission denied"));
        let reason = "this display has only 1 row(s) in its font; choose a smaller `font`";
        assert_eq!(lcd.sh("grep last_error status"), format!("last_error={file}: {reason}\n"));
    }
}

#[test]
fn one_daemon_serves_a_shared_bus_a_40x4_and_a_backpack() {
    let lcd = Lcd::new(
        "wh0802a-ct",
        "backlight = { line = 'LED', active = 'low' }
         [display.wide]
         model = 'hd44780'\nsize = '40x4'\nmount = 'HOME/wide'
         rs = 25\ne = [12, 13]\ndata = [23, 17, 27, 22]\nbacklight = { pwm = 'pwmchip0', channel = 1 }
         [display.far]
         model = 'hd44780'\nsize = '16x1'\nmount = 'HOME/far'\ni2c = { board = 'adafruit' }",
    );
    lcd.sh("echo near > line1; echo off > backlight; cd ..; seq 4 > wide/text; echo 50 > \
            wide/backlight; echo 0123456789 > far/line1; sync */text");
    let rows =
        |display| lcd.rows(display).iter().map(|row| row.trim_end()).collect::<Vec<_>>().join("|");
    assert_eq!([0, 1, 2].map(rows), ["near|", "1|2|3|4", "0123456789"]);

    let near = &lcd.simulation.displays[0];
    assert_eq!(near.probe.circuit.lock().level(near.backlight.unwrap()), Some(Level::High));
    let duty = lcd.simulation.bench.duty(Path::new("/sys/class/pwm/pwmchip0"), 1).unwrap();
    assert!((0.18..0.19).contains(&duty));
}

#[test]
fn a_fault_is_reported_and_outlived_and_a_power_cut_is_healed() {
    let lcd = Lcd::new("wh0802a-ct", "heal_every = 0.05");
    let probe = &lcd.simulation.displays[0].probe;
    lcd.sh("true");
    probe.circuit.lock().fails_after = Some(0);
    assert!(!lcd.attempt("echo during > line1; sync line1").status.success());
    assert!(lcd.attempt("grep -x state=fault status").status.success());
    probe.circuit.lock().fails_after = None;
    until("it recovers", || lcd.attempt("grep -x state=ok status").status.success().then_some(()));
    let wanted = lcd.frame(0).cells().unwrap()[0].clone();
    assert_eq!(lcd.rows(0)[0], "during  ");

    probe.circuit.lock().lenient = true;
    probe.lcd().power_cycle(lcd.simulation.bench.time.now());
    until("it is healed", || {
        Some(probe.visible_frame())
            .filter(|frame| frame.power && frame.cells().unwrap()[0] == wanted)
    });
}

#[test]
fn buttons_are_read_like_touches() {
    let lcd = Lcd::new("wh0802a-ct", "buttons = { ok = 5, back = 6 }");
    let mut reader = lcd.spawn("exec < buttons; echo open; exec cat");
    reader.line();
    for (closed, wanted) in [(true, "back down"), (false, "back up")] {
        lcd.simulation.bench.gpio.switches.set(Line::from(6), closed);
        assert_eq!(reader.line(), wanted);
    }
}
