//! `lcdfs doctor`, and the manual's pictures of what it shows on a module that is wired wrongly.

use lcdfs::cli::doctor::Examination;
use lcdfs::config::Config;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::hal::Platform;
use lcdfs::hal::gpio::{Finder, OutputLines};
use lcdfs::hal::lines::{Level, Line};
use lcdfs::screen::snapshot;
use lcdfs::sim::module::BadWire;
use lcdfs::sim::{gpio::GpioCallModel, time::SimTime};
use nix::sys::signal::Signal;

use crate::manuals::assert_current;
use crate::support::{Home, Lcd, until};

/// Text of a configuration, and what takes its place.
type Changes<'a> = &'a [(&'a str, &'a str)];

/// The example for a model, as `home` has it, with the module on the bench as `really` changes it.
fn bench(home: &Home, really: Changes) -> (Config, Simulation) {
    let text = std::fs::read_to_string(home.config()).unwrap();
    let real = really.iter().fold(text, |text, (from, to)| text.replacen(from, to, 1));
    let real = Config::parse("real", real.as_bytes()).unwrap();
    let simulation = Simulation::new(
        &real,
        SimTime::ticking(std::time::Duration::from_nanos(19)),
        GpioCallModel::default(),
    )
    .unwrap();
    simulation.displays[0].probe.circuit.lock().lenient = true;
    (Config::load(&home.config()).unwrap(), simulation)
}

fn examine((config, simulation): &(Config, Simulation)) -> Examination {
    let mut examination = Examination::default();
    examination.of(config, &simulation.bench);
    examination
}

#[test]
fn each_wiring_fault_looks_different() {
    let cases: [(&str, &str, Changes, Option<BadWire>); 17] = [
        ("character", "hd44780", &[], None),
        ("character-swapped", "hd44780", &[("[5, 6, 12, 13", "[5, 6, 13, 12")], None),
        ("character-stuck", "hd44780", &[], Some(BadWire::Stuck(0, Level::Low))),
        ("character-size", "hd44780", &[("16x4", "20x4")], None),
        ("character-rom", "hd44780", &[("\"a00\"", "\"ct\"")], None),
        ("ks0108", "ks0108", &[], None),
        ("ks0108-selects", "ks0108", &[("[26, 27]", "[27, 26]")], None),
        ("ks0108-loose-select", "ks0108", &[("[26, 27]", "[26, 99]")], None),
        ("ks0108-swapped", "ks0108", &[("[5, 6, 12, 13", "[12, 6, 5, 13")], None),
        ("ks0108-stuck", "ks0108", &[], Some(BadWire::Stuck(0, Level::High))),
        ("lc7981", "lc7981", &[], None),
        ("lc7981-size", "lc7981", &[("\"160x80\"", "\"240x128\"")], None),
        ("oled", "ssd1306", &[], None),
        ("oled-sh1106", "ssd1306", &[("\"ssd1306\"", "\"sh1106\"")], None),
        ("oled-ssd1306", "sh1106", &[("\"sh1106\"", "\"ssd1306\"")], None),
        ("oled-lower", "ssd1306", &[("\"128x64\"", "\"128x32\"")], None),
        ("oled-higher", "ssd1306", &[("\"128x32\"", "\"128x64\"")], None),
    ];
    let mut seen = Vec::new();
    for (name, model, really, bad_wire) in cases {
        let home = Home::new(model, "");
        let eight_bits = std::fs::read_to_string(home.config())
            .unwrap()
            .replace("16x2", "16x4")
            .replace("\"128x64\"", if name == "oled-higher" { "\"128x32\"" } else { "\"128x64\"" })
            .replace("[23, 17, 27, 22]", "[5, 6, 12, 13, 16, 19, 20, 21]");
        std::fs::write(home.config(), eight_bits).unwrap();
        let bench = bench(&home, really);
        let probe = &bench.1.displays[0].probe;
        probe.lcd().bad_wire = bad_wire;
        assert!(examine(&bench).report.contains("cannot be checked"));

        let module = probe.lcd().module;
        let look = probe.visible_frame().render(module.rom);
        assert!(!seen.contains(&look), "{name}");
        assert_current(
            &format!("docs/pictures/{name}.png"),
            &snapshot::png(&look, module.colours()).unwrap(),
        );
        seen.push(look);
    }
}

