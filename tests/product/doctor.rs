//! Tests of what a user can find out about a blank display: `lcdfs doctor` and the debug log.
//!
//! They also draw the manual's pictures of modules that are wired wrongly.

use lcdfs::cli::doctor::Examination;
use lcdfs::config::Config;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::hal::Platform;
use lcdfs::hal::gpio::{LineFinder, OutputLines};
use lcdfs::hal::lines::{Level, Line};
use lcdfs::screen::rotation::Rotation;
use lcdfs::screen::snapshot;
use lcdfs::sim::i2c_adapter::AdapterKind;
use lcdfs::sim::module::BadWire;
use lcdfs::sim::{gpio::GpioCallModel, time::SimTime};
use nix::sys::signal::Signal;

use crate::manuals::assert_current;
use crate::support::{Home, Lcd, Process, output, until};

/// Replacements in the text of a configuration, each as the old text and the new.
type Replacements<'a> = &'a [(&'a str, &'a str)];

/// A configuration, and simulated hardware that may differ from it.
struct DoctorFixture {
    config: Config,
    simulation: Simulation,
}

impl DoctorFixture {
    /// Loads the configuration in `home`, and builds the hardware that it would describe after
    /// the replacements in `really`.
    fn new(home: &Home, really: Replacements) -> Self {
        let text = std::fs::read_to_string(home.config()).unwrap();
        let real = really.iter().fold(text, |text, (from, to)| text.replacen(from, to, 1));
        let real = Config::parse("real", real.as_bytes()).unwrap();
        let time = SimTime::ticking(std::time::Duration::from_nanos(19));
        let simulation = Simulation::new(&real, time, GpioCallModel::default()).unwrap();
        simulation.displays[0].probe.circuit.lock().lenient = true;
        Self { config: Config::load(&home.config()).unwrap(), simulation }
    }

    fn examine(&self) -> Examination {
        Examination::run(&self.config, &self.simulation.bench)
    }
}

#[test]
fn each_wiring_fault_looks_different() {
    let cases: [(&str, &str, Replacements, Option<BadWire>); 18] = [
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
        ("oled-first-column", "sh1106", &[("# first_column", "first_column")], None),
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
        let fixture = DoctorFixture::new(&home, really);
        let probe = &fixture.simulation.displays[0].probe;
        probe.lcd().bad_wire = bad_wire;
        assert!(fixture.examine().report.contains("cannot be checked"));

        let module = probe.lcd().module;
        let picture = probe.visible_frame().render(module.rom);
        assert!(!seen.contains(&picture), "{name}");
        assert_current(
            &format!("docs/pictures/{name}.png"),
            &snapshot::png(&picture, module.colours()).unwrap(),
        );
        seen.push(picture);
    }
}

#[test]
fn the_picture_follows_rotate_and_reset_is_held_for_as_long_as_it_is_looked_at() {
    let [upright, turned] = ["", "rotate = 180"].map(|keys| {
        let fixture = DoctorFixture::new(&Home::new("ssd1309", keys), &[]);
        let examination = fixture.examine();
        let finder = LineFinder::new(fixture.simulation.bench.gpio());
        assert!(OutputLines::claim(&finder, &[(Line::from(25), Level::High)]).is_err());
        assert!(examination.holds_a_test_panel());
        fixture.simulation.displays[0].probe.visible_frame().pixels().unwrap().clone()
    });
    assert_eq!(turned, Rotation::Half.bitmap(&upright));
}

#[test]
fn with_reads_it_names_the_bad_wire() {
    let fixture = DoctorFixture::new(&Home::new("wh2004l-ct", "rw = 18\nread = true"), &[]);
    assert!(fixture.examine().report.contains("ok       lcd: RAM reads back as written"));
    fixture.simulation.displays[0].probe.lcd().bad_wire = Some(BadWire::Shorted(5, 6));
    assert!(fixture.examine().report.contains("PROBLEM  lcd: DB5 and DB6 are shorted"));
}

#[test]
fn it_names_a_held_line_a_missing_converter_and_a_stale_mount() {
    let home = Home::new("agm12864a", "");
    home.run().0.end(Some(Signal::SIGKILL));
    let fixture = DoctorFixture::new(&home, &[]);
    let finder = LineFinder::new(fixture.simulation.bench.gpio());
    let held = OutputLines::claim(&finder, &[(Line::from(24), Level::Low)]).unwrap();
    let Examination { report, problems, .. } = fixture.examine();
    assert!(
        problems.len() == 2
            && report.contains("is a stale mount")
            && report.contains("E: GPIO24 is held by"),
        "{report}"
    );

    drop(held);
    fixture.simulation.displays[0].panel.as_ref().unwrap().state.lock().converter_present = false;
    assert!(fixture.examine().report.contains("PROBLEM  lcd: touch: the converter gives nothing"));
}

