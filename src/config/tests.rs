//! Tests of the configuration's defaults, checks and messages.

use std::time::Duration;

use super::*;
use crate::display::AtStop;
use crate::hal::gpio::LineName;
use crate::model::{BOARDS, MODELS};
use crate::wiring::{Interface, Signal, TouchSource};

const CHARACTER: &str =
    "[display.lcd]\nmodel = \"wh2004l-ct\"\nrs = 25\ne = 24\ndata = [23, 17, 27, 22]\n";
const GRAPHIC: &str =
    "[display.big]\nmodel = \"wg16080a\"\nrs = 25\ne = 18\ndata = [23, 17, 27, 22, 5, 6, 12, 13]\n";

fn parse(text: &str) -> Config {
    Config::parse("lcdfs.toml", text.as_bytes()).unwrap()
}

/// Returns the message for a configuration that must be refused.
fn error_of(text: &str) -> String {
    Config::parse("lcdfs.toml", text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn every_example_is_valid_and_keeps_off_the_pins_of_i2c_spi_and_the_uart() {
    for model in &MODELS {
        let config = parse(model.example);
        let [display] = &config.displays[..] else { panic!("{}", model.name) };
        assert_eq!((display.name.as_str(), display.module.model.name), ("lcd", model.name));
        for (signal, spec) in &display.connections.wiring.0 {
            let LineName::Offset(offset) = spec.address.name else { panic!("{spec:?}") };
            assert!(matches!(offset, 4..=6 | 12 | 13 | 16..=27));
            assert!(*signal != Signal::E || offset >= 9, "E must be low at boot");
        }
    }
}

#[test]
fn every_oleds_example_looks_after_its_panel() {
    let examples =
        MODELS.iter().map(|model| model.example).chain(BOARDS.iter().map(|board| board.example));
    for example in examples {
        let display = &parse(example).displays[0];
        if display.module.capabilities().emits_light {
            assert_eq!(display.care.at_stop, AtStop::Off, "{example}");
            assert_eq!(display.care.shift_every, Some(Duration::from_secs(60)), "{example}");
            assert!(display.module.size.height != 32 || display.font.name == "5x8", "{example}");
        }
    }
}

#[test]
fn the_defaults_are_those_documented() {
    let config = parse(CHARACTER);
    let display = &config.displays[0];
    assert_eq!(
        (display.mount.to_str(), display.wait_scale, display.connections.read),
        (Some("/mnt/lcd"), 1.0, false)
    );
    assert_eq!(
        (display.heal_every, display.alert_time),
        (Some(Duration::from_secs(10)), Duration::from_secs(5))
    );

    let config = parse(&format!(
        "[display.a]\nmodel = 'HD44780'\ni2c = {{}}\n{GRAPHIC}touch = {{ chip = 'TSC2007' }}"
    ));
    let Interface::Backpack(address, board) = &config.displays[0].connections.interface else {
        panic!()
    };
    assert_eq!((address.to_string().as_str(), board.name), ("0x27 on /dev/i2c-1", "pcf8574"));
    assert!(
        matches!(&config.displays[1].connections.touch, Some(TouchSource::Tsc2007(at)) if at.address == 0x48)
    );
}

#[test]
fn an_error_names_the_file_the_line_the_key_and_the_fix() {
    let cases = [
        ("modle = 'x'", "`modle`: there is no such key; did you mean `model`?"),
        ("read = true", "`read`: reading needs the R/W line; wire R/W"),
        ("read = 'yes'", "`read`: \"yes\" will not do; give true or false"),
        ("rw = 'GPIO25'", "`rw`: GPIO25 is also `rs` on line 3; move one"),
        ("rw = 'pin22'", "`rw`: GPIO25 is also `rs` on line 3; move one"),
        ("rw = 'pin6'", "`rw`: pin 6 of a Pi's header is ground"),
        ("rw = 'pin17'", "`rw`: pin 17 of a Pi's header is the 3.3 V supply"),
        ("rw = 'pin41'", "`rw`: pin 41 of a Pi's header is not among the 40"),
        ("rw = { chip = 'x' }", "`rw`: `line` is missing"),
        ("rw = { chip = 'x', lin = 1 }", "`rw.lin`: there is no such key; did you mean `line`?"),
        ("backlight = { pwm = 'pwmchip0', chip = 'x' }", "`backlight.chip`: with `pwm`"),
        ("rw = -1", "`rw`: -1 will not do; give a line's number"),
        ("wait_scale = nan", "`wait_scale`: nan will not do; give a number from 0.5 to 20"),
        ("heal_every = '5'", "0 or more, without quotes"),
        ("heal_every = -1", "`heal_every`: -1 will not do; give a number of seconds"),
        ("size = '16x2'", "`size`: \"16x2\" will not do; give one of: 20x4"),
        ("font = '6x10'", "`font`: this is for graphic modules only; remove"),
        ("mount = 'lcd'", "`mount`: \"lcd\" will not do; give a path"),
        ("mount = '/'", "`mount`: \"/\" will not do; give a folder of its own"),
        ("legacy_encoding = 'utf-16'", "`legacy_encoding`: \"utf-16\" will not do"),
        (
            "backlight = { line = 18, activ = 'low' }",
            "`backlight.activ`: there is no such key; did you mean `active`?",
        ),
        ("buttons = { 'a b' = 5 }", "`buttons.a b`: a script must read this name as one word; use"),
        ("knob = { a = 5 }", "`knob`: `b` is missing"),
        ("knob = { a = 5, b = 5 }", "`knob.b`: GPIO5 is also `knob.a`"),
        ("knob = { a = 5, b = 6, steps = 3 }", "`knob.steps`: 3 will not do; give 1, 2 or 4"),
        ("sleep_after = 60", "`sleep_after`: without `backlight` there is nothing to switch off"),
        ("sleep_after = '1m'", "`sleep_after`: \"1m\" will not do; give a number of seconds"),
        ("night = '22:00-07:00'", "`night`: without `backlight` there is nothing to switch off"),
        ("night = 'late'\nbacklight = 5", "`night`: \"late\" will not do; give two different"),
        ("brightness = 0", "`brightness`: 0 will not do; give 1 to 100"),
        ("brightness = 50", "`brightness`: without `backlight` there is nothing to dim"),
        ("shift_every = 60", "`shift_every`: this is for graphic modules only"),
        ("scroll_speed = 31", "`scroll_speed`: 31 will not do; give 0.5 to 30"),
        ("at_stop = 'dark'", "`at_stop`: \"dark\" will not do; give one of: keep, off"),
        ("goodbye = 'bye'\nat_stop = 'off'", "`goodbye`: with `at_stop = \"off\"` nobody could"),
        ("hello = “hi”", "type plain quotes"),
        ("rs = 4", "`rs`: duplicate key; remove one"),
        ("knob = { a = 5, a = 6 }", "duplicate key; remove one"),
        ("[display.lcd]", "duplicate key; remove one"),
        ("hello = hi", "write `key = value`, with text in quotes"),
        ("hello", "write `key = value`, with text in quotes"),
        ("\"\\e[2J\\n\" = 1", "`\\u{1b}[2J\\n`: there is no such key"),
    ];
    for (line, wanted) in cases {
        let message = error_of(&format!("{CHARACTER}{line}\n"));
        assert!(message.starts_with("lcdfs.toml:6: ") && message.contains(wanted), "{message}");
    }
    assert_eq!(
        error_of("\n[display.lcd]\nmodel = 'wdg0151'"),
        "lcdfs.toml:2: `display.lcd`: `rs` is missing; add it, as in `rs = 25`"
    );
    assert!(error_of(&CHARACTER.replace("-ct", "")).ends_with("did you mean `wh2004l-ct`?"));
    assert!(
        error_of(&CHARACTER.replace("[display.lcd]", "")).ends_with("`[display.lcd]` above it")
    );
    assert!(error_of(&GRAPHIC.replace(", 5, 6, 12, 13", "")).ends_with("no 4-bit mode"));
    assert!(error_of(&CHARACTER.replace("lcd]", "'../x']")).contains("name becomes a file's"));
}

#[test]
fn a_module_on_i2c_or_spi_takes_only_the_keys_that_it_has_a_use_for() {
    let cases = [
        ("ssd1306", "", "the module is not connected; add `i2c = {}`"),
        ("ssd1306", "i2c.address = 0x78", "write `address = 0x3c`"),
        ("ssd1306", "i2c.address = 0x7A", "write `address = 0x3d`"),
        ("ssd1306", "i2c.address = 78", "write `address = 0x3c`"),
        ("hd44780", "i2c.address = 0x7e", "write `address = 0x3f`"),
        ("ssd1306", "i2c.board = 'mjkdz'", "`i2c.board`: there is no such key"),
        ("ssd1306", "i2c = {}\nspi = {}", "`spi`: the module is on `i2c`"),
        ("ssd1306", "i2c = {}\ndc = 24", "`dc`: only an OLED on `spi`"),
        ("ssd1306", "i2c = {}\nread = true", "`read`: lcdfs only writes"),
        ("ssd1306", "i2c = {}\nbacklight = 18", "`backlight`: an OLED has none"),
        ("ssd1306", "i2c = {}\nnegative = false", "`negative`: an OLED's pixels are always light"),
        ("ssd1306", "i2c = {}\nsize = '96x16'\nfont = '10x20'", "too large for 96x16"),
        ("ssd1306", "spi = {}", "`dc` is missing"),
        ("ssd1306", "spi = {}\ndc = 24\ncs = 8", "`cs`: the select is the bus's own"),
        ("sh1106", "spi.hz = 8_000_000\ndc = 24", "to 4000000 Hz, the chip's limit"),
        ("sh1106", "i2c = {}\nfirst_column = 5", "give 0 to 4, so that the panel fits"),
        ("ssd1306", "i2c = {}\nfirst_column = 2", "give 0, so that the panel fits"),
        ("st7920", "spi = {}\nfirst_column = 0", "`first_column`: this is for OLEDs only"),
        ("st7920", "spi = {}\nsupply = 5", "give one of these, in quotes: 3.3V, 5V"),
        ("st7920", "spi = {}\ndc = 24", "`dc`: only an OLED on `spi`"),
        ("st7920", "spi = {}\nrs = 24", "`rs`: with `spi`, this signal needs no line"),
        (
            "st7920",
            "rs = 1\ne = 2\ndata = [3, 4, 5, 6]\ncs = 7",
            "`cs`: this module has no such pin",
        ),
        ("ssd1322", "i2c = {}", "`i2c`: this module has no I2C; use `spi = {}`"),
        (
            "hd44780",
            "i2c.board = 'adafruit-plate'\nbuttons.ok = 5",
            "the plate's keys has this name",
        ),
        ("ks0108", "spi = {}", "`spi`: this module has no SPI"),
    ];
    for (model, keys, wanted) in cases {
        let message = error_of(&format!("[display.lcd]\nmodel = '{model}'\n{keys}"));
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn oleds_share_an_spi_bus_but_an_st7920_cannot() {
    let on = |name: &str, model: &str, device: &str| {
        let lines = if model == "st7920" { "" } else { "dc = 24\nreset = 25\n" };
        format!("[display.{name}]\nmodel = '{model}'\nspi.device = '/dev/spidev{device}'\n{lines}")
    };
    parse(&(on("a", "ssd1306", "0.0") + &on("b", "sh1106", "0.1") + &on("c", "st7920", "1.0")));
    assert!(
        error_of(&(on("a", "ssd1306", "0.0") + &on("b", "sh1106", "0.0")))
            .contains("in use by display a")
    );
    let touch = "touch = { chip = 'ads7846', device = '/dev/spidev0.1' }";
    for text in [
        on("a", "ssd1306", "0.0") + &on("b", "st7920", "0.1"),
        on("a", "st7920", "0.0") + &on("b", "st7920", "0.1"),
        on("a", "st7920", "0.0") + touch,
    ] {
        assert!(error_of(&text).contains("`spi`: an ST7920 takes in all that passes"), "{text}");
    }
}

#[test]
fn displays_share_a_bus_but_nothing_else() {
    assert_eq!(parse(&format!("{CHARACTER}{GRAPHIC}")).displays.len(), 2);
    let clash =
        |from: &str, to: &str| error_of(&format!("{CHARACTER}{}", GRAPHIC.replace(from, to)));
    assert!(
        clash("e = 18", "e = 24").starts_with("lcdfs.toml:9: `e`: GPIO24 is also `e` on line 4")
    );
    assert!(clash("rs = 25", "rs = 22").contains("GPIO22 is also `data`"));
    assert!(clash("e = 18", "e = 18\nmount = '/mnt/lcd/big'").contains("neither inside the other"));
    assert!(
        error_of(
            "[display.a]\nmodel = 'hd44780'\ni2c = {}\n[display.b]\nmodel = 'hd44780'\ni2c = {}"
        )
        .starts_with("lcdfs.toml:6: `i2c`: 0x27")
    );
    let elsewhere = GRAPHIC.replace("e = 18", "e = 24\nchip = 'other'");
    assert_eq!(parse(&format!("{CHARACTER}{elsewhere}")).displays.len(), 2);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = format!("{CHARACTER}hello = \"\"\"\nПривет\nмир\"\"\"\n");
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let settings = |config| format!("{:?}", Config { text: String::new(), ..config });
    let commented = [clean.as_bytes(), b"# 5 \xb0C"].concat();
    for bytes in [windows.as_bytes(), &utf16, clean.replace('\n', "\r").as_bytes(), &commented] {
        let config = Config::parse("lcdfs.toml", bytes).unwrap();
        assert_eq!(settings(config), settings(parse(&clean)));
    }
    let legacy = encoding_rs::WINDOWS_1251.encode(&clean).0;
    assert!(
        Config::parse("x", &legacy).unwrap_err().to_string().ends_with("save the file as UTF-8")
    );
}

#[test]
fn an_endless_file_is_refused() {
    assert!(
        Config::load(Path::new("/dev/zero")).unwrap_err().to_string().contains("larger than 1 MiB")
    );
}