#[test]
fn with_reads_it_names_the_bad_wire() {
    let bench = bench(&Home::new("wh2004l-ct", "rw = 18\nread = true"), &[]);
    assert!(examine(&bench).report.contains("ok       lcd: RAM reads back as written"));
    bench.1.displays[0].probe.lcd().bad_wire = Some(BadWire::Shorted(5, 6));
    assert!(examine(&bench).report.contains("PROBLEM  lcd: DB5 and DB6 are shorted"));
}

#[test]
fn it_names_a_held_line_a_missing_converter_and_a_stale_mount() {
    let home = Home::new("agm12864a", "");
    home.run().0.end(Some(Signal::SIGKILL));
    let bench = bench(&home, &[]);
    let finder = Finder::new(bench.1.bench.gpio());
    let held = OutputLines::claim(&finder, &[(Line::from(24), Level::Low)]).unwrap();
    let Examination { report, problems, .. } = examine(&bench);
    assert!(
        problems == 2
            && report.contains("is a stale mount")
            && report.contains("E: GPIO24 is held by"),
        "{report}"
    );

    drop(held);
    bench.1.displays[0].panel.as_ref().unwrap().state.lock().converter_present = false;
    assert!(examine(&bench).report.contains("PROBLEM  lcd: touch: the converter gives nothing"));
}

#[test]
fn it_lists_the_addresses_at_which_a_missing_backpack_may_be() {
    let home = Home::new("hd44780", "");
    let write = |board| {
        let text = format!("[display.lcd]\nmodel = 'hd44780'\nmount = {:?}", home.mount());
        std::fs::write(home.config(), format!("{text}\ni2c = {{ board = '{board}' }}")).unwrap();
    };
    let report = |address| examine(&bench(&home, &[("i2c = {", address)])).report;
    write("pcf8574");
    assert!(report("i2c = { address = 0x3a,").contains("a chip answers at 0x3a; try `address"));
    assert!(!report("i2c = {").contains("answer"));
    write("adafruit");
    assert!(report("i2c = { address = 0x3a,").contains("nothing answers at any address"));
}

#[test]
fn it_says_to_restart_when_the_file_has_changed_but_not_for_a_comment() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let text = std::fs::read_to_string(lcd.config()).unwrap();
    for (from, to) in [("e = 24", "e = 26"), ("/lcd\"", "/moved\""), ("# Winstar", "# Our")] {
        std::fs::write(lcd.config(), text.replace(from, to)).unwrap();
        let mut doctor = lcd.spawn("exec lcdfs doctor --config ../lcdfs.toml");
        let says_so = loop {
            match doctor.line() {
                line if line.contains("PROBLEM") => break line.contains("restart it"),
                line if line.contains("The display should show") => break false,
                _ => {}
            }
        };
        assert_eq!(says_so, !from.starts_with('#'), "{to}");
    }
}

#[test]
fn on_a_running_display_it_borrows_the_glass_and_loses_no_write_even_if_killed() {
    let lcd = Lcd::new("wh0802a-ct", "");
    lcd.sh("echo before > line1");
    let mut doctor = lcd.spawn("exec lcdfs doctor --config ../lcdfs.toml");
    while !doctor.line().contains("The display should show") {}
    assert_eq!(doctor.line() + &doctor.line(), "    1ABDHф█>");
    lcd.sh("echo during > line2");
    doctor.end(Some(Signal::SIGKILL));
    until("it has gone", || (lcd.rows(0) == ["before  ", "during  "]).then_some(()));
}

#[test]
fn it_says_what_would_hide_the_test_picture() {
    let lcd = Lcd::new("wh0802a-ct", "");
    lcd.sh("echo off > power");
    let mut doctor = lcd.spawn("exec lcdfs doctor --config ../lcdfs.toml");
    while !doctor.line().contains("the glass is switched off; write `on` to") {}
    assert_eq!(lcd.sh("cat power"), "off\n");
}