#[test]
fn it_lists_the_addresses_at_which_a_missing_backpack_may_be() {
    let home = Home::new("hd44780", "");
    let write = |board| {
        let text = format!("[display.lcd]\nmodel = 'hd44780'\nmount = {:?}", home.mount());
        std::fs::write(home.config(), format!("{text}\ni2c = {{ board = '{board}' }}")).unwrap();
    };
    let report = |address| DoctorFixture::new(&home, &[("i2c = {", address)]).examine().report;
    write("pcf8574");
    assert!(report("i2c = { address = 0x3a,").contains("a chip answers at 0x3a; try `address"));
    assert!(!report("i2c = {").contains("answer"));
    assert!(report("i2c = { address = 0x3e,").contains("0x3e is usually an ST7032"));
    write("adafruit");
    assert!(report("i2c = { address = 0x3a,").contains("nothing answers at any address"));
}

#[test]
fn it_finds_an_oled_at_its_other_address_on_every_adapter() {
    for adapter in [AdapterKind::Bcm2835, AdapterKind::Rp1, AdapterKind::Omap] {
        let really = [("address = 0x3c", "address = 0x3d")];
        let mut fixture = DoctorFixture::new(&Home::new("ssd1306", ""), &really);
        fixture.simulation.bench.i2c_adapter = adapter;
        let report = fixture.examine().report;
        assert!(report.contains("a chip answers at 0x3d"), "{adapter:?}: {report}");
        assert!(report.contains("PROBLEM  lcd: no answer at 0x3c"), "{adapter:?}: {report}");
    }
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
fn on_a_running_display_it_borrows_the_display_and_loses_no_write_even_if_killed() {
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
    while !doctor.line().contains("is switched off; write `on` to") {}
    assert_eq!(lcd.sh("cat power"), "off\n");
}

#[test]
fn its_output_has_all_that_a_bug_report_needs() {
    let home = Home::new("wh0802a-ct", "chip = '/dev/null'");
    let output = String::from_utf8(output(&mut home.lcdfs(&["doctor"])).stdout).unwrap();
    let kernel = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap();
    assert!(output.starts_with(concat!("lcdfs    ", env!("CARGO_PKG_VERSION"))), "{output}");
    for wanted in ["\nboard    ", "\nsystem   ", &kernel, " | chip = '/dev/null'\n", "\nPROBLEM  "]
    {
        assert!(output.contains(wanted), "{wanted:?} is not in {output}");
    }
}

/// Returns the log of a simulated daemon, with no repairs, that is given twenty frames.
fn log_of(home: &Home, level: &str) -> String {
    let path = home.path().join("log");
    let mut command = home.lcdfs(&["run", "--simulate"]);
    command.env("RUST_LOG", level).stderr(std::fs::File::create(&path).unwrap());
    let mut daemon = Process::new(&mut command);
    let log = || std::fs::read_to_string(&path).unwrap();
    until("it is up", || log().contains(": simulated ").then_some(()));
    home.sh("for n in {1..20}; do echo Hi$n > line1; sync line1; done");
    assert_eq!(daemon.end(Some(Signal::SIGTERM)), Some(0));
    log()
}

#[test]
fn the_debug_log_tells_what_was_found_and_chosen_but_nothing_for_each_frame() {
    let cases: [(&str, &str, &[&str]); 4] = [
        (
            "wh2004l-ct",
            "rw = 18\nread = true",
            &["RS on GPIO25", "4-bit parallel, a GPIO call takes", "after a write to RAM busy at"],
        ),
        ("agm12864a", "", &["lcd: touch through ADS7846", "busy time not measured"]),
        ("ssd1306", "", &["I2C, 0x3c on /dev/i2c-1, ", "messages of up to"]),
        ("ssd1309", "", &["SPI, /dev/spidev0.0, mode 0 at 4000000 Hz"]),
    ];
    for (model, keys, wanted) in cases {
        let log = log_of(&Home::new(model, &format!("heal_every = 0\n{keys}")), "debug");
        for wanted in ["a GPIO chip with", "lcd: initialising (start)"].iter().chain(wanted) {
            assert!(log.contains(wanted), "{wanted:?} is not in {log}");
        }
        assert!(log.lines().count() < 20, "{log}");
    }
}

#[test]
fn the_trace_log_has_the_bytes_and_the_usual_log_has_neither() {
    let home = Home::new("wh0802a-ct", "heal_every = 0\nrw = 18\nread = true");
    let log = log_of(&home, "trace");
    let bytes = ["pulse 38 38 38 20", "instruction 28 06 02 01", "read 55 aa", "data 48 69 31"];
    for wanted in bytes {
        assert!(log.contains(&format!("lcd: chip 0 {wanted}")), "{wanted:?} is not in {log}");
    }
    assert_eq!(log_of(&home, "info").lines().filter(|line| line.starts_with("debug")).count(), 0);
}
